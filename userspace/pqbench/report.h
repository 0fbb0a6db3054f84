/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The workloads' results, and notes on what they are worth.
 */
#ifndef PQBENCH_REPORT_H
#define PQBENCH_REPORT_H

#include "counters.h"
#include "latency.h"
#include "options.h"

/* One engine at one size. A figure that is not known is NaN. */
struct row {
	struct bench_job job;
	double ns, ns_min, ns_max; /* for one op */
	double max_moves, bytes_per_item;
	double events[COUNTERS]; /* for one op */
	double latency[PERCENTILES]; /* of one call, with --latency */
	uint64_t ops, checksum;
	unsigned int repeats;
	bool inexact, has_moves;
};

void report_begin(const struct options *options);
/* Rows of one size. A table compares each with the first. */
void report_rows(const struct row *rows, size_t n);
void report_end(void);

#endif
