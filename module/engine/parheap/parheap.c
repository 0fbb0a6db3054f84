// SPDX-License-Identifier: GPL-2.0
/* The parallel heap's operations, and the cycle that joins its parts. */
#include <linux/err.h>
#include <linux/errno.h>
#include <linux/minmax.h>
#include <linux/mm.h>
#include <linux/slab.h>
#include <linux/string.h>

#include "internal.h"

/* Stands for the front among the numbers of runs. */
#define FRONT PAR_MAX_RUNS

/* A block holds an array of the runs, and the first ends with the front. */
static u32 runs_capacity(const struct parheap *h)
{
	return h->engine.pool.block_size / sizeof(struct pq_item) - h->r;
}

static void get_blocks(struct parheap *h)
{
	h->block[0] = pq_pool_get(&h->engine.pool);
	h->block[1] = pq_pool_get(&h->engine.pool);
	pq_par_runs_relocate(&h->runs, h->block[0], h->block[1], runs_capacity(h));
}

/* The heap is empty. */
static void put_blocks(struct parheap *h)
{
	if (h->block[0]) {
		pq_pool_put(&h->engine.pool, h->block[0]);
		pq_pool_put(&h->engine.pool, h->block[1]);
		h->block[0] = NULL;
	}
	h->front = pq_span_of(h->small[0], 0);
	pq_par_runs_relocate(&h->runs, h->small[0], h->small[1], PQ_IDLE_ROOM);
}

static void set_front(struct parheap *h, struct pq_span node)
{
	h->front = pq_span_of(h->block[0] + runs_capacity(h), h->r);
	memcpy(h->front.cur, node.cur, h->r * sizeof(*node.cur));
	h->engine.moves += h->r;
}

/* Takes r items from the runs, and trades with the front until they are fit for the tree. */
static struct pq_item *make_node(struct parheap *h)
{
	struct pq_span node = pq_par_runs_remove_largest(&h->runs, h->r);

	h->engine.moves += pq_merge_exchange(h->front, node, h->runs.spare);
	return node.cur;
}

/* Counts the node that was copied into the tree, and the steps that have ended. */
static void count_update(struct parheap *h)
{
	struct par_work work = pq_par_pipe_collect(&h->pipe);

	h->engine.moves += h->r + work.moves + atomic_long_xchg(&h->sort_moves, 0);
	h->engine.merges += work.steps;
	if (!h->nr_workers)
		WRITE_ONCE(h->steps_wait, true);
}

/* The combined step: deletes r items from the tree and, if the runs have them, inserts r. */
static void refill_front(struct parheap *h)
{
	set_front(h, pq_par_pipe_root(&h->pipe, h->runs.spare));
	if (h->runs.count >= h->r) {
		const struct pq_item *node = make_node(h);

		pq_par_pipe_replace_root(&h->pipe, node, h->runs.spare);
	} else {
		pq_par_pipe_remove_root(&h->pipe, &h->engine.pool, h->runs.spare);
	}
	count_update(h);
}

static void spill_runs(struct parheap *h)
{
	const struct pq_item *node;

	if (!pq_span_length(h->front)) {
		set_front(h, pq_par_runs_remove_largest(&h->runs, h->r));
		return;
	}
	node = make_node(h);
	pq_par_pipe_insert(&h->pipe, node, &h->engine.pool, h->runs.spare);
	count_update(h);
}

static void count_moves(struct parheap *h)
{
	h->engine.moves += h->runs.moves;
	h->runs.moves = 0;
}

static size_t parheap_insert_batch(struct pq_engine *e, const struct pq_item *items, size_t n,
				   unsigned long budget)
{
	struct parheap *h = parheap_of(e);

	n = min_t(size_t, n, h->r);
	if (!h->block[0] && e->size + n > PQ_IDLE_ROOM)
		get_blocks(h);
	pq_par_runs_insert(&h->runs, items, n);
	e->size += n;
	while (h->block[0] && h->runs.count > 2 * h->r)
		spill_runs(h);
	count_moves(h);
	return n;
}

static void parheap_insert(struct pq_engine *e, u64 key, u64 value)
{
	struct pq_item item = { key, value };

	parheap_insert_batch(e, &item, 1, PQ_NO_BUDGET);
}

static const struct pq_span *source(const struct parheap *h, unsigned int which)
{
	return which == FRONT ? &h->front : &h->runs.run[which];
}

/* Returns the source of the first item. Lowers @limit to the first key of any other. */
static unsigned int first_source(const struct parheap *h, u64 *limit)
{
	unsigned int best = pq_span_length(h->front) ? FRONT : 0, i;
	u64 least = source(h, best)->cur->key;

	for (i = best == FRONT ? 0 : 1; i < h->runs.depth; i++) {
		u64 key = h->runs.run[i].cur->key;

		*limit = min(*limit, max(key, least));
		best = key < least ? i : best;
		least = min(key, least);
	}
	return best;
}

static struct pq_item parheap_peek(const struct pq_engine *e)
{
	const struct parheap *h = parheap_of(e);
	u64 limit = U64_MAX;

