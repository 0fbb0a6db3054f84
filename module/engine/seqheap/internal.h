/* SPDX-License-Identifier: GPL-2.0 */
/* The sequence heap's state, and what its files share. seqheap.h has the drawing. */
#ifndef _PQ_ENGINE_SEQHEAP_INTERNAL_H
#define _PQ_ENGINE_SEQHEAP_INTERNAL_H

#include <linux/bitops.h>
#include <linux/container_of.h>

#include "engine/merge/merge.h"
#include "seqheap.h"

/* Enough for PQ_MAX_ITEMS with the smallest m and k. */
#define PQ_SEQ_LEVELS 14

/* The comparisons of an insert and a pop that ->compares leaves out, at most. */
#define PQ_SEQ_FIXED_COMPARES 3

/*
 * A pool block. A run is known by the span of what is left in its first page,
 * which is all NULL once the run is empty. The other pages start at ->items[0],
 * and all but the last of them hold at least ->page_least items.
 */
struct pq_seq_page {
	struct pq_seq_page *next, *prev;
	u64 stamp;		/* tells which group has the page */
	u32 count;		/* where the items end */
	struct pq_item items[] __aligned(16);
};

/* A loser tree is a block of k slots. Each has a match, and an unrelated leaf. */
struct pq_seq_slot {
	u64 key;		/* of the match's loser; in slot 0, of the overall winner */
	unsigned long way;	/* the slot whose run has that key first */
	struct pq_span run;
};

/* All zeroes while it is empty. */
struct pq_seq_group {
	struct pq_seq_slot *tree;
	struct pq_span out;
	struct pq_seq_page *out_last;
	u64 stamp;		/* at most that of its pages, and above those of older groups */
	u32 size;		/* items in the tree and in ->out */
	u8 arrivals;		/* runs taken since it was empty */
	u8 runs;		/* in the tree, not counting those that ran out */
	u8 leaves;		/* a power of two */
};

struct pq_seq_level {
	u32 promote;		/* a merged run this long belongs to the next level */
	u32 largest;		/* no group here holds more items */
	u32 pace;		/* items that the frozen group merges in a step */
};

struct pq_seqheap {
	struct pq_engine e;

	/* The insertion heap: m entries. Items and nodes each use it their own way. */
	struct pq_item *fresh;
	union {
		struct {			/* see items.c */
			struct pq_span front;
			u64 limit;
			u64 aside_min;
			u32 heap_size;
			u32 aside;
		};
		struct {			/* see nodes.c */
			struct pq_item *first;
			struct pq_seq_group *best;
			u16 *winners;
			u32 used;
		};
	};

	u32 run_size;		/* m */
	u32 front_size;		/* m' */
	u32 ways;		/* k */
	u32 page_size;		/* in items */
	u32 page_least;
	u32 nr_levels;
	int until_step;		/* removals from the groups before the next step */
	unsigned long busy;	/* a bit for each group that is not empty */
	u64 stamp;		/* counts the runs made from the insertion heap */
	u64 compares;		/* of keys, in merges, sifts and scalar sorts of items */
	struct pq_item *front_items;
	struct pq_item *scratch;

	struct pq_seq_level levels[PQ_SEQ_LEVELS];
	/* Youngest first: each level's open group, then its frozen one. */
	struct pq_seq_group groups[2 * PQ_SEQ_LEVELS];
	struct pq_item space[] __aligned(64);
};

#define pq_seq_of(engine) container_of(engine, struct pq_seqheap, e)

static inline struct pq_seq_page *pq_seq_page_of(const struct pq_seqheap *s,
						 const struct pq_item *item)
{
	return (struct pq_seq_page *)((unsigned long)item & -(unsigned long)s->e.pool.block_size);
}

/* In an engine of nodes, an entry's value is its node. */
static inline struct pq_node *pq_seq_node(const struct pq_item *entry)
{
	return (struct pq_node *)(unsigned long)entry->value;
}

