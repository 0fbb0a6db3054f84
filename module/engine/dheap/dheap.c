// SPDX-License-Identifier: GPL-2.0
/* The four d-heaps, and the slow paths that they share. dheap.h has the layout. */
#include <linux/build_bug.h>
#include <linux/err.h>
#include <linux/math.h>
#include <linux/sched.h>

#include "ops.h"

static_assert(sizeof(struct dheap) <= DHEAP_BLOCK);
static_assert(DHEAP_FAR * DHEAP_TABLE * DHEAP_TABLE > PQ_MAX_ITEMS / DHEAP_SLOTS);

static struct dheap_ctx ctx_of(const struct pq_engine *e)
{
	return dheap_ctx(e, container_of(e, struct dheap, engine)->shape, e->nodes);
}

/* The slot after the padding of a heap of @n entries. */
static size_t padded_end(struct dheap_ctx c, size_t n)
{
	return round_up(dheap_root(c) + n, c.shape->d);
}

static size_t slot_blocks(struct dheap_ctx c, size_t n)
{
	return DIV_ROUND_UP(padded_end(c, n) + c.shape->unaligned, DHEAP_SLOTS);
}

static size_t node_blocks(struct dheap_ctx c, size_t n)
{
	return c.nodes ? DIV_ROUND_UP(padded_end(c, n) + c.shape->unaligned, DHEAP_TABLE) : 0;
}

static void resize(struct dheap_dir *dir, struct pq_pool *pool, size_t count)
{
	while (dir->count < count)
		pq_dheap_dir_push(dir, pool);
	while (dir->count > count)
		pq_dheap_dir_pop(dir, pool);
}

/* Gives the arrays the blocks that the size calls for. */
void pq_dheap_fit(struct dheap *h)
{
	struct pq_engine *e = &h->engine;

	resize(&h->slots, &e->pool, slot_blocks(ctx_of(e), e->size));
	resize(&h->nodes, &e->pool, node_blocks(ctx_of(e), e->size));
}

void pq_dheap_settle(struct dheap *h)
{
	dheap_settle(ctx_of(&h->engine));
}

/* dheap_least() for a group that lies in two blocks, as only unaligned ones do. */
size_t pq_dheap_least_split(struct dheap *h, size_t first)
{
	struct dheap_ctx c = ctx_of(&h->engine);
	size_t i, least = 0;

	for (i = 1; i < c.shape->d; i++) {
		const u64 *a = dheap_at(c, first + i), *b = dheap_at(c, first + least);

		if (dheap_before(c, *a, a[dheap_tag(c)], *b, b[dheap_tag(c)]))
			least = i;
	}
	return least;
}

struct pq_engine *pq_dheap_create(const struct dheap_shape *shape, gfp_t gfp)
{
	struct pq_engine *e = pq_engine_alloc(sizeof(struct dheap), DHEAP_BLOCK, gfp);

	if (!e)
		return ERR_PTR(-ENOMEM);
	container_of(e, struct dheap, engine)->shape = shape;
	return e;
}

void pq_dheap_destroy(struct pq_engine *e, pq_item_fn fn, void *data)
{
	struct dheap_ctx c = ctx_of(e);
	size_t slot = dheap_root(c) + dheap_vacant(c), end = slot + e->size;

	for (; fn && slot < end; slot++) {
		struct dheap_entry x = dheap_load(c, slot, dheap_at(c, slot));
		struct pq_item item = { x.key, c.nodes ? (uintptr_t)x.node : x.tag };

		fn(&item, data);
		if (!(slot % PQ_STEP_MOVES))
			cond_resched();
	}
	while (c.h->slots.count) {
		pq_dheap_dir_pop(&c.h->slots, &e->pool);
		if (c.h->nodes.count)
			pq_dheap_dir_pop(&c.h->nodes, &e->pool);
		if (!(c.h->slots.count % PQ_STEP_MOVES))
			cond_resched();
	}
}

size_t pq_dheap_blocks(const struct pq_engine *e, size_t n)
{
	struct dheap_ctx c = ctx_of(e);

	/* A vacant root takes a slot too. */
	n += dheap_vacant(c) && n == e->size;
	return pq_dheap_dir_cost(slot_blocks(c, n)) + pq_dheap_dir_cost(node_blocks(c, n));
}

static const char *check_slot(struct dheap_ctx c, size_t slot)
{
	const u64 *at = dheap_at(c, slot), *above;

	if (slot >= dheap_end(c) + dheap_vacant(c)) {
		if (*at != U64_MAX || (c.nodes && at[dheap_tag(c)] != U64_MAX))
			return "the last group is not padded";
		return NULL;
	}
	if (c.nodes && (*dheap_node_at(c, slot))->pos != 2 * slot)
		return "a node does not know its slot";
	if (c.nodes && at[dheap_tag(c)] >= c.h->ticket)
		return "a ticket has not been issued";
	if (slot == dheap_root(c) || (dheap_vacant(c) && dheap_parent(c, slot) == dheap_root(c)))
		return NULL;
	above = dheap_at(c, dheap_parent(c, slot));
	if (dheap_before(c, *at, at[dheap_tag(c)], *above, above[dheap_tag(c)]))
		return "an entry comes before its parent";
	return NULL;
}

const char *pq_dheap_check(struct pq_engine *e)
{
	struct dheap_ctx c = ctx_of(e);
	size_t slot, n = e->size + dheap_vacant(c);
	const char *broken = NULL;

	if (!e->size && (n || c.h->slots.count > slot_blocks(c, 0)))
		return "an empty heap has a vacant root, or blocks";
	if (!e->size)
		return NULL;
	if (c.h->slots.count != slot_blocks(c, n) || c.h->nodes.count != node_blocks(c, n))
		return "the blocks do not match the size";
	for (slot = dheap_root(c) + dheap_vacant(c); !broken && slot < padded_end(c, n); slot++)
		broken = check_slot(c, slot);
	return broken;
}

DEFINE_DHEAP(pq_dheap2_ops, "dheap2", .d = 2, .lazy = true, .prefetch = true);
DEFINE_DHEAP(pq_dheap4_ops, "dheap4", .d = 4, .lazy = true, .prefetch = true);
DEFINE_DHEAP(pq_dheap8_ops, "dheap8", .d = 8, .lazy = true, .prefetch = true);
DEFINE_DHEAP(pq_dheap16_ops, "dheap16", .d = 16, .lazy = true);
