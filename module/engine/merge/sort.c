// SPDX-License-Identifier: GPL-2.0
/*
 * A stable merge sort for a few hundred items. The kernel's sort() is not
 * stable, and makes an indirect call and a hard branch for each comparison.
 *
 * Each pass cuts the array into 2^j parts whose lengths differ by at most one.
 * Two such parts can be merged from both ends at once with no test for the end
 * of either, which also gives the processor two independent chains of work.
 */
#include <linux/log2.h>
#include <linux/math.h>
#include <linux/minmax.h>

#include "merge.h"

/* The first pass sorts parts of up to so many items by counting. */
#define RANK_ITEMS 4

/* The vector sort copies the items out and back, and may insert as many. */
#define VECTOR_PASSES 3

static __always_inline void rank_sort_4(const struct pq_item *in, struct pq_item *out)
{
	struct pq_item a = in[0], b = in[1], c = in[2], d = in[3];
	size_t ba = b.key < a.key, ca = c.key < a.key, da = d.key < a.key;
	size_t cb = c.key < b.key, db = d.key < b.key, dc = d.key < c.key;

	out[ba + ca + da] = a;
	out[1 - ba + cb + db] = b;
	out[2 - ca - cb + dc] = c;
	out[3 - da - db - dc] = d;
}

/* @in and @out may be the same. */
static void rank_sort(const struct pq_item *in, struct pq_item *out, unsigned int n)
{
	struct pq_item part[RANK_ITEMS], sorted[RANK_ITEMS];
	unsigned int i;

	/* The sort is stable, so the padding stays behind any item. */
	for (i = 0; i < RANK_ITEMS; i++)
		part[i] = i < n ? in[i] : (struct pq_item){ .key = U64_MAX };
	rank_sort_4(part, sorted);
	for (i = 0; i < n; i++)
		out[i] = sorted[i];
}

static __always_inline void merge_halves(struct pq_item *in, size_t left, size_t n,
					 struct pq_item *out)
{
	struct pq_item *a = in, *b = in + left, *y = b - 1, *z = in + n - 1;
	struct pq_item *back = out + n - 1;

	while (out < back) {
		*out++ = *pq_merge_next(b->key, a->key, &b, &a, 1);
		*back-- = *pq_merge_next(z->key, y->key, &y, &z, -1);
	}
	if (out == back)
		*out = a <= y ? *a : *b;
}

static unsigned int scalar_sort(struct pq_item *items, struct pq_item *scratch, unsigned int n)
{
	unsigned int merges = order_base_2(DIV_ROUND_UP(n, RANK_ITEMS)), shift, i;
	struct pq_item *from = merges & 1 ? scratch : items;
	struct pq_item *to = merges & 1 ? items : scratch;

	for (i = 0; i < 1U << merges; i++) {
		unsigned int start = i * n >> merges, end = (i + 1) * n >> merges;

		if (end - start == RANK_ITEMS)
			rank_sort_4(items + start, from + start);
		else
			rank_sort(items + start, from + start, end - start);
	}
	for (shift = merges; shift; shift--) {
		for (i = 0; i < 1U << shift; i += 2) {
			unsigned int start = i * n >> shift, middle = (i + 1) * n >> shift;
			unsigned int end = (i + 2) * n >> shift;

			merge_halves(from + start, middle - start, end - start, to + start);
		}
		swap(from, to);
	}
	return merges + 1;
}

/*
 * Sorts @n > 0 items, with a @scratch of as many. Returns the number of passes,
 * each of which copies them all.
 */
unsigned int pq_merge_sort(struct pq_item *items, struct pq_item *scratch, unsigned int n)
{
	unsigned int passes = 0;

#ifdef CONFIG_X86_64
	if (pq_merge_avx2_usable(n)) {
		passes = VECTOR_PASSES;
		if (pq_merge_avx2_sort(items, scratch, n))
			return passes;
	}
#endif
	return passes + scalar_sort(items, scratch, n);
}

bool pq_merge_is_sorted(const struct pq_item *items, size_t n)
{
	size_t i;

	for (i = 1; i < n; i++)
		if (items[i].key < items[i - 1].key)
			return false;
	return true;
}
