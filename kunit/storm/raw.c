// SPDX-License-Identifier: GPL-2.0
/*
 * A pq_timerqueue and timers under a raw spinlock, from a hard interrupt and from inside
 * the scheduler, while a CPU comes and goes. The head fills and empties again and again,
 * beside a timerqueue that says what should be first. Lockdep judges the rest.
 */
#include <linux/cpu.h>
#include <linux/delay.h>
#include <linux/hrtimer.h>
#include <linux/pq_timer.h>
#include <linux/pq_timerqueue.h>
#include <linux/slab.h>
#include <linux/timer.h>
#include <linux/timerqueue.h>
#include <linux/tracepoint.h>

#include "storm.h"

#define NODES		400
#define CALLS_EACH	16	/* in one hold of the lock */
#define HOLDS		150	/* from each context, at least */
#define PATIENCE	(120 * HZ)

enum { SOFT, HARD, QUEUES };

struct object {
	struct pq_timerqueue_node ours;
	struct timerqueue_node theirs;
	struct pq_timer timer;
};

static struct rig {
	raw_spinlock_t lock;	/* guards up to the trouble */
	struct pq_timerqueue_head ours;
	struct timerqueue_head theirs;
	u32 calls, from_interrupt, from_scheduler;
	bool had_engine;
	const char *trouble;

	atomic_t fired[QUEUES];
	bool stop;
	struct pq_timer_queue *tq[QUEUES];
	struct hrtimer interrupt;
	struct timer_list softirq;
	struct object objects[NODES];
} *rig;

static void fired(struct pq_timer *timer)
{
	int queue = (container_of(timer, struct object, timer) - rig->objects) % QUEUES;

	if (queue == HARD ? !in_hardirq() : in_hardirq())
		WRITE_ONCE(rig->trouble, "a callback ran in the wrong context");
	atomic_inc(&rig->fired[queue]);
}

/* One lap of the objects adds them, and the next deletes them. */
static void call(void)
{
	u32 n = rig->calls++, random = n * 2654435761U;
	struct object *o = &rig->objects[n * 7 % NODES];
	struct timerqueue_node *first;

	if (pq_timerqueue_node_queued(&o->ours)) {
		pq_timerqueue_del(&rig->ours, &o->ours);
		timerqueue_del(&rig->theirs, &o->theirs);
		pq_timer_try_to_cancel(&o->timer);
	} else {
		o->ours.expires = random >> 24;
		o->theirs.expires = o->ours.expires;
		pq_timerqueue_add(&rig->ours, &o->ours);
		timerqueue_add(&rig->theirs, &o->theirs);
		pq_timer_start_after(&o->timer, n % 9 ? 10LL * NSEC_PER_SEC + random : 0);
	}
	first = timerqueue_getnext(&rig->theirs);
	if (pq_timerqueue_getnext(&rig->ours) !=
	    (first ? &container_of(first, struct object, theirs)->ours : NULL))
		WRITE_ONCE(rig->trouble, "the wrong node came first");
	if (rig->ours.engine)
		WRITE_ONCE(rig->had_engine, true);
}

static void hold(u32 *count)
{
	unsigned long flags;

	raw_spin_lock_irqsave(&rig->lock, flags);
	for (int i = 0; i < CALLS_EACH; i++)
		call();
	WRITE_ONCE(*count, *count + 1);
	raw_spin_unlock_irqrestore(&rig->lock, flags);
}

static enum hrtimer_restart in_interrupt_handler(struct hrtimer *timer)
{
	hold(&rig->from_interrupt);
	pq_timer_cancel_sync(&rig->objects[HARD].timer);
	hrtimer_set_expires(timer, ktime_get() + 5 * NSEC_PER_MSEC);
	return HRTIMER_RESTART;
}

/* This runs under a runqueue's lock. It keeps step, or a slow machine would do nothing else. */
static void in_scheduler(void *data, bool preempt, struct task_struct *prev,
			 struct task_struct *next, unsigned int state)
{
	if (READ_ONCE(rig->from_scheduler) <= READ_ONCE(rig->from_interrupt))
		hold(&rig->from_scheduler);
}

