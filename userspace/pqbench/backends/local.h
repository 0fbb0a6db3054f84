/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Running module/bench in this process, as the native and device backends do.
 */
#ifndef PQBENCH_BACKENDS_LOCAL_H
#define PQBENCH_BACKENDS_LOCAL_H

#include "bench/queue.h"

int local_start(const struct bench_job *job, const struct bench_queue *queue);
int local_measure(void);
long local_play(const struct bench_step *steps, size_t n, struct pq_item *fired);
int local_finish(struct bench_result *result);

extern const struct bench_queue bench_stdpq, bench_conheap, bench_tbb, bench_mqueue, bench_timerfd;

#endif
