// SPDX-License-Identifier: GPL-2.0
/*
 * Looking at the entries without removing them. Front, leaves and batch, in that
 * order, hold equal keys in the order queued: see internal.h.
 */
#include "far.h"

enum { WALK_FRONT, WALK_LEAVES, WALK_BATCH, WALK_FAR };

static const struct pq_item *walk_leaves(struct trie *t, struct pq_walk *walk)
{
	const struct trie_leaf *leaf;

	while ((leaf = walk->at)) {
		unsigned int slot = TRIE_HEADER + walk->index++;

		if (slot == TRIE_HEADER) {
			for (unsigned int p = 1; p < trie_pages(leaf); p++)
				trie_prefetch_block(leaf->page[p]);
			trie_prefetch_block(leaf->next);
		}
		if (slot == leaf->end) {
			walk->at = leaf->next;
			walk->index = 0;
		} else if (!trie_is_hole(leaf, slot)) {
			return trie_entry(leaf, slot);
		}
		t->e.moves++;
	}
	return NULL;
}

static const struct pq_item *walk_far(struct trie *t, struct pq_walk *walk)
{
	const struct pq_item *tail = walk->at;
	struct far_page *page;

	for (; !tail; t->e.moves++)
		tail = pq_trie_far_bucket(t->far, walk->index++);
	page = far_page_of(tail--);
	walk->at = tail;
	if (tail == far_first(page)) {
		walk->at = far_tail_before(page);
		trie_prefetch_block(page->ahead);
	}
	return tail;
}

/* The next entry of the part that @walk is in, or NULL. */
static const struct pq_item *walk_part(struct trie *t, struct pq_walk *walk)
{
	switch (walk->part) {
	case WALK_FRONT:
		if (t->head + walk->index < t->end)
			return t->head + walk->index++;
		pq_trie_forget_order(t);
		walk->at = t->first;
		return NULL;
	case WALK_LEAVES:
		return walk_leaves(t, walk);
	case WALK_BATCH:
		if (t->batch_end && trie_batch(t) + walk->index < t->batch_end)
			return trie_batch(t) + walk->index++;
		return NULL;
	default:
		return walk_far(t, walk);
	}
}

void pq_trie_walk(struct pq_engine *e, struct pq_walk *walk, struct pq_entry *entry)
{
	const struct pq_item *item;

	while (!(item = walk_part(to_trie(e), walk))) {
		walk->part++;
		walk->index = 0;
	}
	pq_entry_set(entry, item);
}

/* Returns @leaf, or a @copy in which the entries that the front has taken are holes. */
const struct trie_leaf *pq_trie_leaf_as_left(const struct trie *t, const struct trie_leaf *leaf,
					     struct trie_leaf *copy)
{
	if (leaf->prev || !t->sorted_end)
		return leaf;
	*copy = *leaf;
	trie_mark_taken(t, copy);
	return copy;
}

/* A search for the entry that follows @node, or if that is NULL, all those with @key. */
struct search {
	u64 key;
	const struct pq_node *node;
	bool passed;
	const struct pq_item *best;
};

static __always_inline void consider(struct search *s, const struct pq_item *it)
{
	if (it->key == s->key && !s->passed)
		s->passed = trie_node(it) == s->node;
	else if (it->key >= s->key && (!s->best || it->key < s->best->key))
		s->best = it;
}

/* The node after @node, whose key is @key. With no @node, the first with a larger key. */
struct pq_node *pq_trie_next(const struct pq_engine *e, u64 key, const struct pq_node *node)
{
	const struct trie *t = to_trie(e);
	struct search s = { .key = key, .node = node };
	const struct trie_leaf *leaf = node ? trie_leaf_of(node) : NULL;
	const struct pq_item *it;
	struct trie_leaf copy;

	for (it = t->head; !leaf && !s.best && it < t->end; it++)
		consider(&s, it);
	if (s.best)
		return trie_node(s.best);

	if (!leaf && t->root)
		leaf = s.passed ? t->first : trie_lookup(t, key);
	/* Only the first leaf can be empty, so this looks at three at most. */
	for (; leaf && !s.best; leaf = leaf->next) {
		struct trie_walk walk = { pq_trie_leaf_as_left(t, leaf, &copy) };

		while ((it = trie_walk_next(&walk)))
			consider(&s, it);
	}
	for (it = t->batch_end ? trie_batch(t) : NULL; it != t->batch_end; it++)
		consider(&s, it);
	return s.best ? trie_node(s.best) : NULL;
}