/* The position of a node in the insertion heap. Any other's is the address of its page. */
#define PQ_SEQ_FRESH		2
#define PQ_SEQ_FRESH_SHIFT	2
/* In ->winners: no entry. */
#define PQ_SEQ_NO_ENTRY		U16_MAX

/* run.c */
void pq_seq_run_drop_page(struct pq_seqheap *s, struct pq_span *run);
struct pq_span pq_seq_out_space(struct pq_seqheap *s, struct pq_seq_group *g);
void pq_seq_out_commit(struct pq_seqheap *s, struct pq_seq_group *g, unsigned int n);
void pq_seq_out_drop(struct pq_seqheap *s, struct pq_seq_group *g, unsigned int n);
struct pq_span pq_seq_run_make(struct pq_seqheap *s, const struct pq_item *items, unsigned int n);
void pq_seq_run_prepend(struct pq_seqheap *s, struct pq_span *run, struct pq_span items);
void pq_seq_run_free(struct pq_seqheap *s, struct pq_span run, bool may_sleep);
bool pq_seq_run_delete(struct pq_seqheap *s, struct pq_seq_group *g, struct pq_span *run,
		       struct pq_node *node);

/* tree.c */
void pq_seq_tree_build(struct pq_seqheap *s, struct pq_seq_group *g);
void pq_seq_tree_insert(struct pq_seqheap *s, struct pq_seq_group *g, struct pq_span run,
			bool oldest);
unsigned int pq_seq_tree_pop(struct pq_seqheap *s, struct pq_seq_group *g, struct pq_item *out,
			     unsigned int n);

/* groups.c */
void pq_seq_group_merge(struct pq_seqheap *s, struct pq_seq_group *g, unsigned int n);
void pq_seq_group_shrink(struct pq_seqheap *s, struct pq_seq_group *g, unsigned int n);
void pq_seq_sort_fresh(struct pq_seqheap *s, unsigned int n);
void pq_seq_flush(struct pq_seqheap *s, unsigned int n);
void pq_seq_step(struct pq_seqheap *s);

/* bounds.c */
int pq_seq_plan(struct pq_seqheap *s);
size_t pq_seq_blocks(const struct pq_engine *e, size_t n);

/* A group is tidied once its runs average 1 / PQ_SEQ_SPARSE of the shortest that it takes. */
#define PQ_SEQ_SPARSE 4

/* items.c */
void pq_seq_items_init(struct pq_seqheap *s);
void pq_seq_insert(struct pq_engine *e, u64 key, u64 value);
struct pq_item pq_seq_peek(const struct pq_engine *e);
struct pq_item pq_seq_pop(struct pq_engine *e);
size_t pq_seq_insert_batch(struct pq_engine *e, const struct pq_item *items, size_t n,
			   unsigned long budget);
size_t pq_seq_pop_batch(struct pq_engine *e, u64 limit, struct pq_item *items, size_t n,
			unsigned long budget);

/* nodes.c */
void pq_seq_nodes_init(struct pq_seqheap *s);
void pq_seq_insert_node(struct pq_engine *e, struct pq_node *node, u64 key);
struct pq_node *pq_seq_peek_node(const struct pq_engine *e, u64 *key);
struct pq_node *pq_seq_pop_node(struct pq_engine *e, u64 *key);
void pq_seq_del(struct pq_engine *e, struct pq_node *node);
void pq_seq_move(struct pq_engine *e, struct pq_node *node, u64 key);
void pq_seq_relink(struct pq_engine *e, struct pq_node *old, struct pq_node *new);

/* check.c */
const char *pq_seq_check(struct pq_engine *e);

/* The entry that comes first in a group that is not empty. */
static inline struct pq_item *pq_seq_head(const struct pq_seq_group *g)
{
	return g->out.cur ?: g->tree[g->tree->way].run.cur;
}

#endif /* _PQ_ENGINE_SEQHEAP_INTERNAL_H */
