// SPDX-License-Identifier: GPL-2.0
/* The kernel's exact timers. */
#include <linux/hrtimer.h>

#include "baselines.h"

#define TIMER struct hrtimer
#include "../queues/real.h"

static enum hrtimer_restart ignore(struct hrtimer *timer)
{
	return HRTIMER_NORESTART;
}

static enum hrtimer_restart report(struct hrtimer *timer)
{
	report_expiry(timer);
	return HRTIMER_NORESTART;
}

static void set_up(struct timers *t, struct hrtimer *timer, bool fires)
{
	hrtimer_setup(timer, fires ? report : ignore, CLOCK_MONOTONIC, HRTIMER_MODE_ABS);
}

static bool stop(struct hrtimer *timer)
{
	return hrtimer_cancel(timer);
}

static u64 key_of(const struct timers *t, const struct hrtimer *timer)
{
	return hrtimer_get_softexpires(timer) - t->epoch;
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

const struct bench_queue bench_hrtimer = {
	.name = "hrtimer",
	.flags = BENCH_Q_LOCKS | BENCH_Q_TIMERS,
	.create = timers_create,
	.destroy = timers_destroy,
	.bytes = timers_bytes,
	.set_epoch = timers_set_epoch,
	TIMER_CALLS,
};
