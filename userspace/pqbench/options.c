// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>
#include <err.h>
#include <inttypes.h>
#include <string.h>
#include <sys/param.h>

#include "options.h"

#define DEFAULT_OPS (1 << 18)
#define DEFAULT_GRAIN 100
#define DEFAULT_WARMUP (1 << 14)
#define DEFAULT_JITTER 20

/* Real timers expire in real time, at about a hundred ticks a second. */
#define FIRE_TICKS 32
#define FIRE_WARMUP_TICKS 8

const char *const layer_names[] = { "bare", "queue", "timer", "timerqueue", NULL };
const char *const distribution_names[] = {
	"exponential", "uniform", "random",  "wide",	 "equal",     "prefix", "powers",
	"outliers",    "rising",  "falling", "sawtooth", "deadlines", NULL,
};
const char *const pattern_names[] = { "random", "later", "restart", "fire", "nudge", NULL };
_Static_assert(COUNT(pattern_names) == BENCH_PATTERNS + 1, "a name for each pattern");
_Static_assert(COUNT(layer_names) == BENCH_LAYERS + 1, "a name for each layer");
_Static_assert(COUNT(distribution_names) == BENCH_DISTRIBUTIONS + 1, "and each distribution");

static const char *const format_names[] = { "table", "csv", "json", NULL };
static const char *const backend_names[] = { "native", "kernel", "device", NULL };
const struct backend *const backends[] = { &native_backend, &kernel_backend, &device_backend,
					   NULL };

static void set_backend(const struct arg *arg, char *text, void *base)
{
	struct options *options = base;

	options->backend = backends[args_choice(arg, text)];
}

static void add_engines(const struct arg *arg, char *text, void *base)
{
	struct options *options = base;

	for (char *c = text; *c; c++)
		*c = (char)tolower((unsigned char)*c);
	for (const char *name; (name = strsep(&text, ","));) {
		if (!*name || strlen(name) >= BENCH_NAME_MAX)
			errx(EXIT_USAGE, "--engine '%s': not the name of an engine", name);
		options->engines[args_next_place(arg, &options->engine_count)] = name;
	}
}

#define FIELD(f) ARG_FIELD(struct options, f)

/* clang-format off */
const struct arg workload_args[] = {
	{ "engine", "A,B", add_engines, "engines and baselines (default: auto)" },
	{ "size", "N,M", arg_numbers, "items queued, such as 1000 or 2^20 (default: 2^10,2^15,2^20)",
	  FIELD(sizes), 1, PQ_MAX_ITEMS },
	{ "backend", "B", set_backend, "native (default), kernel or device",
	  .choices = backend_names },
	{ "layer", "L", arg_choice, "bare (default), queue: with a lock, timer, or timerqueue",
	  FIELD(job.layer), .choices = layer_names },
	{ "threads", "T", arg_number, "threads that share the queue (default: 1)",
	  FIELD(job.threads), 1, BENCH_MAX_THREADS },
	{ "batch", "R", arg_number, "items in one call (default: 1)",
	  FIELD(job.batch), 1, BENCH_MAX_BATCH },
	{ "seed", "S", arg_number, "of the random keys (default: 1)", FIELD(job.seed), 0, UINT64_MAX },
	{ "format", "F", arg_choice, "table (default), csv or json",
	  FIELD(style.format), .choices = format_names },
	{ "no-header", NULL, arg_switch, "leave out the header of a table or CSV",
	  FIELD(style.no_header) },
	{ "keys", "D", arg_choice, "exponential, uniform, random, wide, equal, prefix, powers,\n"
	  "outliers, rising, falling, sawtooth or deadlines",
	  FIELD(job.keys), .choices = distribution_names },
	{ "ops", "N", arg_number, "operations to time (default: the size, and at least 2^18)",
	  FIELD(ops), 1, BENCH_MAX_OPS },
	{ "warmup", "N", arg_number, "operations before those (default: the size, and at least 2^14)",
	  FIELD(warmup), 0, BENCH_MAX_OPS },
	{ "repeats", "N", arg_number, "runs to take the median of (default: 7, fewer at large sizes);\n"
	  "with 0, only count moves and bytes",
	  FIELD(repeats), 0, REPEATS_MAX },
	{ "latency", NULL, arg_switch, "time single calls too: the median, 99%, 99.99% and the worst",
	  FIELD(latency) },
	{ "no-count", NULL, arg_switch, "skip the extra run that counts moves", FIELD(no_count) },
	{ "small-pages", NULL, arg_switch, "natively, do without huge pages", FIELD(small_pages) },
	{ "outside", "W", arg_number, "other memory accesses in each operation (default: 0)",
	  FIELD(job.outside), 0, BENCH_MAX_OUTSIDE, .only = "hold" },
	{ "lease", NULL, arg_switch, "lease and acknowledge items, instead of popping them",
	  FIELD(job.lease), .only = "hold" },
	{ "swing", "S", arg_number, "Sanders' s: pops and inserts for each step in size (default: 1)",
	  FIELD(job.swing), 0, BENCH_MAX_SWING, .only = "sanders" },
	{ "pattern", "P", arg_choice, "random (default), later, restart, fire or nudge",
	  FIELD(job.pattern), .choices = pattern_names, .only = "rearm" },
	{ "jitter", "PERCENT", arg_percent, "of the delay (default: 20)",
	  FIELD(job.jitter), 0, 100, .only = "shape" },
	{ "grain", "G", arg_number, "the most loop iterations for each item (default: 100)",
	  FIELD(job.grain), 0, BENCH_MAX_GRAIN, .only = "think" },
	{ "relaxed", NULL, arg_switch, "each item makes 0, 1 or 2 new ones",
	  FIELD(job.relaxed), .only = "think" },
	{ "consumer", NULL, arg_switch, "one of the threads pops instead",
	  FIELD(job.consumer), .only = "produce" },
	{ "print", NULL, arg_switch, "write only 'ID KEY' for each item removed",
	  FIELD(print), .only = "replay" },
	{ "stable", NULL, arg_flag, "keep ties in order", FIELD(job.queue_flags), .max = PQ_STABLE },
	{ "handles", NULL, arg_flag, "give items handles", FIELD(job.queue_flags), .max = PQ_HANDLES },
	{ "unbuffered", NULL, arg_flag, "do without per-CPU buffers",
	  FIELD(job.queue_flags), .max = PQ_UNBUFFERED },
	{ "percpu", NULL, arg_switch, "at --layer timer, a queue of timers for each CPU",
	  FIELD(job.percpu) },
	{ "seq-run", "M", arg_number, "seqheap: items in the insertion heap (m)",
	  FIELD(job.tuning.seq_run), 1, UINT32_MAX },
	{ "seq-front", "M", arg_number, "seqheap: items in the deletion buffer (m')",
	  FIELD(job.tuning.seq_front), 1, UINT32_MAX },
	{ "seq-ways", "K", arg_number, "seqheap: runs in a merge group (k)",
	  FIELD(job.tuning.seq_ways), 1, UINT32_MAX },
	{ "par-batch", "R", arg_number, "parheap: items in a node (r)",
	  FIELD(job.tuning.par_batch), 1, UINT32_MAX },
	{ "par-workers", "N", arg_number, "parheap: maintenance workers",
	  FIELD(job.tuning.par_workers), 0, UINT32_MAX },
	{ 0 },
};
/* clang-format on */

