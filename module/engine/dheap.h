/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Implicit d-heaps whose siblings share cache lines, after LaMarca and Ladner,
 * "The Influence of Caches on the Performance of Heaps" (1996).
 *
 * The heap lies level by level in an array of slots, which is cut into blocks.
 * The root is in slot d * d - d - 1. For d = 4:
 *
 *	slot  0 ... 10  11 | 12 13 14 15 | 16 .. 19 | 20 .. 23 | 24 .. 27 | 28 .. 31 |
 *	       unused  root|  children   |  of 12   |  of 13   |  of 14   |  of 15   |
 *
 * So each group of siblings starts at a multiple of d, on a line's border, and
 * the children of a whole group start at a multiple of d * d, in one block. A
 * walk down can look that block up, and prefetch from it, before it knows which
 * of the siblings is the least.
 *
 * A slot holds a key and a tag. An item's tag is its value. A node's tag is a
 * ticket that breaks ties, and its address is in a second array, which no
 * comparison reads. node->pos is twice the slot.
 *
 * A pop leaves the root vacant. If an insert comes next, as in most uses of a
 * queue, its entry sinks from there, and the pair costs one walk instead of two.
 * Any other change first fills the root from below.
 *
 * Invariants:
 * - No entry comes before its parent.
 * - The root is vacant only while there are entries below it.
 * - The last group is padded with entries of all ones. The leftmost of equal
 *   siblings counts as the least, so padding never wins, and U64_MAX is a key
 *   like any other.
 * - The arrays have the blocks that hold entries or padding, and no others.
 *
 * The functions here are templates: DEFINE_DHEAP() makes an engine of them.
 */
#ifndef _PQ_ENGINE_DHEAP_H
#define _PQ_ENGINE_DHEAP_H

#include <linux/cache.h>
#include <linux/container_of.h>
#include <linux/limits.h>
#include <linux/minmax.h>
#include <linux/prefetch.h>

#include "dheap_dir.h"
#include "engine.h"

#define DHEAP_SLOTS	(DHEAP_BLOCK / sizeof(struct pq_item))

/* The slots below this tend to stay in the first cache, where a prefetch only costs. */
#define DHEAP_HOT_SLOTS	2048

enum dheap_build {
	DHEAP_BUILD_BY_SIZE,
	DHEAP_BUILD_FLOYD,
	DHEAP_BUILD_ADDS,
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

/* A player in the knock-out among siblings. */
struct dheap_pick {
	u64 key;
	size_t index;
};

/* Either side wins as often as the other, so a branch would be mispredicted. */
static __always_inline struct dheap_pick dheap_match(struct dheap_ctx c, const u64 *group,
						     struct dheap_pick a, struct dheap_pick b)
{
	const u64 *at_a = group + a.index * dheap_stride(c);
	const u64 *at_b = group + b.index * dheap_stride(c);
	size_t b_wins;

