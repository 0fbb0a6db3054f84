/* SPDX-License-Identifier: GPL-2.0 */
/* The engines. Only engine.c includes this. */
#ifndef _PQ_ENGINE_TABLE_H
#define _PQ_ENGINE_TABLE_H

#include "dheap/dheap.h"
#include "engine.h"
#include "parheap/parheap.h"
#include "seqheap/seqheap.h"
#include "trie/trie.h"

#define PQ_DEFAULT_ENGINE PQ_ENGINE_TRIE

static const struct pq_engine_ops *const pq_engines[] = {
	[PQ_ENGINE_DHEAP2] = &pq_dheap2_ops,
	[PQ_ENGINE_DHEAP4] = &pq_dheap4_ops,
	[PQ_ENGINE_DHEAP8] = &pq_dheap8_ops,
	[PQ_ENGINE_DHEAP16] = &pq_dheap16_ops,
	[PQ_ENGINE_SEQHEAP] = &pq_seqheap_ops,
	[PQ_ENGINE_TRIE] = &pq_trie_ops,
	[PQ_ENGINE_PARHEAP] = &pq_parheap_ops,
};

#endif /* _PQ_ENGINE_TABLE_H */
