/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Timers that expire: the pattern %BENCH_FIRE of "rearm", and the workload "expire".
 */
#ifndef _PQ_BENCH_EXPIRY_H
#define _PQ_BENCH_EXPIRY_H

#include "../queue.h"

struct bench;

int bench_fire_prepare(struct bench *b);
int bench_fire_measure(struct bench *b);
void bench_expiry_release(struct bench *b);

/*
 * For the callbacks of real timers, in a job with the pattern %BENCH_FIRE: what
 * their ->create() returned, and the news that one has expired.
 */
void *bench_expiring_queue(void);
void bench_expired(u32 id, u64 key);

#endif /* _PQ_BENCH_EXPIRY_H */
