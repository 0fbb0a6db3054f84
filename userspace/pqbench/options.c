// SPDX-License-Identifier: GPL-2.0
#include <err.h>
#include <getopt.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "options.h"
#include "text/text.h"

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

#define DEFAULT_OPS (1 << 18)
#define DEFAULT_GRAIN 100
#define DEFAULT_WARMUP (1 << 14)

const char *const layer_names[] = { "bare", "queue", "timer", NULL };
const char *const distribution_names[] = {
	"exponential", "uniform", "random",  "wide",	 "equal",     "prefix", "powers",
	"outliers",    "rising",  "falling", "sawtooth", "deadlines", NULL,
};
_Static_assert(COUNT(layer_names) == BENCH_LAYERS + 1, "a name for each layer");
_Static_assert(COUNT(distribution_names) == BENCH_DISTRIBUTIONS + 1, "and each distribution");

static const char *const format_names[] = { "table", "csv", "json", NULL };
static const char *const backend_names[] = { "native", "kernel", "device", NULL };
static const struct backend *const backends[] = { &native_backend, &kernel_backend,
						  &device_backend };

struct spec {
	const char *name;
	const char *argument; /* NULL for a switch */
	void (*parse)(struct options *options, const struct spec *spec, char *arg);
	const char *help;
	size_t offset, width; /* of the field that it sets */
	uint64_t min, max; /* or, in @max, the flag that it sets */
	const char *const *names;
	const char *only; /* the workload that it is for, if not all */
};

#define FIELD(f) .offset = offsetof(struct options, f), .width = sizeof(((struct options *)0)->f)

static void *field(struct options *options, const struct spec *spec)
{
	return (char *)options + spec->offset;
}

/* Decimal, or a power of two such as 2^20. */
static uint64_t number(const struct spec *spec, const char *arg)
{
	bool power = !strncmp(arg, "2^", 2);
	uint64_t n = 0;
	bool bad = text_parse_u64(arg + (power ? 2 : 0), &n) || (power && n > 63);

	if (!bad && power)
		n = 1ULL << n;
	if (bad || n < spec->min || n > spec->max)
		errx(EXIT_USAGE, "--%s '%s': expected a number from %" PRIu64 " to %" PRIu64,
		     spec->name, arg, spec->min, spec->max);
	return n;
}

static uint32_t choice(const struct spec *spec, const char *arg)
{
	char all[256] = "";

	for (uint32_t i = 0; spec->names[i]; i++) {
		if (!strcmp(arg, spec->names[i]))
			return i;
		snprintf(all + strlen(all), sizeof(all) - strlen(all), "%s%s", i ? ", " : "",
			 spec->names[i]);
	}
	errx(EXIT_USAGE, "--%s '%s': expected one of %s", spec->name, arg, all);
}

static void set_number(struct options *options, const struct spec *spec, char *arg)
{
	if (spec->width == sizeof(uint64_t))
		memcpy(field(options, spec), &(uint64_t){ number(spec, arg) }, spec->width);
	else
		*(uint32_t *)field(options, spec) = number(spec, arg);
}

static void set_choice(struct options *options, const struct spec *spec, char *arg)
{
	*(uint32_t *)field(options, spec) = choice(spec, arg);
}

static void set_true(struct options *options, const struct spec *spec, char *arg)
{
	*(bool *)field(options, spec) = true;
}

static void set_one(struct options *options, const struct spec *spec, char *arg)
{
	*(uint16_t *)field(options, spec) = 1;
}

static void set_queue_flag(struct options *options, const struct spec *spec, char *arg)
{
	options->job.queue_flags |= spec->max;
}

static void set_backend(struct options *options, const struct spec *spec, char *arg)
{
	options->backend = backends[choice(spec, arg)];
}

static void set_layer(struct options *options, const struct spec *spec, char *arg)
{
	options->job.layer = choice(spec, arg);
	options->layer_given = true;
}

static size_t next_place(const struct spec *spec, size_t *count)
{
	if (*count == LIST_MAX)
		errx(EXIT_USAGE, "--%s: at most %d fit in one run", spec->name, LIST_MAX);
	return (*count)++;
}

static void add_engines(struct options *options, const struct spec *spec, char *arg)
{
	for (const char *name; (name = strsep(&arg, ","));) {
		if (!*name || strlen(name) >= BENCH_NAME_MAX)
			errx(EXIT_USAGE, "--engine '%s': not the name of an engine", name);
		options->engines[next_place(spec, &options->engine_count)] = name;
	}
}

static void add_sizes(struct options *options, const struct spec *spec, char *arg)
{
	for (const char *size; (size = strsep(&arg, ","));)
		options->sizes[next_place(spec, &options->size_count)] = number(spec, size);
}

