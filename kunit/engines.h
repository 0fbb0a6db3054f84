/* SPDX-License-Identifier: GPL-2.0 */
/* Runs a case once for each engine that works in atomic context. */
#ifndef _PQ_KUNIT_ENGINES_H
#define _PQ_KUNIT_ENGINES_H

#include "common.h"

/* KUnit wants an array. A case in engine.c holds it to the table of engines. */
static const u32 pq_test_engines[] = {
	PQ_ENGINE_DHEAP2, PQ_ENGINE_DHEAP4, PQ_ENGINE_DHEAP8, PQ_ENGINE_DHEAP16,
	PQ_ENGINE_SEQHEAP, PQ_ENGINE_TRIE,
};

static void pq_test_name_engine(const u32 *engine, char *desc)
{
	strscpy(desc, pq_engine_name(*engine), KUNIT_PARAM_DESC_SIZE);
}

KUNIT_ARRAY_PARAM(pq_test_engines, pq_test_engines, pq_test_name_engine);

#define PQ_ENGINE_CASE(name) KUNIT_CASE_PARAM(name, pq_test_engines_gen_params)

static inline u32 pq_test_engine(struct kunit *test)
{
	return *(const u32 *)test->param_value;
}

#endif /* _PQ_KUNIT_ENGINES_H */
