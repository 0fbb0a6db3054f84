// SPDX-License-Identifier: GPL-2.0
#include <linux/delay.h>
#include <linux/hash.h>
#include <linux/hrtimer.h>
#include <linux/pq_timer.h>
#include <linux/slab.h>
#include <linux/workqueue.h>

#include "storm.h"

#define ITEMS		1024	/* about so many are queued */
#define HANDLES		256
#define TIMERS		1100	/* in each timer queue: enough to get buffers */
#define STEPS_PER_IRQ	4
#define ENOUGH_STEPS	100	/* in each context */
#define LEAST_MS	100	/* so that a fast machine does more */
#define PATIENCE	(60 * HZ)

enum context { IN_TASK, IN_SOFTIRQ, IN_HARDIRQ, IN_CALLBACK, CONTEXTS };

enum kind { SHARED, PERCPU, KINDS };

struct storm_timer {
	struct pq_timer timer;
	struct pq_storm *storm;
	enum kind kind;
	atomic_t callbacks;	/* that are running */
	atomic_t owed;		/* starts, less expiries and cancels */
};

struct storm_irq {
	struct hrtimer hrtimer;
	struct pq_storm *storm;
};

struct storm_cpu {
	struct work_struct work;
	struct storm_irq soft, hard;
};

struct pq_storm {
	struct pq *q;
	struct pq_timer_queue *tq[KINDS];
	bool stop;
	const char *trouble;
	atomic_t steps[CONTEXTS];
	atomic_t callbacks;	/* of the shared queue, that are running */
	atomic_t size;
	atomic64_t turn;
	atomic64_t sum;		/* of the values queued, which are all different */
	atomic64_t handles[HANDLES];
	struct storm_timer timers[KINDS][TIMERS];
	struct storm_cpu cpus[];
};

static void expect(struct pq_storm *storm, bool ok, const char *trouble)
{
	if (!ok)
		cmpxchg(&storm->trouble, NULL, trouble);
}

/* A different, well-mixed number on every call. */
static u64 draw(struct pq_storm *storm)
{
	u64 x = atomic64_inc_return(&storm->turn) * GOLDEN_RATIO_64;

	return (x ^ x >> 32) * GOLDEN_RATIO_64;
}

static u32 below(struct pq_storm *storm, u32 n)
{
	return upper_32_bits(draw(storm)) % n;
}

static u64 later(struct pq_storm *storm)
{
	return atomic64_read(&storm->turn) + below(storm, 16 * ITEMS);
}

static void insert(struct pq_storm *storm)
{
	u64 value = draw(storm), handle;

	if (pq_insert_handle(storm->q, later(storm), value, &handle, GFP_ATOMIC)) {
		expect(storm, false, "an item was refused");
		return;
	}
	atomic_inc(&storm->size);
	atomic64_add(value, &storm->sum);
	atomic64_set(&storm->handles[below(storm, HANDLES)], handle);
}

static void removed(struct pq_storm *storm, u64 value)
{
	atomic_dec(&storm->size);
	atomic64_sub(value, &storm->sum);
}

static void step_queue(struct pq_storm *storm)
{
	u64 handle = atomic64_read(&storm->handles[below(storm, HANDLES)]), value;
	u32 choice = below(storm, 8);
	struct pq_item item;

	if (choice == 0) {
		pq_update(storm->q, handle, later(storm));
	} else if (choice == 1) {
		if (!pq_cancel(storm->q, handle, &value))
			removed(storm, value);
	} else if (atomic_read(&storm->size) < (int)below(storm, 2 * ITEMS)) {
		insert(storm);
	} else if (pq_pop(storm->q, &item)) {
		removed(storm, item.value);
	}
}

