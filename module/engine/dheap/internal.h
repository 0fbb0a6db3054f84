/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A d-heap's state, and how its slots are addressed. dheap.h has the drawing.
 *
 * The functions here and in sift.h and ops.h are templates.
 * DEFINE_DHEAP() makes an engine of them.
 */
#ifndef _PQ_ENGINE_DHEAP_INTERNAL_H
#define _PQ_ENGINE_DHEAP_INTERNAL_H

#include <linux/cache.h>
#include <linux/container_of.h>
#include <linux/limits.h>
#include <linux/math.h>

#include "dheap.h"
#include "dir.h"

#define DHEAP_SLOTS	(DHEAP_BLOCK / sizeof(struct pq_item))

enum dheap_build {
	DHEAP_BUILD_BY_SIZE,
	DHEAP_BUILD_FLOYD,
	DHEAP_BUILD_INSERTS,
};

/**
 * struct dheap_shape - the constants of one kind of heap
 * @d: The fan-out: 2, 4, 8 or 16.
 * @apart: A block has all its keys first and then their tags, instead of pairs.
 * @prefetch: Fetch the grandchildren while choosing among the children, and in a
 *	large heap their children too.
 * @lazy: A pop leaves the root vacant.
 * @unaligned: Move everything up by a slot, so that groups lie across lines as
 *	in a textbook's heap. For measuring what alignment gains; not with @lazy.
 * @build: How to insert a batch.
 */
struct dheap_shape {
	unsigned int d;
	bool apart;
	bool prefetch;
	bool lazy;
	bool unaligned;
	enum dheap_build build;
};

struct dheap {
	struct pq_engine engine;
	const struct dheap_shape *shape;
	bool vacant;		/* the root is */
	u64 ticket;		/* the next one; 2^64 take centuries */
	struct dheap_dir slots;
	struct dheap_dir nodes;
};

/* What a slot holds, with its node if the heap has nodes. */
struct dheap_entry {
	u64 key;
	u64 tag;
	struct pq_node *node;
};

/* What each template takes. All but @h is constant, so none of it exists at run time. */
struct dheap_ctx {
	struct dheap *h;
	const struct dheap_shape *shape;
	bool nodes;
};

static __always_inline struct dheap_ctx dheap_ctx(const struct pq_engine *e,
						  const struct dheap_shape *shape, bool nodes)
{
	return (struct dheap_ctx){ container_of(e, struct dheap, engine), shape, nodes };
}

static __always_inline size_t dheap_root(struct dheap_ctx c)
{
	return c.shape->d * (c.shape->d - 1) - 1;
}

static __always_inline bool dheap_vacant(struct dheap_ctx c)
{
	return c.shape->lazy && c.h->vacant;
}

/* The slot after the last entry. Here and in most templates, the root is not vacant. */
static __always_inline size_t dheap_end(struct dheap_ctx c)
{
	return dheap_root(c) + c.h->engine.size;
}

/* The first child. On 32 bits, the last slots of the largest heap have no number for it. */
static __always_inline u64 dheap_child(struct dheap_ctx c, u64 slot)
{
	return (slot - c.shape->d * (c.shape->d - 2)) * c.shape->d;
}

static __always_inline size_t dheap_parent(struct dheap_ctx c, size_t slot)
{
	return slot / c.shape->d + c.shape->d * (c.shape->d - 2);
}

/* Words from one slot's key to the next one's. */
static __always_inline size_t dheap_stride(struct dheap_ctx c)
{
	return c.shape->apart ? 1 : 2;
}

/* Words from a key to its tag. */
static __always_inline size_t dheap_tag(struct dheap_ctx c)
{
	return c.shape->apart ? DHEAP_SLOTS : 1;
}

/* The address of a slot's key. */
static __always_inline u64 *dheap_at(struct dheap_ctx c, size_t slot)
{
	u64 *block;

	slot += c.shape->unaligned;
	block = dheap_dir_block(&c.h->slots, slot / DHEAP_SLOTS);
	return block + slot % DHEAP_SLOTS * dheap_stride(c);
}

