// SPDX-License-Identifier: GPL-2.0
#include <err.h>
#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "cli/console.h"
#include "machine.h"
#include "report.h"

static const char *const timing_names[] = { "real", "uml", "emulated" };

static const struct options *options;
static enum timing timing;
static const char *no_counters;
static bool any_rows, any_inexact;

static const char *if_counted(const char *title)
{
	return no_counters ? NULL : title;
}

static const char *remark(const struct row *row)
{
	if (timing == TIMING_EMULATED)
		return row->inexact ? " inexact  emulated" : " emulated";
	return row->inexact ? " inexact" : NULL;
}

/* Scripts depend on the names: add new cells after the last that has one. */
static void put_row(const struct row *row, const struct row *first)
{
	const struct bench_job *job = &row->job;
	const double *events = row->events;
	bool rearms = !strcmp(job->workload, "rearm");
	char checksum[17], seed[21];
	const struct cell cells[] = {
		{ "workload", .word = job->workload },
		{ "backend", .word = options->backend->name },
		{ "engine", "engine", .width = -16, .word = job->queue },
		{ "size", "size", job->size, .width = 9 },
		{ "threads", NULL, job->threads },
		{ "batch", NULL, job->batch },
		{ "ns_per_op", NULL, row->ns, 2 },
		{ NULL, "ns/op", row->ns, 1, .width = 9 },
		{ NULL, "speed-up", row->ns > 0 ? first->ns / row->ns : NAN, 2 },
		{ "max_moves", "max moves", row->max_moves },
		{ "bytes_per_item", NULL, row->bytes_per_item, 2 },
		{ NULL, "bytes/item", row->bytes_per_item, 1 },
		{ "checksum", "checksum", .width = 17, .word = checksum },
		{ "timing", .word = timing_names[timing] },
		{ "layer", .word = layer_names[job->layer] },
		{ "keys", .word = options->file ? "trace" : distribution_names[job->keys] },
		{ "exact", NULL, !row->inexact },
		{ "seed", .word = seed, .digits = true },
		{ "ops", NULL, row->ops },
		{ "repeats", NULL, row->repeats },
		{ "ns_min", NULL, row->ns_min, 2 },
		{ "ns_max", NULL, row->ns_max, 2 },
		{ "cycles", if_counted("cycles"), events[CYCLES], 2 },
		{ "instructions", if_counted("instrs"), events[INSTRUCTIONS], 2 },
		{ "l1_misses", if_counted("L1 miss"), events[L1_MISSES], 2 },
		{ "cache_misses", if_counted("LL miss"), events[CACHE_MISSES], 2 },
		{ "branch_misses", if_counted("br miss"), events[BRANCH_MISSES], 2 },
		{ "pattern", NULL, NAN, .word = rearms ? pattern_names[job->pattern] : NULL },
		{ "jitter", NULL, strcmp(job->workload, "shape") ? NAN : (double)job->jitter },
		{ "p50_ns", "p50 ns", row->latency[P50], .absent = !options->latency },
		{ "p99_ns", "p99 ns", row->latency[P99], .absent = !options->latency },
		{ "p9999_ns", "p99.99 ns", row->latency[P9999], .absent = !options->latency },
		{ "max_ns", "max ns", row->latency[P100], .absent = !options->latency },
		{ NULL, remark(row) ? "" : NULL, .width = 1, .word = remark(row) },
		{ 0 },
	};

	snprintf(checksum, sizeof(checksum), "%016" PRIx64, row->checksum);
	snprintf(seed, sizeof(seed), "%" PRIu64, (uint64_t)job->seed);
	table_row(&options->style, cells);
}

void report_begin(const struct options *chosen)
{
	options = chosen;
	timing = machine_timing();
	no_counters = counters_open(options->backend != &native_backend);
}

void report_rows(const struct row *rows, size_t n)
{
	progress_clear();
	if (any_rows && options->style.format == FORMAT_TABLE && n > 1)
		putchar('\n');
	any_rows = true;
	for (const struct row *row = rows; row < rows + n; row++) {
		any_inexact |= row->inexact;
		put_row(row, rows);
	}
}

void report_end(void)
{
	table_end(&options->style);
	if (timing == TIMING_EMULATED)
		warnx("this CPU is emulated: the times say nothing about speed");
	if (options->style.format != FORMAT_TABLE || options->style.no_header)
		return;
	if (timing == TIMING_UML)
		warnx("in User-Mode Linux, spinlocks cost nothing and system calls are slow");
	if (any_inexact)
		warnx("an inexact queue rounds its keys, so its checksum differs");
	if (no_counters)
		warnx("no hardware counters (%s); 'pqbench cache' simulates them", no_counters);
}
