/* SPDX-License-Identifier: GPL-2.0 */
#ifndef PQ_TESTS_BOUNDS_H
#define PQ_TESTS_BOUNDS_H

#include "tests/native/common/subject.h"

/* The engines that the bounds on moves and bytes are tested on. */
#define BOUNDED (SUBJECT_BOTH | SUBJECT_ATOMIC | SUBJECT_ONE_DHEAP)

/* An item may cost 24 bytes, or 56 with a handle, of which the handle's own slot takes 24. */
static inline size_t bytes_allowed(const struct pq_engine *e)
{
	return pq_engine_size(e) * (e->nodes ? 56 - 24 : 24);
}

#endif
