// SPDX-License-Identifier: GPL-2.0
#include <err.h>
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <pqmod.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "cli/console.h"
#include "measure.h"

/* The fewest runs that each call's least time is taken from. */
#define LATENCY_RUNS 5U

struct sample {
	double ns;
	double events[COUNTERS];
};

const char *engine_names(void)
{
	static char names[256];
	size_t used = 0;

	for (uint32_t id = 0; pqmod_engine_name(id) && used < sizeof(names); id++)
		used += snprintf(names + used, sizeof(names) - used, "%s%s", id ? ", " : "",
				 pqmod_engine_name(id));
	return names;
}

static bool is(const struct bench_job *job, const char *workload)
{
	return !strcmp(job->workload, workload);
}

/* What lies behind -EOPNOTSUPP. */
static const char *obstacle(const struct bench_job *job)
{
	bool builds = is(job, "build") || is(job, "sort");
	bool timers = is(job, "rearm") || is(job, "replay");

	if (builds && job->threads > 1)
		return "that workload has one thread";
	if ((is(job, "think") || is(job, "produce")) && job->keys == BENCH_SAWTOOTH)
		return "that workload takes any --keys but sawtooth";
	if (job->layer == BENCH_TIMERQUEUE && pqmod_engine_by_name(job->queue) >= 0)
		return "--layer timerqueue has only the default engine";
	if (!strcmp(job->queue, "linked") && job->threads == 1 && !is(job, "expire"))
		return "this kernel has no timerqueue_linked, which came with Linux 7.1";
	if (!strcmp(job->queue, "parheap"))
		return "it has neither handles nor stable ties";
	if (!strncmp(job->queue, "dheap", 5) && strchr(job->queue, '-'))
		return "a variant of the d-heap holds only items, on one thread at --layer bare";
	if (is(job, "expire"))
		return "that needs an engine at --layer timer, hrtimer or wheel";
	if (is(job, "shape"))
		return "pqbench.ko was built for a kernel without qdiscs";
	if (job->pattern == BENCH_FIRE && job->times)
		return "real timers expire in no call that --latency could time; try 'pqbench expire'";
	if (job->pattern == BENCH_FIRE)
		return "--pattern fire needs an engine, rbtree, hrtimer or wheel";
	if (is(job, "replay"))
		return "choose one of the engines, or rbtree in the kernel";
	if (timers)
		return "that needs an engine, rbtree, or real timers with --keys deadlines";
	if (builds && job->layer != BENCH_BARE)
		return "a baseline must hold items, and builds only at --layer bare";
	return "it holds only timers, for rearm";
}

static bool has_engine(const struct backend *backend, const char *name)
{
	size_t length = strlen(name);

	for (const char *at = backend->baselines; *at; at += strspn(at, ", ")) {
		if (strcspn(at, ", ") == length && !strncmp(at, name, length))
			return true;
		at += strcspn(at, ", ");
	}
	return pqmod_engine_by_name(name) >= 0;
}

/* Exits if another backend has all the engines that were asked for. */
static void suggest_backend(const struct options *options, const char *missing)
{
	for (const struct backend *const *other = backends; *other; other++) {
		size_t found = 0;

		for (size_t i = 0; i < options->engine_count; i++)
			found += has_engine(*other, options->engines[i]);
		if (*other != options->backend && found == options->engine_count)
			errx(EXIT_USAGE, "'%s' is in the %s backend, not the %s; try: %s", missing,
			     (*other)->name, options->backend->name,
			     args_retype("--backend", (*other)->name));
	}
}

