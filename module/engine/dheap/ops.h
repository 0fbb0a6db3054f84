/* SPDX-License-Identifier: GPL-2.0 */
/* A d-heap's operations, and the macro that makes an engine of them. */
#ifndef _PQ_ENGINE_DHEAP_OPS_H
#define _PQ_ENGINE_DHEAP_OPS_H

#include "sift.h"

static __always_inline void dheap_append(struct dheap_ctx c, struct dheap_entry x)
{
	size_t slot = dheap_end(c);

	dheap_sift_up(c, slot, dheap_grow(c), x);
}

static __always_inline u64 *dheap_top(struct dheap_ctx c)
{
	return dheap_at(c, dheap_root(c));
}

/* Stores @x in place of the root, or as far below as it belongs. */
static __always_inline void dheap_sift_root(struct dheap_ctx c, struct dheap_entry x)
{
	dheap_sift_down(c, dheap_root(c), dheap_top(c), x);
}

/* Counts the vacant root as an entry again, for the caller to overwrite. */
static __always_inline void dheap_claim_root(struct dheap_ctx c)
{
	c.h->vacant = false;
	c.h->engine.size++;
}

/* How many slots after the root its least child lies. */
static __always_inline size_t dheap_root_least_child(struct dheap_ctx c)
{
	return 1 + dheap_least(c, dheap_top(c) + dheap_stride(c)).index;
}

/* The operations start here. Each may find the root vacant. */

/* Even if the last entry ties with it, the root goes to the child that a peek showed. */
static __always_inline void dheap_fill_root(struct dheap_ctx c)
{
	struct dheap_entry last;
	size_t child;
	u64 *at;

	if (!dheap_vacant(c))
		return;
	child = dheap_root_least_child(c);
	at = dheap_top(c) + child * dheap_stride(c);
	child += dheap_root(c);
	dheap_claim_root(c);
	dheap_store(c, dheap_root(c), dheap_top(c), dheap_load(c, child, at));
	c.h->engine.moves += c.shape->d;
	last = dheap_shrink(c);
	if (child != dheap_end(c))
		dheap_sift_down(c, child, at, last);
}

/* dheap_fill_root(), out of line, for callers that do much more. */
void pq_dheap_fill_root(struct dheap *h);

static __always_inline void dheap_insert(struct dheap_ctx c, struct dheap_entry x)
{
	if (dheap_vacant(c)) {
		dheap_claim_root(c);
		dheap_sift_root(c, x);
	} else {
		dheap_append(c, x);
	}
}

static __always_inline struct dheap_entry dheap_peek(struct dheap_ctx c)
{
	size_t i = dheap_vacant(c) ? dheap_root_least_child(c) : 0;

	return dheap_load(c, dheap_root(c) + i, dheap_top(c) + i * dheap_stride(c));
}

static __always_inline struct dheap_entry dheap_pop(struct dheap_ctx c)
{
	struct dheap_entry first;

	dheap_fill_root(c);
	if (c.h->engine.size == 1)
		return dheap_shrink(c);
	first = dheap_load(c, dheap_root(c), dheap_top(c));
	if (c.shape->lazy) {
		c.h->vacant = true;
		c.h->engine.size--;
	} else {
		dheap_sift_root(c, dheap_shrink(c));
	}
	return first;
}

static __always_inline struct dheap_entry dheap_replace(struct dheap_ctx c, struct dheap_entry x)
{
	struct dheap_entry first;

	if (unlikely(dheap_vacant(c)))
		pq_dheap_fill_root(c.h);
	first = dheap_load(c, dheap_root(c), dheap_top(c));
	dheap_sift_root(c, x);
	return first;
}

static __always_inline void dheap_del(struct dheap_ctx c, struct pq_node *node)
{
	struct dheap_entry last;

	dheap_fill_root(c);
	last = dheap_shrink(c);
	if (last.node != node)
		dheap_sift(c, node->pos / 2, last);
	node->pos = 0;
}

static __always_inline void dheap_move(struct dheap_ctx c, struct dheap_entry x)
{
	dheap_fill_root(c);
	dheap_sift(c, x.node->pos / 2, x);
}

/* Floyd's method: appends @items, then sifts their ancestors down, the lowest first. */
static __always_inline void dheap_floyd(struct dheap_ctx c, const struct pq_item *items, size_t n)
{
	size_t i, low = dheap_end(c), high = low + n;

	for (i = 0; i < n; i++)
		dheap_store(c, low + i, dheap_grow(c),
			    (struct dheap_entry){ items[i].key, items[i].value });
	c.h->engine.moves += n;

	/* The slots from @low up to @high may come before their parents. */
	low = max(low, dheap_root(c) + 1);
	while (low < high) {
		size_t slot = dheap_parent(c, high - 1) + 1, top = dheap_parent(c, low);

		high = min(slot, low);
		while (slot-- > top) {
			u64 *at = dheap_at(c, slot);

			dheap_sift_down(c, slot, at, dheap_load(c, slot, at));
		}
		low = max(top, dheap_root(c) + 1);
	}
}

/*
 * Floyd's method sifts every ancestor of the batch, which a short batch does not
 * repay. A long one does, even beyond the cache, but for millions with d = 2.
 */
static __always_inline bool dheap_wants_floyd(struct dheap_ctx c, size_t n)
{
	if (c.shape->build != DHEAP_BUILD_BY_SIZE)
		return c.shape->build == DHEAP_BUILD_FLOYD;
	return n >= c.h->engine.size;
}