static void show_help(struct options *options, const struct spec *spec, char *arg)
{
	const struct workload *workload = options->workload;

	printf("Usage: pqbench %s%s [OPTION]...\nMeasure %s.\n\n", workload->name,
	       strcmp(workload->name, "replay") ? "" : " FILE", workload->summary);
	options_help(stdout);
	exit(EXIT_SUCCESS);
}

/* clang-format off */
static const struct spec specs[] = {
	{ "engine", "A,B", add_engines, "engines and baselines (default: auto)" },
	{ "size", "N,M", add_sizes, "items queued, such as 1000 or 2^20 (default: 2^10,2^15,2^20)",
	  .min = 1, .max = PQ_MAX_ITEMS },
	{ "backend", "B", set_backend, "native (default), kernel or device", .names = backend_names },
	{ "layer", "L", set_layer, "bare (default), queue: with a lock, or timer: as kernel timers",
	  .names = layer_names },
	{ "threads", "T", set_number, "threads that share the queue (default: 1)",
	  FIELD(job.threads), 1, BENCH_MAX_THREADS },
	{ "batch", "R", set_number, "items in one call (default: 1)",
	  FIELD(job.batch), 1, BENCH_MAX_BATCH },
	{ "seed", "S", set_number, "of the random keys (default: 1)", FIELD(job.seed), 0, UINT64_MAX },
	{ "format", "F", set_choice, "table (default), csv or json",
	  FIELD(format), .names = format_names },
	{ "no-header", NULL, set_true, "leave out the header of a table or CSV", FIELD(no_header) },
	{ "keys", "D", set_choice, "exponential, uniform, random, wide, equal, prefix, powers,\n"
	  "outliers, rising, falling, sawtooth or deadlines",
	  FIELD(job.keys), .names = distribution_names },
	{ "ops", "N", set_number, "operations to time (default: the size, and at least 2^18)",
	  FIELD(ops), 1, BENCH_MAX_OPS },
	{ "warmup", "N", set_number, "operations before those (default: the size, and at least 2^14)",
	  FIELD(warmup), 0, BENCH_MAX_OPS },
	{ "repeats", "N", set_number, "runs to take the median of (default: 7, fewer at large sizes);\n"
	  "with 0, only count moves and bytes",
	  FIELD(repeats), 0, REPEATS_MAX },
	{ "no-count", NULL, set_true, "skip the extra run that counts moves", FIELD(no_count) },
	{ "small-pages", NULL, set_true, "natively, do without huge pages", FIELD(small_pages) },
	{ "outside", "W", set_number, "other memory accesses in each operation (default: 0)",
	  FIELD(job.outside), 0, BENCH_MAX_OUTSIDE, .only = "hold" },
	{ "swing", "S", set_number, "Sanders' s: pops and inserts for each step in size (default: 1)",
	  FIELD(job.swing), 0, BENCH_MAX_SWING, .only = "sanders" },
	{ "grain", "G", set_number, "the most loop iterations for each item (default: 100)",
	  FIELD(job.grain), 0, BENCH_MAX_GRAIN, .only = "think" },
	{ "relaxed", NULL, set_one, "each item makes 0, 1 or 2 new ones",
	  FIELD(job.relaxed), .only = "think" },
	{ "consumer", NULL, set_one, "one of the threads pops instead",
	  FIELD(job.consumer), .only = "produce" },
	{ "print", NULL, set_true, "write only 'ID KEY' for each item removed",
	  FIELD(print), .only = "replay" },
	{ "stable", NULL, set_queue_flag, "keep ties in order", .max = PQ_STABLE },
	{ "unbuffered", NULL, set_queue_flag, "do without per-CPU buffers", .max = PQ_UNBUFFERED },
	{ "seq-run", "M", set_number, "seqheap: items in the insertion heap (m)",
	  FIELD(job.tuning.seq_run), 1, UINT32_MAX },
	{ "seq-front", "M", set_number, "seqheap: items in the deletion buffer (m')",
	  FIELD(job.tuning.seq_front), 1, UINT32_MAX },
	{ "seq-ways", "K", set_number, "seqheap: runs in a merge group (k)",
	  FIELD(job.tuning.seq_ways), 1, UINT32_MAX },
	{ "par-batch", "R", set_number, "parheap: items in a node (r)",
	  FIELD(job.tuning.par_batch), 1, UINT32_MAX },
	{ "par-workers", "N", set_number, "parheap: maintenance workers",
	  FIELD(job.tuning.par_workers), 0, UINT32_MAX },
	{ "help", NULL, show_help, "show this help" },
};
/* clang-format on */

