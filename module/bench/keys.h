/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The keys that workloads insert. Drawing one is part of every time measured,
 * so it takes a xorshift and at most a small table.
 */
#ifndef _PQ_BENCH_KEYS_H
#define _PQ_BENCH_KEYS_H

#include <linux/compiler.h>

#include "job.h"

#define BENCH_QUANTILES		1024
#define BENCH_QUANTILE_SHIFT	24

/* The mean increment is this times the size. None reaches BENCH_LONGEST times the mean. */
#define BENCH_MEAN_PER_ITEM	40
#define BENCH_LONGEST		10

/* Keys in a tooth of the sawtooth: a few more than a small sorted buffer holds. */
#define BENCH_TOOTH		40

/* BENCH_DEADLINES are nanoseconds below 2^this: 18 minutes. */
#define BENCH_DEADLINE_BITS	40

struct bench_keys {
	u64 random;
	u64 drawn;
	u64 mean;
	const u32 *quantiles;	/* of the exponential distribution of mean 1 */
	u32 distribution;
};

void bench_keys_init(struct bench_keys *keys, const struct bench_job *job, unsigned int thread,
		     const u32 *quantiles);
void bench_fill_quantiles(u32 quantiles[BENCH_QUANTILES + 1]);
u64 bench_other_key(u32 distribution, u64 random, u64 drawn, u64 mean, u64 popped);

static __always_inline u64 bench_random(struct bench_keys *keys)
{
	u64 x = keys->random;

	x ^= x << 13;
	x ^= x >> 7;
	x ^= x << 17;
	keys->random = x;
	return x;
}

static __always_inline u32 bench_below(struct bench_keys *keys, u32 n)
{
	return (bench_random(keys) >> 32) * n >> 32;
}

static __always_inline u64 bench_key(struct bench_keys *keys, u64 popped)
{
	u64 r = bench_random(keys);

	keys->drawn++;
	if (keys->distribution == BENCH_EXPONENTIAL) {
		const u32 *q = keys->quantiles + r % BENCH_QUANTILES;
		u64 x = q[0] + ((q[1] - q[0]) * (r >> 32) >> 32);

		return popped + (x * keys->mean >> BENCH_QUANTILE_SHIFT);
	}
	if (keys->distribution == BENCH_RANDOM)
		return r >> 32;
	if (keys->distribution == BENCH_DEADLINES)
		return r >> (64 - BENCH_DEADLINE_BITS);
	return bench_other_key(keys->distribution, r, keys->drawn, keys->mean, popped);
}

#endif /* _PQ_BENCH_KEYS_H */
