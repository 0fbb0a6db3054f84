// SPDX-License-Identifier: GPL-2.0
/* The distributions of keys, in integers, so that every backend draws the same. */
#include <linux/bits.h>
#include <linux/log2.h>

#include "keys.h"

#define LN2		2977044472ULL	/* times 2^32 */

/* log2(@n) times 2^BENCH_QUANTILE_SHIFT. Each squaring yields a bit. */
static u32 fixed_log2(u32 n)
{
	u32 log = ilog2(n);
	u64 x = (u64)n << (31 - log);
	unsigned int i;

	for (i = 0; i < BENCH_QUANTILE_SHIFT; i++) {
		x = x * x >> 31;
		log = log << 1 | x >> 32;
		x >>= x >> 32;
	}
	return log;
}

void bench_fill_quantiles(u32 quantiles[BENCH_QUANTILES + 1])
{
	u32 all = fixed_log2(BENCH_QUANTILES);
	unsigned int i;

	for (i = 0; i < BENCH_QUANTILES; i++)
		quantiles[i] = (all - fixed_log2(BENCH_QUANTILES - i)) * LN2 >> 32;
	/* The endless tail becomes a stretch with the same mean. */
	quantiles[i] = quantiles[i - 1] + (2 << BENCH_QUANTILE_SHIFT);
}

void bench_keys_init(struct bench_keys *keys, const struct bench_job *job, unsigned int thread,
		     const u32 *quantiles)
{
	/* SplitMix64, so that neighbouring seeds give unrelated streams. */
	u64 z = job->seed + (thread + 1) * 0x9e3779b97f4a7c15ULL;

	z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9ULL;
	z = (z ^ z >> 27) * 0x94d049bb133111ebULL;
	*keys = (struct bench_keys) {
		.random = (z ^ z >> 31) ?: 1,
		.mean = BENCH_MEAN_PER_ITEM * job->size,
		.quantiles = quantiles,
		.distribution = job->keys,
	};
}

u64 bench_other_key(u32 distribution, u64 random, u64 drawn, u64 mean, u64 popped)
{
	switch (distribution) {
	case BENCH_UNIFORM:
		return popped + ((random >> 36) * 2 * mean >> 28);
	case BENCH_EQUAL:
		return BIT_ULL(40);
	case BENCH_PREFIX:
		return 0xa5a5a5a5a5a00000ULL | random >> 44;
	case BENCH_POWERS:
		return BIT_ULL(random >> 58);
	case BENCH_OUTLIERS:
		return random % 1024 ? random >> 40 : random;
	case BENCH_RISING:
		return drawn;
	case BENCH_FALLING:
		return ~drawn;
	case BENCH_SAWTOOTH:
		return ~(drawn << 16);
	default:
		return random;
	}
}