	return *source(h, first_source(h, &limit))->cur;
}

/* Pops for as long as one source stays first. */
static size_t pop_from_one(struct parheap *h, u64 limit, struct pq_item *items, size_t n)
{
	unsigned int which = first_source(h, &limit);
	struct pq_span from = *source(h, which);
	size_t done;

	n = min(n, pq_span_length(from));
	for (done = 0; done < n && from.cur[done].key <= limit; done++)
		items[done] = from.cur[done];
	h->engine.size -= done;
	h->engine.moves += done;

	if (which != FRONT) {
		pq_par_runs_drop_first(&h->runs, which, done);
	} else {
		h->front.cur += done;
		if (!pq_span_length(h->front) && h->pipe.tree.nodes)
			refill_front(h);
	}
	return done;
}

static size_t parheap_pop_batch(struct pq_engine *e, u64 limit, struct pq_item *items, size_t n,
				unsigned long budget)
{
	struct parheap *h = parheap_of(e);
	size_t done = 0, some = 1;

	while (some && done < n && e->size) {
		some = pop_from_one(h, limit, items + done, n - done);
		done += some;
	}
	if (!e->size)
		put_blocks(h);
	count_moves(h);
	return done;
}

static struct pq_item parheap_pop(struct pq_engine *e)
{
	struct pq_item item;

	parheap_pop_batch(e, U64_MAX, &item, 1, PQ_NO_BUDGET);
	return item;
}

static size_t parheap_blocks(const struct pq_engine *e, size_t n)
{
	const struct parheap *h = parheap_of(e);

	if (n <= PQ_IDLE_ROOM && !h->block[0])
		return 0;
	return 2 + pq_par_tree_blocks(&h->pipe.tree, n / h->r);
}

/* The tree's nodes, then the runs, then the front. */
static struct pq_span span_to_walk(const struct parheap *h, u32 part)
{
	if (part < h->pipe.tree.nodes)
		return pq_par_tree_node(&h->pipe.tree, part + 1);
	part -= h->pipe.tree.nodes;
	return *source(h, part < h->runs.depth ? part : FRONT);
}

static void parheap_walk(struct pq_engine *e, struct pq_walk *walk, struct pq_entry *entry)
{
	struct parheap *h = parheap_of(e);
	struct pq_span span;

	if (!walk->done)
		pq_par_pipe_finish(&h->pipe, h->runs.spare);
	span = span_to_walk(h, walk->part);
	pq_entry_set(entry, &span.cur[walk->index++]);
	if (walk->index == pq_span_length(span)) {
		walk->part++;
		walk->index = 0;
	}
}

static void parheap_clear(struct pq_engine *e, bool may_sleep)
{
	struct parheap *h = parheap_of(e);

	pq_par_pipe_finish(&h->pipe, h->runs.spare);
	while (h->pipe.tree.nodes) {
		pq_par_tree_shrink(&h->pipe.tree, &e->pool);
		pq_engine_pause(may_sleep);
	}
	h->runs.depth = 0;
	h->runs.count = 0;
	e->size = 0;
	put_blocks(h);
}

static void parheap_destroy(struct pq_engine *e)
{
	pq_par_pipe_stop(&parheap_of(e)->pipe);
	pq_par_scratch_destroy(parheap_of(e));
}

static struct pq_engine *parheap_create(const struct pq_tuning *tuning, bool nodes, gfp_t gfp)
{
	u32 r = tuning->par_batch ?: PAR_DEFAULT_BATCH;
	struct pq_engine *e;
	struct parheap *h;

	if (r > PAR_MAX_BATCH || tuning->par_workers > PAR_MAX_WORKERS)
		return ERR_PTR(-EINVAL);
	e = pq_engine_alloc(sizeof(*h), pq_par_tree_block_size(r), gfp);
	if (!e)
		return ERR_PTR(-ENOMEM);
	h = parheap_of(e);
	h->r = r;
	h->nr_workers = tuning->par_workers;
	put_blocks(h);

	gfp |= __GFP_NOWARN;
	if (pq_par_pipe_init(&h->pipe, r, h->nr_workers, gfp) || pq_par_scratch_create(h, gfp)) {
		parheap_destroy(e);
		kvfree(e);
		return ERR_PTR(-ENOMEM);
	}
	e->struct_size += (h->nr_scratch + h->nr_workers) * 2 * r * sizeof(struct pq_item);
	return e;
}

const struct pq_engine_ops pq_parheap_ops = {
	.name = "parheap",
	.sleeps = true,
	.create = parheap_create,
	.destroy = parheap_destroy,
	.clear = parheap_clear,
	.walk = parheap_walk,
	.blocks = parheap_blocks,
	.check = PQ_CHECKER(pq_par_check),
	.insert = parheap_insert,
	.peek = parheap_peek,
	.pop = parheap_pop,
	.insert_batch = parheap_insert_batch,
	.pop_batch = parheap_pop_batch,
	.prepare = pq_par_prepare,
	.unprepare = pq_par_unprepare,
	.unlocked = pq_par_unlocked,
};
