/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _SHIM_LINUX_KTIME_H
#define _SHIM_LINUX_KTIME_H

#include <linux/limits.h>
#include <linux/types.h>
#include <time.h>

#define NSEC_PER_USEC 1000L
#define NSEC_PER_MSEC 1000000L
#define NSEC_PER_SEC 1000000000L
#define KTIME_MAX S64_MAX
#define KTIME_MIN (-KTIME_MAX - 1)

/* The machine's clock, until shim_clock_simulate(). */
ktime_t shim_clock_read(clockid_t clock);

#define ktime_get() shim_clock_read(CLOCK_MONOTONIC)
#define ktime_get_boottime() shim_clock_read(CLOCK_BOOTTIME)
#define ktime_get_real() shim_clock_read(CLOCK_REALTIME)
#define ktime_get_clocktai() shim_clock_read(CLOCK_TAI)
#define ktime_get_ns() ((u64)ktime_get())

#endif
