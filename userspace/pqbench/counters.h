/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The CPU's event counters, for this process and the threads it starts.
 */
#ifndef PQBENCH_COUNTERS_H
#define PQBENCH_COUNTERS_H

#include <stdbool.h>

enum counter { CYCLES, INSTRUCTIONS, L1_MISSES, CACHE_MISSES, BRANCH_MISSES, COUNTERS };

/* Opens those that exist. Returns NULL, or why there are none. */
const char *counters_open(bool in_kernel);

void counters_start(void);
/* Adds the events since counters_start() to @events: NaN for a counter that is missing. */
void counters_stop(double events[COUNTERS]);

#endif