void options_help(FILE *out)
{
	for (const struct spec *spec = specs; spec < specs + COUNT(specs); spec++) {
		int used = fprintf(out, "  --%s %s", spec->name, spec->argument ?: "");

		fprintf(out, "%*s%s%s", 19 - used, "", spec->only ?: "", spec->only ? ": " : "");
		for (const char *c = spec->help; *c; c++)
			fprintf(out, "%c%*s", *c, *c == '\n' ? 19 : 0, "");
		fputc('\n', out);
	}
}

static void parse_words(struct options *options, int argc, char **argv)
{
	struct option longs[COUNT(specs) + 1] = { 0 };
	const char *workload = options->workload->name;
	int found;

	/* Distinct values, or getopt takes the first match of an ambiguous prefix. */
	for (size_t i = 0; i < COUNT(specs); i++)
		longs[i] = (struct option){ specs[i].name, !!specs[i].argument, NULL, 256 + i };
	while ((found = getopt_long(argc, argv, ":h", longs, NULL)) != -1) {
		const struct spec *spec;

		if (found == 'h')
			show_help(options, NULL, NULL);
		if (found == ':')
			errx(EXIT_USAGE, "%s needs a value", argv[optind - 1]);
		if (found == '?')
			errx(EXIT_USAGE, "'%s': no such option; try 'pqbench --help'",
			     argv[optind - 1]);
		spec = &specs[found - 256];
		if (spec->only && strcmp(spec->only, workload))
			errx(EXIT_USAGE, "--%s is for %s, not %s", spec->name, spec->only,
			     workload);
		spec->parse(options, spec, optarg);
	}
	if (!strcmp(workload, "replay")) {
		if (optind == argc)
			errx(EXIT_USAGE, "replay needs a .ops file, or - for standard input");
		options->file = argv[optind++];
	}
	if (optind < argc)
		errx(EXIT_USAGE, "'%s': unexpected argument; try 'pqbench --help'", argv[optind]);
}

static void settle_layer(struct options *options)
{
	struct bench_job *job = &options->job;
	const char *locks = NULL;

	if (options->workload->layer != BENCH_BARE)
		locks = options->workload->name;
	else if (options->backend == &device_backend)
		locks = "the device";
	else if (job->threads > 1)
		locks = "--threads";
	else if (job->queue_flags)
		locks = job->queue_flags & PQ_STABLE ? "--stable" : "--unbuffered";

	if (locks && job->layer == BENCH_BARE) {
		if (options->layer_given)
			errx(EXIT_USAGE, "--layer bare: %s needs a locked queue", locks);
		job->layer = BENCH_QUEUE;
	}
	if (job->layer == BENCH_TIMER &&
	    (options->backend == &device_backend || strcmp(job->workload, "rearm")))
		errx(EXIT_USAGE, "--layer timer is for rearm, natively or in the kernel");
}

static void settle_threads(struct options *options)
{
	struct bench_job *job = &options->job;

	if (job->consumer && job->threads == 1)
		errx(EXIT_USAGE, "--consumer is one of the --threads, which leaves no producer");
	if (strcmp(job->workload, "think"))
		return;
	if (job->tuning.par_workers >= job->threads)
		errx(EXIT_USAGE,
		     "--par-workers are among the --threads, which leaves none to think");
	if (!job->tuning.par_batch)
		job->tuning.par_batch = job->batch;
}

void options_parse(struct options *options, const struct workload *workload, int argc, char **argv)
{
	*options = (struct options){
		.workload = workload,
		.backend = &native_backend,
		.job = { .seed = 1, .keys = workload->keys, .threads = 1, .batch = 1, .swing = 1 },
		.ops = UNSET,
		.warmup = UNSET,
		.repeats = UNSET,
	};
	snprintf(options->job.workload, BENCH_NAME_MAX, "%s", workload->name);
	options->job.grain = DEFAULT_GRAIN;
	parse_words(options, argc, argv);
	settle_threads(options);
	settle_layer(options);
	if (options->file)
		return;

	if (!options->engine_count)
		options->engines[options->engine_count++] = "auto";
	if (!options->size_count)
		for (int bits = 10; bits <= 20; bits += 5)
			options->sizes[options->size_count++] = 1 << bits;
	for (size_t i = 0; i < options->size_count; i++)
		if (options->sizes[i] < options->job.threads)
			errx(EXIT_USAGE, "--size %" PRIu64 ": fewer items than threads",
			     options->sizes[i]);
}

struct bench_job options_job(const struct options *options, const char *engine, uint64_t size)
{
	struct bench_job job = options->job;

	snprintf(job.queue, sizeof(job.queue), "%s", engine);
	job.size = size;
	job.ops = options->ops != UNSET ? options->ops : MAX(size, DEFAULT_OPS);
	job.warmup = options->warmup != UNSET ? options->warmup : MAX(size, DEFAULT_WARMUP);
	return job;
}
