/* SPDX-License-Identifier: GPL-2.0 */
/* The kernel's own queues. They are called, not copied. */
#ifndef _PQ_BENCH_KERNEL_BASELINES_H
#define _PQ_BENCH_KERNEL_BASELINES_H

#include "../queue.h"

extern const struct bench_queue bench_rbtree, bench_linked, bench_minheap;
extern const struct bench_queue bench_hrtimer, bench_wheel, bench_shape_queue;

#endif /* _PQ_BENCH_KERNEL_BASELINES_H */
