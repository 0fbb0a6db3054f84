/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The guide: a direct-mapped cache of the index, for queues that need no batch. Keys
 * are cut into cells, half as wide as the narrowest leaves. A ring of places remembers
 * the leaf that each cell was last found in.
 *
 *	keys	0   4   8   12  16  20  24  28  32
 *	leaves	|   A   |   B   |       C       |
 *	ring	  A   A   -   -   C   C   C   C		no insert has reached B yet
 *
 * A place counts only for a key within leaf->cells cells of the leaf's low. No other
 * place points to the leaf, so it is soon forgotten when it splits or goes.
 */
#ifndef _PQ_ENGINE_TRIE_GUIDE_H
#define _PQ_ENGINE_TRIE_GUIDE_H

#include <linux/log2.h>
#include <linux/minmax.h>

#include "internal.h"

/* The places in a block, and the most blocks. A block is taken when it is first needed. */
#define GUIDE_BLOCK 64

/* For @n entries. Sparse leaves take many cells, and more places would crowd the cache. */
static inline unsigned int trie_guide_places(size_t n)
{
	if (n < TRIE_MEDIUM)
		return 0;
	return min_t(size_t, BIT(ilog2(n)) / 4, GUIDE_BLOCK * GUIDE_BLOCK);
}

static __always_inline unsigned int trie_guide_place(const struct trie *t, u64 key)
{
	return (key >> t->guide_shift) & t->guide_mask;
}

/* The place for the cell that is @ahead of @key's, or NULL if that has no block yet. */
static __always_inline struct trie_leaf **trie_guide_at(const struct trie *t, u64 key,
							unsigned int ahead)
{
	unsigned int place = (trie_guide_place(t, key) + ahead) & t->guide_mask;
	struct trie_leaf **block = t->guide[place / GUIDE_BLOCK];

	return likely(block) ? &block[place % GUIDE_BLOCK] : NULL;
}

/* The leaf for @key, or NULL if the guide does not know. */
static __always_inline struct trie_leaf *trie_guide_find(const struct trie *t, u64 key)
{
	struct trie_leaf **place = likely(t->guide) ? trie_guide_at(t, key, 0) : NULL;
	struct trie_leaf *leaf = likely(place) ? *place : NULL;

	return likely(leaf && (key - leaf->low) >> t->guide_shift < leaf->cells) ? leaf : NULL;
}

void pq_trie_guide_learn(struct trie *t, struct trie_leaf *leaf, u64 key);
void pq_trie_guide_forget(struct trie *t, struct trie_leaf *leaf);
void pq_trie_guide_free(struct trie *t);

#endif /* _PQ_ENGINE_TRIE_GUIDE_H */
