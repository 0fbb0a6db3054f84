// SPDX-License-Identifier: GPL-2.0
/*
 * A branch-free merge is a chain of loads, each of which waits for the last
 * comparison. So these merges work from both ends, on two chains at once.
 */
#include <linux/minmax.h>
#include <linux/string.h>

#include "span.h"

/* When one array is so many times as long as the other, branches predict well. */
#define LOPSIDED 16

bool pq_par_sorted(const struct pq_item *items, size_t n)
{
	size_t i;

	for (i = 1; i < n; i++)
		if (items[i].key < items[i - 1].key)
			return false;
	return true;
}

static void merge_lopsided(struct pq_span few, struct pq_span many, struct pq_item *out)
{
	for (; few.cur != few.end; few.cur++) {
		while (many.cur != many.end && many.cur->key < few.cur->key)
			*out++ = *many.cur++;
		*out++ = *few.cur;
	}
	memcpy(out, many.cur, par_length(many) * sizeof(*out));
}

/* @out overlaps neither input. */
size_t pq_par_merge(struct pq_span a, struct pq_span b, struct pq_item *out)
{
	size_t total = par_length(a) + par_length(b);
	struct pq_item *back = out + total;

	for (;;) {
		/* In so many steps, neither end can run off an input. */
		size_t steps = min(par_length(a), par_length(b));

		if (steps * LOPSIDED <= back - out)
			break;
		do {
			*out++ = *pq_take(b.cur->key, a.cur->key, &b.cur, &a.cur, 1);
			*--back = pq_take(b.end[-1].key, a.end[-1].key, &a.end, &b.end, -1)[-1];
		} while (--steps);
	}
	if (par_length(a) < par_length(b))
		merge_lopsided(a, b, out);
	else
		merge_lopsided(b, a, out);
	return total;
}

/* The first item of @span whose key is above @key, or its end. */
static struct pq_item *first_above(struct pq_span span, u64 key)
{
	while (span.cur != span.end) {
		struct pq_item *middle = span.cur + par_length(span) / 2;

		if (middle->key > key)
			span.end = middle;
		else
			span.cur = middle + 1;
	}
	return span.cur;
}

/*
 * Trades items until no key in @low is above one in @high. Both are sorted and
 * not empty, and stay so. @scratch has room for both.
 */
size_t pq_par_exchange(struct pq_span low, struct pq_span high, struct pq_item *scratch)
{
	size_t lows, highs;

	if (low.end[-1].key <= high.cur->key)
		return 0;

	/* Only where the two overlap does anything move. */
	low.cur = first_above(low, high.cur->key);
	high.end = first_above(high, low.end[-1].key - 1);
	lows = par_length(low);
	highs = par_length(high);

	pq_par_merge(low, high, scratch);
	memcpy(low.cur, scratch, lows * sizeof(*scratch));
	memcpy(high.cur, scratch + lows, highs * sizeof(*scratch));
	return 2 * (lows + highs);
}
