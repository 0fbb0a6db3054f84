/* SPDX-License-Identifier: GPL-2.0 */
/* The workloads, for the harness and for pqbench's command line. */
#ifndef _PQ_BENCH_WORKLOAD_H
#define _PQ_BENCH_WORKLOAD_H

#include "job.h"

struct bench;

/* Which of struct bench_queue's calls a workload makes. */
enum bench_calls {
	BENCH_CALLS_ITEMS,	/* ->insert() and ->pop() */
	BENCH_CALLS_TIMERS,	/* ->arm() and its kin */
	BENCH_CALLS_PACKETS,	/* ->forward() */
};

/**
 * struct bench_workload - a load on a queue
 * @name: As users write it.
 * @summary: For pqbench's help.
 * @keys: The default.
 * @layer: The lowest that it runs at.
 * @calls: What it needs of a queue.
 * @prepare: Untimed.
 * @measure: Timed. Sets result.ops.
 * @finish: Optional, and untimed.
 * @release: Optional. Called once the queue is gone, however the run ended.
 *
 * The others return 0 or an errno.
 */
struct bench_workload {
	const char *name, *summary;
	enum bench_distribution keys;
	enum bench_layer layer;
	enum bench_calls calls;
	int (*prepare)(struct bench *b);
	int (*measure)(struct bench *b);
	int (*finish)(struct bench *b);
	void (*release)(struct bench *b);
};

extern const struct bench_workload *const bench_workloads[];	/* ends with NULL */
const struct bench_workload *bench_find_workload(const char *name);

#endif /* _PQ_BENCH_WORKLOAD_H */
