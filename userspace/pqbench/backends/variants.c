// SPDX-License-Identifier: GPL-2.0
/* D-heaps for experiments, from the module's own templates. */
#include "variants.h"

#include <linux/err.h>
#include <linux/gfp.h>
#include <linux/kernel.h>
#include <linux/string.h>

#include "bench/queues/bare.h"
#include "engine/dheap/ops.h"

/* "plain" is LaMarca and Ladner's aligned heap: no prefetching, and no lazy pop. */
#define VARIANTS(X)                                                \
	X(2, plain)                                                \
	X(4, plain)                                                \
	X(8, plain)                                                \
	X(16, plain)                                               \
	X(2, unaligned, .unaligned = true)                         \
	X(4, unaligned, .unaligned = true)                         \
	X(8, unaligned, .unaligned = true)                         \
	X(16, unaligned, .unaligned = true)                        \
	X(8, apart, .apart = true, .lazy = true, .prefetch = true) \
	X(16, apart, .apart = true, .lazy = true)                  \
	X(2, floyd, .build = DHEAP_BUILD_FLOYD)                    \
	X(4, floyd, .build = DHEAP_BUILD_FLOYD)                    \
	X(2, adds, .build = DHEAP_BUILD_INSERTS)                   \
	X(4, adds, .build = DHEAP_BUILD_INSERTS)

#define DEFINE(n, kind, ...)                                 \
	extern const struct pq_engine_ops dheap##n##_##kind; \
	DEFINE_DHEAP(dheap##n##_##kind, "dheap" #n "-" #kind, .d = n, __VA_ARGS__);
#define NAME(n, kind, ...) &dheap##n##_##kind,

VARIANTS(DEFINE)

static const struct pq_engine_ops *find(const char *name)
{
	static const struct pq_engine_ops *const variants[] = { VARIANTS(NAME) };

	for (size_t i = 0; i < ARRAY_SIZE(variants); i++)
		if (!strcmp(name, variants[i]->name))
			return variants[i];
	return NULL;
}

static void *create(const struct bench_job *job)
{
	/* bench_bare's loop takes no lock. */
	if (job->layer != BENCH_BARE)
		return ERR_PTR(-EOPNOTSUPP);
	return bench_bare_adopt(pq_engine_create_from(find(job->queue), false, NULL, GFP_KERNEL),
				job);
}

const struct bench_queue *dheap_variant(const struct bench_job *job)
{
	static struct bench_queue queue;

	if (!find(job->queue))
		return NULL;
	queue = bench_bare;
	queue.create = create;
	return &queue;
}