static void step_timers(struct pq_storm *storm, enum kind kind)
{
	/* The CPUs meet at the first few. */
	struct storm_timer *t = &storm->timers[kind][below(storm, below(storm, 2) ? TIMERS : 16)];
	u32 choice = below(storm, 8);
	ktime_t when = ktime_get();

	/* Many lie far off, so that there are enough for the buffers to open. */
	when += choice & 1 ? below(storm, 100 * NSEC_PER_USEC) : draw(storm) >> 24;
	if (!choice)
		atomic_sub(pq_timer_cancel(&t->timer), &t->owed);
	else
		atomic_add(!pq_timer_start(&t->timer, when), &t->owed);
}

static void step(struct pq_storm *storm)
{
	step_queue(storm);
	step_timers(storm, below(storm, KINDS));
	atomic_inc(&storm->steps[in_hardirq() ? IN_HARDIRQ : in_task() ? IN_TASK : IN_SOFTIRQ]);
}

static void expired(struct pq_timer *timer)
{
	struct storm_timer *t = container_of(timer, struct storm_timer, timer);
	struct pq_storm *storm = t->storm;
	atomic_t *callbacks = t->kind == SHARED ? &storm->callbacks : &t->callbacks;

	expect(storm, atomic_inc_return(callbacks) == 1, "two callbacks ran at once");
	atomic_dec(&t->owed);
	step_queue(storm);
	/* The other queue may have been destroyed. */
	step_timers(storm, t->kind);
	atomic_inc(&storm->steps[IN_CALLBACK]);
	atomic_dec(callbacks);
}

static enum hrtimer_restart interrupt(struct hrtimer *hrtimer)
{
	struct pq_storm *storm = container_of(hrtimer, struct storm_irq, hrtimer)->storm;
	ktime_t start = ktime_get(), end;

	for (int i = 0; i < STEPS_PER_IRQ; i++)
		step(storm);
	/* However slow the CPU is, tasks get most of it. */
	end = ktime_get();
	hrtimer_set_expires(hrtimer, end + clamp_t(s64, 8 * (end - start), 100 * NSEC_PER_USEC,
						   200 * NSEC_PER_MSEC));
	return HRTIMER_RESTART;
}

static void start_irq(struct storm_irq *irq, enum hrtimer_mode mode)
{
	hrtimer_setup(&irq->hrtimer, interrupt, CLOCK_MONOTONIC, mode);
	hrtimer_start(&irq->hrtimer, 100 * NSEC_PER_USEC, mode);
}

static void run_cpu(struct work_struct *work)
{
	struct storm_cpu *cpu = container_of(work, struct storm_cpu, work);
	struct pq_storm *storm = cpu->soft.storm;

	start_irq(&cpu->soft, HRTIMER_MODE_REL_PINNED_SOFT);
	/* Not _HARD: PREEMPT_RT must be free to move it to a thread. */
	start_irq(&cpu->hard, HRTIMER_MODE_REL_PINNED);
	for (u32 i = 1; !READ_ONCE(storm->stop); i++) {
		step(storm);
		/* Other work on this CPU, such as taking it offline, waits for a sleep. */
		if (i % 32)
			cond_resched();
		else
			usleep_range(50, 100);
	}
	hrtimer_cancel(&cpu->soft.hrtimer);
	hrtimer_cancel(&cpu->hard.hrtimer);
}

static int make_timers(struct pq_storm *storm, enum kind kind, u32 engine, bool stable)
{
	struct pq_timer_config config = {
		.clock = CLOCK_MONOTONIC,
		.engine = engine,
		.flags = (stable ? 0 : PQ_TIMER_UNSTABLE) | (kind == PERCPU ? PQ_TIMER_PERCPU : 0),
	};
	struct pq_timer_queue *tq = pq_timer_queue_create(&config, GFP_KERNEL);
	int err = 0;

	if (IS_ERR(tq))
		return PTR_ERR(tq);
	storm->tq[kind] = tq;

	for (int i = 0; !err && i < TIMERS; i++) {
		struct storm_timer *t = &storm->timers[kind][i];

		t->storm = storm;
		t->kind = kind;
		err = pq_timer_init(&t->timer, tq, expired, GFP_KERNEL);
	}
	return err;
}

