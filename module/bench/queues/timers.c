// SPDX-License-Identifier: GPL-2.0
/* Our engines behind struct pq_timer, used just as hrtimers are. */
#include <linux/err.h>
#include <linux/mm.h>
#include <linux/pq_timer.h>
#include <linux/pq_timerqueue.h>
#include <linux/sched.h>
#include <linux/slab.h>

#include "../workloads/expiry.h"
#include "../loop.h"

struct timers {
	struct pq_timer_queue *queue;
	u64 epoch;
	size_t count, stopped;
	struct pq_timer *timer;
};

static void ignore(struct pq_timer *timer)
{
}

static void report(struct pq_timer *timer)
{
	struct timers *t = bench_expiring_queue();

	bench_expired(timer - t->timer, timer->expires - t->epoch);
}

static void timers_destroy(void *q)
{
	struct timers *t = q;

	if (!IS_ERR(t->queue))
		pq_timer_queue_destroy(t->queue, NULL);
	kvfree(t->timer);
	kfree(t);
}

static void *timers_create(const struct bench_job *job)
{
	struct pq_timer_config config = {
		.name = "pqbench",
		.clock = CLOCK_MONOTONIC,
		.engine = bench_engine_id(job->queue),
		.flags = job->percpu ? PQ_TIMER_PERCPU : 0,
	};
	pq_timer_fn fn = job->pattern == BENCH_FIRE ? report : ignore;
	struct timers *t = kzalloc(sizeof(*t), GFP_KERNEL);
	int err;

	if (!t)
		return ERR_PTR(-ENOMEM);
	t->queue = pq_timer_queue_create(&config, GFP_KERNEL);
	t->timer = kvmalloc_array(job->size, sizeof(*t->timer), GFP_KERNEL | __GFP_NOWARN);
	err = t->timer ? PTR_ERR_OR_ZERO(t->queue) : -ENOMEM;
	for (; !err && t->count < job->size; t->count++) {
		pq_timer_setup(&t->timer[t->count], t->queue, fn);
		err = bench_killed() ? -EINTR : 0;
	}
	if (err) {
		timers_destroy(t);
		return ERR_PTR(err);
	}
	/* Without this the run is only slower. */
	pq_timerqueue_prepare(job->size, GFP_KERNEL);
	return t;
}

static void timers_set_epoch(void *q, u64 ns)
{
	struct timers *t = q;

	t->epoch = ns;
}

static size_t timers_bytes(void *q)
{
	struct timers *t = q;
	struct pq_stats stats;

	pq_timer_queue_stats(t->queue, &stats);
	return stats.bytes + t->count * sizeof(*t->timer);
}

static u64 timers_max_moves(void *q)
{
	struct timers *t = q;
	struct pq_stats stats;

	pq_timer_queue_stats(t->queue, &stats);
	return stats.max_moves;
}

static __always_inline int timers_arm(void *q, u32 id, u64 key)
{
	struct timers *t = q;

	pq_timer_start(&t->timer[id], t->epoch + key);
	return 0;
}

static __always_inline void timers_cancel(void *q, u32 id)
{
	struct timers *t = q;

	pq_timer_cancel(&t->timer[id]);
}

static void timers_settle(void *q, u32 id, u32 n)
{
	struct timers *t = q;

	while (n--)
		pq_timer_settle(&t->timer[id++]);
}

static void timers_rearm(struct bench_thread *t, size_t count)
{
	bench_rearm_loop(t, count, timers_arm, timers_cancel);
}

static bool timers_expire(void *q, u64 limit, struct pq_item *item)
{
	struct timers *t = q;

	while (t->stopped < t->count) {
		struct pq_timer *timer = &t->timer[t->stopped++];

		if (pq_timer_cancel(timer)) {
			*item = (struct pq_item){ timer->expires - t->epoch, timer - t->timer };
			return true;
		}
	}
	return false;
}

const struct bench_queue bench_timers = {
	.flags = BENCH_Q_LOCKS | BENCH_Q_TIMERS,
	.create = timers_create,
	.destroy = timers_destroy,
	.bytes = timers_bytes,
	.max_moves = timers_max_moves,
	.arm = timers_arm,
	.rearm = timers_rearm,
	.cancel = timers_cancel,
	.settle = timers_settle,
	.set_epoch = timers_set_epoch,
	.expire = timers_expire,
};
