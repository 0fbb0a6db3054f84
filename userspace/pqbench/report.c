// SPDX-License-Identifier: GPL-2.0
#include <err.h>
#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <unistd.h>

#include "machine.h"
#include "report.h"

static const char *const timing_names[] = { "real", "uml", "emulated" };
static const char *const counter_names[COUNTERS] = { "cycles", "instructions", "l1_misses",
						     "cache_misses", "branch_misses" };

static const struct options *options;
static enum timing timing;
static const char *no_counters;
static size_t rows_written;
static bool any_inexact, progress_shown;

/* A line of CSV or JSON, or the header of the CSV, as it is written. */
struct line {
	bool header;
	int fields;
};

/* Returns whether the value should follow. */
static bool begin_field(struct line *line, const char *name)
{
	if (line->fields++)
		fputs(options->format == FORMAT_JSON ? ", " : ",", stdout);
	if (options->format == FORMAT_JSON)
		printf("\"%s\": ", name);
	else if (line->header)
		fputs(name, stdout);
	return !line->header;
}

static void put_word(struct line *line, const char *name, const char *word)
{
	if (begin_field(line, name))
		printf(options->format == FORMAT_JSON ? "\"%s\"" : "%s", word);
}

static void put_integer(struct line *line, const char *name, uint64_t value)
{
	if (begin_field(line, name))
		printf("%" PRIu64, value);
}

static void put_real(struct line *line, const char *name, double value, int decimals)
{
	if (!begin_field(line, name))
		return;
	if (!isnan(value))
		printf("%.*f", decimals, value);
	else if (options->format == FORMAT_JSON)
		fputs("null", stdout);
}

/* Scripts depend on these: add new fields at the end. */
static void put_fields(const struct row *row, bool header)
{
	const struct bench_job *job = &row->job;
	struct line line = { .header = header };
	char checksum[17];

	snprintf(checksum, sizeof(checksum), "%016" PRIx64, row->checksum);
	put_word(&line, "workload", job->workload);
	put_word(&line, "backend", options->backend->name);
	put_word(&line, "engine", job->queue);
	put_integer(&line, "size", job->size);
	put_integer(&line, "threads", job->threads);
	put_integer(&line, "batch", job->batch);
	put_real(&line, "ns_per_op", row->ns, 2);
	put_real(&line, "max_moves", row->max_moves, 0);
	put_real(&line, "bytes_per_item", row->bytes_per_item, 2);
	put_word(&line, "checksum", checksum);
	put_word(&line, "timing", timing_names[timing]);
	put_word(&line, "layer", layer_names[job->layer]);
	put_word(&line, "keys", options->file ? "trace" : distribution_names[job->keys]);
	put_integer(&line, "exact", !row->inexact);
	put_integer(&line, "seed", job->seed);
	put_integer(&line, "ops", row->ops);
	put_integer(&line, "repeats", row->repeats);
	put_real(&line, "ns_min", row->ns_min, 2);
	put_real(&line, "ns_max", row->ns_max, 2);
	for (int i = 0; i < COUNTERS; i++)
		put_real(&line, counter_names[i], row->events[i], 2);
}

static void put_cell(double value, int width, int decimals)
{
	if (isnan(value))
		printf(" %*s", width, "-");
	else
		printf(" %*.*f", width, decimals, value);
}

static void put_table_header(void)
{
	printf("%-16s %9s %9s %8s %9s %10s  %16s", "engine", "size", "ns/op", "speed-up",
	       "max moves", "bytes/item", "checksum");
	if (!no_counters)
		printf(" %8s %8s %8s %8s %8s", "cycles", "instrs", "L1 miss", "LL miss", "br miss");
	putchar('\n');
}

static void put_table_row(const struct row *row, const struct row *first)
{
	printf("%-16s %9llu", row->job.queue, (unsigned long long)row->job.size);
	put_cell(row->ns, 9, 1);
	put_cell(row->ns > 0 ? first->ns / row->ns : NAN, 8, 2);
	put_cell(row->max_moves, 9, 0);
	put_cell(row->bytes_per_item, 10, 1);
	printf("  %016" PRIx64, row->checksum);
	for (int i = 0; i < COUNTERS && !no_counters; i++)
		put_cell(row->events[i], 8, i > INSTRUCTIONS ? 2 : 0);
	printf("%s%s\n", row->inexact ? "  inexact" : "",
	       timing == TIMING_EMULATED ? "  emulated" : "");
}

void report_begin(const struct options *chosen)
{
	options = chosen;
	timing = machine_timing();
	no_counters = counters_open(options->backend != &native_backend);
}

static void put_header(const struct row *row)
{
	if (options->format == FORMAT_JSON) {
		puts("[");
	} else if (options->no_header) {
		return;
	} else if (options->format == FORMAT_TABLE) {
		put_table_header();
	} else {
		put_fields(row, true);
		putchar('\n');
	}
}

void report_rows(const struct row *rows, size_t n)
{
	progress_clear();
	if (!rows_written)
		put_header(rows);
	else if (options->format == FORMAT_TABLE && n > 1)
		putchar('\n');

	for (const struct row *row = rows; row < rows + n; row++, rows_written++) {
		any_inexact |= row->inexact;
		if (options->format == FORMAT_TABLE) {
			put_table_row(row, rows);
		} else if (options->format == FORMAT_CSV) {
			put_fields(row, false);
			putchar('\n');
		} else {
			fputs(rows_written ? ",\n  {" : "  {", stdout);
			put_fields(row, false);
			putchar('}');
		}
	}
	if (fflush(stdout))
		err(EXIT_FAILURE, "standard output");
}

void report_end(void)
{
	if (options->format == FORMAT_JSON)
		puts("\n]");
	if (fflush(stdout))
		err(EXIT_FAILURE, "standard output");
	if (timing == TIMING_EMULATED)
		warnx("this CPU is emulated: the times say nothing about speed");
	if (options->format != FORMAT_TABLE || options->no_header)
		return;
	if (timing == TIMING_UML)
		warnx("in User-Mode Linux, spinlocks cost nothing and system calls are slow");
	if (any_inexact)
		warnx("an inexact queue rounds its keys, so its checksum differs");
	if (no_counters)
		warnx("no hardware counters (%s); 'pqbench cache' simulates them", no_counters);
}

void progress(const char *format, ...)
{
	va_list args;

	if (!isatty(STDERR_FILENO))
		return;
	fputs("\r\033[K", stderr);
	va_start(args, format);
	vfprintf(stderr, format, args);
	va_end(args);
	progress_shown = true;
}

void progress_clear(void)
{
	if (progress_shown)
		fputs("\r\033[K", stderr);
	progress_shown = false;
}
