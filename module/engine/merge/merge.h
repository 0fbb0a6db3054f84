/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Merging and sorting arrays of items. Which of two keys is smaller is a coin
 * toss, so nothing here branches on it.
 *
 * This is no engine but a library for them, and this is its one header.
 */
#ifndef _PQ_ENGINE_MERGE_H
#define _PQ_ENGINE_MERGE_H

#include <linux/pq.h>

/* Sorted items, from @cur up to but without @end. */
struct pq_span {
	struct pq_item *cur, *end;
};

static inline size_t pq_span_length(struct pq_span span)
{
	return span.end - span.cur;
}

static inline struct pq_span pq_span_of(struct pq_item *items, size_t n)
{
	return (struct pq_span){ items, items + n };
}

/*
 * Returns @a < @b ? @x : @y. Compilers like to turn that into a branch, and
 * what keeps them from it elsewhere is three instructions longer.
 */
static __always_inline struct pq_item *pq_merge_select(u64 a, u64 b, struct pq_item *x,
						       struct pq_item *y)
{
#ifdef CONFIG_X86_64
	asm("cmp %2, %1; cmovb %3, %0" : "+r" (y) : "r" (a), "r" (b), "r" (x) : "cc");
	return y;
#else
	unsigned long mask = -(unsigned long)(a < b);

	return (struct pq_item *)(((unsigned long)x & mask) | ((unsigned long)y & ~mask));
#endif
}

/* Returns *@yes if @a < @b and otherwise *@no, and moves that cursor by @step. */
static __always_inline struct pq_item *pq_merge_next(u64 a, u64 b, struct pq_item **yes,
						     struct pq_item **no, const int step)
{
	struct pq_item *taken = *no;

#ifdef CONFIG_X86_64
	asm("cmp %4, %3; cmovb %1, %0; cmovb %5, %1; cmovae %6, %2"
	    : "+&r" (taken), "+&r" (*yes), "+&r" (*no)
	    : "r" (a), "rm" (b), "r" (*yes + step), "r" (*no + step) : "cc");
#else
	taken = pq_merge_select(a, b, *yes, *no);
	*yes += step * (a < b);
	*no += step * (a >= b);
#endif
	return taken;
}

/* merge.c */
size_t pq_merge(struct pq_span *in, unsigned int ways, struct pq_item *out, size_t n);

/* pair.c */
size_t pq_merge_pair(struct pq_span a, struct pq_span b, struct pq_item *out);
size_t pq_merge_exchange(struct pq_span low, struct pq_span high, struct pq_item *scratch);

/* sort.c, avx2.c */
bool pq_merge_is_sorted(const struct pq_item *items, size_t n);
unsigned int pq_merge_sort(struct pq_item *items, struct pq_item *scratch, unsigned int n);

#ifdef CONFIG_X86_64
bool pq_merge_avx2_usable(unsigned int n);
bool pq_merge_avx2_sort(struct pq_item *items, struct pq_item *scratch, unsigned int n);
#endif

#endif /* _PQ_ENGINE_MERGE_H */
