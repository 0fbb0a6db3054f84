/* SPDX-License-Identifier: GPL-2.0 */
/* A d-heap's walks up and down, with their choice among siblings and their prefetches. */
#ifndef _PQ_ENGINE_DHEAP_SIFT_H
#define _PQ_ENGINE_DHEAP_SIFT_H

#include <linux/minmax.h>
#include <linux/prefetch.h>

#include "internal.h"

/* The slots below this tend to stay in the first cache, where a prefetch only costs. */
#define DHEAP_HOT_SLOTS	2048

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

#endif /* _PQ_ENGINE_DHEAP_SIFT_H */
