// SPDX-License-Identifier: GPL-2.0
/* The native backend: the module's sources on the shim. */
#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/string.h>
#include <stdio.h>

#include "local.h"
#include "pqbench/backend.h"
#include "variants.h"

#ifdef HAVE_TBB
#define TBB_NAME ", tbb"
#else
#define TBB_NAME " (and tbb, if built with libtbb-dev)"
#endif

/* Queues that exist only here. */
static const struct bench_queue *const queues[] = {
	&bench_redblack,
	&bench_stdpq,
	&bench_conheap,
#ifdef HAVE_TBB
	&bench_tbb,
#endif
};

/* Only the experiments' pqbench has this: the last release's engines, as bench_bare. */
extern const struct bench_queue bench_release __attribute__((weak));

static int start_release(struct bench_job job)
{
	snprintf(job.queue, sizeof(job.queue), "trie");
	return job.layer == BENCH_BARE ? local_start(&job, &bench_release) : -EOPNOTSUPP;
}

static int native_start(const struct bench_job *job)
{
	if (&bench_release && !strcmp(job->queue, "release"))
		return start_release(*job);
	for (size_t i = 0; i < ARRAY_SIZE(queues); i++)
		if (!strcmp(job->queue, queues[i]->name))
			return local_start(job, queues[i]);
	return local_start(job, dheap_variant(job) ?: bench_common_queue(job));
}

const struct backend native_backend = {
	.name = "native",
	.baselines = "binary, skew, splay, splay-bu, redblack, stdpq, conheap" TBB_NAME,
	.start = native_start,
	.measure = local_measure,
	.play = local_play,
	.finish = local_finish,
};
