/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The trie: a short sorted front, and behind it a burst trie of unsorted leaves.
 *
 *	front  [3 5 5 8]        keys below the limit; never empty unless all is
 *
 *	fork   |0|1|2|3 4 5|6| ... |63|      a slot for each value of one digit
 *	          |     |   |
 *	        fork  span  leaf             a span is a leaf for several slots
 *	                |
 *	               page <-> page <-> tail
 *
 * Order
 *  - No key in the front is above the limit, and none in the trie below it.
 *  - Equal keys share a leaf. Nodes with equal keys lie there in the order
 *    queued, behind any that are in the front.
 *
 * Time
 *  - A leaf has at most TRIE_LEAF_MAX pages, unless its slot admits only one key.
 *
 * Memory
 *  - A page that is not a tail is full of items, or has TRIE_MIN_FILL nodes.
 *    Up to TRIE_LAX pages need only TRIE_LAX_FILL.
 *  - A fork has a leaf, or two children.
 *  - All forks but TRIE_LOOSE are tidy: neighbouring leaves have more than
 *    TRIE_JOIN pages together, and a fork of leaves alone more than TRIE_FOLD.
 *
 * Documentation/engines/trie.rst derives the bounds from these.
 */
#ifndef _PQ_ENGINE_TRIE_H
#define _PQ_ENGINE_TRIE_H

#include <linux/bitops.h>
#include <linux/bits.h>
#include <linux/kernel.h>

#include "engine/engine.h"

/* A fork or a page. */
#define TRIE_BLOCK	1024UL

/* Tests bring limits of their own, so that a few items reach every case. */
#ifndef TRIE_BITS
#define TRIE_BITS	6	/* in a digit */
#define TRIE_PAGE	62	/* entries in a page */
/* Fuller pages of nodes save memory, and are repacked more often. */
#define TRIE_MIN_FILL	46
#define TRIE_GOOD_FILL	56	/* what repacking leaves at least */
/* So many pages may be emptier, which spares a small queue most of the repacking. */
#define TRIE_LAX	512
#define TRIE_LAX_FILL	28
/* The rest count pages. Larger leaves are fewer to append to, and stall for longer. */
#define TRIE_BURST	192
#define TRIE_FOLD	160
/* Joining more leaves saves tails, and splits more entries again later. */
#define TRIE_JOIN	32
/* Sorting more at once saves bursts, and makes inserts into the front dearer. */
#define TRIE_SORT	4
/* Each loose fork may tie up a page in every slot. */
#define TRIE_LOOSE	3
/* A front this short beats the trie, however many inserts it gets. */
#define TRIE_SHORT	32	/* entries */
#define TRIE_OP_MOVES	PQ_OP_MOVES
#endif

#define TRIE_WAYS	((int)BIT(TRIE_BITS))
#define TRIE_DEPTH	DIV_ROUND_UP(64, TRIE_BITS)
#define TRIE_SORT_MAX	(TRIE_SORT * TRIE_PAGE)
#define TRIE_FRONT	(2 * TRIE_SORT_MAX)
#define TRIE_BINS	1024

/* A burst may leave nearly all in one leaf, a digit down, which gains two pages till the next. */
#define TRIE_LEAF_MAX	(TRIE_BURST + 2 * TRIE_DEPTH + 2)

#define TRIE_FORK	U8_MAX

/* The pos of a node in the front. In a page, it is the address of the node's entry. */
#define TRIE_IN_FRONT	2

/**
 * struct trie_page - part of a leaf
 * @next: The pages form a ring, so the tail's is the oldest.
 * @prev: The other way.
 * @holes: A bit for each entry that was deleted, or skipped by repacking.
 * @nr_holes: How many those are.
 * @max_holes: With more, the page is repacked.
 * @header: Pads the above.
 * @item: Ends with the block, so that an address tells when the page is full.
 */
struct trie_page {
	union {
		struct {
			struct trie_page *next, *prev;
			u64 holes;
			u16 nr_holes, max_holes;
		};
		u8 header[TRIE_BLOCK - TRIE_PAGE * sizeof(struct pq_item)];
	};
	struct pq_item item[TRIE_PAGE];
};