static int make_queues(struct pq_storm *storm, u32 engine, bool stable)
{
	struct pq_config config = {
		.engine = engine,
		.flags = PQ_HANDLES | (stable ? PQ_STABLE : 0),
	};
	struct pq *q = pq_create(&config, GFP_KERNEL);

	if (IS_ERR(q))
		return PTR_ERR(q);
	storm->q = q;
	return make_timers(storm, SHARED, engine, stable) ?:
	       make_timers(storm, PERCPU, engine, stable);
}

static void free_storm(struct pq_storm *storm)
{
	for (int kind = 0; kind < KINDS; kind++)
		pq_timer_queue_destroy(storm->tq[kind], NULL);
	pq_destroy(storm->q, NULL, NULL);
	kvfree(storm);
}

struct pq_storm *pq_storm_start(u32 engine, bool stable)
{
	struct pq_storm *storm = kvzalloc(struct_size(storm, cpus, nr_cpu_ids), GFP_KERNEL);
	unsigned int cpu;
	int err;

	if (!storm)
		return ERR_PTR(-ENOMEM);
	err = make_queues(storm, engine, stable);
	if (err) {
		free_storm(storm);
		return ERR_PTR(err);
	}

	for_each_possible_cpu(cpu) {
		storm->cpus[cpu].soft.storm = storm;
		storm->cpus[cpu].hard.storm = storm;
		INIT_WORK(&storm->cpus[cpu].work, run_cpu);
		if (cpu_online(cpu))
			queue_work_on(cpu, system_long_wq, &storm->cpus[cpu].work);
	}
	return storm;
}

static int fewest_steps(struct pq_storm *storm)
{
	int fewest = INT_MAX;

	for (int context = 0; context < CONTEXTS; context++)
		if (context != IN_HARDIRQ || !IS_ENABLED(CONFIG_PREEMPT_RT))
			fewest = min(fewest, atomic_read(&storm->steps[context]));
	return fewest;
}

/* Waits for as long as the slowest context gets on. */
static bool had_enough(struct pq_storm *storm)
{
	unsigned long deadline = jiffies + PATIENCE;
	int seen = 0;

	msleep(LEAST_MS);
	while (seen < ENOUGH_STEPS && time_before(jiffies, deadline)) {
		if (fewest_steps(storm) > seen)
			deadline = jiffies + PATIENCE;
		seen = fewest_steps(storm);
		msleep(20);
	}
	return seen >= ENOUGH_STEPS;
}

static void count_left(struct pq_timer *timer)
{
	atomic_dec(&container_of(timer, struct storm_timer, timer)->owed);
}

static void check_balance(struct pq_storm *storm)
{
	struct pq_item item;
	u64 last = 0;

	for (int kind = 0; kind < KINDS; kind++) {
		pq_timer_queue_destroy(storm->tq[kind], count_left);
		storm->tq[kind] = NULL;
		for (int i = 0; i < TIMERS; i++)
			expect(storm, !atomic_read(&storm->timers[kind][i].owed),
			       "a start was lost or doubled");
	}

	for (; pq_pop(storm->q, &item); last = item.key) {
		expect(storm, item.key >= last, "items came out of order");
		removed(storm, item.value);
	}
	expect(storm, !atomic_read(&storm->size) && !atomic64_read(&storm->sum),
	       "an item was lost or doubled");
}

const char *pq_storm_finish(struct pq_storm *storm)
{
	const char *trouble;
	unsigned int cpu;

	expect(storm, had_enough(storm), "a context starved");
	WRITE_ONCE(storm->stop, true);
	for_each_possible_cpu(cpu)
		flush_work(&storm->cpus[cpu].work);

	check_balance(storm);
	trouble = storm->trouble;
	free_storm(storm);
	return trouble;
}
