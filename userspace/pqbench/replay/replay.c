// SPDX-License-Identifier: GPL-2.0
/* pqbench replay: prints what a trace pops, or times it and says which queue to choose. */
#include <err.h>
#include <inttypes.h>
#include <pqmod.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "pqbench/commands.h"
#include "cli/console.h"
#include "pqbench/machine.h"
#include "pqbench/measure.h"
#include "tape.h"
#include "text/text.h"

/* A shorter trace is played several times, so that the clock can resolve it. */
#define DEFAULT_STEPS (1 << 16)

/* A gain below this is within the noise, and not worth a change. */
#define WORTH_A_CHANGE 1.1

static struct bench_step piece[TAPE_PIECE];

static void print_fired(const struct options *options, const struct tape *tape)
{
	struct bench_job job = options_job(options, options->engines[0], MAX(tape->slots, 1));
	struct pq_item *fired = calloc(job.size + TAPE_PIECE, sizeof(*fired));
	uint64_t *ids = calloc(job.size, sizeof(*ids));
	struct tape_reader reader = { tape };
	struct bench_result result;
	size_t n = TAPE_PIECE;
	long count = 0;

	if (!fired || !ids)
		err(EXIT_FAILURE, NULL);
	measure_start(options, &job);
	while (n == TAPE_PIECE && count >= 0) {
		for (n = 0; n < TAPE_PIECE && tape_read(&reader, &piece[n], ids); n++)
			;
		count = options->backend->play(piece, n, fired);
		for (long i = 0; i < count; i++)
			printf("%" PRIu64 " %" PRIu64 "\n", ids[fired[i].value],
			       (uint64_t)fired[i].key);
		console_flush();
	}
	options->backend->finish(&result);
	free(fired);
	free(ids);
	if (count < 0)
		measure_fail(options, &job, count);
}

static int timed_tape(const struct options *options, double events[COUNTERS], void *data)
{
	const struct tape *tape = data;
	uint64_t plays = (options->ops == UNSET ? DEFAULT_STEPS : options->ops) / tape->steps;
	struct tape_reader reader = { tape };
	size_t n = TAPE_PIECE;
	long count = 0;

	while (n == TAPE_PIECE && count >= 0) {
		for (n = 0; n < TAPE_PIECE; n++) {
			if (tape_read(&reader, &piece[n], NULL))
				continue;
			if (plays <= 1)
				break;
			plays--;
			piece[n] = (struct bench_step){ .kind = BENCH_CLEAR };
			reader = (struct tape_reader){ tape };
		}
		if (!n)
			break;
		counters_start();
		count = options->backend->play(piece, n, NULL);
		counters_stop(events);
	}
	return MIN(count, 0);
}

static void recommend(const struct options *options, const struct row *rows)
{
	FILE *out = options->style.format == FORMAT_TABLE ? stdout : stderr;
	const struct row *best = NULL, *rbtree = NULL;

	for (const struct row *row = rows; row < rows + options->engine_count; row++) {
		if (!strcmp(row->job.queue, "rbtree"))
			rbtree = row;
		else if (!best || row->ns < best->ns)
			best = row;
	}
	if (!best || !best->repeats || options->engine_count < 2)
		return;

	fprintf(out, "%sThe trace has at most %" PRIu64 " timers queued. ",
		out == stdout ? "\n" : "", (uint64_t)rows->job.size);
	if (!rbtree)
		fprintf(out, "Choose %s: it is the fastest here.\n", best->job.queue);
	else if (rbtree->ns >= best->ns * WORTH_A_CHANGE)
		fprintf(out, "Choose %s: it is %.2f times as fast as the kernel's rbtree.\n",
			best->job.queue, rbtree->ns / best->ns);
	else
		fprintf(out,
			"Choose rbtree, the kernel's own timerqueue:\n"
			"the best engine, %s, is only %.2f times as fast.\n",
			best->job.queue, rbtree->ns / best->ns);
	if (options->backend != &kernel_backend)
		fputs("To compare with the kernel's own rbtree, add --backend kernel.\n", out);
	if (machine_timing() == TIMING_EMULATED)
		fputs("These times are emulated: repeat the run on real hardware before you choose.\n",
		      out);
}

static void choose_engines(struct options *options)
{
	if (options->print && options->engine_count > 1)
		errx(EXIT_USAGE, "--print takes one engine");
	if (options->engine_count)
		return;
	if (options->print) {
		options->engines[options->engine_count++] = "auto";
		return;
	}
	if (options->backend == &kernel_backend)
		options->engines[options->engine_count++] = "rbtree";
	for (uint32_t id = 0; pqmod_engine_name(id); id++)
		if (id != PQ_ENGINE_AUTO && id != PQ_ENGINE_PARHEAP)
			options->engines[options->engine_count++] = pqmod_engine_name(id);
}

int replay(struct options *options)
{
	static struct row rows[LIST_MAX];
	struct tape tape = { 0 };

	if (options->sizes.count || options->job.threads > 1 || options->job.batch > 1)
		errx(EXIT_USAGE,
		     "replay takes its size from the trace, and has one thread and no batches");
	options->job.queue_flags |= PQ_STABLE;
	choose_engines(options);
	measure_try_engines(options);

	progress("reading %s", text_name(options->file));
	tape_load(&tape, options->file, options->print);
	progress_clear();
	if (options->print) {
		print_fired(options, &tape);
	} else if (!tape.slots) {
		errx(EXIT_FAILURE, "%s: arms no timer, so there is nothing to time",
		     text_name(options->file));
	} else {
		/* A long trace takes as long as a large queue. */
		if (options->repeats == UNSET && tape.steps > 1 << 22)
			options->repeats = tape.steps > 1 << 24 ? 1 : 3;
		report_begin(options);
		measure_size(options, tape.slots, timed_tape, &tape, rows);
		report_rows(rows, options->engine_count);
		report_end();
		recommend(options, rows);
	}
	free(tape.bytes);
	return EXIT_SUCCESS;
}
