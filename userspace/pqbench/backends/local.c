// SPDX-License-Identifier: GPL-2.0
#include <linux/err.h>
#include <linux/minmax.h>
#include <sched.h>
#include <shim.h>
#include <string.h>

#include "bench/bench.h"
#include "local.h"
#include "pqbench/backend.h"
#include "timerqueue/stock.h"

static struct bench *run;
static bool huge_pages = true;

void native_use_huge_pages(bool huge)
{
	huge_pages = huge;
}

void bench_pin(unsigned int index)
{
	cpu_set_t allowed, one;

	shim_set_cpu(index);
	if (sched_getaffinity(0, sizeof(allowed), &allowed))
		return;
	index %= CPU_COUNT(&allowed);
	CPU_ZERO(&one);
	for (int cpu = 0; cpu < CPU_SETSIZE; cpu++)
		if (CPU_ISSET(cpu, &allowed) && !index--)
			CPU_SET(cpu, &one);
	sched_setaffinity(0, sizeof(one), &one);
}

void bench_run_due_timers(void)
{
	shim_hrtimer_run_due();
}

int local_start(const struct bench_job *job, const struct bench_queue *queue)
{
	/* No run inherits the free lists that the last one shuffled. */
	if (shim_arena_reset(huge_pages))
		shim_set_nr_cpus(clamp_t(u32, job->threads, 4, BENCH_MAX_THREADS));
	pq_stock_init();
	run = bench_start(job, queue);
	if (IS_ERR(run))
		pq_stock_exit();
	return PTR_ERR_OR_ZERO(run);
}

int local_measure(void)
{
	return bench_measure(run);
}

long local_play(const struct bench_step *steps, size_t n, struct pq_item *fired)
{
	return bench_play(run, steps, n, fired);
}

int local_finish(struct bench_result *result)
{
	int err;

	if (run->job.times)
		memcpy((void *)(uintptr_t)run->job.times, run->watch.times, bench_times_size(run));
	err = bench_finish(run, result);
	pq_stock_exit();
	return err;
}
