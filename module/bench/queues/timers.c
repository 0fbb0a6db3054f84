// SPDX-License-Identifier: GPL-2.0
/* Our engines behind struct pq_timer, used just as hrtimers are. */
#include <linux/pq_timer.h>
#include <linux/pq_timerqueue.h>

#define TIMER struct pq_timer
#include "real.h"

static void ignore(struct pq_timer *timer)
{
}

static void set_up(struct timers *t, struct pq_timer *timer, bool fires)
{
	pq_timer_setup(timer, t->queue, fires ? report_expiry : ignore);
}

static bool stop(struct pq_timer *timer)
{
	return pq_timer_cancel(timer);
}

static u64 key_of(const struct timers *t, const struct pq_timer *timer)
{
	return timer->expires - t->epoch;
}

static void destroy(void *q)
{
	struct timers *t = q;

	pq_timer_queue_destroy(t->queue, NULL);
	t->stopped = t->count;
	timers_destroy(t);
}

static void *create(const struct bench_job *job)
{
	struct pq_timer_config config = {
		.name = "pqbench",
		.clock = CLOCK_MONOTONIC,
		.engine = bench_engine_id(job->queue),
		.flags = job->percpu ? PQ_TIMER_PERCPU : 0,
	};
	struct pq_timer_queue *queue = pq_timer_queue_create(&config, GFP_KERNEL);
	void *t;

	if (IS_ERR(queue))
		return queue;
	t = timers_create_on(job, queue);
	if (IS_ERR(t))
		pq_timer_queue_destroy(queue, NULL);
	else	/* Without this the run is only slower. */
		pq_timerqueue_prepare(job->size, GFP_KERNEL);
	return t;
}

static size_t bytes(void *q)
{
	struct timers *t = q;
	struct pq_stats stats;

	pq_timer_queue_stats(t->queue, &stats);
	return stats.bytes + timers_bytes(t);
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

const struct bench_queue bench_timers = {
	.flags = BENCH_Q_LOCKS | BENCH_Q_TIMERS,
	.create = create,
	.destroy = destroy,
	.bytes = bytes,
	.max_moves = timers_max_moves,
	.settle = timers_settle,
	.set_epoch = timers_set_epoch,
	TIMER_CALLS,
};
