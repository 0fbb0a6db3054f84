// SPDX-License-Identifier: GPL-2.0
/* pqbench project: what more CPUs than this machine has would gain. */
#include <err.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "pqbench/commands.h"
#include "pqbench/measure.h"
#include "split.h"

/* A few cache lines, each from another core of the same chip. */
#define DEFAULT_HANDOVER_NS 100
#define DEFAULT_REPEATS 3

struct request {
	struct numbers cpus;
	uint64_t handover;
};

static const struct usage usage = {
	"Usage: pqbench project think|produce [OPTION]...\n"
	"Project a workload's time to more CPUs, from the work that one thread counts\n"
	"and times while it plays them all. think is projected on parheap.\n",
	"The workload's options apply: see 'pqbench --help'. Here --size defaults to 2^20.\n",
};

static const struct arg table[] = {
	{ "cpus", "N,M", arg_numbers, "how many (default: 1,2,4,8,16,32,64,128,256)",
	  ARG_FIELD(struct request, cpus), 1, BENCH_MAX_THREADS },
	{ "handover", "TIME", arg_nanoseconds,
	  "what it costs when the lock passes to another CPU (default: 100ns)",
	  ARG_FIELD(struct request, handover), 0, 1000000 },
	{ 0 },
};

/*
 * The time for an item, when each of @cpus takes turns at working alone and at
 * queueing for one lock: mean value analysis of the machine repair model.
 */
static double queueing_ns(unsigned int cpus, double alone, double locked)
{
	double queued = 0, ns = 0;

	for (unsigned int n = 1; n <= cpus; n++) {
		double stay = locked * (1 + queued);

		ns = (alone + stay) / n;
		queued = stay / ns;
	}
	return ns;
}

/* An update starts two steps after the last, so a cycle cannot take less than two. */
static double path_ns(const struct split *s)
{
	return s->steps > 2 ? 2 * s->pipeline.ns / s->steps : s->pipeline.ns;
}

static double projected_ns(const struct split *s, unsigned int cpus, double handover)
{
	double locked = s->locked.ns + s->locks * handover * (cpus - 1) / cpus;

	return fmax(queueing_ns(cpus, s->alone.ns + s->pipeline.ns, locked), path_ns(s));
}

static double total_ns(const struct split *s)
{
	return s->alone.ns + s->locked.ns + s->pipeline.ns;
}

static int by_total(const void *a, const void *b)
{
	return (total_ns(a) > total_ns(b)) - (total_ns(a) < total_ns(b));
}

static struct split median_split(const struct options *options, const struct bench_job *job)
{
	size_t repeats = options->repeats == UNSET ? DEFAULT_REPEATS : options->repeats ?: 1;
	bool think = !strcmp(job->workload, "think");
	static struct split runs[REPEATS_MAX];

	for (size_t i = 0; i < repeats; i++) {
		int error = think ? split_think(job, &runs[i]) : split_produce(job, &runs[i]);

		if (error)
			errx(EXIT_FAILURE, "%s: %s", job->queue, strerror(-error));
	}
	qsort(runs, repeats, sizeof(*runs), by_total);
	return runs[repeats / 2];
}

static void project(const struct options *options, const struct bench_job *job, double handover)
{
	struct split s = median_split(options, job);

	table_row(&options->style, (const struct cell[]){
					   { "engine", "engine", .word = job->queue },
					   { "size", "size", (double)job->size },
					   { "cpus", "CPUs", job->threads },
					   { "alone_moves", NULL, s.alone.moves, 2 },
					   { "locked_moves", NULL, s.locked.moves, 2 },
					   { "pipeline_moves", NULL, s.pipeline.moves, 2 },
					   { "steps_per_cycle", NULL, s.steps, 2 },
					   { "locks", "locks", s.locks, 4 },
					   { "alone_ns", "ns alone", s.alone.ns, 2 },
					   { "locked_ns", "locked", s.locked.ns, 2 },
					   { "pipeline_ns", "pipeline", s.pipeline.ns, 2 },
					   { "path_ns", "path", path_ns(&s), 2 },
					   { "projected_ns", "projected",
					     projected_ns(&s, job->threads, handover), 2 },
					   { 0 },
				   });
}

static void settle(struct options *options, char **operands)
{
	const struct bench_job *job = &options->job;
	const char *name = *operands ?: "";

	if (strcmp(name, "think") != 0 && strcmp(name, "produce") != 0)
		errx(EXIT_USAGE, "project needs a workload: think or produce");
	args_end(operands + 1);
	if (!options->sizes.count)
		options->sizes = (struct numbers){ { 1 << 20 }, 1 };
	options_settle(options, bench_find_workload(name));
	if (options->backend != &native_backend || job->threads > 1 || job->relaxed ||
	    job->consumer || options->engine_count > 1)
		errx(EXIT_USAGE, "project takes one native engine, and neither --threads, "
				 "--relaxed nor --consumer");
	if (!strcmp(job->workload, "think")) {
		if (strcmp(options->engines[0], "auto") != 0 &&
		    strcmp(options->engines[0], "parheap") != 0)
			errx(EXIT_USAGE, "--engine: think is projected on parheap");
		options->engines[0] = "parheap";
	}
	measure_try_own_engines(options);
}

int cmd_project(int argc, char **argv)
{
	struct request r = { .handover = DEFAULT_HANDOVER_NS };
	static struct options options;

	settle(&options, options_read(&options, &usage, &(struct args){ table, &r }, argc, argv));
	if (!r.cpus.count)
		for (unsigned int n = 1; n <= BENCH_MAX_THREADS; n *= 2)
			r.cpus.at[r.cpus.count++] = n;

	for (size_t i = 0; i < options.sizes.count; i++) {
		struct bench_job job =
			options_job(&options, options.engines[0], options.sizes.at[i]);

		for (size_t j = 0; j < r.cpus.count; j++) {
			job.threads = r.cpus.at[j];
			project(&options, &job, (double)r.handover);
		}
	}
	table_end(&options.style);
	return EXIT_SUCCESS;
}
