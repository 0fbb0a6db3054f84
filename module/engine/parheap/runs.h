/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The parallel heap's new items, until they fill a node: a stack of sorted runs
 * in one array. Pops take from the start of any run, which leaves gaps.
 *
 *	items:  ..[ run 0          ]...[ run 1  ].[ 2 ]..........
 *
 * A new run is merged with those below it until each is twice as long as the
 * next, so batches of any length cost what a merge sort of them all would.
 *
 * Every run is sorted and not empty, and starts at or after the end of the one
 * below it. ->count is the sum of their lengths.
 */
#ifndef _PQ_ENGINE_PARHEAP_RUNS_H
#define _PQ_ENGINE_PARHEAP_RUNS_H

#include "engine/merge/merge.h"

#define PAR_MAX_RUNS 16

struct par_runs {
	struct pq_item *items;
	struct pq_item *spare;	/* as long; holds nothing between calls */
	u32 capacity;
	u32 count;		/* items in all runs */
	u32 depth;
	unsigned long moves;
	struct pq_span run[PAR_MAX_RUNS];	/* none is empty */
};

void pq_par_runs_relocate(struct par_runs *runs, struct pq_item *items, struct pq_item *spare,
			  u32 capacity);
void pq_par_runs_insert(struct par_runs *runs, const struct pq_item *items, u32 n);
void pq_par_runs_drop_first(struct par_runs *runs, unsigned int run, u32 n);
struct pq_span pq_par_runs_remove_largest(struct par_runs *runs, u32 n);

#endif /* _PQ_ENGINE_PARHEAP_RUNS_H */
