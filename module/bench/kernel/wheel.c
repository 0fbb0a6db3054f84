// SPDX-License-Identifier: GPL-2.0
/* The timer wheel, which rounds a deadline up by as much as an eighth of its distance. */
#include <linux/err.h>
#include <linux/jiffies.h>
#include <linux/ktime.h>
#include <linux/log2.h>
#include <linux/mm.h>
#include <linux/sched.h>
#include <linux/slab.h>
#include <linux/timer.h>

#include "../workloads/expiry.h"
#include "../loop.h"
#include "baselines.h"

/* Its users count in jiffies already, so it should not pay for a division. */
#define JIFFY_SHIFT ilog2(NSEC_PER_SEC / HZ)

struct wheel {
	unsigned long epoch;
	size_t count, stopped;
	struct timer_list *timer;
};

static u64 key_of(const struct wheel *w, const struct timer_list *timer)
{
	return (u64)(timer->expires - w->epoch) << JIFFY_SHIFT;
}

static void ignore(struct timer_list *timer)
{
}

static void report(struct timer_list *timer)
{
	struct wheel *w = bench_expiring_queue();

	bench_expired(timer - w->timer, key_of(w, timer));
}

static void *wheel_create(const struct bench_job *job)
{
	struct wheel *w = kzalloc(sizeof(*w), GFP_KERNEL);

	if (!w)
		return ERR_PTR(-ENOMEM);
	w->timer = kvmalloc_array(job->size, sizeof(*w->timer), GFP_KERNEL | __GFP_NOWARN);
	if (!w->timer) {
		kfree(w);
		return ERR_PTR(-ENOMEM);
	}
	for (; w->count < job->size; w->count++) {
		if (bench_killed()) {
			kvfree(w->timer);
			kfree(w);
			return ERR_PTR(-EINTR);
		}
		timer_setup(&w->timer[w->count], job->pattern == BENCH_FIRE ? report : ignore, 0);
	}
	return w;
}

static void wheel_set_epoch(void *q, u64 ns)
{
	struct wheel *w = q;

	/* Rounded up, as its users' timeouts are. */
	w->epoch = jiffies + nsecs_to_jiffies(max_t(s64, ns - ktime_get_ns(), 0)) + 1;
}

static size_t wheel_bytes(void *q)
{
	struct wheel *w = q;

	return w->count * sizeof(*w->timer);
}

static __always_inline int wheel_arm(void *q, u32 id, u64 key)
{
	struct wheel *w = q;

	mod_timer(&w->timer[id], w->epoch + (key >> JIFFY_SHIFT));
	return 0;
}

static __always_inline void wheel_cancel(void *q, u32 id)
{
	struct wheel *w = q;

	timer_delete(&w->timer[id]);
}

static void wheel_rearm(struct bench_thread *t, size_t count)
{
	bench_rearm_loop(t, count, wheel_arm, wheel_cancel);
}

static bool wheel_expire(void *q, u64 limit, struct pq_item *item)
{
	struct wheel *w = q;

	while (w->stopped < w->count) {
		struct timer_list *timer = &w->timer[w->stopped++];

		cond_resched();
		if (timer_delete_sync(timer)) {
			item->key = key_of(w, timer);
			item->value = timer - w->timer;
			return true;
		}
	}
	return false;
}

static void wheel_destroy(void *q)
{
	struct wheel *w = q;
	struct pq_item item;

	while (wheel_expire(w, U64_MAX, &item))
		;
	kvfree(w->timer);
	kfree(w);
}

const struct bench_queue bench_wheel = {
	.name = "wheel",
	.flags = BENCH_Q_LOCKS | BENCH_Q_TIMERS | BENCH_Q_INEXACT,
	.create = wheel_create,
	.destroy = wheel_destroy,
	.bytes = wheel_bytes,
	.arm = wheel_arm,
	.rearm = wheel_rearm,
	.cancel = wheel_cancel,
	.set_epoch = wheel_set_epoch,
	.expire = wheel_expire,
};
