/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A short sorted front, and behind it small unsorted leaves under an index. A large
 * queue that is not stable keeps most items behind the leaves, in the far part: see far.h.
 *
 *	front   [3 5 5 8]          never empty unless all is
 *
 *	batch   [97 12 44]         new entries, on their way to the leaves
 *
 *	index   | - | 40 | 95 |    branches, with each child's lowest possible key
 *	          |    |    |      guide.h caches what a search of them finds
 *	        leaf - leaf - leaf
 *	          |
 *	        page, page, ...    entries in the order appended, some of them holes
 *
 * Order
 *  - No key in the front is above the limit, and no other is below it.
 *  - A leaf's keys lie between its own low and the next leaf's, both included.
 *  - In a stable engine, equal keys lie in the order queued: through the front, then
 *    from leaf to leaf and in a leaf by slot, then through the batch.
 *
 * Time
 *  - A leaf has at most TRIE_PAGES pages.
 *  - A branch other than the root has TRIE_MIN_WAYS to TRIE_WAYS children.
 *
 * Memory, for every leaf but the first. A leaf's floor is how few entries it
 * can fall to before a deletion looks at it again.
 *  - The floor is at least 1, and at least trie_least_live() for its pages.
 *  - Two neighbours' floors add up to trie_least_pair() or more.
 *  - Leaves that were last seen in a small queue keep to trie_loose_fill() only.
 *  - A leaf of items has fewer holes than pages.
 *
 * Documentation/engines/trie.rst derives the bounds from these.
 */
#ifndef _PQ_ENGINE_TRIE_INTERNAL_H
#define _PQ_ENGINE_TRIE_INTERNAL_H

#include <linux/bitops.h>
#include <linux/bits.h>
#include <linux/cache.h>
#include <linux/kernel.h>
#include <linux/prefetch.h>

#include "trie.h"

#define TRIE_PAGE	32	/* slots */
/* Larger leaves would make the index shallower, and take longer to sort. */
#define TRIE_PAGES	8
#define TRIE_SLOTS	(TRIE_PAGES * TRIE_PAGE)
/* The slots that struct trie_leaf takes in its first page. */
#define TRIE_HEADER	9
#define TRIE_LEAF_MAX	(TRIE_SLOTS - TRIE_HEADER)

/* The sizes at which the engine changes its ways. trie.rst has what each gains. */
#ifndef TRIE_LOOSE_ITEMS
/* Up to these, leaves may be emptier, which spares them most of the copying. */
#define TRIE_LOOSE_ITEMS	4096
#define TRIE_LOOSE_NODES	40000
/* From here on inserts miss the cache, so a batch replaces the guide, and the far part starts. */
#define TRIE_LARGE		14336
#endif
/* A smaller queue has no memory to spare for a guide, or for short leaves of items. */
#define TRIE_MEDIUM	448
/* A leaf with no more entries never splits. */
#define TRIE_SPLIT	216

/* The most entries that a refill scans because they came after their leaf was sorted. */
#define TRIE_LATE	28
/* How many entries leave a full front. */
#define TRIE_SPILL	16

/* A branch is searched by groups, then within one. Tests bring a smaller shape. */
#ifndef TRIE_GROUPS
#define TRIE_GROUPS	6
#define TRIE_GROUP	5
#define TRIE_MIN_WAYS	12
#endif
#define TRIE_WAYS	(TRIE_GROUPS * TRIE_GROUP)

/* The start of a leaf and of a branch. */
struct trie_child {
	struct trie_branch *parent;
};

/**
 * struct trie_branch - part of the index
 * @child: Its place in the branch above.
 * @count: How many children it has.
 * @low: The low of each child's first leaf, and then %U64_MAX. Searches skip the first.
 * @children: Leaves in the lowest branches, and branches in the others.
 */
struct trie_branch {
	struct trie_child child;
	unsigned int count;
	u64 low[TRIE_WAYS];
	struct trie_child *children[TRIE_WAYS];
};

/**
 * struct trie_leaf - unsorted entries from one range of keys
 * @child: Its place in the index.
 * @tail: Where the next entry goes, unless that is the end of a page.
 * @end: The slot of @tail.
 * @nr_holes: How many bits of @holes are set, the header's aside.
 * @floor: A deletion that leaves fewer entries calls pq_trie_tidy(). It may be above
 *	how many there are, and then counts as that.
 * @cells: The guide may name it for so many cells from @low on.
 * @holes: For each page, a bit for each slot below @end that has no entry.
 * @low: No key here is smaller. That does not hold in the first leaf.
 * @page: The first starts with this struct.
 * @prev: The leaf with smaller keys, or %NULL.
 * @next: The leaf with larger keys, or %NULL.
 */
struct trie_leaf {
	struct trie_child child;
	struct pq_item *tail;
	u16 end, nr_holes, floor, cells;
	u32 holes[TRIE_PAGES];
	u64 low;
	struct pq_item *page[TRIE_PAGES];
	struct trie_leaf *prev, *next;
};

static inline struct trie_branch *to_branch(struct trie_child *child)
{
	return container_of(child, struct trie_branch, child);
}

