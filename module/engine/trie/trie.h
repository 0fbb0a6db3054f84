/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The default engine, with the operations that engine/call.h reaches directly and
 * their fast paths. internal.h describes the structure.
 */
#ifndef _PQ_ENGINE_TRIE_H
#define _PQ_ENGINE_TRIE_H

#include <linux/container_of.h>

#include "engine/engine.h"

/* A page, a branch or the batch. Larger blocks would waste more in each leaf's last page. */
#define TRIE_BLOCK	512UL

/* What struct trie takes, and as long a front as fits in that. */
#define TRIE_STRUCT_SIZE 1024
#define TRIE_FRONT	49

/* The pos of a node that is in no leaf. */
#define TRIE_IN_FRONT	2
#define TRIE_IN_BATCH	4

/**
 * struct trie - the engine
 * @e: What all engines have.
 * @head: The first entry of the front.
 * @end: Past its last, where a key of %U64_MAX stops searches.
 * @limit: Smaller keys go to the front.
 * @far_above: Larger keys go to the far part. It is @boundary, or one less.
 * @boundary: Parts the near keys from the far. %U64_MAX if there is no far part.
 * @far: A block, or %NULL. See far.h.
 * @batch_end: Past the last entry of the batch, or %NULL if there is no batch.
 * @guide: %NULL, or a block of pointers to blocks of places. See guide.h.
 * @root: %NULL while there is no leaf, and so no block in use.
 * @first: The leaf with the smallest keys.
 * @last: The leaf with the largest.
 * @order: A block, while there is a leaf: the first leaf's slots, by key.
 * @split_width: If not zero, leaves of items may be short, and one with a larger range
 *	of keys is likely to overflow before it comes first.
 * @nr_far: Items in the far part.
 * @height: Branches on the way from @root to a leaf.
 * @sorted_end: If not zero, the first leaf was sorted when this was its end.
 * @sorted: How many slots @order has.
 * @taken: How many of those have been passed. They are not yet marked as holes.
 * @guide_mask: One less than the guide's places.
 * @guide_misses: How often it has missed since it was last fitted to the leaves.
 * @guide_shift: Bits of the key within one of its cells.
 * @front: Holds the front, which grows downwards.
 */
struct trie {
	struct pq_engine e;
	struct pq_item *head, *end;
	u64 limit, far_above, boundary;
	struct trie_far *far;
	struct pq_item *batch_end;
	struct trie_leaf ***guide;
	struct trie_child *root;
	struct trie_leaf *first, *last;
	u8 *order;
	u64 split_width;
	unsigned int nr_far, height;
	u16 sorted_end, sorted, taken;
	u16 guide_mask, guide_misses, guide_shift;
	struct pq_item front[TRIE_FRONT + 1];
};

extern const struct pq_engine_ops pq_trie_ops;

struct pq_engine *pq_trie_init_nodes(void *memory);
void pq_trie_refill(struct trie *t, unsigned long spent);
void pq_trie_ease_front(struct trie *t);
void pq_trie_ease_batch(struct trie *t);
void pq_trie_far_insert(struct trie *t, u64 key, u64 value);
void pq_trie_insert_item_in_leaf(struct trie *t, u64 key, u64 value);
void pq_trie_insert_node_in_leaf(struct trie *t, u64 key, u64 value);
struct pq_node *pq_trie_next(const struct pq_engine *e, u64 key, const struct pq_node *node);
void pq_trie_del(struct pq_engine *e, struct pq_node *node);
void pq_trie_move(struct pq_engine *e, struct pq_node *node, u64 key);

static __always_inline struct trie *to_trie(const struct pq_engine *e)
{
	return container_of(e, struct trie, e);
}

static __always_inline struct pq_node *trie_node(const struct pq_item *item)
{
	return (struct pq_node *)(unsigned long)item->value;
}

/* Whether @end, which follows an entry in a block, is the end of the block. */
static __always_inline bool trie_block_is_full(const struct pq_item *end)
{
	return !((unsigned long)end % TRIE_BLOCK);
}

/* Leaves the size to the caller. */
static __always_inline void trie_insert_entry(struct trie *t, u64 key, u64 value, bool nodes)
{
	struct pq_item *it;

	if (key < t->limit) {
		struct pq_item *head = --t->head;

		for (it = head; it[1].key <= key; it++)
			it[0] = it[1];
		*it = (struct pq_item){ key, value };
		if (nodes)
			trie_node(it)->pos = TRIE_IN_FRONT;
		t->e.moves += 1 + it - head;
		if (unlikely(head == t->front))
			pq_trie_ease_front(t);
	} else if (!nodes && key > t->far_above) {
		pq_trie_far_insert(t, key, value);
	} else if (t->batch_end && key != U64_MAX) {
		it = t->batch_end++;
		*it = (struct pq_item){ key, value };
		if (nodes)
			trie_node(it)->pos = TRIE_IN_BATCH;
		t->e.moves++;
		if (unlikely(trie_block_is_full(it + 1)))
			pq_trie_ease_batch(t);
	} else if (nodes) {
		pq_trie_insert_node_in_leaf(t, key, value);
	} else {
		pq_trie_insert_item_in_leaf(t, key, value);
	}
}

static __always_inline void pq_trie_insert(struct pq_engine *e, u64 key, u64 value)
{
	e->size++;
	trie_insert_entry(to_trie(e), key, value, false);
}

static __always_inline struct pq_item pq_trie_peek(const struct pq_engine *e)
{
	return *to_trie(e)->head;
}

static __always_inline bool pq_trie_pop_is_quick(const struct pq_engine *e)
{
	return to_trie(e)->head + 1 < to_trie(e)->end;
}

static __always_inline void pq_trie_drop_head(struct pq_engine *e)
{
	struct trie *t = to_trie(e);

	e->size--;
	e->moves++;
	if (unlikely(++t->head >= t->end))
		pq_trie_refill(t, 1);
}

static __always_inline struct pq_item pq_trie_pop(struct pq_engine *e)
{
	struct pq_item item = pq_trie_peek(e);

	pq_trie_drop_head(e);
	return item;
}

static __always_inline void pq_trie_insert_node(struct pq_engine *e, struct pq_node *node, u64 key)
{
	e->size++;
	trie_insert_entry(to_trie(e), key, (unsigned long)node, true);
}

static __always_inline struct pq_node *pq_trie_peek_node(const struct pq_engine *e, u64 *key)
{
	*key = to_trie(e)->head->key;
	return trie_node(to_trie(e)->head);
}

static __always_inline struct pq_node *pq_trie_pop_node(struct pq_engine *e, u64 *key)
{
	struct pq_node *node = pq_trie_peek_node(e, key);

	node->pos = 0;
	pq_trie_drop_head(e);
	return node;
}

#endif /* _PQ_ENGINE_TRIE_H */