void measure_fail(const struct options *options, const struct bench_job *job, int err)
{
	const struct backend *backend = options->backend;
	const char *advice = backend->advice ? backend->advice(job, err) : NULL;

	if (advice)
		errx(EXIT_FAILURE, "%s", advice);
	if (err == -ENOENT)
		suggest_backend(options, job->queue);
	if (err == -ENOENT)
		errx(EXIT_USAGE, "'%s': no such engine in the %s backend; it has %s, %s",
		     job->queue, backend->name, engine_names(), backend->baselines);
	if (err == -EOPNOTSUPP)
		errx(EXIT_USAGE, "%s cannot run %s: %s", job->queue, job->workload, obstacle(job));
	if (err == -ENOPKG)
		errx(EXIT_FAILURE, "no such qdisc; load it with 'modprobe %s'",
		     strcmp(job->queue, "netem") ? "sch_pqnetem" : "sch_netem");
	if (err == -EBADMSG)
		errx(EXIT_FAILURE, "shape on %s with %" PRIu64 " packets: some were lost",
		     job->queue, (uint64_t)job->size);
	if (err == -EBUSY)
		errx(EXIT_FAILURE,
		     "another pqbench has timers expiring; try again when it has ended");
	if (err == -EINVAL)
		errx(EXIT_USAGE, "%s refuses these parameters; pqbench(1) gives their ranges",
		     job->queue);
	errx(EXIT_FAILURE, "%s on %s with %" PRIu64 " items: %s", job->workload, job->queue,
	     (uint64_t)job->size, strerror(-err));
}

void measure_start(const struct options *options, const struct bench_job *job)
{
	int err;

	native_use_huge_pages(!options->small_pages);
	err = options->backend->start(job);
	if (err)
		measure_fail(options, job, err);
}

void measure_try_engines(const struct options *options)
{
	for (size_t i = 0; i < options->engine_count; i++) {
		struct bench_job job =
			options_job(options, options->engines[i], options->job.threads);
		struct bench_result result;

		job.warmup = 0;
		measure_start(options, &job);
		options->backend->finish(&result);
	}
}

void measure_try_own_engines(const struct options *options)
{
	for (size_t i = 0; i < options->engine_count; i++)
		if (pqmod_engine_by_name(options->engines[i]) < 0)
			errx(EXIT_USAGE, "'%s': this takes only the module's engines: %s",
			     options->engines[i], engine_names());
	measure_try_engines(options);
}

static struct bench_result run(const struct options *options, const struct bench_job *job,
			       measure_fn *timed, void *data, struct sample *sample)
{
	struct bench_result result;
	int err, late_err;

	*sample = (struct sample){ 0 };
	measure_start(options, job);
	err = timed(options, sample->events, data);
	late_err = options->backend->finish(&result);
	if (err || late_err)
		measure_fail(options, job, err ?: late_err);
	if (result.flags & (BENCH_DISORDER | BENCH_LOST))
		errx(EXIT_FAILURE, "%s on %s with %" PRIu64 " items, seed %" PRIu64 ": %s",
		     job->workload, job->queue, (uint64_t)job->size, (uint64_t)job->seed,
		     result.flags & BENCH_LOST ? "items were lost or changed" :
						 "items came out in the wrong order");
	sample->ns = (double)result.ns / (double)result.ops;
	for (int i = 0; i < COUNTERS; i++)
		sample->events[i] /= (double)result.ops;
	return result;
}

static int by_time(const void *a, const void *b)
{
	const struct sample *x = a, *y = b;

	return (x->ns > y->ns) - (x->ns < y->ns);
}

static void summarise(struct row *row, struct sample *samples, unsigned int n)
{
	if (!n) {
		row->ns = row->ns_min = row->ns_max = NAN;
		for (int i = 0; i < COUNTERS; i++)
			row->events[i] = NAN;
		return;
	}
	qsort(samples, n, sizeof(*samples), by_time);
	row->repeats = n;
	row->ns = (samples[(n - 1) / 2].ns + samples[n / 2].ns) / 2;
	row->ns_min = samples[0].ns;
	row->ns_max = samples[n - 1].ns;
	memcpy(row->events, samples[n / 2].events, sizeof(row->events));
}

static void compare_checksums(const struct row *rows, size_t n)
{
	const struct row *first = NULL;

	for (const struct row *row = rows; row < rows + n; row++) {
		if (row->inexact || row->job.threads > 1)
			continue;
		first = first ?: row;
		if (row->checksum != first->checksum)
			errx(EXIT_FAILURE,
			     "%s and %s popped different keys, with %" PRIu64 " items",
			     first->job.queue, row->job.queue, (uint64_t)row->job.size);
	}
}