char **options_read(struct options *options, const struct usage *usage, struct args *own, int argc,
		    char **argv)
{
	struct args *shared = &options->args;

	*options = (struct options){
		.backend = &native_backend,
		.job = { .seed = 1, .threads = 1, .batch = 1, .swing = 1, .grain = DEFAULT_GRAIN },
		.ops = UNSET,
		.warmup = UNSET,
		.repeats = UNSET,
		.args = { workload_args, options },
	};
	return args_parse(usage, own ?: shared, own ? shared : NULL, argc, argv);
}

static void settle_workload(struct options *options, const struct bench_workload *workload)
{
	for (const struct arg *arg = workload_args; arg->name; arg++)
		if (arg->only && strcmp(arg->only, workload->name) != 0 &&
		    args_given(&options->args, arg->name))
			errx(EXIT_USAGE, "--%s is for %s, not %s", arg->name, arg->only,
			     workload->name);
	options->workload = workload;
	snprintf(options->job.workload, BENCH_NAME_MAX, "%s", workload->name);
	if (!args_given(&options->args, "keys"))
		options->job.keys = workload->keys;
}

static bool is(const struct options *options, const char *workload)
{
	return !strcmp(options->job.workload, workload);
}

/* Exits if the option @name, which @what has no use for, was given. */
static void refuse(const struct options *options, const char *name, const char *what)
{
	if (args_given(&options->args, name))
		errx(EXIT_USAGE, "--%s does not go with %s", name, what);
}

static void settle_timers(struct options *options)
{
	struct bench_job *job = &options->job;
	char what[32] = "expire";

	if (is(options, "expire")) {
		job->pattern = BENCH_FIRE;
		options->latency = true;
	} else {
		snprintf(what, sizeof(what), "--pattern %s", pattern_names[job->pattern]);
	}
	if (job->pattern != BENCH_ANYWHERE)
		refuse(options, "keys", what);
	if (job->pattern >= BENCH_RESTART && job->batch > 1)
		refuse(options, "batch", what);
	if (job->pattern == BENCH_FIRE && job->threads > 1)
		refuse(options, "threads", what);
}

static void settle_lease(struct options *options)
{
	if (options->backend == &device_backend)
		errx(EXIT_USAGE, "--lease runs natively or in the kernel");
	if (options->job.keys > BENCH_UNIFORM)
		errx(EXIT_USAGE, "--lease needs time to pass, so --keys exponential or uniform");
	if (options->job.threads > 1)
		refuse(options, "threads", "--lease");
	options->job.queue_flags |= PQ_HANDLES;
}

