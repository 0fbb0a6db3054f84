// SPDX-License-Identifier: GPL-2.0
/*
 * Timers that expire. Real timers do so only in real time, so time goes in ticks
 * of about a jiffy, and the timers of a tick are due within microseconds:
 *
 *	|| . . . || . . . || . . . || . . . || . . . ~ ~ ~ ~ |||||
 *	 warm-up           timed             end              parked
 *
 * In the pattern %BENCH_FIRE, a timer that expires is started again for a random
 * later tick, or parked far ahead if that is past the end. Its next key depends on
 * its last alone, so every exact queue ends with the same keys. In the workload
 * "expire", all have one key and expire once.
 *
 * A plain queue is popped as fast as it goes. With real timers the task spins on
 * their CPU, and the result is the time that it loses to the interrupts in which
 * callbacks run.
 */
#include <linux/atomic.h>
#include <linux/errno.h>
#include <linux/ktime.h>
#include <linux/math64.h>
#include <linux/minmax.h>
#include <linux/slab.h>

#include "../bench.h"
#include "expiry.h"

#define TICK_SHIFT	23

/* Time to start one real timer, before the first is due. */
#define START_NS	2000

/* A timer counts as lost when no callback has run for so long. */
#define PATIENCE_NS	(60ULL * NSEC_PER_SEC)

struct expiry {
	u64 epoch;		/* the time of key 0 */
	u64 timed, end;		/* keys */
	u32 period;		/* the mean, in ticks */
	atomic_t unparked;
	atomic_long_t callbacks;	/* of keys from @timed on */
};

/* A timer leads its callback to nothing else, so there is one such run at a time. */
static struct bench *expiring;

/* A key in one of @ticks ticks from @first, drawn from @id and @seed. */
static u64 draw_key(const struct expiry *e, u32 id, u64 seed, u64 first, u32 ticks)
{
	u64 x = (seed + id) * 0x9e3779b97f4a7c15ULL, key;

	x = (x ^ x >> 32) * 0xbf58476d1ce4e5b9ULL;
	key = (first + ((x >> 32) * ticks >> 32)) << TICK_SHIFT | (x >> 16) % BENCH_TICK_TIMERS;
	return key < e->end ? key : key + BENCH_TIMER_LEAD;
}

static u64 next_key(const struct expiry *e, u32 id, u64 key)
{
	return draw_key(e, id, key << 24 ^ key, (key >> TICK_SHIFT) + 1, 2 * e->period - 1);
}

void *bench_expiring_queue(void)
{
	return expiring->q;
}

void bench_expired(u32 id, u64 key)
{
	struct bench *b = expiring;
	struct expiry *e = b->data;

	if (key >= e->timed)
		atomic_long_set(&e->callbacks, atomic_long_read(&e->callbacks) + 1);
	if (b->workload == &bench_expire_together) {
		if (b->job.times)
			bench_stopwatch_note(&b->watch, max_t(s64, ktime_get_ns() - e->epoch, 0));
		b->result.checksum += id;
	} else {
		key = next_key(e, id, key);
		b->queue->arm(b->q, id, key);
		if (key < e->end)
			return;
	}
	/* Fully ordered, for the acquire in watch_callbacks(). */
	atomic_dec_return(&e->unparked);
}

static bool real(const struct bench *b)
{
	return b->queue->flags & BENCH_Q_TIMERS;
}

static int set_up(struct bench *b)
{
	struct expiry *e;

	if (b->job.threads > 1 || (real(b) && !b->queue->set_epoch))
		return -EOPNOTSUPP;
	e = kzalloc(sizeof(*e), GFP_KERNEL);
	if (!e)
		return -ENOMEM;
	b->data = e;
	if (!real(b))
		return 0;
	if (cmpxchg(&expiring, NULL, b))
		return -EBUSY;
	bench_pin(0);
	e->epoch = ktime_get_ns() + b->job.size * START_NS + (1 << TICK_SHIFT);
	b->queue->set_epoch(b->q, e->epoch);
	return 0;
}

