// SPDX-License-Identifier: GPL-2.0
/* pqbench model: a d-heap's misses in the hold model, predicted and perhaps simulated. */
#include <err.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "callgrind.h"
#include "collective.h"
#include "pqbench/commands.h"
#include "pqbench/options.h"
#include "cli/console.h"

/* The array of the hold model's outside accesses. */
#define OUTSIDE_BYTES (2 << 20)
#define SIMULATED_OPS 200000

struct request {
	struct options options;
	struct heap_model model;
	struct numbers fanouts;
	bool unaligned, simulate, example;
};

static const struct usage usage = {
	"Usage: pqbench model [OPTION]...\n"
	"Predict a d-heap's cache misses in the hold model, by LaMarca and Ladner's\n"
	"collective analysis of a direct-mapped cache.\n",
	"--size, --outside, --format and --no-header are those of hold, and with\n"
	"--simulate so are --ops, --warmup, --keys and --seed: see 'pqbench --help'.\n",
};

#define FIELD(f) ARG_FIELD(struct request, f)

/* clang-format off */
static const struct arg table[] = {
	{ "fanout", "D,E", arg_numbers, "children of an item (default: 4)", FIELD(fanouts), 2, 1024 },
	{ "item-size", "B", arg_number, "bytes in an item (default: 16)",
	  FIELD(model.item_size), 1, 256 },
	{ "cache-size", "B", arg_number, "bytes in the cache (default: 2M)",
	  FIELD(model.cache_size), 1024, 256 << 20 },
	{ "line-size", "B", arg_number, "bytes in a line (default: 32)",
	  FIELD(model.line_size), 16, CALLGRIND_MAX_LINE },
	{ "unaligned", NULL, arg_switch, "start the array with the root, as textbooks do",
	  FIELD(unaligned) },
	{ "simulate", NULL, arg_switch, "also count the misses of the real heap under Callgrind",
	  FIELD(simulate) },
	{ "example", NULL, arg_switch, "instead, the hit ratio of the paper's worked example",
	  FIELD(example) },
	{ 0 },
};
/* clang-format on */

static int show_example(const struct options *options)
{
	struct prediction p;

	if (!collective_example(&p))
		err(EXIT_FAILURE, NULL);
	table_row(&options->style,
		  (struct cell[]){
			  { "accesses", "accesses", p.accesses, 4 },
			  { "misses", "misses", p.misses, 4 },
			  { "hit_ratio", "hit ratio", 1 - p.misses / p.accesses, 6 },
			  { 0 },
		  });
	table_end(&options->style);
	return EXIT_SUCCESS;
}

/* The model has one cache, so the first level plays it. */
static double simulate(const struct request *r, const struct heap_model *m)
{
	const struct geometry cache = { m->cache_size, 1, m->line_size };
	char engine[BENCH_NAME_MAX];
	struct bench_job job;

	snprintf(engine, sizeof(engine), "dheap%u-%s", m->fanout,
		 m->aligned ? "plain" : "unaligned");
	job = options_job(&r->options, engine, m->items);
	progress("simulating %s, %" PRIu64 " items", engine, m->items);
	return callgrind_run(&job, (struct geometry[]){ cache, cache }, PASS_TRAFFIC, NULL)
		.misses[0];
}

/* Scripts depend on the names: add new cells at the end. */
static void put_row(const struct request *r, const struct heap_model *m, const struct prediction *p,
		    double simulated)
{
	const struct cell cells[] = {
		{ "fanout", "fan-out", m->fanout },
		{ "size", "size", m->items },
		{ "item_size", NULL, m->item_size },
		{ "cache_size", NULL, m->cache_size },
		{ "line_size", NULL, m->line_size },
		{ "aligned", NULL, m->aligned },
		{ "outside", NULL, m->outside },
		{ "accesses", "accesses", p->accesses, 3 },
		{ "predicted_misses", "predicted", p->misses, 3 },
		{ "simulated_misses", r->simulate ? "simulated" : NULL, simulated, 3 },
		{ "error_percent", r->simulate ? "error%" : NULL,
		  simulated > 0 ? 100 * (p->misses / simulated - 1) : NAN, 1 },
		{ 0 },
	};

	table_row(&r->options.style, cells);
}

static void check_real_heaps(const struct request *r)
{
	if (r->model.item_size != sizeof(struct pq_item))
		errx(EXIT_USAGE, "--simulate: the real heaps have items of 16 bytes");
	if (r->model.line_size < CALLGRIND_MIN_LINE)
		errx(EXIT_USAGE, "--simulate needs a --line-size of at least %d",
		     CALLGRIND_MIN_LINE);
	for (size_t i = 0; i < r->fanouts.count; i++) {
		if (r->fanouts.at[i] > 16)
			errx(EXIT_USAGE,
			     "--simulate: the real heaps have a --fanout of at most 16");
		args_need_power("fanout", r->fanouts.at[i]);
	}
}

static void settle(struct request *r)
{
	/* The paper checks its model with uniform increments. */
	static const struct bench_workload hold = { "hold", NULL, BENCH_UNIFORM };
	struct options *options = &r->options;

	if (options->engine_count)
		errx(EXIT_USAGE, "--engine: the model is of d-heaps; choose one with --fanout");
	options_settle(options, &hold);
	if (options->job.layer != BENCH_BARE || options->backend != &native_backend)
		errx(EXIT_USAGE, "the model is of one thread on a bare, native heap");
	if (options->ops == UNSET)
		options->ops = SIMULATED_OPS;
	if (!r->fanouts.count)
		r->fanouts = (struct numbers){ { 4 }, 1 };
	args_need_power("cache-size", r->model.cache_size);
	args_need_power("line-size", r->model.line_size);
	if (r->simulate)
		check_real_heaps(r);
	r->model.aligned = !r->unaligned;
	r->model.outside = options->job.outside;
}

int cmd_model(int argc, char **argv)
{
	static struct request r = { .model = { .item_size = sizeof(struct pq_item),
					       .outside_size = OUTSIDE_BYTES,
					       .cache_size = 2 << 20,
					       .line_size = 32 } };
	struct options *options = &r.options;

	args_end(options_read(options, &usage, &(struct args){ table, &r }, argc, argv));
	settle(&r);
	if (r.example)
		return show_example(options);

	for (size_t i = 0; i < options->sizes.count; i++) {
		for (size_t j = 0; j < r.fanouts.count; j++) {
			struct prediction prediction;

			r.model.items = options->sizes.at[i];
			r.model.fanout = r.fanouts.at[j];
			if (!collective_heap(&r.model, &prediction))
				err(EXIT_FAILURE, NULL);
			put_row(&r, &r.model, &prediction,
				r.simulate ? simulate(&r, &r.model) : NAN);
		}
	}
	table_end(&options->style);
	return EXIT_SUCCESS;
}
