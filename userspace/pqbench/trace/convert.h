/* SPDX-License-Identifier: GPL-2.0 */
#ifndef PQBENCH_TRACE_CONVERT_H
#define PQBENCH_TRACE_CONVERT_H

#include <stdio.h>

#include "history.h"

#define CONVERT_ALL_CPUS (-1)

struct convert_options {
	int cpu;
	enum trace_clock clock; /* TRACE_UNKNOWN_CLOCK: all */
	bool merge; /* one queue for all CPUs */
};

struct convert_totals {
	uint64_t queues;
	uint64_t operations;
	uint64_t fired;
	uint64_t set_aside;
	uint64_t peak; /* the most timers in one queue */
};

/* Writes @history as .ops. Returns 0, or -1 when out of memory. */
int convert(const struct history *history, const struct convert_options *options, FILE *out,
	    struct convert_totals *totals);

#endif