static void in_softirq_handler(struct timer_list *timer)
{
	for (int i = 0; i < NODES; i += 19)
		pq_timer_cancel_sync(&rig->objects[i].timer);
	if (!READ_ONCE(rig->stop))
		mod_timer(timer, jiffies + 2);
}

static void find_sched_switch(struct tracepoint *tp, void *found)
{
	if (!strcmp(tp->name, "sched_switch"))
		*(struct tracepoint **)found = tp;
}

static bool has_seen_enough(void)
{
	return READ_ONCE(rig->from_interrupt) >= HOLDS && READ_ONCE(rig->from_scheduler) >= HOLDS &&
	       READ_ONCE(rig->had_engine) && atomic_read(&rig->fired[SOFT]) &&
	       atomic_read(&rig->fired[HARD]);
}

static const char *watch(void)
{
	unsigned int last = cpumask_last(cpu_online_mask);
	unsigned long end = jiffies + PATIENCE;

	for (int i = 0; i <= HOLDS / 2 || !has_seen_enough(); i++) {
		if (time_after(jiffies, end))
			return "some context never had its turn";
		if (i == HOLDS / 2 && IS_ENABLED(CONFIG_HOTPLUG_CPU) && last &&
		    (remove_cpu(last) || add_cpu(last)))
			return "a CPU would not go and come back";
		usleep_range(2000, 3000);
	}
	return NULL;
}

static const char *run(void)
{
	struct tracepoint *sched_switch = NULL;
	const char *trouble;

	for_each_kernel_tracepoint(find_sched_switch, &sched_switch);
	if (!sched_switch)
		return "this kernel has no tracepoint sched_switch";
	raw_spin_lock_init(&rig->lock);
	for (int i = 0; i < NODES; i++) {
		timerqueue_init(&rig->objects[i].theirs);
		pq_timer_setup(&rig->objects[i].timer, rig->tq[i % QUEUES], fired);
	}
	if (tracepoint_probe_register(sched_switch, in_scheduler, NULL))
		return "out of memory";
	hrtimer_setup(&rig->interrupt, in_interrupt_handler, CLOCK_MONOTONIC,
		      HRTIMER_MODE_REL_HARD);
	hrtimer_start(&rig->interrupt, NSEC_PER_MSEC, HRTIMER_MODE_REL_HARD);
	timer_setup(&rig->softirq, in_softirq_handler, 0);
	mod_timer(&rig->softirq, jiffies);

	trouble = watch();

	WRITE_ONCE(rig->stop, true);
	timer_delete_sync(&rig->softirq);
	hrtimer_cancel(&rig->interrupt);
	tracepoint_probe_unregister(sched_switch, in_scheduler, NULL);
	tracepoint_synchronize_unregister();
	pq_timerqueue_clear(&rig->ours);
	return trouble ?: READ_ONCE(rig->trouble);
}

const char *pq_storm_raw(void)
{
	struct pq_timer_config config = { .name = "raw", .clock = CLOCK_MONOTONIC };
	const char *trouble = "out of memory";

	rig = kvzalloc(sizeof(*rig), GFP_KERNEL);
	if (!rig)
		return trouble;
	for (int i = 0; i < QUEUES; i++) {
		config.flags = PQ_TIMER_PERCPU | (i == HARD ? PQ_TIMER_HARDIRQ : 0);
		rig->tq[i] = pq_timer_queue_create(&config, GFP_KERNEL);
	}
	if (!IS_ERR(rig->tq[SOFT]) && !IS_ERR(rig->tq[HARD]))
		trouble = run();
	for (int i = 0; i < QUEUES; i++)
		if (!IS_ERR(rig->tq[i]))
			pq_timer_queue_destroy(rig->tq[i], NULL);
	kvfree(rig);
	return trouble;
}