static inline struct trie_leaf *to_leaf(struct trie_child *child)
{
	return container_of(child, struct trie_leaf, child);
}

/* A node's pos is its leaf's address plus twice its slot. NULL if it is in no leaf. */
static inline struct trie_leaf *trie_leaf_of(const struct pq_node *node)
{
	return (struct trie_leaf *)((unsigned long)node->pos & -TRIE_BLOCK);
}

static inline unsigned int trie_slot_of(const struct pq_node *node)
{
	return (unsigned long)node->pos % TRIE_BLOCK / 2;
}

static inline struct pq_item *trie_entry(const struct trie_leaf *leaf, unsigned int slot)
{
	return leaf->page[slot / TRIE_PAGE] + slot % TRIE_PAGE;
}

static inline unsigned int trie_pages(const struct trie_leaf *leaf)
{
	return DIV_ROUND_UP(leaf->end, TRIE_PAGE);
}

static inline unsigned int trie_nr_live(const struct trie_leaf *leaf)
{
	return leaf->end - TRIE_HEADER - leaf->nr_holes;
}

/* A bit for each entry in page @p. */
static inline u32 trie_live(const struct trie_leaf *leaf, unsigned int p)
{
	unsigned int used = leaf->end - p * TRIE_PAGE;

	return ~leaf->holes[p] & (used < TRIE_PAGE ? (1U << used) - 1 : U32_MAX);
}

/* A pass over the entries of a leaf, by slot. Start it with only @leaf set. */
struct trie_walk {
	const struct trie_leaf *leaf;
	unsigned long live;
	unsigned int pages, slot;
};

/* Returns the next entry and sets walk->slot, or returns NULL. */
static __always_inline struct pq_item *trie_walk_next(struct trie_walk *walk)
{
	unsigned int i;

	while (!walk->live) {
		if (walk->pages == trie_pages(walk->leaf))
			return NULL;
		walk->live = trie_live(walk->leaf, walk->pages++);
	}
	i = __ffs(walk->live);
	walk->live &= walk->live - 1;
	walk->slot = (walk->pages - 1) * TRIE_PAGE + i;
	return walk->leaf->page[walk->pages - 1] + i;
}

/**
 * struct trie_fill - how full leaves are kept. Fuller saves memory, and costs copying.
 * @join: Neighbours with fewer entries together are joined.
 * @unseen: Deletions between two looks at a leaf's neighbours.
 * @split: A full leaf with more entries is split. One with fewer closes its holes.
 * @slots: For 256 entries, beyond the header and the last page.
 */
struct trie_fill {
	u16 join, unseen, split, slots;
};

static inline struct trie_fill trie_tight_fill(const struct trie *t)
{
	return t->e.nodes ? (struct trie_fill){ 208, 16, TRIE_SPLIT, 352 } :
			    (struct trie_fill){ 208, 0, TRIE_SPLIT, 265 };
}

static inline struct trie_fill trie_loose_fill(const struct trie *t)
{
	return t->e.nodes ? (struct trie_fill){ 144, 24, 160, 448 } :
			    (struct trie_fill){ 72, 0, TRIE_SPLIT, 265 };
}

static inline unsigned int trie_loose_size(const struct trie *t)
{
	return t->e.nodes ? TRIE_LOOSE_NODES : TRIE_LOOSE_ITEMS;
}

static inline bool trie_may_be_loose(const struct trie *t)
{
	return t->e.nodes || t->split_width;
}

static inline bool trie_is_loose(const struct trie *t)
{
	return trie_may_be_loose(t) && t->e.size <= trie_loose_size(t);
}

static inline struct trie_fill trie_fill(const struct trie *t)
{
	return trie_is_loose(t) ? trie_loose_fill(t) : trie_tight_fill(t);
}

/* What the floors of two neighbours add up to, at least. */
static inline unsigned int trie_least_pair(struct trie_fill fill)
{
	return fill.join - 2 * fill.unseen;
}

/* The floor of a leaf with so many @pages, at least. */
static inline unsigned int trie_least_live(struct trie_fill fill, unsigned int pages)
{
	int slots = (pages - 1) * TRIE_PAGE + 1 - TRIE_HEADER;

	return slots > 0 ? DIV_ROUND_UP(slots * 256, fill.slots) : 1;
}

static inline bool trie_wants_batch(const struct trie *t)
{
	/* A queue that stays near the limit should not make a new guide again and again. */
	return t->far || t->e.size >= TRIE_LARGE - (t->batch_end ? TRIE_LARGE / 8 : 0);
}

static __always_inline void trie_prefetch_block(const void *block)
{
	unsigned int line;

#pragma GCC unroll 8
	for (line = 0; line < TRIE_BLOCK; line += L1_CACHE_BYTES)
		prefetch((const char *)((unsigned long)block + line));
}

static inline bool trie_is_hole(const struct trie_leaf *leaf, unsigned int slot)
{
	return leaf->holes[slot / TRIE_PAGE] >> slot % TRIE_PAGE & 1;
}

static inline void trie_make_hole(struct trie_leaf *leaf, unsigned int slot)
{
	leaf->holes[slot / TRIE_PAGE] |= 1U << slot % TRIE_PAGE;
	leaf->nr_holes++;
}

