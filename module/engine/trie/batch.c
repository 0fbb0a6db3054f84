// SPDX-License-Identifier: GPL-2.0
/*
 * The batch: inserts on their way to the leaves. In a large queue, each of a branch, a
 * leaf and its last page misses the cache. Taking a block of entries through one of
 * those steps at a time lets their misses overlap.
 */
#include <linux/prefetch.h>
#include <linux/string.h>

#include "internal.h"

/* Removes the entries from @from up to @to. */
void pq_trie_unbatch(struct trie *t, struct pq_item *from, struct pq_item *to)
{
	size_t left = t->batch_end - to;

	memmove(from, to, left * sizeof(*to));
	t->batch_end = from + left;
	t->e.moves += left;
}

/* The batch is empty, if there is one. */
void pq_trie_free_batch(struct trie *t)
{
	if (t->batch_end)
		pq_pool_put(&t->e.pool, trie_batch(t) - 1);
	t->batch_end = NULL;
}

/* Moves the batch, which is not empty, to the leaves. Stops once it has rewritten one. */
void pq_trie_flush(struct trie *t)
{
	struct pq_item *batch = trie_batch(t);
	unsigned long n = t->batch_end - batch, i;
	struct trie_child *child[TRIE_PAGE];
	unsigned int height = t->height;

	t->e.moves += n * (height + 1);
	for (i = 0; i < n; i++)
		child[i] = height ? trie_child_for(t->root, batch[i].key) : t->root;
	for (; height > 1; height--) {
		for (i = 0; i < n; i++) {
			child[i] = trie_child_for(child[i], batch[i].key);
			prefetchw(child[i]);
		}
	}
	for (i = 0; i < n; i++)
		prefetchw(to_leaf(child[i])->tail);

	for (i = 0; i < n; i++) {
		struct trie_leaf *leaf = to_leaf(child[i]);

		if (likely(!trie_block_is_full(leaf->tail))) {
			trie_append(leaf, batch[i].key, batch[i].value, t->e.nodes);
		} else if (pq_trie_insert_slowly(t, leaf, batch[i].key, batch[i].value)) {
			pq_trie_unbatch(t, batch, batch + i + 1);
			return;
		}
	}
	t->batch_end = batch;
}

/* The batch is full. */
void pq_trie_ease_batch(struct trie *t)
{
	unsigned long start = t->e.moves;

	pq_trie_flush(t);
	if (!t->e.stable)
		pq_trie_far_step(t, t->e.moves - start);
}
