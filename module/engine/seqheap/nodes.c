// SPDX-License-Identifier: GPL-2.0
/*
 * The front of a sequence heap of nodes.
 *
 * An entry that changes its page costs a write to its node, and so a cache miss.
 * There are thus no buffers: a node is taken straight from the best group. A
 * deleted node's entry goes at once, so the groups hold no dead entries.
 *
 * The insertion heap keeps its entries in the order inserted, with holes, which is
 * all that a stable sort needs. ->winners is a tournament over them: match i is
 * between 2i and 2i + 1, number m + j is entry j, and the lower entry wins a tie.
 */
#include <linux/cache.h>
#include <linux/prefetch.h>
#include <linux/string.h>

#include "internal.h"

void pq_seq_nodes_init(struct pq_seqheap *s)
{
	memset(s->winners, 0xff, 2 * s->run_size * sizeof(*s->winners));
	s->used = 0;
}

static void fresh_insert(struct pq_seqheap *s, struct pq_item entry)
{
	unsigned int slot = s->used++, i = s->run_size + slot, moves = 0;

	s->fresh[slot] = entry;
	pq_seq_node(&entry)->pos = slot << PQ_SEQ_FRESH_SHIFT | PQ_SEQ_FRESH;
	do {
		s->winners[i] = slot;
		i /= 2;
		moves++;
	} while (i &&
		 (s->winners[i] == PQ_SEQ_NO_ENTRY || entry.key < s->fresh[s->winners[i]].key));
	s->e.moves += moves;
}

static unsigned int better(const struct pq_seqheap *s, unsigned int a, unsigned int b)
{
	unsigned int older = a < b ? a : b, younger = a ^ b ^ older;

	if (younger == PQ_SEQ_NO_ENTRY)
		return older;
	return s->fresh[younger].key < s->fresh[older].key ? younger : older;
}

static void fresh_delete(struct pq_seqheap *s, unsigned int slot)
{
	unsigned int i = s->run_size + slot, winner = PQ_SEQ_NO_ENTRY, moves = 1;

	s->fresh[slot].value = 0;
	s->winners[i] = winner;
	for (; i > 1 && s->winners[i / 2] == slot; i /= 2, moves++) {
		winner = better(s, winner, s->winners[i ^ 1]);
		s->winners[i / 2] = winner;
	}
	s->e.moves += moves;
}

static void find_best(struct pq_seqheap *s)
{
	unsigned long left;

	s->best = NULL;
	for (left = s->busy; left; left &= left - 1) {
		struct pq_seq_group *g = &s->groups[__ffs(left)];

		if (!s->best || pq_seq_head(g)->key <= s->first->key) {
			s->best = g;
			s->first = pq_seq_head(g);
		}
	}
}

static void find_first(struct pq_seqheap *s)
{
	unsigned int slot = s->winners[1];

	s->first = s->best ? pq_seq_head(s->best) : NULL;
	if (slot != PQ_SEQ_NO_ENTRY && (!s->first || s->fresh[slot].key < s->first->key))
		s->first = &s->fresh[slot];
}

/* The insertion heap is used up. It becomes a run, unless half of it is holes. */
static noinline void flush_or_compact(struct pq_seqheap *s)
{
	unsigned int i, n = 0;

	for (i = 0; i < s->run_size; i++) {
		s->fresh[n] = s->fresh[i];
		n += !!s->fresh[i].value;
	}
	s->e.moves += s->run_size;

	if (n < s->run_size / 2) {
		pq_seq_nodes_init(s);
		for (i = 0; i < n; i++)
			fresh_insert(s, s->fresh[i]);
		return;
	}
	pq_seq_sort_fresh(s, n);
	pq_seq_flush(s, n);
	pq_seq_nodes_init(s);
	find_best(s);
}

void pq_seq_insert_node(struct pq_engine *e, struct pq_node *node, u64 key)
{
	struct pq_seqheap *s = pq_seq_of(e);

	if (unlikely(s->used == s->run_size))
		flush_or_compact(s);
	fresh_insert(s, (struct pq_item){ .key = key, .value = (unsigned long)node });
	e->size++;
	find_first(s);
}

struct pq_node *pq_seq_peek_node(const struct pq_engine *e, u64 *key)
{
	const struct pq_seqheap *s = pq_seq_of(e);

	*key = s->first->key;
	return pq_seq_node(s->first);
}

static struct pq_seq_group *group_of(struct pq_seqheap *s, const struct pq_seq_page *page)
{
	struct pq_seq_group *g = s->groups;

	while (!g->size || g->stamp > page->stamp)
		g++;
	return g;
}

/* The run of @g that starts with @page. */
static struct pq_span *run_of(struct pq_seqheap *s, struct pq_seq_group *g,
			      const struct pq_seq_page *page)
{
	struct pq_seq_slot *slot = g->tree;

	if (pq_seq_page_of(s, g->out.cur) == page)
		return &g->out;
	while (pq_seq_page_of(s, slot->run.cur) != page)
		slot++;
	s->e.moves += slot - g->tree;
	return &slot->run;
}

static void group_delete(struct pq_seqheap *s, struct pq_node *node)
{
	struct pq_seq_page *page = (struct pq_seq_page *)(unsigned long)node->pos;
	struct pq_seq_group *g;
	struct pq_item taken;
	size_t offset;

	/* The page is likely cold, and the search would miss its lines one by one. */
	if (pq_seq_node(s->first) != node)
		for (offset = 0; offset < s->e.pool.block_size; offset += L1_CACHE_BYTES)
			prefetchw((char *)page + offset);

	g = group_of(s, page);
	if (pq_seq_node(pq_seq_head(g)) != node) {
		struct pq_span *run = page->prev ? NULL : run_of(s, g, page);

		if (pq_seq_run_delete(s, g, run, node) && run != &g->out)
			pq_seq_tree_build(s, g);
	} else if (g->out.cur) {
		pq_seq_out_drop(s, g, 1);
		s->e.moves++;
	} else {
		pq_seq_tree_pop(s, g, &taken, 1);
	}
	pq_seq_group_shrink(s, g, 1);
	if (--s->until_step <= 0)
		pq_seq_step(s);
	find_best(s);
}

void pq_seq_del(struct pq_engine *e, struct pq_node *node)
{
	struct pq_seqheap *s = pq_seq_of(e);

	if (node->pos & PQ_SEQ_FRESH)
		fresh_delete(s, node->pos >> PQ_SEQ_FRESH_SHIFT);
	else
		group_delete(s, node);
	node->pos = 0;
	e->size--;
	find_first(s);
}

struct pq_node *pq_seq_pop_node(struct pq_engine *e, u64 *key)
{
	struct pq_node *node = pq_seq_peek_node(e, key);

	pq_seq_del(e, node);
	return node;
}

void pq_seq_move(struct pq_engine *e, struct pq_node *node, u64 key)
{
	pq_seq_del(e, node);
	pq_seq_insert_node(e, node, key);
}

void pq_seq_relink(struct pq_engine *e, struct pq_node *old, struct pq_node *new)
{
	struct pq_item *entry;

	if (old->pos & PQ_SEQ_FRESH) {
		entry = &pq_seq_of(e)->fresh[old->pos >> PQ_SEQ_FRESH_SHIFT];
	} else {
		struct pq_seq_page *page = (struct pq_seq_page *)(unsigned long)old->pos;

		/* From the end: what has left the front of a page may have had this address. */
		for (entry = page->items + page->count - 1; pq_seq_node(entry) != old; entry--)
			e->moves++;
	}
	entry->value = (unsigned long)new;
	new->pos = old->pos;
	old->pos = 0;
	e->moves++;
}
