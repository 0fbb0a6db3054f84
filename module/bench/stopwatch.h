/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The times of single calls, in the order that they were made.
 */
#ifndef _PQ_BENCH_STOPWATCH_H
#define _PQ_BENCH_STOPWATCH_H

#include <linux/ktime.h>
#include <linux/limits.h>
#include <linux/minmax.h>

struct bench_stopwatch {
	u32 *times;
	u64 room;	/* in @times */
	u64 calls;	/* all of them, even beyond @room */
	u64 started;
	u64 overhead;	/* the least that a start and a stop read with nothing between */
};

/* User-Mode Linux's clock moves in steps of 256 ns, which is longer than most calls. */
static __always_inline u64 bench_ticks(void)
{
#if defined(__x86_64__)
	u32 low, high;

	/* The fences keep the work that is timed between two readings. */
	asm volatile("lfence; rdtsc; lfence" : "=a"(low), "=d"(high) : : "memory");
	return (u64)high << 32 | low;
#else
	return ktime_get_ns();
#endif
}

static __always_inline void bench_stopwatch_note(struct bench_stopwatch *watch, u64 time)
{
	if (likely(watch->calls < watch->room))
		watch->times[watch->calls] = min_t(u64, time, U32_MAX);
	watch->calls++;
}

static __always_inline void bench_stopwatch_start(struct bench_stopwatch *watch)
{
	watch->started = bench_ticks();
}

static __always_inline void bench_stopwatch_stop(struct bench_stopwatch *watch)
{
	u64 ticks = bench_ticks() - watch->started;

	bench_stopwatch_note(watch, ticks - min(ticks, watch->overhead));
}

static inline void bench_stopwatch_calibrate(struct bench_stopwatch *watch)
{
	unsigned int i;

	watch->overhead = U64_MAX;
	for (i = 0; i < 1000; i++) {
		u64 ticks;

		bench_stopwatch_start(watch);
		ticks = bench_ticks() - watch->started;
		watch->overhead = min(watch->overhead, ticks);
	}
}

#endif /* _PQ_BENCH_STOPWATCH_H */