void bench_expiry_release(struct bench *b)
{
	if (READ_ONCE(expiring) == b)
		WRITE_ONCE(expiring, NULL);
}

static void start(struct bench_thread *t, u32 id, u64 key)
{
	struct expiry *e = t->bench->data;

	if (key < e->end)
		atomic_inc(&e->unparked);
	bench_arm(t, id, key);
}

static int watch_callbacks(struct bench *b)
{
	struct bench_thread *t = b->threads[0];
	struct expiry *e = b->data;
	u64 before = ktime_get_ns(), heard = max(before, e->epoch + e->timed);
	long seen = atomic_long_read(&e->callbacks);
	bool done;

	do {
		u64 now = ktime_get_ns();
		long callbacks;

		bench_run_due_timers();
		done = !atomic_read_acquire(&e->unparked);
		callbacks = atomic_long_read(&e->callbacks);
		if (callbacks != seen) {
			heard = ktime_get_ns();
			now = heard;
			b->own_ns += now - before;
			b->result.ops += callbacks - seen;
			seen = callbacks;
		}
		before = now;
		t->ran_dry = now > heard + PATIENCE_NS;
	} while (!done && bench_cond_resched(t));

	/* On a very slow machine, all may have expired before this began. */
	b->result.ops = max_t(u64, b->result.ops, 1);
	return t->err;
}

/* Returns how many timers of a plain queue expired before @end. */
static u64 pop_until(struct bench_thread *t, u64 end)
{
	struct pq_item item;
	u64 count = 0;

	while (end && bench_expire(t, end - 1, &item)) {
		bench_arm(t, item.value, next_key(t->bench->data, item.value, item.key));
		if (!(++count % 4096) && !bench_cond_resched(t))
			break;
	}
	return count;
}

int bench_fire_prepare(struct bench *b)
{
	u32 each = min_t(u32, b->job.size, BENCH_TICK_TIMERS), id;
	struct bench_thread *t = b->threads[0];
	struct expiry *e;
	int err;

	/* A real timer's expiry is no call of ours. */
	err = real(b) && b->job.times ? -EOPNOTSUPP : set_up(b);
	if (err)
		return err;
	e = b->data;
	e->period = DIV_ROUND_UP((u32)b->job.size, each);
	e->timed = div_u64(b->job.warmup + each - 1, each) << TICK_SHIFT;
	e->end = e->timed + (div_u64(b->job.ops + each - 1, each) << TICK_SHIFT);

	for (id = 0; id < b->job.size && (id % 1024 || bench_cond_resched(t)); id++)
		start(t, id, draw_key(e, id, t->keys.random, 0, e->period));
	if (!real(b))
		pop_until(t, e->timed);
	return t->err;
}

int bench_fire_measure(struct bench *b)
{
	struct expiry *e = b->data;

	if (real(b))
		return watch_callbacks(b);
	b->result.ops = pop_until(b->threads[0], e->end) ?: 1;
	return b->threads[0]->err;
}

static int together_prepare(struct bench *b)
{
	struct bench_thread *t = b->threads[0];
	int err = real(b) && b->job.pattern == BENCH_FIRE ? set_up(b) : -EOPNOTSUPP;
	struct expiry *e = b->data;
	u32 id;

	if (err)
		return err;
	e->end = 1;
	for (id = 0; id < b->job.size && (id % 1024 || bench_cond_resched(t)); id++)
		start(t, id, 0);
	bench_weigh(b);
	return t->err;
}

/* The stopwatch holds how late each callback ran, and in nanoseconds. */
static int together_finish(struct bench *b)
{
	b->result.ticks = b->result.ns;
	if (b->result.checksum != b->job.size * (b->job.size - 1) / 2)
		b->result.flags |= BENCH_LOST;
	return 0;
}

const struct bench_workload bench_expire_together = {
	.name = "expire",
	.summary = "how late timers run that are all due together",
	.keys = BENCH_DEADLINES,
	.layer = BENCH_TIMER,
	.calls = BENCH_CALLS_TIMERS,
	.prepare = together_prepare,
	.measure = watch_callbacks,
	.finish = together_finish,
	.release = bench_expiry_release,
};