static unsigned int repeats_for(const struct options *options, uint64_t size)
{
	if (options->repeats != UNSET)
		return options->repeats;
	if (size > 1 << 22)
		return 1;
	return size > 1 << 17 || options->backend == &device_backend ? 3 : 7;
}

/* What a run that was verified tells, apart from its time. */
static void describe(struct row *row, const struct bench_result *result)
{
	row->ops = result->ops;
	row->checksum = result->checksum;
	row->inexact = result->flags & BENCH_INEXACT;
	row->has_moves = result->flags & BENCH_HAS_MOVES;
	row->bytes_per_item = result->bytes ? (double)result->bytes / (double)row->job.size : NAN;
}

static void count_moves(const struct options *options, measure_fn *timed, void *data,
			struct row *row)
{
	struct bench_job job = row->job;
	struct bench_result result;
	struct sample spare;

	progress("%s: %s, %" PRIu64 " items, counting moves", job.workload, job.queue,
		 (uint64_t)job.size);
	job.flags = BENCH_VERIFY | BENCH_COUNT;
	result = run(options, &job, timed, data, &spare);
	describe(row, &result);
	if (row->has_moves)
		row->max_moves = (double)result.max_moves;
}

static void time_calls(const struct options *options, measure_fn *timed, void *data,
		       struct row *row)
{
	unsigned int runs = MAX(row->repeats, LATENCY_RUNS);
	struct bench_job job = row->job;
	struct latency latency = { 0 };

	/* Most ops are two calls. If there are more, the first run tells how many. */
	job.calls = 2 * row->ops;
	latency_reset(&latency, job.calls);
	for (unsigned int done = 0; done < runs;) {
		struct bench_result result;
		struct sample spare;

		progress("%s: %s, %" PRIu64 " items, timing calls, run %u of %u", job.workload,
			 job.queue, (uint64_t)job.size, done + 1, runs);
		job.times = (uintptr_t)latency.run;
		result = run(options, &job, timed, data, &spare);
		if (!done && result.calls > job.calls) {
			job.calls = result.calls;
			latency_reset(&latency, job.calls);
			continue;
		}
		latency_merge(&latency, result.calls,
			      result.ticks ? (double)result.ns / (double)result.ticks : 1);
		done++;
	}
	latency_finish(&latency, row->latency);
}

void measure_size(const struct options *options, uint64_t size, measure_fn *timed, void *data,
		  struct row *rows)
{
	static struct sample samples[LIST_MAX][REPEATS_MAX];
	unsigned int repeats = repeats_for(options, size);

	for (size_t i = 0; i < options->engine_count; i++)
		rows[i] = (struct row){
			.job = options_job(options, options->engines[i], size),
			.max_moves = NAN,
		};

	/* The engines take turns, so that a drift in the machine's speed hits them all. */
	for (unsigned int repeat = 0; repeat < repeats; repeat++) {
		for (size_t i = 0; i < options->engine_count; i++) {
			struct bench_job job = rows[i].job;
			struct bench_result result;

			progress("%s: %s, %" PRIu64 " items, run %u of %u", job.workload, job.queue,
				 size, repeat + 1, repeats);
			job.flags = repeat ? 0 : BENCH_VERIFY;
			result = run(options, &job, timed, data, &samples[i][repeat]);
			if (!repeat)
				describe(&rows[i], &result);
		}
	}

	for (size_t i = 0; i < options->engine_count; i++) {
		summarise(&rows[i], samples[i], repeats);
		if (!repeats || (rows[i].has_moves && !options->no_count))
			count_moves(options, timed, data, &rows[i]);
		if (options->latency)
			time_calls(options, timed, data, &rows[i]);
	}
	compare_checksums(rows, options->engine_count);
}

static int timed_job(const struct options *options, double events[COUNTERS], void *data)
{
	int err;

	counters_start();
	err = options->backend->measure();
	counters_stop(events);
	return err;
}

int measure_all(const struct options *options)
{
	static struct row rows[LIST_MAX];

	measure_try_engines(options);
	report_begin(options);
	for (size_t i = 0; i < options->sizes.count; i++) {
		measure_size(options, options->sizes.at[i], timed_job, NULL, rows);
		report_rows(rows, options->engine_count);
	}
	report_end();
	return EXIT_SUCCESS;
}