static void settle_shape(struct options *options)
{
	if (!args_given(&options->args, "backend"))
		options->backend = &kernel_backend;
	if (options->backend != &kernel_backend)
		errx(EXIT_USAGE, "shape runs a qdisc, which needs the kernel; try: %s",
		     args_retype("--backend", "kernel"));
	if (!args_given(&options->args, "jitter"))
		options->job.jitter = DEFAULT_JITTER;
	refuse(options, "keys", "shape");
	if (options->job.batch > 1)
		refuse(options, "batch", "shape");
	if (options->job.threads > 1)
		refuse(options, "threads", "shape");
	for (size_t i = 0; i < options->engine_count; i++)
		if (strcmp(options->engines[i], "auto") && strcmp(options->engines[i], "netem"))
			errx(EXIT_USAGE,
			     "--engine '%s': shape has auto, which is pqnetem, and netem",
			     options->engines[i]);
}

static void settle_layer(struct options *options)
{
	struct bench_job *job = &options->job;
	const char *locks = NULL;

	if (options->workload->layer != BENCH_BARE &&
	    !(is(options, "rearm") && job->layer == BENCH_TIMERQUEUE))
		locks = options->workload->name;
	else if (options->backend == &device_backend)
		locks = "the device";
	else if (job->threads > 1)
		locks = "--threads";
	else if (job->queue_flags & PQ_HANDLES)
		locks = job->lease ? "--lease" : "--handles";
	else if (job->queue_flags)
		locks = job->queue_flags & PQ_STABLE ? "--stable" : "--unbuffered";

	if (locks && (job->layer == BENCH_BARE || job->layer == BENCH_TIMERQUEUE)) {
		if (args_given(&options->args, "layer"))
			errx(EXIT_USAGE, "--layer %s: %s needs a locked queue",
			     layer_names[job->layer], locks);
		job->layer = MAX(options->workload->layer, BENCH_QUEUE);
	}
	if (job->percpu && job->layer != BENCH_TIMER)
		errx(EXIT_USAGE, "--percpu is for timers; try: %s",
		     args_retype("--layer", "timer"));
	if (job->layer == BENCH_TIMER && (options->backend == &device_backend ||
					  !(is(options, "rearm") || is(options, "expire"))))
		errx(EXIT_USAGE,
		     "--layer timer is for rearm and expire, natively or in the kernel");
}

static void settle_threads(struct options *options)
{
	struct bench_job *job = &options->job;

	if (options->latency && job->threads > 1)
		errx(EXIT_USAGE, "--latency needs identical runs, and so one thread");
	if (job->consumer && job->threads == 1)
		errx(EXIT_USAGE, "--consumer is one of the --threads, which leaves no producer");
	if (!is(options, "think"))
		return;
	if (job->tuning.par_workers >= job->threads)
		errx(EXIT_USAGE,
		     "--par-workers are among the --threads, which leaves none to think");
	if (!job->tuning.par_batch)
		job->tuning.par_batch = job->batch;
}

void options_settle(struct options *options, const struct bench_workload *workload)
{
	settle_workload(options, workload);
	if (is(options, "shape"))
		settle_shape(options);
	if (options->job.lease)
		settle_lease(options);
	settle_timers(options);
	settle_threads(options);
	settle_layer(options);
	if (options->file)
		return;

	if (!options->engine_count)
		options->engines[options->engine_count++] = "auto";
	if (!options->sizes.count)
		options->sizes = (struct numbers){ { 1 << 10, 1 << 15, 1 << 20 }, 3 };
	for (size_t i = 0; i < options->sizes.count; i++)
		if (options->sizes.at[i] < options->job.threads)
			errx(EXIT_USAGE, "--size %" PRIu64 ": fewer items than threads",
			     options->sizes.at[i]);
}

struct bench_job options_job(const struct options *options, const char *engine, uint64_t size)
{
	uint64_t ops = MAX(size, DEFAULT_OPS), warmup = MAX(size, DEFAULT_WARMUP);
	struct bench_job job = options->job;

	if (job.pattern == BENCH_FIRE) {
		ops = FIRE_TICKS * MIN(size, BENCH_TICK_TIMERS);
		warmup = FIRE_WARMUP_TICKS * MIN(size, BENCH_TICK_TIMERS);
	} else if (job.layer == BENCH_TIMER && job.pattern != BENCH_RESTART) {
		/* A run ends by settling, so a shorter one would settle too often. */
		ops = roundup(ops, BENCH_SETTLE_ROUNDS * size);
	}
	snprintf(job.queue, sizeof(job.queue), "%s", engine);
	job.size = size;
	job.ops = options->ops != UNSET ? options->ops : ops;
	job.warmup = options->warmup != UNSET ? options->warmup : warmup;
	return job;
}
