/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The command line of the workloads.
 */
#ifndef PQBENCH_OPTIONS_H
#define PQBENCH_OPTIONS_H

#include <stdint.h>
#include <stdio.h>

#include "backend.h"

#define EXIT_USAGE 2
#define LIST_MAX 64
#define REPEATS_MAX 1000

/* An option that was not given, where its default depends on the size. */
#define UNSET UINT64_MAX

enum format { FORMAT_TABLE, FORMAT_CSV, FORMAT_JSON };

struct workload {
	const char *name;
	const char *summary;
	enum bench_distribution keys; /* the default */
	enum bench_layer layer; /* the lowest that it runs at */
};

struct options {
	const struct workload *workload;
	const struct backend *backend;
	struct bench_job job; /* what all runs have in common */
	const char *engines[LIST_MAX];
	uint64_t sizes[LIST_MAX];
	size_t engine_count, size_count;
	uint64_t ops, warmup, repeats;
	uint32_t format;
	bool layer_given, print, no_count, no_header, small_pages;
	const char *file;
};

extern const char *const layer_names[], *const distribution_names[];

/* NULL if there is none. */
const struct workload *find_workload(const char *name);

/* argv[0] is the workload's name. Exits after --help, or on a mistake. */
void options_parse(struct options *options, const struct workload *workload, int argc, char **argv);
void options_help(FILE *out);

/* The job for one engine and size, with the defaults that depend on those. */
struct bench_job options_job(const struct options *options, const char *engine, uint64_t size);

#endif
