/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The workloads' options, which most commands share.
 */
#ifndef PQBENCH_OPTIONS_H
#define PQBENCH_OPTIONS_H

#include "cli/args.h"
#include "backend.h"
#include "bench/workload.h"
#include "cli/table.h"

#define REPEATS_MAX 1000

/* An option that was not given, where its default depends on the size. */
#define UNSET UINT64_MAX

struct options {
	const struct bench_workload *workload;
	const struct backend *backend;
	struct bench_job job; /* what all runs have in common */
	const char *engines[LIST_MAX];
	size_t engine_count;
	struct numbers sizes;
	uint64_t ops, warmup, repeats;
	struct style style;
	bool print, latency, no_count, small_pages;
	const char *file;
	struct args args;
};

extern const char *const layer_names[], *const distribution_names[], *const pattern_names[];

extern const struct arg workload_args[];

/*
 * A command line takes two steps, and a command may put in defaults of its own
 * between them. The first returns the operands; @own is NULL for a workload.
 */
char **options_read(struct options *options, const struct usage *usage, struct args *own, int argc,
		    char **argv);
void options_settle(struct options *options, const struct bench_workload *workload);

/* The job for one engine and size, with the defaults that depend on those. */
struct bench_job options_job(const struct options *options, const char *engine, uint64_t size);

#endif
