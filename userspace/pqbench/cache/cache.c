// SPDX-License-Identifier: GPL-2.0
/* pqbench cache: a workload's instructions, misses and memory traffic, by simulation. */
#include <err.h>
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "callgrind.h"
#include "pqbench/commands.h"
#include "cli/console.h"
#include "pqbench/measure.h"
#include "sharing.h"

/* Simulation is slow, and its counts have no noise to average out. */
#define DEFAULT_OPS (1 << 16)

struct request {
	struct options options;
	struct geometry level[2];
	const char *profiles;
	bool quick, sharing, handles;
};

static const struct usage usage = {
	"Usage: pqbench cache [WORKLOAD] [OPTION]...\n"
	"       pqbench cache --sharing [OPTION]...\n"
	"Count what one operation costs on simulated caches, with Valgrind.\n"
	"WORKLOAD is any but replay (default: hold).\n",
	"The options of the workloads apply: see 'pqbench --help'. Here --size defaults\n"
	"to 2^10,2^17 and --ops to 2^16; with --sharing, to 2^10 and 2^12.\n",
};

static void set_geometry(const struct arg *arg, char *text, void *geometry)
{
	const char *size = strsep(&text, ","), *ways = strsep(&text, ",");
	struct geometry *g = geometry;
	uint64_t sets;

	if (!text)
		errx(EXIT_USAGE, "--%s: expected SIZE,WAYS,LINE, such as 32K,8,64", arg->name);
	g->size = args_number(arg->name, size, 1024, 1 << 30);
	g->ways = args_number(arg->name, ways, 1, 1024);
	g->line = args_number(arg->name, text, CALLGRIND_MIN_LINE, CALLGRIND_MAX_LINE);
	args_need_power(arg->name, g->line);
	sets = g->size / g->ways / g->line;
	if (sets * g->ways * g->line != g->size || sets & (sets - 1))
		errx(EXIT_USAGE, "--%s: SIZE / (WAYS * LINE) must be a power of two", arg->name);
}

#define FIELD(f) ARG_FIELD(struct request, f)

/* clang-format off */
static const struct arg table[] = {
	{ "l1", "SIZE,WAYS,LINE", set_geometry, "the first data cache (default: 32K,8,64)",
	  FIELD(level[0]) },
	{ "ll", "SIZE,WAYS,LINE", set_geometry, "the last cache (default: 1M,16,64)",
	  FIELD(level[1]) },
	{ "quick", NULL, arg_switch, "one run instead of three: no use of lines, no prefetcher",
	  FIELD(quick) },
	{ "profile", "FOLDER", arg_text, "keep Callgrind's profiles there, for KCachegrind",
	  FIELD(profiles) },
	{ "sharing", NULL, arg_switch, "instead, count the lines that pass between --threads CPUs\n"
	  "(default: 4) as they insert far-off items", FIELD(sharing) },
	{ "handles", NULL, arg_switch, "with --sharing, use a queue with handles", FIELD(handles) },
	{ 0 },
};
/* clang-format on */

static struct counts run_pass(const struct request *r, const struct bench_job *job, enum pass pass)
{
	static const char *const names[] = { "traffic", "use", "prefetch" };
	struct counts counts;
	char *path = NULL;

	progress("%s: %s, %" PRIu64 " items, simulating %s", job->workload, job->queue,
		 (uint64_t)job->size, names[pass]);
	if (r->profiles &&
	    asprintf(&path, "%s/callgrind.out.%s.%s.%" PRIu64 ".%s", r->profiles, job->workload,
		     job->queue, (uint64_t)job->size, names[pass]) < 0)
		err(EXIT_FAILURE, NULL);
	counts = callgrind_run(job, r->level, pass, path);
	free(path);
	return counts;
}

