// SPDX-License-Identifier: GPL-2.0
/* Filling and emptying the guide; see guide.h. */
#include <linux/build_bug.h>
#include <linux/minmax.h>
#include <linux/string.h>

#include "guide.h"

static_assert(GUIDE_BLOCK * sizeof(void *) <= TRIE_BLOCK);

/* More would serve wide leaves better, and take longer to forget. */
#define MOST_CELLS	32

/* The leaves that decide how wide a cell is. The first are mostly the narrowest. */
#define SAMPLED_LEAVES	8

/* Call before @leaf loses keys to a new leaf, or is freed. */
void pq_trie_guide_forget(struct trie *t, struct trie_leaf *leaf)
{
	unsigned int i;

	/* One more, since its low may lie within a cell. */
	for (i = 0; t->guide && leaf->cells && i <= leaf->cells; i++) {
		struct trie_leaf **place = trie_guide_at(t, leaf->low, i);

		if (place && *place == leaf)
			*place = NULL;
	}
	t->e.moves += i;
	leaf->cells = 0;
}

void pq_trie_guide_free(struct trie *t)
{
	unsigned int i;

	if (!t->guide)
		return;
	for (i = 0; i <= t->guide_mask / GUIDE_BLOCK; i++)
		if (t->guide[i])
			pq_pool_put(&t->e.pool, t->guide[i]);
	t->e.moves += i;
	pq_pool_put(&t->e.pool, t->guide);
	t->guide = NULL;
}

static void *empty_block(struct trie *t)
{
	t->e.moves += GUIDE_BLOCK;
	return memset(pq_pool_get(&t->e.pool), 0, GUIDE_BLOCK * sizeof(void *));
}

/* Starts a new guide if there is none, or if the queue has changed its size or scale. */
static void fit_to_leaves(struct trie *t)
{
	unsigned int mask = trie_guide_places(t->e.size) - 1, shift, i;
	const struct trie_leaf *leaf = t->first->next;
	u64 width = U64_MAX;

	for (i = 0; i < SAMPLED_LEAVES && leaf->next; i++, leaf = leaf->next)
		width = min(width, (leaf->next->low - leaf->low) ?: U64_MAX);
	t->e.moves += i;
	shift = fls64(width >> 2);
	t->guide_misses = 0;
	if (t->guide && shift == t->guide_shift && mask == t->guide_mask)
		return;
	pq_trie_guide_free(t);
	t->guide = empty_block(t);
	t->guide_shift = shift;
	t->guide_mask = mask;
}

/* The guide has missed @key, and the index has found @leaf. There are several leaves. */
void pq_trie_guide_learn(struct trie *t, struct trie_leaf *leaf, u64 key)
{
	u64 end = leaf->next ? leaf->next->low : U64_MAX, cells;
	u64 offset = key - leaf->low;
	unsigned int i;

	if (!t->guide || ++t->guide_misses > 2 * t->guide_mask)
		fit_to_leaves(t);
	cells = min_t(u64, (end - leaf->low) >> t->guide_shift, MOST_CELLS);
	/* The first leaf's low can be anywhere. */
	if (end <= leaf->low || offset >> t->guide_shift >= cells)
		return;

	if (!t->guide[trie_guide_place(t, key) / GUIDE_BLOCK])
		t->guide[trie_guide_place(t, key) / GUIDE_BLOCK] = empty_block(t);
	*trie_guide_at(t, key, 0) = leaf;
	/* A new leaf would miss once in each cell. */
	for (i = 0; !leaf->cells && i < cells; i++)
		if (trie_guide_at(t, leaf->low, i))
			*trie_guide_at(t, leaf->low, i) = leaf;
	t->e.moves += i;
	leaf->cells = cells;
}
