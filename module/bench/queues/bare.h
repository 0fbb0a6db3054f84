/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _PQ_BENCH_BARE_H
#define _PQ_BENCH_BARE_H

#include <linux/pq_engine.h>

#include "../queue.h"

extern const struct bench_queue bench_bare, bench_bare_nodes;

/* Makes the engine of items @e, or an ERR_PTR(), into what bench_bare's ->create() returns. */
void *bench_bare_adopt(struct pq_engine *e, const struct bench_job *job);

#endif /* _PQ_BENCH_BARE_H */
