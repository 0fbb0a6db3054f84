// SPDX-License-Identifier: GPL-2.0
/* The workload "rearm": pending timers are started again, in one of enum bench_pattern's ways. */
#include <linux/errno.h>
#include <linux/ktime.h>
#include <linux/minmax.h>

#include "../bench.h"
#include "expiry.h"

/*
 * The newest deadline moves on by this much while each timer is set once, on
 * average. That is many jiffies: mod_timer() does nothing for the same jiffy.
 */
#define ROUND_NS (NSEC_PER_SEC / 8)

static void fill(struct bench_thread *t)
{
	u32 pattern = t->bench->job.pattern, i;

	t->restart = pattern == BENCH_RESTART;
	if (pattern != BENCH_ANYWHERE)
		t->deadline_step = max_t(u32, ROUND_NS / t->share, 1);
	for (i = 0; i < t->share && (i % 1024 || bench_cond_resched(t)); i++)
		bench_arm(t, t->first_timer + i, bench_deadline(t));
}

/* A queue that puts its work off pays for it here, as it would when the old deadlines came. */
static void rearm(struct bench_thread *t, u64 total)
{
	u64 left = bench_share(t, total);

	if (!t->bench->queue->settle || t->restart)
		return bench_phase(t, BENCH_REARM, left);
	while (left && bench_cond_resched(t)) {
		u64 some = min_t(u64, left, (u64)BENCH_SETTLE_ROUNDS * t->share);

		bench_phase(t, BENCH_REARM, some);
		bench_settle(t);
		left -= some;
	}
}

static void warm(struct bench_thread *t)
{
	rearm(t, t->bench->job.warmup);
}

static void timed(struct bench_thread *t)
{
	rearm(t, t->bench->job.ops);
}

static int rearm_prepare(struct bench *b)
{
	if (b->job.pattern == BENCH_FIRE)
		return bench_fire_prepare(b);
	if (b->queue->set_epoch)
		b->queue->set_epoch(b->q, ktime_get_ns() + BENCH_TIMER_LEAD);
	return bench_on_threads(b, fill) ?: bench_on_threads(b, warm);
}

static int rearm_measure(struct bench *b)
{
	if (b->job.pattern == BENCH_FIRE)
		return bench_fire_measure(b);
	b->result.ops = b->job.ops;
	return bench_on_threads(b, timed);
}

/* Not every queue can give its timers back in order, so this checksum is a sum. */
static int rearm_finish(struct bench *b)
{
	struct bench_thread *t = b->threads[0];
	u64 count = 0, last = 0;
	struct pq_item item;

	bench_weigh(b);
	if (!(b->job.flags & BENCH_VERIFY))
		return 0;
	while (count <= b->job.size && bench_expire(t, U64_MAX, &item)) {
		if (item.key < last && !(b->queue->flags & BENCH_Q_TIMERS))
			b->result.flags |= BENCH_DISORDER;
		last = item.key;
		b->result.checksum += item.key * (2 * item.value + 1);
		if (!(++count % 1024) && !bench_cond_resched(t))
			return t->err;
	}
	if (count != b->job.size)
		b->result.flags |= BENCH_LOST;
	return 0;
}

const struct bench_workload bench_rearm = {
	.name = "rearm",
	.calls = BENCH_CALLS_TIMERS,
	.prepare = rearm_prepare,
	.measure = rearm_measure,
	.finish = rearm_finish,
	.release = bench_expiry_release,
};
