// SPDX-License-Identifier: GPL-2.0
/* Refilling the trie's front from the first leaves, and spilling it back. */
#include <linux/build_bug.h>
#include <linux/minmax.h>
#include <linux/string.h>

#include "trie.h"

/* A join moves one tail. Forks that fold, one into the next, have only so many leaves. */
#define FOLD_MOVES ((2 * TRIE_FOLD / TRIE_JOIN + 2 * TRIE_DEPTH) * TRIE_PAGE)
#define TIDY_MOVES (TRIE_WAYS * TRIE_PAGE + FOLD_MOVES)
#define REPACK_MOVES ((TRIE_GOOD_FILL / (TRIE_PAGE - TRIE_GOOD_FILL) + 2) * TRIE_PAGE)

/* What haul_least() and its aftermath cost on a leaf of @pages. A sort costs less. */
#define SEARCH_MOVES(pages) ((pages) * TRIE_PAGE + REPACK_MOVES + FOLD_MOVES)
#define BURST_MOVES(pages) (2 * (pages) * TRIE_PAGE + TIDY_MOVES)

/* The worst operation finishes a deletion, bursts one leaf, and must then search another. */
static_assert(REPACK_MOVES + FOLD_MOVES + BURST_MOVES(TRIE_LEAF_MAX) +
	      SEARCH_MOVES(TRIE_LEAF_MAX) + TRIE_FRONT < TRIE_OP_MOVES);

/* A batch below TRIE_SHORT takes another leaf, which has a page less than the sort allows. */
static_assert(TRIE_SHORT <= TRIE_PAGE);

/* Entries in t->batch. */
struct haul {
	struct pq_item *end;
	u64 min, max;
};

static struct trie_leaf first_leaf(struct trie_fork *fork)
{
	unsigned int i;

	while (i = __ffs64(fork->map), trie_is_fork(fork->slot[i]))
		fork = trie_to_fork(fork->slot[i]);
	return (struct trie_leaf){ fork, i };
}

static __always_inline void haul_entry(struct haul *haul, const struct pq_item *item)
{
	haul->min = min(haul->min, item->key);
	haul->max = max(haul->max, item->key);
	*haul->end++ = *item;
}

/* Moves the oldest page of @leaf to the batch. */
static void haul_page(struct trie *t, struct trie_leaf leaf, struct haul *total)
{
	unsigned long slot = leaf.fork->slot[leaf.i];
	struct trie_page *page = trie_page_of(slot)->next;
	struct pq_item *it, *end = trie_end(page, slot);
	struct haul haul = *total;
	u64 live;

	if (page->holes)
		for (live = trie_live(page, slot); live;)
			haul_entry(&haul, trie_next(page, &live));
	else
		for (it = page->item; it < end; it++)
			haul_entry(&haul, it);
	*total = haul;
	pq_trie_drop_page(t, leaf, page);
}

/* Moves @leaf to the batch, and then its neighbours until a sort is worth starting. */
static void haul_leaves(struct trie *t, struct trie_leaf leaf, struct haul *haul)
{
	struct trie_fork *fork = leaf.fork;

	do {
		while (fork->slot[leaf.i])
			haul_page(t, leaf, haul);
		if (!fork->map || haul->end >= t->batch + TRIE_SHORT)
			return;
		leaf.i = __ffs64(fork->map);
	} while (!trie_is_fork(fork->slot[leaf.i]) && fork->pages[leaf.i] < TRIE_SORT);
}

/* Moves only the first entry of @leaf to the batch, in one pass. */
static void haul_least(struct trie *t, struct trie_leaf leaf, struct haul *haul)
{
	unsigned long *slot = &leaf.fork->slot[leaf.i];
	struct trie_page *tail = trie_page_of(*slot), *page = tail;
	struct pq_item *it, *least = NULL;

	do {
		u64 live;

		page = page->next;
		live = trie_live(page, *slot);
		while (live) {
			it = trie_next(page, &live);
			if (!least || it->key < least->key)
				least = it;
		}
		t->e.moves += TRIE_PAGE;
	} while (page != tail);

	haul_entry(haul, least);
	if (!t->e.nodes) {
		*slot -= sizeof(*it);
		*least = *(struct pq_item *)*slot;
		if (*slot == (unsigned long)tail->item)
			pq_trie_drop_page(t, leaf, tail);
	} else if (trie_punch(least)) {
		pq_trie_repack(t, leaf, trie_page_of((unsigned long)least));
	}
}

/*
 * Fills the empty front, if the trie has any entry, in an operation that has
 * made @spent moves. Skewed keys can burst level after level: where the moves
 * run out, one entry has to do, and the next refill carries on.
 */
void pq_trie_refill(struct trie *t, unsigned long spent)
{
	unsigned long deadline = t->e.moves - spent + TRIE_OP_MOVES - SEARCH_MOVES(TRIE_LEAF_MAX);
	struct haul haul = { .end = t->batch, .min = U64_MAX };
	struct pq_item *it;
	unsigned int n;

	while (haul.end == t->batch && t->top.map) {
		struct trie_leaf leaf = first_leaf(&t->top);
		long pages = leaf.fork->pages[leaf.i];

		if ((long)(deadline - t->e.moves) >= TIDY_MOVES)
			pq_trie_loosen(t, leaf.fork);
		if (pages <= TRIE_SORT) {
			haul_leaves(t, leaf, &haul);
		} else if (trie_all_ties(leaf)) {
			haul_page(t, leaf, &haul);
		} else if ((long)(deadline - t->e.moves) >= BURST_MOVES(pages)) {
			pq_trie_loosen(t, pq_trie_burst(t, leaf));
			continue;
		} else {
			haul_least(t, leaf, &haul);
		}
		pq_trie_tidy(t, leaf.fork);
	}

	n = haul.end - t->batch;
	t->end = t->front + TRIE_FRONT;
	t->end->key = U64_MAX;
	t->head = t->end - n;
	t->limit = t->top.map || n > TRIE_SHORT ? haul.max : U64_MAX;
	t->effort = 0;
	if (!n)
		return;
	t->e.moves += n;
	pq_trie_sort(t, t->head, n, haul.min, haul.max);
	if (t->e.nodes)
		for (it = t->head; it < t->end; it++)
			trie_node(it)->pos = TRIE_IN_FRONT;
}

/* Returns the far end of the front, at most half and at most a page, to the trie. */
void pq_trie_spill(struct trie *t)
{
	unsigned int n = min_t(unsigned int, (t->end - t->head) / 2, TRIE_PAGE);
	struct pq_item *from = t->end - n, *ties = t->end, *it;
	u64 largest = t->end[-1].key;
	struct trie_leaf leaf;

	/* Nodes with the limit for a key are older than their equals in the trie. */
	while (t->e.nodes && ties > from && ties[-1].key == t->limit)
		ties--;

	for (it = from; it < t->end; it++) {
		bool fresh;

		leaf = pq_trie_find(t, it->key);
		fresh = !leaf.fork->slot[leaf.i];
		if (it == ties && !fresh) {
			pq_trie_prepend(t, leaf, ties, t->end - ties);
			pq_trie_tidy(t, leaf.fork);
			break;
		}
		trie_append(t, leaf, it->key, it->value, t->e.nodes);
		if (fresh)
			pq_trie_tidy(t, leaf.fork);
	}
	t->e.moves += n;
	t->limit = from->key;
	t->effort = 0;
	t->end = from;
	t->end->key = U64_MAX;

	/* Any leaf before this one holds only what was spilled. */
	pq_trie_relieve(t, pq_trie_find(t, largest));
}
