// SPDX-License-Identifier: GPL-2.0
/* The sequence heap's invariants, for tests. */
#include <linux/bits.h>
#include <linux/minmax.h>

#include "internal.h"

/* What has been seen so far, and what the next thing is held to. */
struct walk {
	const struct pq_seqheap *s;
	size_t items, blocks;
	u64 least;			/* no key may be below */
	u64 last_key;
	const struct pq_seq_page *last_page;
	u64 stamp, younger_stamp;	/* the range of the group's pages */
};

static const char *check_span(struct walk *w, const struct pq_item *item, const struct pq_item *end)
{
	for (; item != end; item++, w->items++) {
		if (item->key < w->last_key)
			return "a key is below one that is due before it";
		w->last_key = item->key;
		if (w->s->e.nodes && pq_seq_node(item)->pos != (unsigned long)w->last_page)
			return "a node does not point to its page";
	}
	return NULL;
}

static const char *check_run(struct walk *w, struct pq_span run)
{
	const struct pq_seq_page *page = pq_seq_page_of(w->s, run.cur);
	const char *err = NULL;

	w->last_key = w->least;
	w->last_page = NULL;
	if (page && (run.cur >= run.end || run.end != page->items + page->count))
		return "a run's span is not the rest of its first page";
	for (; page && !err; page = page->next, w->blocks++) {
		if (page->prev != w->last_page)
			return "a page has a wrong link back";
		if (!page->count || page->count > w->s->page_size ||
		    (page->prev && page->next && page->count < w->s->page_least))
			return "a page is too empty or too full";
		if (w->s->e.nodes && (page->stamp < w->stamp || page->stamp >= w->younger_stamp))
			return "a page's stamp is not of its group";
		w->last_page = page;
		err = check_span(w, page->prev ? page->items : run.cur, page->items + page->count);
	}
	return err;
}

static const char *check_tree(const struct pq_seq_group *g)
{
	unsigned int i;

	if (g->runs && !g->tree[g->tree->way].run.cur)
		return "an empty run has won";
	for (i = 0; i < g->leaves; i++) {
		const struct pq_seq_slot *match = &g->tree[i];
		const struct pq_item *item = g->tree[match->way].run.cur;
		unsigned int above = g->leaves + match->way;

		if (match->key != (item ? item->key : U64_MAX))
			return "a match has a stale key";
		if (match->key < g->tree->key)
			return "a loser is below the winner";
		while (above > i)
			above /= 2;
		if (above != i)
			return "a run lost a match that is not on its path";
	}
	return NULL;
}

static const char *check_group(struct walk *w, const struct pq_seq_group *g, bool open)
{
	size_t before = w->items;
	unsigned int i, runs = 0;
	const char *err;

	w->blocks++;
	w->stamp = g->stamp;
	err = check_run(w, g->out);
	if (err)
		return err;
	if (w->last_page != g->out_last)
		return "a group has lost the end of its output";
	if (open && g->out_last && (w->s->e.nodes || g->out_last->prev))
		return "a buffer is too long";

	w->least = w->last_key;
	for (i = 0; i < g->leaves && !err; i++) {
		runs += !!g->tree[i].run.cur;
		err = check_run(w, g->tree[i].run);
	}
	if (err)
		return err;
	if (runs != g->runs || w->items - before != g->size)
		return "a group has miscounted";
	if (runs > g->arrivals || g->arrivals + open > w->s->ways)
		return "a group has too many runs";
	w->younger_stamp = g->stamp;
	return check_tree(g);
}

static const char *check_items(struct walk *w)
{
	const struct pq_seqheap *s = w->s;
	bool empty = s->front.cur == s->front.end;
	u64 least = U64_MAX;
	unsigned int i;

	if (empty && s->busy)
		return "the deletion buffer was not refilled";
	if (s->limit != (empty ? U64_MAX : s->front.end[-1].key))
		return "the limit is not the deletion buffer's last key";
	for (i = 0; i < s->heap_size; i++)
		if (s->fresh[i].key > s->limit ||
		    (i && s->fresh[i].key < s->fresh[(i - 1) / 2].key))
			return "the insertion heap is out of order";
	for (i = s->aside; i < s->run_size; i++)
		least = min(least, s->fresh[i].key);
	if (least != s->aside_min || (s->aside < s->run_size && least <= s->limit))
		return "an item that was set aside is overlooked";
	w->items = s->heap_size + s->run_size - s->aside;
	return check_span(w, s->front.cur, s->front.end);
}

static const char *check_nodes(struct walk *w)
{
	const struct pq_seqheap *s = w->s;
	unsigned int slot, i;

	for (slot = 0; slot < s->used; slot++) {
		const struct pq_item *entry = &s->fresh[slot];

		if (!entry->value)
			continue;
		w->items++;
		if (pq_seq_node(entry)->pos != (slot << PQ_SEQ_FRESH_SHIFT | PQ_SEQ_FRESH))
			return "a node does not point to its slot";
		for (i = s->run_size + slot; i; i /= 2) {
			unsigned int winner = s->winners[i];

			if (winner >= s->used || !s->fresh[winner].value ||
			    s->fresh[winner].key > entry->key ||
			    (s->fresh[winner].key == entry->key && winner > slot))
				return "the insertion heap has a wrong winner";
		}
		if (entry->key < s->first->key)
			return "the first node is not the least";
	}
	w->last_key = s->e.size ? s->first->key : 0;
	return NULL;
}

const char *pq_seq_check(struct pq_engine *e)
{
	const struct pq_seqheap *s = pq_seq_of(e);
	struct walk w = { .s = s, .younger_stamp = U64_MAX };
	const char *err = e->nodes ? check_nodes(&w) : check_items(&w);
	const struct pq_block *block;
	u64 least = w.last_key;
	unsigned int i;

	for (i = 0; i < 2 * PQ_SEQ_LEVELS && !err; i++) {
		w.least = least;
		if (!s->groups[i].size != !(s->busy & BIT(i)))
			return "a group's busy bit is wrong";
		if (s->groups[i].size > s->levels[i / 2].largest)
			return "a group is too large to be merged in time";
		if (s->groups[i].size)
			err = check_group(&w, &s->groups[i], !(i & 1));
	}
	if (err)
		return err;
	if (w.items != e->size)
		return "the size is wrong";
	if (w.blocks > pq_seq_blocks(e, e->size))
		return "more blocks are in use than the bound allows";
	for (block = e->pool.free; block; block = block->next)
		w.blocks++;
	return w.blocks == e->pool.held ? NULL : "a block is lost";
}
