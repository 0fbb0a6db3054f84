/* SPDX-License-Identifier: GPL-2.0 */
/* Merges of long arrays, for the parallel heap. Each returns the moves that it made. */
#ifndef _PQ_ENGINE_PARHEAP_MERGE_H
#define _PQ_ENGINE_PARHEAP_MERGE_H

#include "engine/merge/merge.h"

static inline size_t par_length(struct pq_span span)
{
	return span.end - span.cur;
}

static inline struct pq_span par_span(struct pq_item *items, size_t n)
{
	return (struct pq_span){ items, items + n };
}

bool pq_par_sorted(const struct pq_item *items, size_t n);
size_t pq_par_merge(struct pq_span a, struct pq_span b, struct pq_item *out);
size_t pq_par_exchange(struct pq_span low, struct pq_span high, struct pq_item *scratch);

#endif /* _PQ_ENGINE_PARHEAP_MERGE_H */
