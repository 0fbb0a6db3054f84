/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The parallel heap's tree: nodes of exactly r sorted items, numbered from 1 as
 * in a binary heap. For r = 3:
 *
 *	               1 [ 2  3  5]
 *	              /            \
 *	     2 [ 6  9 14]       3 [ 7  8 11]
 *	      /
 *	4 [15 20 21]
 *
 * No key in a node is above one in its children, except where an update has yet
 * to pass.
 *
 * An update goes down a level in each step. A delete update sinks the items that
 * took the root's place. An insert update keeps its items in their target, the
 * new last node, and trades with each ancestor of that, from the root down.
 * A step on level l touches levels l and l + 1, or level l and the target.
 *
 * Nothing here knows of threads: pipe.h says when a step may run.
 */
#ifndef _PQ_ENGINE_PARHEAP_TREE_H
#define _PQ_ENGINE_PARHEAP_TREE_H

#include "engine/merge/merge.h"
#include "engine/pool.h"

/* A block is at least so large, and holds at least so many nodes. */
#define PAR_MIN_BLOCK		16384
#define PAR_BLOCK_NODES		4

/* Blocks in one index block. Less than a quarter of a block is unused. */
#define PAR_INDEX_SIZE		(PAR_MIN_BLOCK / sizeof(void *))
#define PAR_INDEXES		(PQ_MAX_ITEMS / (PAR_MIN_BLOCK / sizeof(struct pq_item) * 3 / 4) / \
				 PAR_INDEX_SIZE + 1)

struct par_tree {
	u32 r;
	u32 block_nodes;
	u32 nodes;
	struct pq_item **index[PAR_INDEXES];
};

struct par_update {
	u32 node;	/* of its next step */
	u32 last;	/* the last node that it knows of: an insert update's target */
	bool insert;
};

/* What a step works on. With this, it needs nothing of the tree. */
struct par_step {
	struct pq_span node;
	struct pq_span below[2];	/* the children or the target; the second may be empty */
	unsigned int sank;		/* which of those got the larger items */
	unsigned long moves;		/* zero if the node was in order */
	unsigned long sibling_moves;
};

size_t pq_par_tree_block_size(u32 r);
void pq_par_tree_init(struct par_tree *tree, u32 r);
size_t pq_par_tree_blocks(const struct par_tree *tree, size_t nodes);
struct pq_span pq_par_tree_node(const struct par_tree *tree, u32 node);
struct pq_span pq_par_tree_grow(struct par_tree *tree, struct pq_pool *pool);
void pq_par_tree_shrink(struct par_tree *tree, struct pq_pool *pool);

bool pq_par_update_done(const struct par_update *update);
bool pq_par_update_touches(const struct par_update *update, u32 leaf);
void pq_par_update_drop_leaf(struct par_update *update, u32 leaf);

void pq_par_step_plan(struct par_step *step, const struct par_tree *tree,
		      const struct par_update *update);
void pq_par_step_run(struct par_step *step, struct pq_item *scratch);
void pq_par_step_finish(const struct par_step *step, struct par_update *update);

#endif /* _PQ_ENGINE_PARHEAP_TREE_H */
