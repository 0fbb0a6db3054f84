/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Any kind of real timers, as a template, so that all are driven by the same code.
 * Define TIMER as their type before including this, and the first five functions after.
 */
#ifndef _PQ_BENCH_QUEUES_REAL_H
#define _PQ_BENCH_QUEUES_REAL_H

#include <linux/err.h>
#include <linux/mm.h>
#include <linux/sched.h>
#include <linux/slab.h>

#include "../workloads/expiry.h"
#include "../loop.h"

struct timers {
	void *queue;	/* for a kind that has one */
	u64 epoch;
	size_t count, stopped;
	TIMER *timer;
};

/* If @fires, the timer's callback calls report_expiry(). */
static void set_up(struct timers *t, TIMER *timer, bool fires);
/* Returns whether it was pending. */
static bool stop(TIMER *timer);
static u64 key_of(const struct timers *t, const TIMER *timer);
static __always_inline int timers_arm(void *q, u32 id, u64 key);
static __always_inline void timers_cancel(void *q, u32 id);

static void report_expiry(TIMER *timer)
{
	struct timers *t = bench_expiring_queue();

	bench_expired(timer - t->timer, key_of(t, timer));
}

static void timers_rearm(struct bench_thread *t, size_t count)
{
	bench_rearm_loop(t, count, timers_arm, timers_cancel);
}

static bool timers_expire(void *q, u64 limit, struct pq_item *item)
{
	struct timers *t = q;

	while (t->stopped < t->count) {
		TIMER *timer = &t->timer[t->stopped++];

		cond_resched();
		if (stop(timer)) {
			*item = (struct pq_item){ key_of(t, timer), timer - t->timer };
			return true;
		}
	}
	return false;
}

static void timers_destroy(void *q)
{
	struct timers *t = q;
	struct pq_item item;

	while (timers_expire(t, U64_MAX, &item))
		;
	kvfree(t->timer);
	kfree(t);
}

static void *timers_create_on(const struct bench_job *job, void *queue)
{
	struct timers *t = kzalloc(sizeof(*t), GFP_KERNEL);
	int err;

	if (!t)
		return ERR_PTR(-ENOMEM);
	t->queue = queue;
	t->timer = kvmalloc_array(job->size, sizeof(*t->timer), GFP_KERNEL | __GFP_NOWARN);
	for (err = t->timer ? 0 : -ENOMEM; !err && t->count < job->size; t->count++) {
		set_up(t, &t->timer[t->count], job->pattern == BENCH_FIRE);
		err = bench_killed() ? -EINTR : 0;
	}
	if (!err)
		return t;
	kvfree(t->timer);
	kfree(t);
	return ERR_PTR(err);
}

static inline void *timers_create(const struct bench_job *job)
{
	return timers_create_on(job, NULL);
}

static inline void timers_set_epoch(void *q, u64 ns)
{
	struct timers *t = q;

	t->epoch = ns;
}

static size_t timers_bytes(void *q)
{
	struct timers *t = q;

	return t->count * sizeof(*t->timer);
}

#define TIMER_CALLS \
	.arm = timers_arm, .rearm = timers_rearm, .cancel = timers_cancel, .expire = timers_expire

#endif /* _PQ_BENCH_QUEUES_REAL_H */
