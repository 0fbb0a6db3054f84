/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A storm works on a queue and two timer queues from every context of every
 * CPU at once: tasks, soft and hard interrupts, and the timers' own callbacks.
 * It does without KUnit, so that stock kernels can run it too.
 */
#ifndef _PQ_KUNIT_STORM_H
#define _PQ_KUNIT_STORM_H

#include <linux/types.h>

struct pq_storm;

/* @stable bypasses the per-CPU buffers. Returns an ERR_PTR() on failure. */
struct pq_storm *pq_storm_start(u32 engine, bool stable);
/* Waits until every context has had its share. Returns what went wrong, or NULL. */
const char *pq_storm_finish(struct pq_storm *storm);

/* Sets the clock and takes a CPU offline under pending timers. Returns what went wrong, or NULL. */
const char *pq_storm_timers(void);

/* Uses timers and a pq_timerqueue under raw locks, a runqueue's too. Returns the same. */
const char *pq_storm_raw(void);

#endif /* _PQ_KUNIT_STORM_H */
