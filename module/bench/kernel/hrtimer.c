// SPDX-License-Identifier: GPL-2.0
/* The kernel's exact timers. */
#include <linux/err.h>
#include <linux/hrtimer.h>
#include <linux/mm.h>
#include <linux/sched.h>
#include <linux/slab.h>

#include "../workloads/expiry.h"
#include "../loop.h"
#include "baselines.h"

struct timers {
	u64 epoch;
	size_t count, stopped;
	struct hrtimer *timer;
};

static enum hrtimer_restart ignore(struct hrtimer *timer)
{
	return HRTIMER_NORESTART;
}

static enum hrtimer_restart report(struct hrtimer *timer)
{
	struct timers *t = bench_expiring_queue();

	bench_expired(timer - t->timer, hrtimer_get_softexpires(timer) - t->epoch);
	return HRTIMER_NORESTART;
}

static void *timers_create(const struct bench_job *job)
{
	struct timers *t = kzalloc(sizeof(*t), GFP_KERNEL);

	if (!t)
		return ERR_PTR(-ENOMEM);
	t->timer = kvmalloc_array(job->size, sizeof(*t->timer), GFP_KERNEL | __GFP_NOWARN);
	if (!t->timer) {
		kfree(t);
		return ERR_PTR(-ENOMEM);
	}
	for (; t->count < job->size; t->count++) {
		if (bench_killed()) {
			kvfree(t->timer);
			kfree(t);
			return ERR_PTR(-EINTR);
		}
		hrtimer_setup(&t->timer[t->count], job->pattern == BENCH_FIRE ? report : ignore,
			      CLOCK_MONOTONIC, HRTIMER_MODE_ABS);
	}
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

	return t->count * sizeof(*t->timer);
}

static __always_inline int timers_arm(void *q, u32 id, u64 key)
{
	struct timers *t = q;

	hrtimer_start(&t->timer[id], t->epoch + key, HRTIMER_MODE_ABS);
	return 0;
}

static __always_inline void timers_cancel(void *q, u32 id)
{
	struct timers *t = q;

	hrtimer_try_to_cancel(&t->timer[id]);
}

static void timers_rearm(struct bench_thread *t, size_t count)
{
	bench_rearm_loop(t, count, timers_arm, timers_cancel);
}

static bool timers_expire(void *q, u64 limit, struct pq_item *item)
{
	struct timers *t = q;

	while (t->stopped < t->count) {
		struct hrtimer *timer = &t->timer[t->stopped++];

		cond_resched();
		if (hrtimer_cancel(timer)) {
			item->key = hrtimer_get_softexpires(timer) - t->epoch;
			item->value = timer - t->timer;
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

const struct bench_queue bench_hrtimer = {
	.name = "hrtimer",
	.flags = BENCH_Q_LOCKS | BENCH_Q_TIMERS,
	.create = timers_create,
	.destroy = timers_destroy,
	.bytes = timers_bytes,
	.arm = timers_arm,
	.rearm = timers_rearm,
	.cancel = timers_cancel,
	.set_epoch = timers_set_epoch,
	.expire = timers_expire,
};