/**
 * struct trie_fork - an inner node of the trie
 * @base: The smallest key that belongs here.
 * @shift: Where its digit starts. The forks above may skip digits.
 * @index: Its slot in @parent.
 * @loose: It need not be tidy.
 * @map: A bit for each slot that is not zero.
 * @parent: %NULL in the top fork.
 * @owner: For each digit, %TRIE_FORK or the slot of its leaf: the first of a span.
 * @slot: Zero, a fork's address plus one, or the end of the entries in a leaf's tail.
 * @pages: How many a leaf has.
 * @last: The last digit of a slot's span.
 */
struct trie_fork {
	u64 base;
	u8 shift;
	u8 index;
	bool loose;
	u64 map;
	struct trie_fork *parent;
	u8 owner[TRIE_WAYS];
	unsigned long slot[TRIE_WAYS];
	u32 pages[TRIE_WAYS];
	u8 last[TRIE_WAYS];
};

/**
 * struct trie - the engine
 * @e: What all engines have.
 * @head: The first entry of the front.
 * @end: Past its last, where a key of %U64_MAX stops searches.
 * @limit: Smaller keys go to the front.
 * @deleted: If set, an entry that is still to be marked as a hole. See settle().
 * @effort: Entries passed in the front since it was last refilled or spilled.
 * @nr_lax: Pages that need only %TRIE_LAX_FILL nodes.
 * @nr_loose: How many of @loose are set.
 * @loose: The forks that refills worked on lately, oldest first.
 * @top: Its slot 0 holds the root, and takes every key.
 * @front: Holds the front, which grows downwards.
 * @batch: Entries on their way to the front.
 * @bins: For the sort: a byte each.
 */
struct trie {
	struct pq_engine e;
	struct pq_item *head, *end;
	u64 limit;
	struct pq_item *deleted;
	unsigned int effort;
	unsigned int nr_lax;
	unsigned int nr_loose;
	struct trie_fork *loose[TRIE_LOOSE];
	struct trie_fork top;
	struct pq_item front[TRIE_FRONT + 1];
	struct pq_item batch[TRIE_SORT_MAX];
	u64 bins[TRIE_BINS / 8];
};

/* Names a leaf, or the place for one. */
struct trie_leaf {
	struct trie_fork *fork;
	unsigned int i;
};

static inline bool trie_is_fork(unsigned long slot)
{
	return slot & 1;
}

static inline struct trie_fork *trie_to_fork(unsigned long slot)
{
	return (struct trie_fork *)(slot - 1);
}

/* False for an empty slot and for a full tail. */
static inline bool trie_has_room(unsigned long slot)
{
	return slot % TRIE_BLOCK;
}

/* The page of an entry, or the tail of a slot. */
static inline struct trie_page *trie_page_of(unsigned long address)
{
	return (struct trie_page *)((address - 1) & -TRIE_BLOCK);
}

static inline bool trie_is_lax(const struct trie_page *page)
{
	return page->max_holes > TRIE_PAGE - TRIE_MIN_FILL;
}

static inline void trie_free_page(struct trie *t, struct trie_page *page)
{
	t->nr_lax -= trie_is_lax(page);
	pq_pool_put(&t->e.pool, page);
}

/* Past the last entry in @page, of the leaf that @slot holds. */
static inline struct pq_item *trie_end(struct trie_page *page, unsigned long slot)
{
	return page == trie_page_of(slot) ? (struct pq_item *)slot : page->item + TRIE_PAGE;
}

/* A bit for each live entry in @page. */
static inline u64 trie_live(struct trie_page *page, unsigned long slot)
{
	return (BIT_ULL(trie_end(page, slot) - page->item) - 1) & ~page->holes;
}

static inline unsigned int trie_nr_live(struct trie_page *page, unsigned long slot)
{
	return trie_end(page, slot) - page->item - page->nr_holes;
}

/* Takes the first entry out of @live, a mask from trie_live() that is not empty. */
static inline struct pq_item *trie_next(struct trie_page *page, u64 *live)
{
	struct pq_item *item = &page->item[__ffs64(*live)];

	*live &= *live - 1;
	return item;
}

