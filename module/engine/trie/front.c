// SPDX-License-Identifier: GPL-2.0
/* Refilling the front from the first leaf, and spilling it back. */
#include <linux/cache.h>
#include <linux/minmax.h>
#include <linux/prefetch.h>
#include <linux/string.h>

#include "engine/room.h"
#include "internal.h"

/* An operation that has made more moves can afford no flush, and no sort. */
#define MOST_BEFORE_FLUSH	128
#define MOST_BEFORE_SORT	768

/* Free places that a refill leaves, for inserts. More would mean more refills. */
#define SLACK	6

static void mark_end(struct trie *t, struct pq_item *end)
{
	t->end = end;
	end->key = U64_MAX;
}

/* Puts @item into the front from the far end, behind its equals. */
static void take_entry(struct trie *t, struct pq_item item)
{
	struct pq_item *it = t->end;

	for (; it > t->head && it[-1].key > item.key; it--)
		it[0] = it[-1];
	*it = item;
	t->e.moves += 1 + t->end - it;
	mark_end(t, t->end + 1);
	if (t->e.nodes)
		trie_node(&item)->pos = TRIE_IN_FRONT;
}

static void take_slot(struct trie *t, unsigned int slot)
{
	take_entry(t, *trie_entry(t->first, slot));
	trie_make_hole(t->first, slot);
}

/* Moves up to @n entries in sorted order. */
static void take_sorted(struct trie *t, unsigned int n)
{
	bool nodes = t->e.nodes;
	const struct trie_leaf *leaf = t->first;
	const u8 *first = t->order + t->taken, *it = first, *end = t->order + t->sorted;
	struct pq_item *to = t->end, *full = to + n;

	if (!nodes) {
		end = min(end, it + n);
		for (; it < end; it++)
			*to++ = *trie_entry(leaf, *it);
	}
	for (; nodes && it < end && to < full; it++) {
		if (trie_is_hole(leaf, *it))
			continue;
		*to = *trie_entry(leaf, *it);
		trie_node(to++)->pos = TRIE_IN_FRONT;
	}
	t->taken += it - first;
	t->e.moves += it - first;
	mark_end(t, to);
}

/* Moves the entries below the limit, or @all, that came after the sort. */
static void take_late(struct trie *t, bool all)
{
	const struct trie_leaf *leaf = t->first;
	unsigned long below = 0;
	unsigned int slot;
	u64 holes;

	if (leaf->end == t->sorted_end)
		return;
	/* They lie in one page or two. */
	holes = leaf->holes[t->sorted_end / TRIE_PAGE] |
		(u64)leaf->holes[trie_pages(leaf) - 1] << TRIE_PAGE;
	for (slot = leaf->end; slot-- > t->sorted_end;)
		below = 2 * below + ((trie_entry(leaf, slot)->key < t->limit) | all);
	below &= ~(holes >> t->sorted_end % TRIE_PAGE);
	for (; below; below &= below - 1)
		take_slot(t, t->sorted_end + __ffs(below));
	t->e.moves += leaf->end - t->sorted_end;
}

/* Moves only the least entry of the first leaf and the batch, in one pass. */
static void take_least(struct trie *t)
{
	struct trie_walk walk = { t->first };
	struct pq_item *least = NULL, *it;
	unsigned int slot = 0;

	while ((it = trie_walk_next(&walk))) {
		if (!least || it->key < least->key) {
			least = it;
			slot = walk.slot;
		}
	}
	t->e.moves += trie_nr_live(t->first);
	for (it = t->batch_end ? trie_batch(t) : NULL; it != t->batch_end; it++) {
		if (!least || it->key < least->key) {
			least = it;
			slot = 0;
		}
		t->e.moves++;
	}

	t->limit = least->key;
	take_entry(t, *least);
	if (slot)
		trie_make_hole(t->first, slot);
	else
		pq_trie_unbatch(t, least, least + 1);
}

static void drop_first(struct trie *t)
{
	t->limit = t->first->next ? t->first->next->low : U64_MAX;
	pq_trie_free_leaf(t, t->first);
	pq_room_note_freed(&t->e);
}

/* Has the next leaf on its way, a part with each refill. GCC would drop a call of this. */
static __always_inline void prefetch_next(const struct trie *t, unsigned int from)
{
	const struct trie_leaf *next = t->first->next;
	unsigned int p, last;

	if (!next)
		return;
	p = from * TRIE_PAGES / t->sorted;
	last = min(t->taken * TRIE_PAGES / t->sorted, trie_pages(next));
	for (; p < last; p++)
		trie_prefetch_block(next->page[p]);
	if (next->next) {
		prefetch(next->next);
		prefetch(next->next->page);
	}
}

/* Has the nodes on their way that the next refill will write to. */
static __always_inline void prefetch_nodes(struct trie *t)
{
	unsigned int i, end = min_t(unsigned int, t->taken + TRIE_FRONT - SLACK, t->sorted);

	for (i = t->taken; i < end; i++)
		prefetchw(trie_node(trie_entry(t->first, t->order[i])));
	t->e.moves += end - t->taken;
}

