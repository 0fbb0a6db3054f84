// SPDX-License-Identifier: GPL-2.0
/*
 * Sorts a few hundred items with AVX2.
 *
 * AVX2 has no minimum of 64-bit words, and items are twice that wide. So a
 * bitonic network sorts 32-bit tags instead: the leading bits of a key's distance
 * from the least, above the item's index. The items then follow their tags, and
 * the few whose keys differ only further down are put right by insertion.
 *
 * The tag of rank r ends up in lane r / rows of row r % rows. That way most
 * stages of the network compare whole rows, with no shuffle.
 *
 * The kernel is compiled without vector registers, so they keep their contents
 * from one asm statement to the next.
 */
#include "merge.h"

#ifdef CONFIG_X86_64
#include <asm/cpufeature.h>
#include <asm/fpu/api.h>
#include <asm/simd.h>
#include <linux/bitops.h>
#include <linux/log2.h>
#include <linux/minmax.h>

#define LANES		8
#define INDEX_BITS	10
#define KEY_BITS	(32 - INDEX_BITS)

/* Fewer items do not pay for saving the vector state. */
#define LEAST_ITEMS	128

struct row {
	u32 lane[LANES];
};

#define load(reg, row)	({ asm volatile("vmovdqu %0, %%ymm" #reg : : "m" (row)); })
#define store(reg, row)	({ asm volatile("vmovdqu %%ymm" #reg ", %0" : "=m" (row)); })

