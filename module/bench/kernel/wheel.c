// SPDX-License-Identifier: GPL-2.0
/* The timer wheel, which rounds a deadline up by as much as an eighth of its distance. */
#include <linux/jiffies.h>
#include <linux/ktime.h>
#include <linux/log2.h>
#include <linux/timer.h>

#include "baselines.h"

#define TIMER struct timer_list
#include "../queues/real.h"

/* Its users count in jiffies already, so it should not pay for a division. */
#define JIFFY_SHIFT ilog2(NSEC_PER_SEC / HZ)

static void ignore(struct timer_list *timer)
{
}

static void set_up(struct timers *t, struct timer_list *timer, bool fires)
{
	timer_setup(timer, fires ? report_expiry : ignore, 0);
}

static bool stop(struct timer_list *timer)
{
	return timer_delete_sync(timer);
}

static u64 key_of(const struct timers *t, const struct timer_list *timer)
{
	return (u64)(timer->expires - (unsigned long)t->epoch) << JIFFY_SHIFT;
}

/* In jiffies, and rounded up as its users' timeouts are. */
static void wheel_set_epoch(void *q, u64 ns)
{
	timers_set_epoch(q, jiffies + nsecs_to_jiffies(max_t(s64, ns - ktime_get_ns(), 0)) + 1);
}

static __always_inline int timers_arm(void *q, u32 id, u64 key)
{
	struct timers *t = q;

	mod_timer(&t->timer[id], t->epoch + (key >> JIFFY_SHIFT));
	return 0;
}

static __always_inline void timers_cancel(void *q, u32 id)
{
	struct timers *t = q;

	timer_delete(&t->timer[id]);
}

const struct bench_queue bench_wheel = {
	.name = "wheel",
	.flags = BENCH_Q_LOCKS | BENCH_Q_TIMERS | BENCH_Q_INEXACT,
	.create = timers_create,
	.destroy = timers_destroy,
	.bytes = timers_bytes,
	.set_epoch = wheel_set_epoch,
	TIMER_CALLS,
};
