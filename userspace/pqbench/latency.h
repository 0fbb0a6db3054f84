/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The times of single calls, over several identical runs.
 *
 * The same call of each run does the same work, and an interrupt hardly ever hits
 * it in all of them. So its least time is the queue's own.
 */
#ifndef PQBENCH_LATENCY_H
#define PQBENCH_LATENCY_H

#include <stddef.h>
#include <stdint.h>

enum percentile { P50, P99, P9999, P100, PERCENTILES };

struct latency {
	uint32_t *run; /* for the backend to fill, in ticks */
	uint32_t *least; /* in nanoseconds */
	size_t calls;
};

/* Makes room for @calls, and forgets all runs. @latency is zeroed, or was reset before. */
void latency_reset(struct latency *latency, size_t calls);

/* Takes in latency->run, which holds @calls times. */
void latency_merge(struct latency *latency, size_t calls, double ns_per_tick);

/* Frees @latency. Without any call, the percentiles are NaN. */
void latency_finish(struct latency *latency, double percentiles[PERCENTILES]);

#endif