/* Puts the lane-wise minimum of two registers in @low, and the maximum in @high. */
#define order(a, b, low, high)							\
	({ asm volatile("vpminud %ymm" #a ", %ymm" #b ", %ymm" #low "\n\t"		\
			"vpmaxud %ymm" #a ", %ymm" #b ", %ymm" #high); })

/*
 * Two stages on four rows: 0 against 2 and 1 against 3, then 0 against 1 and 2
 * against 3. With @mirror, the first is 0 against 3 and 1 against 2.
 */
static __always_inline void order_four(struct row *r0, struct row *r1, struct row *r2,
				       struct row *r3, const bool mirror)
{
	load(0, *r0);
	load(1, *r1);
	load(2, *r2);
	load(3, *r3);
	if (mirror) {
		order(0, 3, 4, 7);
		order(1, 2, 5, 6);
	} else {
		order(0, 2, 4, 6);
		order(1, 3, 5, 7);
	}
	order(4, 5, 0, 1);
	order(6, 7, 2, 3);
	store(0, *r0);
	store(1, *r1);
	store(2, *r2);
	store(3, *r3);
}

/* The stages that compare rows @gap apart, then half as far, and so on down to 1. */
static void clean_rows(struct row *row, size_t rows, size_t gap)
{
	struct row *r, *block, *end = row + rows;

	for (; gap > 1; gap /= 4)
		for (block = row; block != end; block += 2 * gap)
			for (r = block; r != block + gap / 2; r++)
				order_four(r, r + gap / 2, r + gap, r + gap + gap / 2, false);
	for (r = row; gap && r != end; r += 2) {
		load(0, r[0]);
		load(1, r[1]);
		order(0, 1, 2, 3);
		store(2, r[0]);
		store(3, r[1]);
	}
}

/* In each lane, merges the two sorted halves of every @span rows. */
static void merge_rows(struct row *row, size_t rows, size_t span)
{
	struct row *block, *low, *high;

	for (block = row; block != row + rows; block += span)
		for (low = block, high = block + span - 1; low != block + span / 4; low++, high--)
			order_four(low, low + span / 4, high - span / 4, high, true);
	clean_rows(row, rows, span / 8);
}

/* A stage across lanes: lane l of row r against lane l ^ @lane_xor of row r ^ @row_xor. */
static void order_lanes(struct row *row, size_t rows, size_t row_xor, u32 lane_xor)
{
	struct row partner, upper;
	size_t i;

	for (i = 0; i < LANES; i++) {
		partner.lane[i] = i ^ lane_xor;
		upper.lane[i] = -(i > partner.lane[i]);
	}
	load(6, partner);
	load(7, upper);
	for (i = 0; i < (row_xor ? rows / 2 : rows); i++) {
		load(0, row[i]);
		load(1, row[i ^ row_xor]);
		asm volatile("vpermd %ymm1, %ymm6, %ymm1");
		order(0, 1, 2, 3);
		asm volatile("vpblendvb %ymm7, %ymm3, %ymm2, %ymm0");
		store(0, row[i]);
		if (row_xor) {
			asm volatile("vpblendvb %ymm7, %ymm2, %ymm3, %ymm1");
			asm volatile("vpermd %ymm1, %ymm6, %ymm1");
			store(1, row[i ^ row_xor]);
		}
	}
}

static void sort_tags(struct row *row, size_t rows)
{
	size_t span, gap;

	kernel_fpu_begin();
	clean_rows(row, rows, 1);
	for (span = 4; span <= rows; span *= 2)
		merge_rows(row, rows, span);
	for (span = 2; span <= LANES; span *= 2) {
		order_lanes(row, rows, rows - 1, span - 1);
		for (gap = span / 4; gap; gap /= 2)
			order_lanes(row, rows, 0, gap);
		clean_rows(row, rows, rows / 2);
	}
	asm volatile("vzeroupper");
	kernel_fpu_end();
}

/* Copies the items to @copy, and makes @count tags, of which those past @n sort last. */
static void make_tags(const struct pq_item *items, struct pq_item *copy, size_t n, u32 *tags,
		      size_t count)
{
	u64 least = U64_MAX, most = 0;
	unsigned int shift;
	size_t i;

	for (i = 0; i < n; i++) {
		copy[i] = items[i];
		least = min(least, items[i].key);
		most = max(most, items[i].key);
	}
	shift = fls64((most - least) >> KEY_BITS);
	for (i = 0; i < n; i++)
		tags[i] = (copy[i].key - least) >> shift << INDEX_BITS | i;
	for (; i < count; i++)
		tags[i] = U32_MAX;
}

/* Lists the indexes in the first @n tags, by rank. */
static void read_tags(const struct row *row, size_t rows, u16 *index, size_t n)
{
	size_t lane, r;

	for (lane = 0; n; lane++, n -= r)
		for (r = 0; r < min(rows, n); r++)
			*index++ = row[r].lane[lane] % (1 << INDEX_BITS);
}

/* Returns false if that took over @n insertion steps. @items is then only partly sorted. */
static bool gather(struct pq_item *items, const struct pq_item *copy, const u16 *index, size_t n)
{
	long budget = n;
	u64 most = 0;
	size_t i;

	for (i = 0; i < n; i++) {
		struct pq_item item = copy[index[i]], *hole = items + i;

		if (likely(item.key >= most))
			most = item.key;
		else if (budget >= 0)
			for (; hole != items && item.key < hole[-1].key; hole--, budget--)
				*hole = hole[-1];
		*hole = item;
	}
	return budget >= 0;
}

bool pq_merge_avx2_usable(unsigned int n)
{
	return n >= LEAST_ITEMS && n <= 1 << INDEX_BITS && boot_cpu_has(X86_FEATURE_AVX2) &&
	       boot_cpu_has(X86_FEATURE_AVX) && may_use_simd();
}

/*
 * Returns whether the items are sorted. If their keys were too clustered for
 * that, it has at least kept equal ones in order.
 *
 * While the items are in @scratch, their own array holds the tags in its first
 * half, and the indexes in its last eighth. The returning items reach each index
 * only after it has been read.
 */
bool pq_merge_avx2_sort(struct pq_item *items, struct pq_item *scratch, unsigned int n)
{
	size_t count = roundup_pow_of_two(n);
	struct row *row = (struct row *)items;
	u16 *index = (u16 *)(items + n) - n;

	make_tags(items, scratch, n, (u32 *)row, count);
	sort_tags(row, count / LANES);
	read_tags(row, count / LANES, index, n);
	return gather(items, scratch, index, n);
}
#endif /* CONFIG_X86_64 */