static __always_inline size_t dheap_insert_batch(struct dheap_ctx c, const struct pq_item *items,
						 size_t n, unsigned long budget)
{
	/* Floyd's method makes fewer than 8 moves an item, and some thousands near the root. */
	size_t done = min_t(size_t, n, budget / 8 + 1);
	unsigned long start = c.h->engine.moves;

	if (dheap_vacant(c))
		pq_dheap_fill_root(c.h);
	if (dheap_wants_floyd(c, done)) {
		dheap_floyd(c, items, done);
		return done;
	}
	done = 0;
	do {
		dheap_append(c, (struct dheap_entry){ items[done].key, items[done].value });
	} while (++done < n && c.h->engine.moves - start < budget);
	return done;
}

static __always_inline struct pq_item dheap_item(struct dheap_entry x)
{
	return (struct pq_item){ x.key, x.tag };
}

static __always_inline size_t dheap_pop_batch(struct dheap_ctx c, u64 limit, struct pq_item *items,
					      size_t n, unsigned long budget)
{
	unsigned long start = c.h->engine.moves;
	size_t done = 0;

	while (done < n && c.h->engine.size) {
		if (limit != U64_MAX && dheap_peek(c).key > limit)
			break;
		items[done++] = dheap_item(dheap_pop(c));
		if (c.h->engine.moves - start >= budget)
			break;
	}
	return done;
}

static __always_inline struct dheap_entry dheap_new_entry(struct dheap_ctx c, struct pq_node *node,
							  u64 key)
{
	return (struct dheap_entry){ key, c.h->ticket++, node };
}

struct pq_engine *pq_dheap_create(const struct dheap_shape *shape, gfp_t gfp);
void pq_dheap_walk(struct pq_engine *e, struct pq_walk *walk, struct pq_entry *entry);
void pq_dheap_clear(struct pq_engine *e, bool may_sleep);
void pq_dheap_relink(struct pq_engine *e, struct pq_node *old, struct pq_node *new);
size_t pq_dheap_blocks(const struct pq_engine *e, size_t n);
const char *pq_dheap_check(struct pq_engine *e);

/* Defines the engine @id, called @label, from the fields of its struct dheap_shape. */
#define DEFINE_DHEAP(id, label, ...)								\
static const struct dheap_shape id##_shape = { __VA_ARGS__ };					\
static struct pq_engine *id##_create(const struct pq_tuning *tuning, bool nodes, gfp_t gfp)	\
{												\
	return pq_dheap_create(&id##_shape, gfp);						\
}												\
static void id##_insert(struct pq_engine *e, u64 key, u64 value)				\
{												\
	dheap_insert(dheap_ctx(e, &id##_shape, false), (struct dheap_entry){ key, value });	\
}												\
static struct pq_item id##_peek(const struct pq_engine *e)					\
{												\
	return dheap_item(dheap_peek(dheap_ctx(e, &id##_shape, false)));			\
}												\
static struct pq_item id##_pop(struct pq_engine *e)						\
{												\
	return dheap_item(dheap_pop(dheap_ctx(e, &id##_shape, false)));				\
}												\
static struct pq_item id##_replace(struct pq_engine *e, u64 key, u64 value)			\
{												\
	return dheap_item(dheap_replace(dheap_ctx(e, &id##_shape, false),			\
					(struct dheap_entry){ key, value }));			\
}												\
static size_t id##_insert_batch(struct pq_engine *e, const struct pq_item *items, size_t n,	\
				unsigned long budget)						\
{												\
	return dheap_insert_batch(dheap_ctx(e, &id##_shape, false), items, n, budget);		\
}												\
static size_t id##_pop_batch(struct pq_engine *e, u64 limit, struct pq_item *items, size_t n,	\
			     unsigned long budget)						\
{												\
	return dheap_pop_batch(dheap_ctx(e, &id##_shape, false), limit, items, n, budget);	\
}												\
static void id##_insert_node(struct pq_engine *e, struct pq_node *node, u64 key)		\
{												\
	struct dheap_ctx c = dheap_ctx(e, &id##_shape, true);					\
												\
	dheap_insert(c, dheap_new_entry(c, node, key));						\
}												\
static struct pq_node *id##_peek_node(const struct pq_engine *e, u64 *key)			\
{												\
	struct dheap_entry x = dheap_peek(dheap_ctx(e, &id##_shape, true));			\
												\
	*key = x.key;										\
	return x.node;										\
}												\
static struct pq_node *id##_pop_node(struct pq_engine *e, u64 *key)				\
{												\
	struct dheap_entry x = dheap_pop(dheap_ctx(e, &id##_shape, true));			\
												\
	*key = x.key;										\
	x.node->pos = 0;									\
	return x.node;										\
}												\
static void id##_del(struct pq_engine *e, struct pq_node *node)					\
{												\
	dheap_del(dheap_ctx(e, &id##_shape, true), node);					\
}												\
static void id##_move(struct pq_engine *e, struct pq_node *node, u64 key)			\
{												\
	struct dheap_ctx c = dheap_ctx(e, &id##_shape, true);					\
												\
	dheap_move(c, dheap_new_entry(c, node, key));						\
}												\
const struct pq_engine_ops id = {								\
	.name = label,										\
	.create = id##_create,									\
	.clear = pq_dheap_clear,								\
	.walk = pq_dheap_walk,									\
	.blocks = pq_dheap_blocks,								\
	.check = PQ_CHECKER(pq_dheap_check),							\
	.insert = id##_insert,									\
	.peek = id##_peek,									\
	.pop = id##_pop,									\
	.replace = id##_replace,								\
	.insert_batch = id##_insert_batch,							\
	.pop_batch = id##_pop_batch,								\
	.insert_node = id##_insert_node,							\
	.peek_node = id##_peek_node,							\
	.pop_node = id##_pop_node,								\
	.del = id##_del,									\
	.move = id##_move,									\
	.relink = pq_dheap_relink,								\
}

#endif /* _PQ_ENGINE_DHEAP_OPS_H */
