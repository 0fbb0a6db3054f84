// SPDX-License-Identifier: GPL-2.0
#include "sharing.h"

#include <err.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "cli/console.h"
#include "pqbench/measure.h"
#include "valgrind.h"

/* Real CPUs would each have a stack and thread data of their own, of at most this size. */
#define STACK_REACH (1 << 20)
#define THREAD_REACH (4 << 10)

struct tracer {
	struct coherence coherence;
	uint64_t marks, stack, thread;
	uint64_t writes;
	unsigned int cpu;
};

static bool near(uint64_t address, uint64_t other, uint64_t reach)
{
	return address - other + reach < 2 * reach;
}

/* Lackey writes " L ADDRESS,SIZE" for a load, with S for a store and M for both. */
static void note_access(struct tracer *t, const char *line)
{
	char *comma;
	uint64_t address = strtoull(line + 2, &comma, 16);
	bool write = line[1] != 'L';

	if (t->marks && address - t->marks <= SHARING_END) {
		t->cpu = address - t->marks;
		return;
	}
	if (t->cpu >= t->coherence.cpus || near(address, t->stack, STACK_REACH) ||
	    near(address, t->thread, THREAD_REACH))
		return;
	t->writes += write;
	if (!coherence_access(&t->coherence, t->cpu, address, strtoul(comma + 1, NULL, 10), write))
		err(EXIT_FAILURE, NULL);
}

static void trace(struct tracer *t, const struct bench_job *job)
{
	static const char *const flags[] = { "--tool=lackey", "--trace-mem=yes",
					     "--basic-counts=no", "--log-fd=1", NULL };
	struct valgrind child;
	char line[512], *rest;

	valgrind_start(&child, flags, SHARING_ROLE, job);
	while (fgets(line, sizeof(line), child.out)) {
		if (line[0] == ' ' && strchr(line, ',')) {
			note_access(t, line);
		} else if (!strncmp(line, "marks ", 6)) {
			t->marks = strtoull(line + 6, &rest, 16);
			t->stack = strtoull(rest, &rest, 16);
			t->thread = strtoull(rest, &rest, 16);
		} else if (line[0] != 'I') {
			fputs(line, stderr);
		}
	}
	valgrind_wait(&child);
	if (!t->writes)
		errx(EXIT_FAILURE, "Lackey traced no insert");
}

/* Scripts depend on the names: add new cells at the end. */
static void put_row(const struct options *options, const struct bench_job *job,
		    const struct tracer *t)
{
	const struct coherence *c = &t->coherence;
	const double ops = job->ops;
	const struct cell cells[] = {
		{ "engine", "engine", .word = job->queue },
		{ "size", "size", job->size },
		{ "threads", "CPUs", job->threads },
		{ "writes", "writes", t->writes / ops, 2 },
		{ "transfers", "transfers", c->transfers / ops, 3 },
		{ "false_transfers", "false ones", c->false_transfers / ops, 3 },
		{ "shared_lines", "lines shared", c->shared_lines },
		{ 0 },
	};

	table_row(&options->style, cells);
}

int sharing_main(struct options *options, bool handles)
{
	if (!options->sizes.count)
		options->sizes = (struct numbers){ { 1 << 10 }, 1 };
	options_settle(options, bench_find_workload("hold"));
	if (options->backend != &native_backend || options->job.threads > COHERENCE_MAX_CPUS)
		errx(EXIT_USAGE, "--sharing runs natively, with at most %d threads",
		     COHERENCE_MAX_CPUS);
	if (!args_given(&options->args, "threads"))
		options->job.threads = 4;
	if (handles)
		options->job.queue_flags |= PQ_HANDLES;
	if (options->ops == UNSET)
		options->ops = 1 << 12;
	options->job.layer = BENCH_QUEUE;
	measure_try_own_engines(options);

	for (size_t i = 0; i < options->sizes.count; i++) {
		for (size_t j = 0; j < options->engine_count; j++) {
			struct bench_job job =
				options_job(options, options->engines[j], options->sizes.at[i]);
			struct tracer t = { .coherence.cpus = job.threads, .cpu = SHARING_END };

			progress("tracing %s, %" PRIu64 " items", job.queue, (uint64_t)job.size);
			trace(&t, &job);
			put_row(options, &job, &t);
			coherence_free(&t.coherence);
		}
	}
	table_end(&options->style);
	return EXIT_SUCCESS;
}