	if (c.nodes)
		b_wins = dheap_before(c, *at_b, at_b[dheap_tag(c)], *at_a, at_a[dheap_tag(c)]);
	else
		b_wins = b.key < a.key;
	return (struct dheap_pick){ min(a.key, b.key), a.index + ((b.index - a.index) & -b_wins) };
}

static __always_inline struct dheap_pick dheap_least2(struct dheap_ctx c, const u64 *group,
						      size_t i)
{
	return dheap_match(c, group, (struct dheap_pick){ group[i * dheap_stride(c)], i },
			   (struct dheap_pick){ group[(i + 1) * dheap_stride(c)], i + 1 });
}

static __always_inline struct dheap_pick dheap_least4(struct dheap_ctx c, const u64 *group,
						      size_t i)
{
	return dheap_match(c, group, dheap_least2(c, group, i), dheap_least2(c, group, i + 2));
}

static __always_inline struct dheap_pick dheap_least8(struct dheap_ctx c, const u64 *group,
						      size_t i)
{
	return dheap_match(c, group, dheap_least4(c, group, i), dheap_least4(c, group, i + 4));
}

static __always_inline struct dheap_pick dheap_least(struct dheap_ctx c, const u64 *group)
{
	switch (c.shape->d) {
	case 2:
		return dheap_least2(c, group, 0);
	case 4:
		return dheap_least4(c, group, 0);
	case 8:
		return dheap_least8(c, group, 0);
	default:
		return dheap_match(c, group, dheap_least8(c, group, 0), dheap_least8(c, group, 8));
	}
}

/* Fetches the keys of the d groups that start at @at. */
static __always_inline void dheap_prefetch(struct dheap_ctx c, const u64 *at)
{
	size_t i, bytes = c.shape->d * c.shape->d * dheap_stride(c) * sizeof(*at);

#pragma GCC unroll 16
	for (i = 0; i < bytes; i += L1_CACHE_BYTES)
		prefetch((const char *)at + i);
}

/*
 * Fetches the d * d groups that start at @first, if they exist. A walk uses just
 * one, but beyond the second cache the wait costs more than the traffic.
 */
static __always_inline void dheap_prefetch_far(struct dheap_ctx c, u64 first, size_t end)
{
	const size_t d = c.shape->d;
	size_t i;

	if (d > 4 || first < DHEAP_NEAR * DHEAP_SLOTS || first + d * d * d > end)
		return;
	/* A stretch of 2 * d * d slots starts at a multiple of that, so it lies in one block. */
#pragma GCC unroll 2
	for (i = 0; i < d * d * d; i += 2 * d * d) {
		const u64 *at = dheap_at(c, first + i);

		dheap_prefetch(c, at);
		dheap_prefetch(c, at + d * d * dheap_stride(c));
	}
}

/* Stores @x in the empty @slot, or as far above it as it belongs. */
static __always_inline void dheap_sift_up(struct dheap_ctx c, size_t slot, u64 *at,
					  struct dheap_entry x)
{
	unsigned long moves = 1;

	while (slot != dheap_root(c)) {
		size_t parent = dheap_parent(c, slot);
		u64 *above = dheap_at(c, parent);

		moves++;
		if (!dheap_before(c, x.key, x.tag, *above, above[dheap_tag(c)]))
			break;
		dheap_store(c, slot, at, dheap_load(c, parent, above));
		slot = parent;
		at = above;
	}
	dheap_store(c, slot, at, x);
	c.h->engine.moves += moves;
}

size_t pq_dheap_least_split(struct dheap *h, size_t first);

/* Stores @x in the empty @slot, or as far below it as it belongs. */
static __always_inline void dheap_sift_down(struct dheap_ctx c, size_t slot, u64 *at,
					    struct dheap_entry x)
{
	const size_t d = c.shape->d, end = dheap_end(c);
	u64 first = dheap_child(c, slot);
	unsigned long moves = 1;
	u64 *group;

