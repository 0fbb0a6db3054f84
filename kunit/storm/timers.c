// SPDX-License-Identifier: GPL-2.0
/*
 * Timers while the machine changes under them. Deadlines lie an hour off until
 * the clock is set forward, so nothing depends on how fast the machine is.
 */
#include <linux/cpu.h>
#include <linux/delay.h>
#include <linux/ktime.h>
#include <linux/pq_timer.h>
#include <linux/sched.h>
#include <linux/slab.h>
#include <linux/workqueue.h>

#include "storm.h"

#define TIMERS		300
#define HOUR		(3600 * NSEC_PER_SEC)
#define PATIENCE	(60 * HZ)

struct probe {
	struct pq_timer timer;
	struct rig *rig;
	int cpu, rank;
};

struct rig {
	struct pq_timer_queue *tq;
	struct completion done;
	atomic_t fired;
	s64 shift;		/* how far the clock is from the truth */
	int waiter_prio;
	bool boosted;
	struct probe probes[TIMERS];
};

static void shift_clock(struct rig *rig, s64 ns)
{
	struct timespec64 time = ktime_to_timespec64(ktime_get_real() + ns);

	WARN_ON(do_settimeofday64(&time));
	rig->shift += ns;
}

static void record(struct pq_timer *timer)
{
	struct probe *probe = container_of(timer, struct probe, timer);

	probe->cpu = smp_processor_id();
	probe->rank = atomic_fetch_inc(&probe->rig->fired);
	if (probe->rank == TIMERS - 1)
		complete(&probe->rig->done);
}

/* All get one deadline, from the last to the first, and every other one by a push-back. */
static long start_all(void *data)
{
	struct rig *rig = data;
	ktime_t when = pq_timer_queue_now(rig->tq) + HOUR;

	atomic_set(&rig->fired, 0);
	for (int i = 0; i < TIMERS; i += 2)
		pq_timer_start(&rig->probes[i].timer, when - NSEC_PER_SEC + i);
	for (int i = TIMERS - 1; i >= 0; i--)
		pq_timer_start(&rig->probes[i].timer, when);
	return 0;
}

/* Makes all due. They must fire in turn, and on @cpu unless that is -1. */
static const char *fire_all(struct rig *rig, int cpu)
{
	if (atomic_read(&rig->fired))
		return "a timer fired early";
	shift_clock(rig, HOUR);
	if (!wait_for_completion_timeout(&rig->done, PATIENCE))
		return "timers did not follow the clock";
	for (int i = 0; i < TIMERS; i++) {
		if (rig->probes[i].rank != TIMERS - 1 - i)
			return "ties fired out of turn";
		if (cpu >= 0 && rig->probes[i].cpu != cpu)
			return "a timer fired on the wrong CPU";
	}
	return NULL;
}

static const char *set_the_clock(struct rig *rig)
{
	const s64 margin = 100 * NSEC_PER_MSEC;
	ktime_t start = ktime_get();
	bool in_time;

	start_all(rig);
	shift_clock(rig, HOUR - margin);
	shift_clock(rig, margin - HOUR);
	in_time = ktime_get() - start < margin / 2;
	msleep(150);
	/* On a slow machine the deadline did pass before the clock went back. */
	if (!in_time) {
		for (int i = 0; i < TIMERS; i++)
			pq_timer_cancel_sync(&rig->probes[i].timer);
		reinit_completion(&rig->done);
		start_all(rig);
	}
	return fire_all(rig, -1);
}

static const char *fire_on(struct rig *rig, unsigned int cpu)
{
	/* The last callback may not have returned, and would keep its timer where it is. */
	pq_timer_cancel_sync(&rig->probes[0].timer);
	work_on_cpu(cpu, start_all, rig);
	return fire_all(rig, cpu);
}

static const char *use_each_cpu(struct rig *rig)
{
	unsigned int cpu, last = cpumask_last(cpu_online_mask);
	const char *trouble = NULL;

	for_each_online_cpu(cpu)
		trouble = trouble ?: fire_on(rig, cpu);
	if (trouble || !IS_ENABLED(CONFIG_HOTPLUG_CPU) || !last)
		return trouble;

	work_on_cpu(last, start_all, rig);
	if (remove_cpu(last))
		return "a CPU would not go offline";
	trouble = fire_all(rig, -1);
	if (add_cpu(last))
		return "a CPU would not come back";
	trouble = trouble ?: fire_on(rig, last);

	/* The queue is destroyed with timers pending. */
	work_on_cpu(last, start_all, rig);
	return trouble;
}

static void spin_until_boosted(struct pq_timer *timer)
{
	struct rig *rig = container_of(timer, struct probe, timer)->rig;
	ktime_t end = ktime_get() + 10 * NSEC_PER_SEC;

	complete(&rig->done);
	while (!rig->boosted && ktime_get() < end) {
		rig->boosted = READ_ONCE(current->prio) <= rig->waiter_prio;
		cpu_relax();
	}
}

static const char *wait_with_priority(struct rig *rig)
{
	int nice = task_nice(current);

	sched_set_fifo(current);
	rig->waiter_prio = current->prio;
	pq_timer_start_after(&rig->probes[0].timer, NSEC_PER_MSEC);
	wait_for_completion(&rig->done);
	pq_timer_cancel_sync(&rig->probes[0].timer);
	sched_set_normal(current, nice);
	return rig->boosted ? NULL : "a waiter did not lend the callback its priority";
}

static const char *run(const char *(*scene)(struct rig *), clockid_t clock, u32 flags,
		       pq_timer_fn fn)
{
	const struct pq_timer_config config = { .name = "storm", .clock = clock, .flags = flags };
	struct rig *rig = kvzalloc(sizeof(*rig), GFP_KERNEL);
	const char *trouble = "out of memory";
	int err;

	if (!rig)
		return trouble;
	init_completion(&rig->done);
	rig->tq = pq_timer_queue_create(&config, GFP_KERNEL);
	err = PTR_ERR_OR_ZERO(rig->tq);
	for (int i = 0; !err && i < TIMERS; i++) {
		rig->probes[i].rig = rig;
		err = pq_timer_init(&rig->probes[i].timer, rig->tq, fn, GFP_KERNEL);
	}
	if (!err)
		trouble = scene(rig);

	if (!IS_ERR(rig->tq))
		pq_timer_queue_destroy(rig->tq, NULL);
	if (rig->shift)
		shift_clock(rig, -rig->shift);
	kvfree(rig);
	return trouble;
}

const char *pq_storm_timers(void)
{
	const char *trouble = run(set_the_clock, CLOCK_REALTIME, 0, record) ?:
			      run(use_each_cpu, CLOCK_TAI, PQ_TIMER_PERCPU, record);

	if (!trouble && IS_ENABLED(CONFIG_PREEMPT_RT))
		trouble = run(wait_with_priority, CLOCK_MONOTONIC, 0, spin_until_boosted);
	return trouble;
}
