// SPDX-License-Identifier: GPL-2.0
/* Bursting: dealing the entries of a leaf out to the slots of a fork, in order. */
#include <linux/prefetch.h>

#include "trie.h"

/*
 * Finds a @key of @leaf, and returns bits in which others differ from it, the
 * highest digit among them. Mostly the first page shows that none can be higher.
 */
static u64 differing_bits(struct trie *t, struct trie_leaf leaf, u64 *key)
{
	unsigned long slot = leaf.fork->slot[leaf.i];
	struct trie_page *first = trie_page_of(slot)->next, *page = first;
	unsigned int highest = leaf.fork->shift - TRIE_BITS;
	u64 any = first->item[__ffs64(trie_live(first, slot))].key, diff = 0;
	struct pq_item *it;

	do {
		u64 live = trie_live(page, slot);

		while (live) {
			it = trie_next(page, &live);
			diff |= it->key ^ any;
		}
		t->e.moves += TRIE_PAGE;
		page = page->next;
	} while (page != first && !(diff >> highest));
	*key = any;
	return diff;
}

static __always_inline void deal(struct trie *t, struct trie_fork *fork, unsigned long slot,
				 bool nodes)
{
	struct trie_page *tail = trie_page_of(slot), *next = tail->next, *page;
	unsigned int shift = fork->shift;

	do {
		struct pq_item *it, *end;
		u64 holes;

		page = next;
		next = page->next;
		holes = page->holes;
		end = trie_end(page, slot);
		t->e.moves += end - page->item;
		prefetch(next);
		for (it = page->item; it < end; it++, holes >>= 1) {
			struct trie_leaf to = { fork, (it->key >> shift) % TRIE_WAYS };

			prefetch((void *)next + (unsigned long)it % TRIE_BLOCK);
			if (!nodes || !(holes & 1))
				trie_append(t, to, it->key, it->value, nodes);
		}
		trie_free_page(t, page);
	} while (page != tail);
}

/*
 * Splits @leaf, of several pages, over the slots that it spans, or else over a
 * new fork. Returns the fork that got the entries, to be tidied or loosened.
 */
struct trie_fork *pq_trie_burst(struct trie *t, struct trie_leaf leaf)
{
	unsigned long slot = leaf.fork->slot[leaf.i];
	struct trie_fork *fork = leaf.fork;

	if (trie_spans(leaf)) {
		pq_trie_clear(leaf);
	} else {
		u64 key, diff = differing_bits(t, leaf, &key);

		fork = pq_trie_new_fork(t, leaf, key, diff);
		/* The parent goes if the leaf was its only child. */
		if (leaf.fork->map == BIT_ULL(leaf.i))
			pq_trie_tidy(t, leaf.fork);
	}
	if (t->e.nodes)
		deal(t, fork, slot, true);
	else
		deal(t, fork, slot, false);
	t->e.merges++;
	return fork;
}

/* Bursts @leaf if it has grown too long. A span is split early, while that is cheap. */
void pq_trie_relieve(struct trie *t, struct trie_leaf leaf)
{
	unsigned int most = trie_spans(leaf) ? TRIE_JOIN + TRIE_JOIN / 2 : TRIE_BURST;

	if (leaf.fork->pages[leaf.i] > most && !trie_all_ties(leaf))
		pq_trie_tidy(t, pq_trie_burst(t, leaf));
}
