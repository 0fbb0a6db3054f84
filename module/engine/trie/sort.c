// SPDX-License-Identifier: GPL-2.0
/*
 * The stable sort of the first leaf. It orders slot numbers, and moves no entry.
 * They are placed by the top bits of their keys, in more bins than there are entries,
 * which leaves only the few bins that are shared to sort. Keys that crowd into a few
 * bins are merged instead.
 */
#include <linux/build_bug.h>
#include <linux/log2.h>
#include <linux/math64.h>
#include <linux/minmax.h>
#include <linux/string.h>

#include "internal.h"

/* A slot number fits in a byte, and so does a bin's count. The order's block has room for two. */
static_assert(TRIE_SLOTS <= U8_MAX + 1 && 2 * TRIE_SLOTS <= TRIE_BLOCK);

/* More would leave fewer out of order, and take the stack frame over 1 KiB. */
#define BINS (13 * BITS_PER_LONG)

/* Insertion gives up after so many shifts. */
#define PATIENCE 256

/* Runs in one merge: four passes sort a leaf. */
#define WAYS 4

/* Lower bins take the less significant bytes of a word. */
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
#define BIN_ORDER 7
#else
#define BIN_ORDER 0
#endif

struct bins {
	/* Counts, then where each bin starts, then where it ends. Word 0 stays zero. */
	u64 words[1 + BINS / 8];
	u64 min, scale;
	unsigned int shift;
};

static __always_inline u8 *bin(struct bins *bins, long i)
{
	return (u8 *)&bins->words[1] + (i ^ BIN_ORDER);
}

/* Stretches the keys from @min to @max over the bins. A huge range can only be shifted. */
static void fit_bins(struct bins *bins, u64 min, u64 max)
{
	bins->min = min;
	bins->shift = 64 - order_base_2(BINS);
	bins->scale = div64_u64(((u64)BINS << bins->shift) - 1, (max - min) ?: 1);
	if (!bins->scale) {
		bins->scale = 1;
		bins->shift++;
	}
}

/* Places @slot in @order. Or else counts it, and lists at @shared a bin that gets its second. */
static __always_inline u16 *visit(struct bins *bins, unsigned long i, u8 slot, u8 *order,
				  u16 *shared, bool placing)
{
	if (placing) {
		order[(*bin(bins, i))++] = slot;
		return shared;
	}
	*shared = i;
	return shared + ((*bin(bins, i))++ == 1);
}

static __always_inline u16 *visit_all(struct bins *bins, const struct trie_leaf *leaf, u8 *order,
				      u16 *shared, bool placing)
{
	unsigned int p, pages = trie_pages(leaf), shift = bins->shift;
	u64 min = bins->min, scale = bins->scale;

	for (p = 0; p < pages; p++) {
		const struct pq_item *page = leaf->page[p];
		unsigned long live = trie_live(leaf, p), at;

		/* Mostly the entries are all in a row, and then their bits need no scanning. */
		if (live && !((live + (live & -live)) & live))
			for (at = __ffs(live); at <= __fls(live); at++)
				shared = visit(bins, (page[at].key - min) * scale >> shift,
					       p * TRIE_PAGE + at, order, shared, placing);
		else
			for (; live; live &= live - 1)
				shared = visit(bins, (page[__ffs(live)].key - min) * scale >> shift,
					       p * TRIE_PAGE + __ffs(live), order, shared, placing);
	}
	return shared;
}

static __always_inline u64 key_at(const struct trie_leaf *leaf, unsigned int slot)
{
	return trie_entry(leaf, slot)->key;
}

/* Sorts a bin whose first two are in order. Returns the @patience left, or 0 if it gave up. */
static noinline unsigned int sort_rest(const struct trie_leaf *leaf, u8 *first, u8 *end,
				       unsigned int patience)
{
	u8 *it;

	for (it = first + 2; it < end; it++) {
		u8 slot = *it, *hole = it;
		u64 key = key_at(leaf, slot);

		for (; patience && hole > first && key_at(leaf, hole[-1]) > key; hole--) {
			hole[0] = hole[-1];
			patience--;
		}
		*hole = slot;
	}
	return patience;
}