static void take_some(struct trie *t)
{
	unsigned int room = TRIE_FRONT - SLACK - (t->first->end - t->sorted_end), from = t->taken;

	if (t->far && pq_trie_far_is_behind(t))
		room = 1;
	take_sorted(t, room);
	prefetch_next(t, from);
	if (t->e.nodes && t->batch_end)
		prefetch_nodes(t);
	if (t->taken < t->sorted) {
		t->limit = trie_entry(t->first, t->order[t->taken])->key;
		take_late(t, false);
	} else {
		take_late(t, true);
		drop_first(t);
	}
}

/* Fills the empty front, if a leaf has an entry, in an operation that has made @spent moves. */
void pq_trie_refill(struct trie *t, unsigned long spent)
{
	unsigned long start = t->e.moves - spent;

	t->head = t->front + SLACK;
	mark_end(t, t->head);
	if (trie_has_batched(t) && spent <= MOST_BEFORE_FLUSH)
		pq_trie_flush(t);
	if (!trie_wants_batch(t) && !trie_has_batched(t))
		pq_trie_free_batch(t);

	while (t->first && t->head == t->end) {
		bool batched = trie_has_batched(t);
		bool may_sort = !batched && t->e.moves - start <= MOST_BEFORE_SORT;

		if (batched || t->first->end > t->sorted_end + TRIE_LATE)
			pq_trie_forget_order(t);
		if (t->sorted_end)
			take_some(t);
		else if (trie_nr_live(t->first) && may_sort)
			pq_trie_sort(t);
		else if (trie_nr_live(t->first) || (batched && !t->first->next))
			take_least(t);
		else if (batched)
			pq_trie_free_leaf(t, t->first);
		else
			drop_first(t);
	}
	if (t->far || (!t->e.stable && t->batch_end))
		pq_trie_far_step(t, t->e.moves - start);
}

/* Moves the front to the top of its array, so that it can grow. */
static void align_front(struct trie *t)
{
	size_t n = t->end - t->head;

	t->end = t->front + TRIE_FRONT;
	t->head = memmove(t->end - n, t->head, (n + 1) * sizeof(*t->head));
	t->e.moves += n;
}

/*
 * The @n entries at @ties are older than their equals in the first leaf, yet will be
 * appended. So they trade places: each of the leaf's takes the oldest that is waiting.
 * Returns which of @ties is then the oldest.
 */
static unsigned int put_ties_first(struct trie *t, struct pq_item *ties, unsigned int n)
{
	struct trie_walk walk = { t->first };
	unsigned int oldest = 0;
	struct pq_item *item;

	pq_trie_forget_order(t);
	while ((item = trie_walk_next(&walk))) {
		if (item->key != ties->key)
			continue;
		if (t->e.nodes)
			trie_node(&ties[oldest])->pos = trie_node(item)->pos;
		swap(item->value, ties[oldest].value);
		oldest = (oldest + 1) % n;
	}
	t->e.moves += trie_nr_live(t->first);
	return oldest;
}

/* Returns the far end of the full front to the first leaf: TRIE_SPILL, or what fits. */
static void spill(struct trie *t)
{
	struct pq_item *from, *ties = t->end, *it;
	unsigned int nr_ties, oldest = 0, i;

	if (!t->first)
		pq_trie_create_first(t);
	pq_trie_make_room(t, t->first, TRIE_SPILL);
	from = t->end - min(TRIE_SPILL, TRIE_SLOTS - t->first->end);

	while (t->e.stable && ties > from && ties[-1].key == t->limit)
		ties--;
	nr_ties = t->end - ties;
	if (nr_ties)
		oldest = put_ties_first(t, ties, nr_ties);

	for (it = from; it < ties; it++)
		pq_trie_insert_slowly(t, t->first, it->key, it->value);
	for (i = 0; i < nr_ties; i++)
		pq_trie_insert_slowly(t, t->first, t->limit, ties[(oldest + i) % nr_ties].value);
	t->e.moves += t->end - from;
	t->limit = from->key;
	mark_end(t, from);
}

/* The front has reached the bottom of its array. */
void pq_trie_ease_front(struct trie *t)
{
	if (t->end - t->head >= TRIE_FRONT - (t->first ? SLACK / 2 : 0))
		spill(t);
	align_front(t);
}

/* Moves all of the only leaf, whose order is forgotten, into the front. It fits. */
void pq_trie_empty_leaf(struct trie *t)
{
	struct trie_walk walk = { t->first };
	size_t n = t->end - t->head;

	t->head = memmove(t->front + 1, t->head, n * sizeof(*t->head));
	mark_end(t, t->head + n);
	t->e.moves += n;
	while (trie_walk_next(&walk))
		take_slot(t, walk.slot);
	drop_first(t);
}
