// SPDX-License-Identifier: GPL-2.0
/*
 * Merges of two whole arrays, which may be long.
 *
 * A branch-free merge is a chain of loads, each of which waits for the last
 * comparison. So these merges work from both ends, on two chains at once.
 */
#include <linux/minmax.h>
#include <linux/string.h>

#include "merge.h"

/* When one array is so many times as long as the other, branches predict well. */
#define LOPSIDED 16

static void merge_lopsided(struct pq_span few, struct pq_span many, struct pq_item *out)
{
	for (; few.cur != few.end; few.cur++) {
		while (many.cur != many.end && many.cur->key < few.cur->key)
			*out++ = *many.cur++;
		*out++ = *few.cur;
	}
	memcpy(out, many.cur, pq_span_length(many) * sizeof(*out));
}

/* @out overlaps neither input, and ties go either way. Returns the number of items. */
size_t pq_merge_pair(struct pq_span a, struct pq_span b, struct pq_item *out)
{
	size_t total = pq_span_length(a) + pq_span_length(b);
	struct pq_item *back = out + total;

	for (;;) {
		/* In so many steps, neither end can run off an input. */
		size_t steps = min(pq_span_length(a), pq_span_length(b));

		if (steps * LOPSIDED <= back - out)
			break;
		do {
			*out++ = *pq_merge_next(b.cur->key, a.cur->key, &b.cur, &a.cur, 1);
			*--back = pq_merge_next(b.end[-1].key, a.end[-1].key, &a.end, &b.end,
						-1)[-1];
		} while (--steps);
	}
	if (pq_span_length(a) < pq_span_length(b))
		merge_lopsided(a, b, out);
	else
		merge_lopsided(b, a, out);
	return total;
}

/* The first item of @span whose key is above @key, or its end. */
static struct pq_item *first_above(struct pq_span span, u64 key)
{
	while (span.cur != span.end) {
		struct pq_item *middle = span.cur + pq_span_length(span) / 2;

		if (middle->key > key)
			span.end = middle;
		else
			span.cur = middle + 1;
	}
	return span.cur;
}

/*
 * Trades items until no key in @low is above one in @high. Both are sorted, and
 * stay so. @high is not empty, and @scratch has room for both. Returns the moves
 * made: two for each item that took part.
 */
size_t pq_merge_exchange(struct pq_span low, struct pq_span high, struct pq_item *scratch)
{
	size_t lows, highs;

	if (low.cur == low.end || low.end[-1].key <= high.cur->key)
		return 0;

	/* Only where the two overlap does anything move. */
	low.cur = first_above(low, high.cur->key);
	high.end = first_above(high, low.end[-1].key - 1);
	lows = pq_span_length(low);
	highs = pq_span_length(high);

	pq_merge_pair(low, high, scratch);
	memcpy(low.cur, scratch, lows * sizeof(*scratch));
	memcpy(high.cur, scratch + lows, highs * sizeof(*scratch));
	return 2 * (lows + highs);
}
