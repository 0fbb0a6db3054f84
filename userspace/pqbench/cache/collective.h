/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Collective analysis, from LaMarca and Ladner, "The Influence of Caches on the
 * Performance of Heaps" (1996): the misses of a direct-mapped cache, given only
 * how often each line of memory is accessed.
 */
#ifndef PQBENCH_COLLECTIVE_H
#define PQBENCH_COLLECTIVE_H

#include <stdbool.h>
#include <stdint.h>

/* Both per operation. */
struct prediction {
	double accesses;
	double misses;
};

/* A d-heap in the hold model. Sizes are in bytes. */
struct heap_model {
	uint64_t items;
	unsigned int fanout;
	unsigned int item_size;
	bool aligned;
	unsigned int outside; /* accesses an operation, to random places in another array */
	uint64_t outside_size;
	uint64_t cache_size;
	unsigned int line_size;
};

/* These return false for want of memory. */
bool collective_heap(const struct heap_model *model, struct prediction *prediction);
/* The paper's: two reads of an array as large as the cache, and a write to one a third of it. */
bool collective_example(struct prediction *prediction);

#endif
