/* SPDX-License-Identifier: GPL-2.0 */
#ifndef PQBENCH_BACKENDS_VARIANTS_H
#define PQBENCH_BACKENDS_VARIANTS_H

#include "bench/queue.h"

extern const struct bench_queue bench_redblack;

/* The d-heap that job->queue names and the module lacks, such as dheap4-unaligned, or NULL. */
const struct bench_queue *dheap_variant(const struct bench_job *job);

#endif