	if (first >= end)
		goto out;
	group = dheap_at(c, first);
	for (;;) {
		u64 next = dheap_child(c, first);
		u64 *least, *below = group;
		size_t i;

		if (next < end) {
			below = dheap_at(c, next);
			if (c.shape->prefetch && next >= DHEAP_HOT_SLOTS) {
				dheap_prefetch(c, below);
				dheap_prefetch_far(c, dheap_child(c, next), end);
			}
		}
		if (c.shape->unaligned && !((first + d) % DHEAP_SLOTS)) {
			i = pq_dheap_least_split(c.h, first);
			least = dheap_at(c, first + i);
		} else {
			i = dheap_least(c, group).index;
			least = group + i * dheap_stride(c);
		}
		moves += d;
		if (!dheap_before(c, *least, least[dheap_tag(c)], x.key, x.tag))
			break;
		dheap_store(c, slot, at, dheap_load(c, first + i, least));
		slot = first + i;
		at = least;
		first = next + i * d;
		if (first >= end)
			break;
		group = below + i * d * dheap_stride(c);
	}
out:
	dheap_store(c, slot, at, x);
	c.h->engine.moves += moves;
}

/* Stores @x in the empty @slot, or above or below it. */
static __always_inline void dheap_sift(struct dheap_ctx c, size_t slot, struct dheap_entry x)
{
	u64 *at = dheap_at(c, slot);

	/* What the slot held came after all above it, and before all below. */
	if (dheap_before(c, x.key, x.tag, *at, at[dheap_tag(c)]))
		dheap_sift_up(c, slot, at, x);
	else
		dheap_sift_down(c, slot, at, x);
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

void pq_dheap_fit(struct dheap *h);

/* Adds an empty slot at the end, and returns its address. */
static __always_inline u64 *dheap_extend(struct dheap_ctx c)
{
	size_t i, slot = dheap_end(c);
	u64 *at;

	c.h->engine.size++;
	if (slot % c.shape->d && slot != dheap_root(c))
		return dheap_at(c, slot);
	if (unlikely(slot == dheap_root(c) || dheap_opens_block(c, slot)))
		pq_dheap_fit(c.h);
	at = dheap_at(c, slot);
	if (slot == dheap_root(c))
		return at;
#pragma GCC unroll 16
	for (i = 1; i < c.shape->d; i++)
		dheap_pad(c, c.shape->unaligned ? dheap_at(c, slot + i) : at + i * dheap_stride(c));
	return at;
}

/* Removes the last slot, and returns what it held. */
static __always_inline struct dheap_entry dheap_shorten(struct dheap_ctx c)
{
	size_t slot = dheap_end(c) - 1;
	u64 *at = dheap_at(c, slot);
	struct dheap_entry x = dheap_load(c, slot, at);

	dheap_pad(c, at);
	c.h->engine.size--;
	if (unlikely(dheap_opens_block(c, slot)))
		pq_dheap_fit(c.h);
	return x;
}

static __always_inline void dheap_append(struct dheap_ctx c, struct dheap_entry x)
{
	size_t slot = dheap_end(c);

	dheap_sift_up(c, slot, dheap_extend(c), x);
}

static __always_inline u64 *dheap_top(struct dheap_ctx c)
{
	return dheap_at(c, dheap_root(c));
}

/* Stores @x in place of the root, or as far below as it belongs. */
static __always_inline void dheap_sink(struct dheap_ctx c, struct dheap_entry x)
{
	dheap_sift_down(c, dheap_root(c), dheap_top(c), x);
}

/* Counts the vacant root as an entry again, for the caller to overwrite. */
static __always_inline void dheap_occupy(struct dheap_ctx c)
{
	c.h->vacant = false;
	c.h->engine.size++;
}

/* How many slots after the root its least child lies. */
static __always_inline size_t dheap_heir(struct dheap_ctx c)
{
	return 1 + dheap_least(c, dheap_top(c) + dheap_stride(c)).index;
}

/* The operations start here. Each may find the root vacant. */

/* Even if the last entry ties with it, the root goes to the child that a peek showed. */
static __always_inline void dheap_settle(struct dheap_ctx c)
{
	struct dheap_entry last;
	size_t heir;
	u64 *at;

	if (!dheap_vacant(c))
		return;
	heir = dheap_heir(c);
	at = dheap_top(c) + heir * dheap_stride(c);
	heir += dheap_root(c);
	dheap_occupy(c);
	dheap_store(c, dheap_root(c), dheap_top(c), dheap_load(c, heir, at));
	c.h->engine.moves += c.shape->d;
	last = dheap_shorten(c);
	if (heir != dheap_end(c))
		dheap_sift_down(c, heir, at, last);
}

/* dheap_settle(), out of line, for callers that do much more. */
void pq_dheap_settle(struct dheap *h);

static __always_inline void dheap_insert(struct dheap_ctx c, struct dheap_entry x)
{
	if (dheap_vacant(c)) {
		dheap_occupy(c);
		dheap_sink(c, x);
	} else {
		dheap_append(c, x);
	}
}

static __always_inline struct dheap_entry dheap_first(struct dheap_ctx c)
{
	size_t i = dheap_vacant(c) ? dheap_heir(c) : 0;

	return dheap_load(c, dheap_root(c) + i, dheap_top(c) + i * dheap_stride(c));
}

static __always_inline struct dheap_entry dheap_pop(struct dheap_ctx c)
{
	struct dheap_entry first;

	dheap_settle(c);
	if (c.h->engine.size == 1)
		return dheap_shorten(c);
	first = dheap_load(c, dheap_root(c), dheap_top(c));
	if (c.shape->lazy) {
		c.h->vacant = true;
		c.h->engine.size--;
	} else {
		dheap_sink(c, dheap_shorten(c));
	}
	return first;
}

static __always_inline struct dheap_entry dheap_replace(struct dheap_ctx c, struct dheap_entry x)
{
	struct dheap_entry first;

	if (unlikely(dheap_vacant(c)))
		pq_dheap_settle(c.h);
	first = dheap_load(c, dheap_root(c), dheap_top(c));
	dheap_sink(c, x);
	return first;
}

static __always_inline void dheap_del(struct dheap_ctx c, struct pq_node *node)
{
	struct dheap_entry last;

	dheap_settle(c);
	last = dheap_shorten(c);
	if (last.node != node)
		dheap_sift(c, node->pos / 2, last);
	node->pos = 0;
}

static __always_inline void dheap_move(struct dheap_ctx c, struct dheap_entry x)
{
	dheap_settle(c);
	dheap_sift(c, x.node->pos / 2, x);
}

/* Floyd's method: appends @items, then sifts their ancestors down, the lowest first. */
static __always_inline void dheap_floyd(struct dheap_ctx c, const struct pq_item *items, size_t n)
{
	size_t i, low = dheap_end(c), high = low + n;

	for (i = 0; i < n; i++)
		dheap_store(c, low + i, dheap_extend(c),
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
		pq_dheap_settle(c.h);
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
		if (limit != U64_MAX && dheap_first(c).key > limit)
			break;
		items[done++] = dheap_item(dheap_pop(c));
		if (c.h->engine.moves - start >= budget)
			break;
	}
	return done;
}

static __always_inline struct dheap_entry dheap_ticket(struct dheap_ctx c, struct pq_node *node,
						       u64 key)
{
	return (struct dheap_entry){ key, c.h->ticket++, node };
}

struct pq_engine *pq_dheap_create(const struct dheap_shape *shape, gfp_t gfp);
void pq_dheap_destroy(struct pq_engine *e, pq_item_fn fn, void *data);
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
	return dheap_item(dheap_first(dheap_ctx(e, &id##_shape, false)));			\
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
static void id##_add(struct pq_engine *e, struct pq_node *node, u64 key)			\
{												\
	struct dheap_ctx c = dheap_ctx(e, &id##_shape, true);					\
												\
	dheap_insert(c, dheap_ticket(c, node, key));						\
}												\
static struct pq_node *id##_first(const struct pq_engine *e, u64 *key)				\
{												\
	struct dheap_entry x = dheap_first(dheap_ctx(e, &id##_shape, true));			\
												\
	*key = x.key;										\
	return x.node;										\
}												\
static struct pq_node *id##_take(struct pq_engine *e, u64 *key)					\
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
	dheap_move(c, dheap_ticket(c, node, key));						\
}												\
const struct pq_engine_ops id = {								\
	.name = label,										\
	.create = id##_create,									\
	.destroy = pq_dheap_destroy,								\
	.blocks = pq_dheap_blocks,								\
	.check = pq_dheap_check,								\
	.insert = id##_insert,									\
	.peek = id##_peek,									\
	.pop = id##_pop,									\
	.replace = id##_replace,								\
	.insert_batch = id##_insert_batch,							\
	.pop_batch = id##_pop_batch,								\
	.add = id##_add,									\
	.first = id##_first,									\
	.take = id##_take,									\
	.del = id##_del,									\
	.move = id##_move,									\
}

extern const struct pq_engine_ops pq_dheap2_ops, pq_dheap4_ops, pq_dheap8_ops, pq_dheap16_ops;

#endif /* _PQ_ENGINE_DHEAP_H */