/* Returns false if it gave up, with equal keys still in their order. */
static bool sort_by_bins(struct trie *t, const struct trie_leaf *leaf, u64 min, u64 max)
{
	u16 *shared = (u16 *)(t->order + TRIE_SLOTS), *end;
	unsigned int patience = PATIENCE, w;
	u8 *order = t->order;
	struct bins bins;
	u64 sum = 0;

	memset(bins.words, 0, sizeof(bins.words));
	fit_bins(&bins, min, max);
	end = visit_all(&bins, leaf, order, shared, false);

	/* The product holds the running sums of eight bins. */
#pragma GCC unroll 4
	for (w = 1; w <= BINS / 8; w++) {
		u64 sums = bins.words[w] * 0x0101010101010101ULL;

		bins.words[w] = (sums << 8) + sum * 0x0101010101010101ULL;
		sum += sums >> 56;
	}
	visit_all(&bins, leaf, order, shared, true);

	t->e.moves += 2 * t->sorted + 2 * (end - shared);
	for (; shared < end; shared++) {
		u8 *first = order + *bin(&bins, *shared - 1L), *last = order + *bin(&bins, *shared);
		unsigned long a = first[0], b = first[1];
		unsigned long swapped = key_at(leaf, b) < key_at(leaf, a);

		/* Mostly that is all, and it takes no branch. */
		first[swapped] = a;
		first[!swapped] = b;
		if (likely(last == first + 2))
			continue;
		t->e.moves += last - first - 2;
		patience = sort_rest(leaf, first, last, patience);
		if (!patience)
			break;
	}
	t->e.moves += PATIENCE - patience;
	return patience;
}

/* Merges the runs of length @run that start at @from, up to WAYS of them before @end. */
static void merge_runs(const struct trie_leaf *leaf, u8 *to, const u8 *from, const u8 *end,
		       unsigned int run)
{
	struct {
		const u8 *next, *end;
		u64 key;
	} in[WAYS];
	unsigned int ways, least, i;

	for (ways = 0; ways < WAYS && from < end; from = in[ways++].end) {
		in[ways].next = from;
		in[ways].end = from + min_t(size_t, run, end - from);
		in[ways].key = key_at(leaf, *from);
	}
	while (ways) {
		for (least = 0, i = 1; i < ways; i++)
			if (in[i].key < in[least].key)
				least = i;
		*to++ = *in[least].next++;
		if (in[least].next < in[least].end) {
			in[least].key = key_at(leaf, *in[least].next);
			continue;
		}
		for (ways--; least < ways; least++)
			in[least] = in[least + 1];
	}
}

static noinline void sort_by_merging(struct trie *t, const struct trie_leaf *leaf)
{
	u8 *from = t->order, *to = from + TRIE_SLOTS;
	unsigned int n = t->sorted, run, i;

	/* An even number of passes ends where it began. */
	for (run = 1; run < n || from != t->order; run *= WAYS) {
		for (i = 0; i < n; i += WAYS * run)
			merge_runs(leaf, to + i, from + i, from + n, run);
		swap(from, to);
		t->e.moves += n;
	}
}

/* Fills t->order. The first leaf is not empty, and its old order is forgotten. */
void pq_trie_sort(struct trie *t)
{
	const struct trie_leaf *leaf = t->first;
	u64 min = t->limit, max = leaf->next ? leaf->next->low : 0;

	t->sorted_end = leaf->end;
	t->sorted = trie_nr_live(leaf);
	t->taken = 0;
	t->e.merges++;
	if (!leaf->next) {
		struct trie_walk walk = { leaf };
		const struct pq_item *it;

		for (min = U64_MAX; (it = trie_walk_next(&walk));) {
			min = min(min, it->key);
			max = max(max, it->key);
		}
		t->e.moves += t->sorted;
	}
	/* Later leaves are taken to get as dense as this one. */
	if (!t->e.nodes && t->e.size >= TRIE_MEDIUM && t->e.size <= TRIE_LOOSE_ITEMS)
		t->split_width = div_u64(max - min, t->sorted) * TRIE_SPLIT | 1;
	if (!sort_by_bins(t, leaf, min, max))
		sort_by_merging(t, leaf);
}