/* Makes holes, in the first leaf or a copy of it, of the entries that the front has taken. */
static inline void trie_mark_taken(const struct trie *t, struct trie_leaf *leaf)
{
	for (unsigned int i = 0; i < t->taken; i++)
		if (!trie_is_hole(leaf, t->order[i]))
			trie_make_hole(leaf, t->order[i]);
}

/* The first entry of the batch. It is the second of its block, so that empty is not full. */
static inline struct pq_item *trie_batch(const struct trie *t)
{
	return (struct pq_item *)(((unsigned long)t->batch_end - 1) & -TRIE_BLOCK) + 1;
}

static inline bool trie_has_batched(const struct trie *t)
{
	return t->batch_end && t->batch_end > trie_batch(t);
}

/* The last page of @leaf has room. */
static __always_inline void trie_append(struct trie_leaf *leaf, u64 key, u64 value, bool nodes)
{
	struct pq_item *item = leaf->tail++;
	unsigned long slot = leaf->end++;

	item->key = key;
	item->value = value;
	if (nodes)
		((struct pq_node *)(unsigned long)value)->pos = (unsigned long)leaf + 2 * slot;
}

/* How many of @n lows, @stride apart, are at most @key. */
static __always_inline unsigned long trie_count(const u64 *low, unsigned int n, unsigned int stride,
						u64 key)
{
	unsigned long count = n;
	unsigned int i;

#pragma GCC unroll 8
	for (i = 0; i < n; i++) {
		/* Or the compiler makes three instructions of a subtraction with borrow. */
		OPTIMIZER_HIDE_VAR(count);
		count -= key < low[i * stride];
	}
	return count;
}

/*
 * The last child whose low is at most @key, which is not U64_MAX. Counting, unlike
 * bisecting, has no branch to mispredict, and loads several lines at once.
 */
static __always_inline struct trie_child *trie_search(struct trie_child *parent,
						      unsigned int groups, unsigned int group,
						      u64 key)
{
	const struct trie_branch *branch = to_branch(parent);
	unsigned long at = group * trie_count(&branch->low[group], groups - 1, group, key);

	return branch->children[at + trie_count(branch->low + 1 + at, group - 1, 1, key)];
}

static __always_inline struct trie_child *trie_child_for(struct trie_child *parent, u64 key)
{
	return trie_search(parent, TRIE_GROUPS, TRIE_GROUP, key);
}

/* The leaf for any key. There is one. */
static __always_inline struct trie_leaf *trie_lookup(const struct trie *t, u64 key)
{
	struct trie_child *child = t->root;
	unsigned int height = t->height;

	if (unlikely(key == U64_MAX))
		return t->last;
	for (; height; height--)
		child = trie_child_for(child, key);
	return to_leaf(child);
}

static __always_inline struct trie_leaf *trie_find(struct trie *t, u64 key)
{
	t->e.moves += 1 + t->height;
	return trie_lookup(t, key);
}

/* batch.c */
void pq_trie_flush(struct trie *t);
void pq_trie_free_batch(struct trie *t);
void pq_trie_unbatch(struct trie *t, struct pq_item *from, struct pq_item *to);

/* index.c */
void pq_trie_link(struct trie *t, struct trie_leaf *prev, struct trie_leaf *leaf);
void pq_trie_unlink(struct trie *t, struct trie_leaf *leaf);

/* leaf.c */
void pq_trie_clear_leaf(struct trie_leaf *leaf);
void pq_trie_copy_entries(struct trie *t, struct trie_leaf *to, const struct pq_item *page,
			  u32 mask);
void pq_trie_create_first(struct trie *t);
void pq_trie_add_leaf(struct trie *t, u64 low);
void pq_trie_free_leaf(struct trie *t, struct trie_leaf *leaf);
void pq_trie_forget_order(struct trie *t);
void pq_trie_make_room(struct trie *t, struct trie_leaf *leaf, unsigned int n);
bool pq_trie_insert_slowly(struct trie *t, struct trie_leaf *leaf, u64 key, u64 value);
void pq_trie_tidy(struct trie *t, struct trie_leaf *leaf);
void pq_trie_join_all(struct trie *t);

/* far.c */
bool pq_trie_far_is_behind(const struct trie *t);
void pq_trie_far_step(struct trie *t, unsigned long spent);
struct pq_item *pq_trie_far_bucket(const struct trie_far *far, unsigned int i);
void pq_trie_far_clear(struct trie *t, bool may_sleep);

/* front.c */
void pq_trie_empty_leaf(struct trie *t);

/* sort.c */
void pq_trie_sort(struct trie *t);

/* walk.c */
const struct trie_leaf *pq_trie_leaf_as_left(const struct trie *t, const struct trie_leaf *leaf,
					     struct trie_leaf *copy);
void pq_trie_walk(struct pq_engine *e, struct pq_walk *walk, struct pq_entry *entry);

/* check.c */
const char *pq_trie_check(struct pq_engine *e);

#endif /* _PQ_ENGINE_TRIE_INTERNAL_H */
