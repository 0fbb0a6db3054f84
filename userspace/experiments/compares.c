// SPDX-License-Identifier: GPL-2.0
/* Counts the sequence heap's key comparisons in Sanders' workload, for parts/sanders.py. */
#include "engine/seqheap/internal.h"

#include <linux/err.h>
#include <linux/gfp.h>
#include <linux/minmax.h>
#include <shim.h>

#include <err.h>
#include <stdio.h>
#include <stdlib.h>

struct count {
	struct pq_engine *e;
	u64 inserts;
	unsigned int levels;
};

static void insert(struct count *c)
{
	if (pq_engine_insert(c->e, (u32)mrand48(), 0, GFP_KERNEL))
		errx(1, "out of memory");
	c->inserts++;
	c->levels = max_t(unsigned int, c->levels, (fls(pq_seq_of(c->e)->busy) + 1) / 2);
}

static void pop(struct count *c)
{
	struct pq_item item;

	pq_engine_pop(c->e, &item);
}

static void measure(u32 size, u32 swing)
{
	struct count c = { pq_engine_create(PQ_ENGINE_SEQHEAP, 0, NULL, GFP_KERNEL) };
	const struct pq_seqheap *s;

	if (IS_ERR(c.e))
		errx(1, "out of memory");
	for (u32 i = 0; i < 2 * size; i++) {
		(i < size ? insert : pop)(&c);
		for (u32 j = 0; j < swing; j++) {
			(i < size ? pop : insert)(&c);
			(i < size ? insert : pop)(&c);
		}
	}
	s = pq_seq_of(c.e);
	printf("%u,%u,%llu,%u,%u,%u,%u,%.2f\n", size, swing, c.inserts, s->run_size, s->front_size,
	       s->ways, c.levels, (double)s->compares / (double)c.inserts + PQ_SEQ_FIXED_COMPARES);
	pq_engine_destroy(c.e, NULL, NULL);
}

int main(int argc, char **argv)
{
	if (argc < 3)
		errx(2, "usage: compares SIZE S...");
	/* The vector sort compares tags, eight at a time, and the engine does not count those. */
	shim_set_simd(false);
	puts("size,swing,inserts,m,front,k,levels,compares");
	for (int i = 2; i < argc; i++)
		measure(strtoul(argv[1], NULL, 0), strtoul(argv[i], NULL, 0));
	return 0;
}
