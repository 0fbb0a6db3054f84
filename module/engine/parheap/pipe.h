/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The parallel heap's pipeline: the updates on their way down the tree, and the
 * threads that move them.
 *
 *	level 0   update 3   \  Each stays two levels behind the one before it,
 *	level 1              /  so their steps share no node and can run at once.
 *	level 2   update 2   \  In a full pipeline they are all on even levels, or
 *	level 3              /  all on odd ones, as in the paper, but no barrier
 *	level 4   update 1      makes a quick step wait for a slow one.
 *
 * Any thread may run a step. Workers do, and so does a caller that would
 * otherwise wait for one, so nothing depends on a worker being scheduled.
 *
 * The "owner" is whoever holds the lock around the engine. Only the owner adds
 * or removes nodes and starts updates. Lock order: that lock, then pipe->lock.
 */
#ifndef _PQ_ENGINE_PARHEAP_PIPE_H
#define _PQ_ENGINE_PARHEAP_PIPE_H

#include <linux/cache.h>
#include <linux/list.h>
#include <linux/spinlock.h>
#include <linux/wait.h>
#include <linux/workqueue.h>

#include "tree.h"

/* The deepest tree has 28 levels, and so work for 14 threads. */
#define PAR_MAX_UPDATES	16
#define PAR_MAX_WORKERS	64

struct par_pending {
	struct list_head entry;
	struct par_update update;
	bool running;		/* a thread is in its step */
};

struct par_worker {
	struct work_struct work;
	struct par_pipe *pipe;
	struct pq_item *scratch;
	bool busy;		/* queued or running */
};

/* Counts since they were last collected. */
struct par_work {
	unsigned long steps;
	unsigned long moves;
};

struct par_pipe {
	/* Guards all of this, but not the nodes' items. The owner may read the tree without it. */
	spinlock_t lock;
	struct list_head pending;	/* oldest first */
	struct list_head unused;
	unsigned long steps;		/* finished, ever */
	bool owner_waits;		/* for the next of those */
	wait_queue_head_t stepped;
	struct par_work work;
	struct par_worker *workers;
	unsigned int nr_workers;
	struct par_pending entries[PAR_MAX_UPDATES];
	struct par_tree tree;
};

int pq_par_pipe_init(struct par_pipe *pipe, u32 r, unsigned int workers, gfp_t gfp);
void pq_par_pipe_stop(struct par_pipe *pipe);

/* For the owner. These may run steps, for which @scratch has room for two nodes. */
struct pq_span pq_par_pipe_root(struct par_pipe *pipe, struct pq_item *scratch);
void pq_par_pipe_replace_root(struct par_pipe *pipe, const struct pq_item *items,
			      struct pq_item *scratch);
void pq_par_pipe_remove_root(struct par_pipe *pipe, struct pq_pool *pool, struct pq_item *scratch);
void pq_par_pipe_insert(struct par_pipe *pipe, const struct pq_item *items, struct pq_pool *pool,
			struct pq_item *scratch);
void pq_par_pipe_finish(struct par_pipe *pipe, struct pq_item *scratch);
struct par_work pq_par_pipe_collect(struct par_pipe *pipe);

/* For anyone: runs some steps, and returns whether more are ready. */
bool pq_par_pipe_run_some(struct par_pipe *pipe, struct pq_item *scratch);

#endif /* _PQ_ENGINE_PARHEAP_PIPE_H */
