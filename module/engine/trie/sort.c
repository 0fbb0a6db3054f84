// SPDX-License-Identifier: GPL-2.0
/*
 * The stable sort that makes the trie's front. A counting sort into several bins
 * for each entry leaves few out of order, so an insertion sort finishes with
 * branches that predict well. Keys that crowd into a few bins are merged instead.
 */
#include <linux/build_bug.h>
#include <linux/log2.h>
#include <linux/minmax.h>
#include <linux/string.h>

#include "trie.h"

/* A bin counts in a byte. */
static_assert(TRIE_SORT_MAX <= U8_MAX);

/* Up to so many entries, bins cost more than they save. */
#define FEW 4

/* Insertion gives up after so many moves an entry. */
#define PATIENCE 4

/* Lower bins take the less significant bytes of a word. */
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
#define BIN_ORDER 7
#else
#define BIN_ORDER 0
#endif

static void sort_by_bins(struct trie *t, struct pq_item *to, unsigned int n, u64 min, u64 max)
{
	unsigned int bits = min_t(unsigned int, fls(n) + 2, ilog2(TRIE_BINS));
	unsigned int shift = fls64((max - min) >> bits);
	unsigned int words = ((max - min) >> shift) / 8 + 1, i;
	const struct pq_item *it, *end = t->batch + n;
	u8 *bins = (u8 *)t->bins;
	u64 sum = 0;

	memset(bins, 0, words * 8);
	for (it = t->batch; it < end; it++)
		bins[((it->key - min) >> shift) ^ BIN_ORDER]++;

	/* The product holds the running sums of eight bins. */
	for (i = 0; i < words; i++) {
		u64 counts = t->bins[i], sums = (counts + sum) * 0x0101010101010101ULL;

		t->bins[i] = sums - counts;
		sum = sums >> 56;
	}

	for (it = t->batch; it < end; it++) {
		struct pq_item item = *it;

		to[bins[((item.key - min) >> shift) ^ BIN_ORDER]++] = item;
	}
	t->e.moves += 2 * n;
}

/* Returns false if it gave up, with equal keys still in their order. */
static bool sort_by_insertion(struct trie *t, struct pq_item *items, unsigned int n)
{
	struct pq_item *it, *end = items + n;
	unsigned int moves = 0;

	for (it = items + 1; it < end; it++) {
		struct pq_item item, *hole = it;

		if (likely(it[-1].key <= it->key))
			continue;
		item = *it;
		do {
			hole[0] = hole[-1];
		} while (--hole > items && hole[-1].key > item.key);
		*hole = item;
		moves += it - hole;
		if (moves > PATIENCE * n)
			break;
	}
	t->e.moves += n + moves;
	return it >= end;
}

static void merge_runs(struct pq_item *to, const struct pq_item *a, const struct pq_item *middle,
		       const struct pq_item *end)
{
	const struct pq_item *b = middle;

	while (a < middle && b < end) {
		bool second = b->key < a->key;

		*to++ = *(second ? b : a);
		a += !second;
		b += second;
	}
	while (a < middle)
		*to++ = *a++;
	while (b < end)
		*to++ = *b++;
}

static void sort_by_merging(struct trie *t, struct pq_item *items, unsigned int n)
{
	struct pq_item *from = items, *to = t->batch;
	unsigned int run, i;

	for (run = 1; run < n; run *= 2) {
		for (i = 0; i < n; i += 2 * run)
			merge_runs(to + i, from + i, from + min(i + run, n),
				   from + min(i + 2 * run, n));
		swap(from, to);
		t->e.moves += n;
	}
	if (from != items) {
		memcpy(items, from, n * sizeof(*items));
		t->e.moves += n;
	}
}

/* Sorts @n entries of the batch, with keys from @min to @max, into @to. */
void pq_trie_sort(struct trie *t, struct pq_item *to, unsigned int n, u64 min, u64 max)
{
	if (n <= FEW || min == max)
		memcpy(to, t->batch, n * sizeof(*to));
	else
		sort_by_bins(t, to, n, min, max);
	if (!sort_by_insertion(t, to, n))
		sort_by_merging(t, to, n);
}