static inline struct pq_node *trie_node(const struct pq_item *item)
{
	return (struct pq_node *)(unsigned long)item->value;
}

/* Appends to the leaf in @slot, which has room. */
static __always_inline void trie_put(unsigned long *slot, u64 key, u64 value, bool nodes)
{
	struct pq_item *item = (struct pq_item *)*slot;

	*slot = (unsigned long)(item + 1);
	item->key = key;
	item->value = value;
	if (nodes)
		((struct pq_node *)(unsigned long)value)->pos = (unsigned long)item;
}

static inline bool trie_spans(struct trie_leaf leaf)
{
	return leaf.fork->last[leaf.i] != leaf.i;
}

/* Whether only one key belongs in @leaf. */
static inline bool trie_all_ties(struct trie_leaf leaf)
{
	return !leaf.fork->shift && !trie_spans(leaf);
}

/* trie.c: the engine, and the operations that call.h reaches directly. */
extern const struct pq_engine_ops pq_trie_ops;
void pq_trie_insert(struct pq_engine *e, u64 key, u64 value);
struct pq_item pq_trie_peek(const struct pq_engine *e);
struct pq_item pq_trie_pop(struct pq_engine *e);
void pq_trie_add(struct pq_engine *e, struct pq_node *node, u64 key);
struct pq_node *pq_trie_first(const struct pq_engine *e, u64 *key);
struct pq_node *pq_trie_take(struct pq_engine *e, u64 *key);
void pq_trie_del(struct pq_engine *e, struct pq_node *node);
void pq_trie_move(struct pq_engine *e, struct pq_node *node, u64 key);

/* trie_leaf.c: rings of pages. The caller tidies the fork afterwards. */
void pq_trie_add_page(struct trie *t, struct trie_leaf leaf);
void pq_trie_drop_page(struct trie *t, struct trie_leaf leaf, struct trie_page *page);
void pq_trie_clear(struct trie_leaf leaf);
void pq_trie_join(struct trie *t, struct trie_leaf leaf, unsigned int right);
void pq_trie_repack(struct trie *t, struct trie_leaf leaf, struct trie_page *page);
void pq_trie_prepend(struct trie *t, struct trie_leaf leaf, const struct pq_item *items,
		     unsigned int n);

/* trie_fork.c: the shape of the trie. */
struct trie_fork *pq_trie_new_fork(struct trie *t, struct trie_leaf at, u64 key, u64 diff);
struct trie_leaf pq_trie_find(struct trie *t, u64 key);
void pq_trie_tidy(struct trie *t, struct trie_fork *fork);
void pq_trie_loosen(struct trie *t, struct trie_fork *fork);

/* trie_burst.c */
struct trie_fork *pq_trie_burst(struct trie *t, struct trie_leaf leaf);
void pq_trie_relieve(struct trie *t, struct trie_leaf leaf);

/* trie_front.c: entries on their way between the trie and the front. */
void pq_trie_refill(struct trie *t, unsigned long spent);
void pq_trie_spill(struct trie *t);

/* trie_sort.c */
void pq_trie_sort(struct trie *t, struct pq_item *to, unsigned int n, u64 min, u64 max);

/* trie_check.c */
const char *pq_trie_check(struct pq_engine *e);

/* Appends to any leaf, or starts one. */
static __always_inline void trie_append(struct trie *t, struct trie_leaf leaf, u64 key, u64 value,
					bool nodes)
{
	if (unlikely(!trie_has_room(leaf.fork->slot[leaf.i])))
		pq_trie_add_page(t, leaf);
	trie_put(&leaf.fork->slot[leaf.i], key, value, nodes);
}

/* Marks a node's entry as deleted. Returns whether its page must be repacked. */
static __always_inline bool trie_punch(struct pq_item *item)
{
	struct trie_page *page = trie_page_of((unsigned long)item);

	page->holes |= BIT_ULL(item - page->item);
	return ++page->nr_holes > page->max_holes;
}

#endif /* _PQ_ENGINE_TRIE_H */
