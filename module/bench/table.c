// SPDX-License-Identifier: GPL-2.0
/* The workloads, and the queues that run both in the kernel and natively. */
#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/string.h>

#include "bench.h"
#include "queues/bare.h"

const struct bench_workload *const bench_workloads[] = {
	&bench_hold, &bench_sanders, &bench_build, &bench_sort, &bench_rearm,
	&bench_expire_together, &bench_shape, &bench_think, &bench_produce, &bench_replay, NULL,
};

const struct bench_workload *bench_find_workload(const char *name)
{
	const struct bench_workload *const *w = bench_workloads;

	while (*w && strcasecmp(name, (*w)->name))
		w++;
	return *w;
}

static const struct bench_queue *const baselines[] = {
	&bench_binary, &bench_skew, &bench_splay, &bench_splay_bu,
};

int bench_engine_id(const char *name)
{
	u32 id;

	for (id = 0; pq_engine_name(id); id++)
		if (!strcmp(name, pq_engine_name(id)))
			return id;
	return -ENOENT;
}

const struct bench_queue *bench_common_queue(const struct bench_job *job)
{
	const struct bench_workload *workload = bench_find_workload(job->workload);
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(baselines); i++)
		if (!strcmp(job->queue, baselines[i]->name))
			return baselines[i];
	if (!workload || bench_engine_id(job->queue) < 0)
		return NULL;
	if (job->layer == BENCH_BARE)
		return workload->calls == BENCH_CALLS_TIMERS ? &bench_bare_nodes : &bench_bare;
	if (job->layer == BENCH_TIMERQUEUE)
		return &bench_timerqueue;
	if (job->layer == BENCH_TIMER)
		return &bench_timers;
	return job->lease ? &bench_leased : &bench_locked;
}