static __always_inline struct pq_node **dheap_node_at(struct dheap_ctx c, size_t slot)
{
	struct pq_node **block = dheap_dir_block(&c.h->nodes, slot / DHEAP_TABLE);

	return block + slot % DHEAP_TABLE;
}

/* Here and below, @at is dheap_at(@slot), which the caller tends to have. */
static __always_inline struct dheap_entry dheap_load(struct dheap_ctx c, size_t slot,
						     const u64 *at)
{
	return (struct dheap_entry){
		.key = at[0],
		.tag = at[dheap_tag(c)],
		.node = c.nodes ? *dheap_node_at(c, slot) : NULL,
	};
}

static __always_inline void dheap_store(struct dheap_ctx c, size_t slot, u64 *at,
					struct dheap_entry x)
{
	at[0] = x.key;
	at[dheap_tag(c)] = x.tag;
	if (c.nodes) {
		*dheap_node_at(c, slot) = x.node;
		x.node->pos = 2 * slot;
	}
}

static __always_inline bool dheap_before(struct dheap_ctx c, u64 key, u64 tag, u64 other_key,
					 u64 other_tag)
{
	if (!c.nodes)
		return key < other_key;
#ifdef __SIZEOF_INT128__
	return ((__uint128_t)key << 64 | tag) < ((__uint128_t)other_key << 64 | other_tag);
#else
	return key < other_key || (key == other_key && tag < other_tag);
#endif
}

static __always_inline void dheap_pad(struct dheap_ctx c, u64 *at)
{
	at[0] = U64_MAX;
	if (c.nodes)
		at[dheap_tag(c)] = U64_MAX;
}

/* Whether the group that starts at @slot is the first to reach into a block. */
static __always_inline bool dheap_opens_block(struct dheap_ctx c, size_t slot)
{
	return !((slot + (c.shape->unaligned ? c.shape->d : 0)) % DHEAP_SLOTS);
}

/* For slow paths, where the shape need not be constant. */
static inline struct dheap_ctx dheap_ctx_of(const struct pq_engine *e)
{
	return dheap_ctx(e, container_of(e, struct dheap, engine)->shape, e->nodes);
}

/* The slot after the padding of a heap of @n entries. */
static inline size_t dheap_padded_end(struct dheap_ctx c, size_t n)
{
	return round_up(dheap_root(c) + n, c.shape->d);
}

static inline size_t dheap_slot_blocks(struct dheap_ctx c, size_t n)
{
	return DIV_ROUND_UP(dheap_padded_end(c, n) + c.shape->unaligned, DHEAP_SLOTS);
}

static inline size_t dheap_node_blocks(struct dheap_ctx c, size_t n)
{
	return c.nodes ? DIV_ROUND_UP(dheap_padded_end(c, n) + c.shape->unaligned, DHEAP_TABLE) : 0;
}

void pq_dheap_resize(struct dheap *h);

/* Adds an empty slot at the end, and returns its address. */
static __always_inline u64 *dheap_grow(struct dheap_ctx c)
{
	size_t i, slot = dheap_end(c);
	u64 *at;

	c.h->engine.size++;
	if (slot % c.shape->d && slot != dheap_root(c))
		return dheap_at(c, slot);
	if (unlikely(slot == dheap_root(c) || dheap_opens_block(c, slot)))
		pq_dheap_resize(c.h);
	at = dheap_at(c, slot);
	if (slot == dheap_root(c))
		return at;
#pragma GCC unroll 16
	for (i = 1; i < c.shape->d; i++)
		dheap_pad(c, c.shape->unaligned ? dheap_at(c, slot + i) : at + i * dheap_stride(c));
	return at;
}

/* Removes the last slot, and returns what it held. */
static __always_inline struct dheap_entry dheap_shrink(struct dheap_ctx c)
{
	size_t slot = dheap_end(c) - 1;
	u64 *at = dheap_at(c, slot);
	struct dheap_entry x = dheap_load(c, slot, at);

	dheap_pad(c, at);
	c.h->engine.size--;
	if (unlikely(dheap_opens_block(c, slot)))
		pq_dheap_resize(c.h);
	return x;
}

#endif /* _PQ_ENGINE_DHEAP_INTERNAL_H */
