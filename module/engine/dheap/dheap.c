// SPDX-License-Identifier: GPL-2.0
/* The four d-heaps, and the slow paths that they share. dheap.h has the layout. */
#include <linux/build_bug.h>
#include <linux/err.h>

#include "ops.h"

static_assert(sizeof(struct dheap) <= DHEAP_BLOCK);
static_assert(DHEAP_FAR * DHEAP_TABLE * DHEAP_TABLE > PQ_MAX_ITEMS / DHEAP_SLOTS);

static void resize_dir(struct dheap_dir *dir, struct pq_pool *pool, size_t count)
{
	while (dir->count < count)
		pq_dheap_dir_grow(dir, pool);
	while (dir->count > count)
		pq_dheap_dir_shrink(dir, pool);
}

/* Gives the arrays the blocks that the size calls for. */
void pq_dheap_resize(struct dheap *h)
{
	struct pq_engine *e = &h->engine;

	resize_dir(&h->slots, &e->pool, dheap_slot_blocks(dheap_ctx_of(e), e->size));
	resize_dir(&h->nodes, &e->pool, dheap_node_blocks(dheap_ctx_of(e), e->size));
}

void pq_dheap_fill_root(struct dheap *h)
{
	dheap_fill_root(dheap_ctx_of(&h->engine));
}

/* dheap_least() for a group that lies in two blocks, as only unaligned ones do. */
size_t pq_dheap_least_split(struct dheap *h, size_t first)
{
	struct dheap_ctx c = dheap_ctx_of(&h->engine);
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

void pq_dheap_walk(struct pq_engine *e, struct pq_walk *walk, struct pq_entry *entry)
{
	struct dheap_ctx c = dheap_ctx_of(e);
	size_t slot = dheap_root(c) + dheap_vacant(c) + walk->done;
	struct dheap_entry x = dheap_load(c, slot, dheap_at(c, slot));

	entry->key = x.key;
	entry->value = c.nodes ? (uintptr_t)x.node : x.tag;
	if (c.nodes)
		entry->turn = x.tag;
}

void pq_dheap_clear(struct pq_engine *e, bool may_sleep)
{
	struct dheap *h = dheap_ctx_of(e).h;

	while (h->slots.count) {
		pq_dheap_dir_shrink(&h->slots, &e->pool);
		if (h->nodes.count)
			pq_dheap_dir_shrink(&h->nodes, &e->pool);
		pq_engine_pause(may_sleep && !(h->slots.count % PQ_STEP_MOVES));
	}
	h->vacant = false;
	e->size = 0;
}

void pq_dheap_relink(struct pq_engine *e, struct pq_node *old, struct pq_node *new)
{
	*dheap_node_at(dheap_ctx_of(e), old->pos / 2) = new;
	new->pos = old->pos;
	old->pos = 0;
	e->moves++;
}

size_t pq_dheap_blocks(const struct pq_engine *e, size_t n)
{
	struct dheap_ctx c = dheap_ctx_of(e);

	/* A vacant root takes a slot too. */
	n += dheap_vacant(c) && n == e->size;
	return pq_dheap_dir_cost(dheap_slot_blocks(c, n)) +
	       pq_dheap_dir_cost(dheap_node_blocks(c, n));
}

DEFINE_DHEAP(pq_dheap2_ops, "dheap2", .d = 2, .lazy = true, .prefetch = true);
DEFINE_DHEAP(pq_dheap4_ops, "dheap4", .d = 4, .lazy = true, .prefetch = true);
DEFINE_DHEAP(pq_dheap8_ops, "dheap8", .d = 8, .lazy = true, .prefetch = true);
DEFINE_DHEAP(pq_dheap16_ops, "dheap16", .d = 16, .lazy = true);
