/* SPDX-License-Identifier: GPL-2.0 */
/* The parallel heap's state, and what its files share. parheap.h has the drawing. */
#ifndef _PQ_ENGINE_PARHEAP_INTERNAL_H
#define _PQ_ENGINE_PARHEAP_INTERNAL_H

#include <linux/atomic.h>

#include "parheap.h"
#include "pipe.h"
#include "runs.h"

#define PAR_DEFAULT_BATCH	1024
#define PAR_MAX_BATCH		65536

/* By so many CPUs the lock is the limit, and more arrays would only cost memory. */
#define PAR_MAX_SCRATCH		16

/* Where a caller sorts or runs steps without the lock. Any CPU may take it. */
struct par_scratch {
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
	unsigned int nr_scratch;
	unsigned int nr_workers;
	bool steps_wait;		/* an update was started, and no worker will run it */
	atomic_long_t sort_moves;	/* not yet in the engine's count */
	struct par_scratch scratch[PAR_MAX_SCRATCH];

	struct par_pipe pipe;
	struct pq_item small[2][PQ_IDLE_ROOM];
};

static inline struct parheap *parheap_of(const struct pq_engine *e)
{
	return container_of(e, struct parheap, engine);
}

/* scratch.c */
int pq_par_scratch_create(struct parheap *h, gfp_t gfp);
void pq_par_scratch_destroy(struct parheap *h);
const struct pq_item *pq_par_prepare(struct pq_engine *e, const struct pq_item *items, size_t *n);
void pq_par_unprepare(struct pq_engine *e, const struct pq_item *prepared);
void pq_par_unlocked(struct pq_engine *e);

/* check.c */
const char *pq_par_check(struct pq_engine *e);

#endif /* _PQ_ENGINE_PARHEAP_INTERNAL_H */
