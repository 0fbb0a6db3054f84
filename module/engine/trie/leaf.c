// SPDX-License-Identifier: GPL-2.0
/* The trie's leaves: rings of pages that keep their entries in the order appended. */
#include <linux/build_bug.h>
#include <linux/minmax.h>

#include "trie.h"

static_assert(sizeof(struct trie_page) == TRIE_BLOCK);
static_assert(TRIE_PAGE < 64 && TRIE_MIN_FILL <= TRIE_GOOD_FILL && TRIE_GOOD_FILL < TRIE_PAGE);

static void link_pages(struct trie_page *a, struct trie_page *b)
{
	a->next = b;
	b->prev = a;
}

/* A page with room for @n entries, after @prev or in a ring of its own. */
static struct trie_page *new_page(struct trie *t, struct trie_page *prev, unsigned int n)
{
	struct trie_page *page = pq_pool_get(&t->e.pool);
	bool lax = t->e.nodes && t->nr_lax < TRIE_LAX && t->e.size >= TRIE_SORT * TRIE_MIN_FILL;

	page->holes = BIT_ULL(TRIE_PAGE) - BIT_ULL(n);
	page->nr_holes = TRIE_PAGE - n;
	page->max_holes = TRIE_PAGE - (lax ? TRIE_LAX_FILL : TRIE_MIN_FILL);
	t->nr_lax += lax;
	link_pages(page, prev ? prev->next : page);
	if (prev)
		link_pages(prev, page);
	return page;
}

/* Gives @leaf a new tail. It has a full one, or none. */
void pq_trie_add_page(struct trie *t, struct trie_leaf leaf)
{
	unsigned long *slot = &leaf.fork->slot[leaf.i];

	*slot = (unsigned long)new_page(t, *slot ? trie_page_of(*slot) : NULL, TRIE_PAGE)->item;
	leaf.fork->pages[leaf.i]++;
	leaf.fork->map |= BIT_ULL(leaf.i);
}

/* Empties a slot, whose pages or fork the caller has seen to. */
void pq_trie_clear(struct trie_leaf leaf)
{
	struct trie_fork *fork = leaf.fork;
	unsigned int i = leaf.i, digit;

	for (digit = i; digit <= fork->last[i]; digit++)
		fork->owner[digit] = digit;
	fork->last[i] = i;
	fork->slot[i] = 0;
	fork->pages[i] = 0;
	fork->map &= ~BIT_ULL(i);
}

/* Frees any page of @leaf, and the leaf with its last. */
void pq_trie_drop_page(struct trie *t, struct trie_leaf leaf, struct trie_page *page)
{
	unsigned long *slot = &leaf.fork->slot[leaf.i];

	if (!--leaf.fork->pages[leaf.i])
		pq_trie_clear(leaf);
	else if (page == trie_page_of(*slot))
		*slot = (unsigned long)page->prev + TRIE_BLOCK;
	link_pages(page->prev, page->next);
	trie_free_page(t, page);
}

/*
 * Makes @leaf span the next leaf, in slot @right. The two share no key, so their
 * pages may mix: only the entries of the shorter tail move, to the very end.
 */
void pq_trie_join(struct trie *t, struct trie_leaf leaf, unsigned int right)
{
	struct trie_fork *fork = leaf.fork;
	unsigned long from = fork->slot[leaf.i], to = fork->slot[right];
	unsigned int last = fork->last[right], digit;
	struct trie_page *tail, *first;
	struct pq_item *it;
	u64 live;

	if ((from - 1) % TRIE_BLOCK > (to - 1) % TRIE_BLOCK)
		swap(from, to);
	tail = trie_page_of(from);
	first = trie_page_of(to)->next;
	link_pages(trie_page_of(to), tail->next);
	link_pages(tail, first);

	fork->slot[leaf.i] = to;
	fork->pages[leaf.i] += fork->pages[right];
	pq_trie_clear((struct trie_leaf){ fork, right });
	for (digit = fork->last[leaf.i]; digit <= last; digit++)
		fork->owner[digit] = leaf.i;
	fork->last[leaf.i] = last;

	live = trie_live(tail, from);
	t->e.moves += trie_nr_live(tail, from);
	while (live) {
		it = trie_next(tail, &live);
		trie_append(t, leaf, it->key, it->value, t->e.nodes);
	}
	pq_trie_drop_page(t, leaf, tail);
}

/* Copies @n of the nodes that @live names in @page to @to, and returns the others. */
static u64 copy_nodes(struct pq_item *to, struct trie_page *page, u64 live, unsigned int n)
{
	struct pq_item *end = to + n;

	for (; to < end; to++) {
		struct pq_item item = *trie_next(page, &live);

		*to = item;
		trie_node(&item)->pos = (unsigned long)to;
	}
	return live;
}

/*
 * Rewrites @page, which has too many holes, and as many neighbours as it takes to
 * fill new pages well, always the emptier one next. The work is local, since a
 * leaf of ties may have any length.
 */
void pq_trie_repack(struct trie *t, struct trie_leaf leaf, struct trie_page *page)
{
	unsigned long *slot = &leaf.fork->slot[leaf.i], old_slot = *slot;
	struct trie_page *tail = trie_page_of(old_slot), *last = page, *out, *next;
	unsigned int left, pages, room = 0;
	struct pq_item *to = NULL;
	bool done;

	for (left = trie_nr_live(page, old_slot);;) {
		unsigned int before, after;

		pages = DIV_ROUND_UP(left, TRIE_PAGE);
		if (last == tail || left >= pages * TRIE_GOOD_FILL)
			break;
		before = page->prev == tail ? TRIE_PAGE : trie_nr_live(page->prev, old_slot);
		after = trie_nr_live(last->next, old_slot);
		if (before < after)
			page = page->prev;
		else
			last = last->next;
		left += min(before, after);
	}
	t->e.moves += left;
	leaf.fork->pages[leaf.i] += pages;

	/* The new pages follow the old, which are freed as they are read. */
	out = last;
	do {
		unsigned int unread = trie_nr_live(page, old_slot), n;
		u64 live = trie_live(page, old_slot);

		for (; unread; unread -= n) {
			if (!room) {
				room = last == tail ? TRIE_PAGE : left / pages--;
				left -= room;
				out = new_page(t, out, room);
				to = out->item;
			}
			n = min(unread, room);
			live = copy_nodes(to, page, live, n);
			to += n;
			room -= n;
		}
		done = page == last;
		if (page == tail && to)
			*slot = (unsigned long)to;
		next = page->next;
		pq_trie_drop_page(t, leaf, page);
		page = next;
	} while (!done);
}

/* Puts at most a page of nodes before all others in @leaf, which is not empty. */
void pq_trie_prepend(struct trie *t, struct trie_leaf leaf, const struct pq_item *items,
		     unsigned int n)
{
	struct trie_page *page = new_page(t, trie_page_of(leaf.fork->slot[leaf.i]), n);
	unsigned long cursor = (unsigned long)page->item;
	unsigned int i;

	leaf.fork->pages[leaf.i]++;
	for (i = 0; i < n; i++)
		trie_put(&cursor, items[i].key, items[i].value, true);
	if (page->nr_holes > page->max_holes)
		pq_trie_repack(t, leaf, page);
}
