/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The far part of a large queue of items: buckets of any size, by the digits of the key.
 *
 *	leaves | level 2    | level 1              | overflow
 *	       |  |  |  |  ||    |    |    |    |  |
 *	-------+------------+----------------------+------------> keys
 *	    boundary      level 1's bound         top
 *
 * Each level divides what was the first bucket of the level above. Appending to a few
 * buckets misses the cache far less than appending to thousands of leaves.
 *
 * Order
 *  - No key in the front, the batch or a leaf is above the boundary, and no far key
 *    is below it.
 *  - A key above a level's bound, and not above the bound before, is in that level,
 *    or in the source while that is dealt out to it.
 *
 * Time and memory
 *  - Levels keep their buckets in FAR_TABLES tables of FAR_WAYS. Each takes the next
 *    table or tables after those of the level that it came from, and leaves one for
 *    every FAR_BITS that remain of the key. So no item is dealt out more often.
 *  - The work left is less than the pops before the boundary can do. See far.c.
 */
#ifndef _PQ_ENGINE_TRIE_FAR_H
#define _PQ_ENGINE_TRIE_FAR_H

#include "internal.h"

#define FAR_BITS	6
#define FAR_WAYS	((unsigned int)BIT(FAR_BITS))
#define FAR_TABLES	DIV_ROUND_UP(64, FAR_BITS)
#define FAR_BUCKETS	(FAR_TABLES * FAR_WAYS + 2)

/* The sizes at which the far part starts and ends. Below them its spare blocks cost too much. */
#define FAR_START	TRIE_LARGE
#define FAR_STOP	(FAR_START / 2)

/* The tables and their unfilled pages, and the same for the overflow and the source. */
#define FAR_SPARE_BLOCKS (FAR_TABLES * (2 + FAR_WAYS) + 6)

/**
 * struct far_page - the first slot of a page in a bucket
 * @prev: The page before. The oldest has none, and leaves TRIE_HEADER slots free.
 * @ahead: The page before that, to prefetch.
 */
struct far_page {
	struct far_page *prev, *ahead;
};

/**
 * struct far_level - buckets for one digit
 * @bound: Keys up to this belong nearer.
 * @base: The first key of bucket 0.
 * @first: The number of its bucket 0, among those of all tables.
 * @next: The first bucket that has not been taken.
 * @end_table: The table after its last.
 * @shift: Bits of the key within a bucket.
 */
struct far_level {
	u64 bound;
	u64 base;
	u16 first, next;
	u8 end_table, shift;
};

/**
 * struct trie_far - the far part
 * @top: Larger keys go to the overflow.
 * @largest: No key in the overflow is above it.
 * @overflow: A bucket's tail.
 * @overflow_pages: How many pages it has.
 * @source: If set, the tail of a bucket that is on its way nearer.
 * @depth: How many of @level are in use.
 * @ties: The source has only one key, and is copied to leaves.
 * @level: The farthest first.
 * @tails: For each table in use, a block: where a bucket's next entry goes, or %NULL.
 * @pages: Another: how many pages a bucket has, unless it is empty.
 */
struct trie_far {
	u64 top;
	u64 largest;
	struct pq_item *overflow;
	u32 overflow_pages;
	struct pq_item *source;
	u8 depth;
	bool ties;
	struct far_level level[FAR_TABLES];
	struct pq_item **tails[FAR_TABLES];
	u32 *pages[FAR_TABLES];
};

static inline struct pq_item **far_tail(const struct trie_far *far, unsigned long bucket)
{
	return &far->tails[bucket / FAR_WAYS][bucket % FAR_WAYS];
}

static inline u32 *far_pages(const struct trie_far *far, unsigned long bucket)
{
	return &far->pages[bucket / FAR_WAYS][bucket % FAR_WAYS];
}

static inline struct far_page *far_page_of(const struct pq_item *tail)
{
	return (struct far_page *)(((unsigned long)tail - 1) & -TRIE_BLOCK);
}

static inline struct pq_item *far_first(struct far_page *page)
{
	return (struct pq_item *)page + (page->prev ? 1 : TRIE_HEADER);
}

/* The tail that a bucket has without @page, its last. */
static inline struct pq_item *far_tail_before(struct far_page *page)
{
	return page->prev ? (struct pq_item *)page->prev + TRIE_PAGE : NULL;
}

#endif /* _PQ_ENGINE_TRIE_FAR_H */
