/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _SHIM_LINUX_HRTIMER_H
#define _SHIM_LINUX_HRTIMER_H

#include <linux/ktime.h>
#include <linux/list.h>

enum hrtimer_mode {
	HRTIMER_MODE_ABS = 0,
	HRTIMER_MODE_PINNED = 2,
	HRTIMER_MODE_SOFT = 4,
	HRTIMER_MODE_HARD = 8,
};

enum hrtimer_restart {
	HRTIMER_NORESTART,
};

/* Fires only from shim_clock_advance() or shim_hrtimer_run_due(), as late as its slack allows. */
struct hrtimer {
	enum hrtimer_restart (*function)(struct hrtimer *timer);
	struct list_head entry;
	ktime_t expires;
	clockid_t clock;
	int cpu; /* if it is pinned, or -1 */
	bool hard, running;
};

void hrtimer_setup(struct hrtimer *timer, enum hrtimer_restart (*function)(struct hrtimer *),
		   clockid_t clock, enum hrtimer_mode mode);
void hrtimer_start_range_ns(struct hrtimer *timer, ktime_t time, u64 slack, enum hrtimer_mode mode);
int hrtimer_try_to_cancel(struct hrtimer *timer);
int hrtimer_cancel(struct hrtimer *timer);

/* Pins the hrtimers of @cpu to the caller's. */
void shim_hrtimer_migrate(unsigned int cpu);

#endif