/* Scripts depend on the names: add new cells at the end. */
static void put_row(const struct request *r, const struct bench_job *job, const struct counts *c,
		    const struct counts *use, double prefetched)
{
	const struct cell cells[] = {
		{ "workload", NULL, .word = job->workload },
		{ "engine", "engine", .word = job->queue },
		{ "size", "size", job->size },
		{ "instructions", "instrs", c->instructions, 1 },
		{ "mispredicts", "mispred", c->mispredicts, 3 },
		{ "l1_misses", "L1 miss", c->misses[0], 3 },
		{ "ll_misses", "LL miss", c->misses[1], 3 },
		{ "ll_misses_prefetcher", "with hw", prefetched, 3 },
		{ "traffic_bytes", "traffic", (c->misses[1] + c->writebacks) * r->level[1].line,
		  1 },
		{ "l1_used_percent", "L1 used%", 100 * use->used[0], 1 },
		{ "l1_uses", "L1 uses", use->uses[0], 1 },
		{ "ll_used_percent", "LL used%", 100 * use->used[1], 1 },
		{ "ll_uses", "LL uses", use->uses[1], 1 },
		{ 0 },
	};

	table_row(&r->options.style, cells);
}

static void measure(const struct request *r, const struct bench_job *job)
{
	struct counts counts = run_pass(r, job, PASS_TRAFFIC);
	struct counts use = r->quick ? counts : run_pass(r, job, PASS_USE);

	put_row(r, job, &counts, &use, r->quick ? NAN : run_pass(r, job, PASS_PREFETCH).misses[1]);
}

static void settle(struct request *r, char **operands)
{
	const char *name = *operands ? *operands++ : "hold";
	const struct bench_workload *workload = bench_find_workload(name);
	struct options *options = &r->options;

	if (!workload || !strcmp(workload->name, "replay"))
		errx(EXIT_USAGE,
		     "'%s': expected hold, sanders, build, sort, rearm, think or produce", name);
	args_end(operands);
	if (r->handles)
		errx(EXIT_USAGE, "--handles is for --sharing; the workload rearm uses handles too");
	if (!r->quick && r->level[0].line != r->level[1].line)
		errx(EXIT_USAGE, "--l1 and --ll need lines of one size, except with --quick");
	if (!options->sizes.count)
		options->sizes = (struct numbers){ { 1 << 10, 1 << 17 }, 2 };
	options_settle(options, workload);
	if (options->backend != &native_backend || options->job.threads > 1)
		errx(EXIT_USAGE, "cache simulates one thread of the native backend; see --sharing");
	if (options->ops == UNSET)
		options->ops = DEFAULT_OPS;
}

int cmd_cache(int argc, char **argv)
{
	static struct request r = { .level = { { 32 << 10, 8, 64 }, { 1 << 20, 16, 64 } } };
	struct options *options = &r.options;
	struct args own = { table, &r };
	char **operands;

	if (argc == 2 && !strcmp(argv[1], CALLGRIND_ROLE))
		return callgrind_child();
	if (argc == 2 && !strcmp(argv[1], SHARING_ROLE))
		return sharing_child();

	operands = options_read(options, &usage, &own, argc, argv);
	if (r.sharing) {
		if (*operands || r.quick || r.profiles || args_given(&own, "l1") ||
		    args_given(&own, "ll"))
			errx(EXIT_USAGE,
			     "--sharing takes no workload, and none of --l1, --ll, --quick and --profile");
		return sharing_main(options, r.handles);
	}
	settle(&r, operands);
	measure_try_engines(options);
	if (r.profiles &&
	    ((mkdir(r.profiles, 0777) && errno != EEXIST) || access(r.profiles, W_OK | X_OK)))
		err(EXIT_FAILURE, "%s", r.profiles);

	for (size_t i = 0; i < options->sizes.count; i++) {
		for (size_t j = 0; j < options->engine_count; j++) {
			struct bench_job job =
				options_job(options, options->engines[j], options->sizes.at[i]);

			measure(&r, &job);
		}
	}
	table_end(&options->style);
	return EXIT_SUCCESS;
}
