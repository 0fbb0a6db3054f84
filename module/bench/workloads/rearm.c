// SPDX-License-Identifier: GPL-2.0
/* The workload "rearm": pending timers are started again, in one of enum bench_pattern's ways. */
#include <linux/bits.h>
#include <linux/errno.h>
#include <linux/ktime.h>
#include <linux/math64.h>
#include <linux/minmax.h>
#include <linux/mm.h>
#include <linux/slab.h>

#include "../bench.h"
#include "expiry.h"

/*
 * The newest deadline moves on by this much while each timer is set once, on
 * average. That is many jiffies: mod_timer() does nothing for the same jiffy.
 */
#define ROUND_NS (NSEC_PER_SEC / 8)

static void fill(struct bench_thread *t)
{
	u32 pattern = t->bench->job.pattern, end = t->first_timer + t->share;
	u64 *deadlines = t->bench->data;

	t->restart = pattern == BENCH_RESTART;
	if (pattern == BENCH_LATER || t->restart)
		t->deadline_step = max_t(u32, ROUND_NS / t->share, 1);
	for (u32 id = t->first_timer; id < end && (id % 1024 || bench_cond_resched(t)); id++) {
		u64 key = bench_deadline(t, id);

		bench_arm(t, id, key);
		if (deadlines)
			deadlines[id] = key;
	}
	t->deadlines = deadlines;
	t->mean_gap = div_u64(BIT_ULL(BENCH_DEADLINE_BITS), t->bench->job.size);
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
	if (b->job.pattern == BENCH_NUDGE) {
		b->data = kvmalloc_array(b->job.size, sizeof(u64), GFP_KERNEL | __GFP_NOWARN);
		if (!b->data)
			return -ENOMEM;
	}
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
	.summary = "giving a pending timer a new deadline",
	.keys = BENCH_DEADLINES,
	.layer = BENCH_QUEUE,
	.calls = BENCH_CALLS_TIMERS,
	.prepare = rearm_prepare,
	.measure = rearm_measure,
	.finish = rearm_finish,
	.release = bench_expiry_release,
};
