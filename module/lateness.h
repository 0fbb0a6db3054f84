/* SPDX-License-Identifier: GPL-2.0 */
/* A histogram of how late things were, in powers of two. Its owner's lock guards it. */
#ifndef _PQ_LATENESS_H
#define _PQ_LATENESS_H

#include <linux/bitops.h>
#include <linux/minmax.h>

/* The first bucket ends at about a microsecond, and the last begins at about four seconds. */
#define PQ_LATE_SHIFT	10
#define PQ_LATE_BUCKETS	24

/* Bucket i counts what was less than 2^(PQ_LATE_SHIFT + i) ns late, and is in no earlier one. */
struct pq_late_histogram {
	u64 worst;
	u64 count[PQ_LATE_BUCKETS];
};

static __always_inline void pq_late_note(struct pq_late_histogram *late, u64 ns)
{
	late->count[min(fls64(ns >> PQ_LATE_SHIFT), PQ_LATE_BUCKETS - 1)]++;
	late->worst = max(late->worst, ns);
}

#endif /* _PQ_LATENESS_H */
