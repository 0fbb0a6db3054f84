/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The parallel heap, after Prasad and Sawant.
 *
 *	 inserts --> desks --> runs ---+--> pops
 *	            (per CPU)   |      |
 *	                        |    front         under the caller's lock
 *	    - - - - - - - - - - | - - -^- - - - - - - - - - - - - - - - - -
 *	                        +--> root          in the pipeline
 *	                             /  \
 *
 * The front is what is left of the last root. No key in it is above one in the
 * tree, and it is empty only if the tree is, so the smallest key is at the start
 * of the front or of a run. Between calls the runs hold at most 2r items.
 *
 * When the front runs out, a cycle makes the root the new front and gives the
 * tree r items from the runs in return. The update that this starts has until
 * the next cycle to leave the root, which is how it overlaps the callers' work.
 */
#ifndef _PQ_ENGINE_PARHEAP_H
#define _PQ_ENGINE_PARHEAP_H

#include <linux/atomic.h>

#include "engine/engine.h"
#include "pipe.h"
#include "runs.h"

#define PAR_DEFAULT_BATCH	1024
#define PAR_MAX_BATCH		65536

/* By so many CPUs the lock is the limit, and more desks would only cost memory. */
#define PAR_MAX_DESKS		16

/* Where a caller sorts or runs steps without the lock. It belongs to a CPU only by habit. */
struct par_desk {
	atomic_t taken;
	struct pq_item *items;	/* room for two nodes */
} ____cacheline_aligned_in_smp;

struct parheap {
	struct pq_engine engine;
	struct pq_span front;
	struct par_runs runs;

	/*
	 * The arrays of the runs and the front. A heap takes them when it outgrows
	 * small[] and keeps them until it is empty, so an idle one needs no block.
	 */
	struct pq_item *block[2];

	/* For callers without the lock. */
	u32 r ____cacheline_aligned_in_smp;
	unsigned int nr_desks;
	unsigned int nr_workers;
	bool unattended;		/* an update was started, and no worker will run it */
	atomic_long_t desk_moves;	/* not yet in the engine's count */
	struct par_desk desk[PAR_MAX_DESKS];

	struct par_pipe pipe;
	struct pq_item small[2][PQ_IDLE_ROOM];
};

static inline struct parheap *parheap_of(const struct pq_engine *e)
{
	return container_of(e, struct parheap, engine);
}

extern const struct pq_engine_ops pq_parheap_ops;

/* scratch.c */
int pq_par_desks_create(struct parheap *h, gfp_t gfp);
void pq_par_desks_destroy(struct parheap *h);
const struct pq_item *pq_par_prepare(struct pq_engine *e, const struct pq_item *items, size_t *n);
void pq_par_unprepare(struct pq_engine *e, const struct pq_item *prepared);
void pq_par_unlocked(struct pq_engine *e);

#endif /* _PQ_ENGINE_PARHEAP_H */
