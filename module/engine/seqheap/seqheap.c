// SPDX-License-Identifier: GPL-2.0
/* The sequence heap as an engine: its parameters, its start and its end. */
#include <linux/err.h>
#include <linux/kernel.h>
#include <linux/log2.h>
#include <linux/minmax.h>
#include <linux/mm.h>
#include <linux/slab.h>

#include "internal.h"

/*
 * m: sorting is cheaper than merging, but the insertion heap and its scratch
 * space must fit in the first-level cache, and in PQ_IDLE_BYTES.
 */
#define MIN_RUN		4
#define DEFAULT_RUN	512
#define MAX_RUN		768

/* m': refills have a fixed cost, but more new keys fall below a long buffer's limit. */
#define DEFAULT_FRONT	64
#define MAX_FRONT	128

/*
 * k: more ways mean fewer levels, but a tree is one block, and so sets the size
 * of pages. Deleting a node goes through half a page.
 */
#define MIN_WAYS	4
#define DEFAULT_WAYS	64
#define NODE_WAYS	32
#define MAX_WAYS	128

#define MIN_BLOCK	256

static struct pq_engine *seq_create(const struct pq_tuning *tuning, bool nodes, gfp_t gfp)
{
	u32 m = tuning->seq_run ?: DEFAULT_RUN;
	u32 front = tuning->seq_front ?: min_t(u32, m, DEFAULT_FRONT);
	u32 k = tuning->seq_ways ?: nodes ? NODE_WAYS : DEFAULT_WAYS;
	size_t block, page, scratch;
	struct pq_seqheap *s;
	struct pq_engine *e;

	if (m < MIN_RUN || m > MAX_RUN || front > min_t(u32, m, MAX_FRONT) ||
	    k < MIN_WAYS || k > MAX_WAYS || !is_power_of_2(k))
		return ERR_PTR(-EINVAL);

	block = roundup_pow_of_two(max_t(size_t, k * sizeof(struct pq_seq_slot), 2 * m));
	block = max_t(size_t, block, MIN_BLOCK);
	page = (block - sizeof(struct pq_seq_page)) / sizeof(struct pq_item);

	/* The scratch space also serves to exchange the insertion heap with a buffer. */
	scratch = m + max_t(size_t, front, min_t(size_t, m, page));
	e = pq_engine_alloc(sizeof(*s) + (m + scratch + front) * sizeof(*s->space), block, gfp);
	if (!e)
		return ERR_PTR(-ENOMEM);

	s = pq_seq_of(e);
	s->run_size = m;
	s->front_size = front;
	s->ways = k;
	s->page_size = page;
	/* Below 2/3, so that evening out three pages buys time until the next. */
	s->page_least = nodes ? page * 5 / 8 : page;
	/* One more could start a run, for which the pool must hold a whole level. */
	e->idle_room = min(e->idle_room, nodes ? m / 2 : m);
	s->fresh = s->space;
	s->scratch = s->fresh + m;
	if (nodes) {
		/* The tournament is over by the time of a sort. */
		s->winners = (u16 *)s->scratch;
		pq_seq_nodes_init(s);
	} else {
		s->front_items = s->scratch + scratch;
		pq_seq_items_init(s);
	}
	if (pq_seq_plan(s)) {
		kvfree(e);
		return ERR_PTR(-EINVAL);
	}
	return e;
}

/* The next entry of the groups, oldest first, or NULL. A group's runs follow its output. */
static const struct pq_item *walk_groups(struct pq_seqheap *s, struct pq_walk *walk)
{
	const struct pq_item *item = walk->at;
	const struct pq_seq_page *page;

	while (!item) {
		const struct pq_seq_group *g;

		if (walk->part == ARRAY_SIZE(s->groups))
			return NULL;
		g = &s->groups[ARRAY_SIZE(s->groups) - 1 - walk->part];
		item = walk->index ? g->tree[walk->index - 1].run.cur : g->out.cur;
		if (walk->index++ == g->leaves) {
			walk->part++;
			walk->index = 0;
		}
		s->e.moves++;
	}

	page = pq_seq_page_of(s, item);
	if (item + 1 < page->items + page->count)
		walk->at = item + 1;
	else
		walk->at = page->next ? page->next->items : NULL;
	return item;
}

/* Entry @i of those in no group. An engine of nodes has holes among them. */
static const struct pq_item *ungrouped(const struct pq_seqheap *s, unsigned int i)
{
	if (s->e.nodes || i < s->heap_size)
		return &s->fresh[i];
	i += s->aside - s->heap_size;
	return i < s->run_size ? &s->fresh[i] : &s->front.cur[i - s->run_size];
}

static void seq_walk(struct pq_engine *e, struct pq_walk *walk, struct pq_entry *entry)
{
	struct pq_seqheap *s = pq_seq_of(e);
	const struct pq_item *item = walk_groups(s, walk);

	while (!item || (e->nodes && !item->value)) {
		item = ungrouped(s, walk->index++);
		e->moves++;
	}
	pq_entry_set(entry, item);
}

static void seq_clear(struct pq_engine *e, bool may_sleep)
{
	struct pq_seqheap *s = pq_seq_of(e);
	unsigned int i;

	while (s->busy) {
		struct pq_seq_group *g = &s->groups[__ffs(s->busy)];

		pq_seq_run_free(s, g->out, may_sleep);
		for (i = 0; i < g->leaves; i++)
			pq_seq_run_free(s, g->tree[i].run, may_sleep);
		pq_seq_group_shrink(s, g, g->size);
	}
	e->size = 0;
	if (e->nodes) {
		s->best = NULL;
		pq_seq_nodes_init(s);
	} else {
		s->front.cur = s->front.end;
		s->heap_size = 0;
		pq_seq_items_init(s);
	}
}

const struct pq_engine_ops pq_seqheap_ops = {
	.name		= "seqheap",
	.create		= seq_create,
	.clear		= seq_clear,
	.walk		= seq_walk,
	.blocks		= pq_seq_blocks,
	.check		= PQ_CHECKER(pq_seq_check),
	.insert		= pq_seq_insert,
	.peek		= pq_seq_peek,
	.pop		= pq_seq_pop,
	.insert_batch	= pq_seq_insert_batch,
	.pop_batch	= pq_seq_pop_batch,
	.insert_node	= pq_seq_insert_node,
	.peek_node	= pq_seq_peek_node,
	.pop_node	= pq_seq_pop_node,
	.del		= pq_seq_del,
	.move		= pq_seq_move,
	.relink		= pq_seq_relink,
};
