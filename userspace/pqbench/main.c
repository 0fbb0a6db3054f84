// SPDX-License-Identifier: GPL-2.0
/*
 * pqbench: times priority queues.
 *
 *	options.c --jobs--> measure.c --rows--> report.c
 *	                        |
 *	                    backends/ --> module/bench, here or in pqbench.ko
 *
 * The other folders are commands on top of that: replay/, cache/ (with model),
 * scaling/ (project), and trace/ (record and import).
 */
#include <err.h>
#include <stdlib.h>
#include <string.h>

#include "commands.h"
#include "cli/console.h"
#include "measure.h"

/* Those with a command line of their own. */
static const struct command {
	const char *name;
	const char *summary;
	int (*run)(int argc, char **argv);
} commands[] = {
	{ "cache", "count a workload's cache misses by simulation", cmd_cache },
	{ "model", "predict a d-heap's cache misses", cmd_model },
	{ "project", "project think or produce to more CPUs", cmd_project },
	{ "record", "capture this machine's timer activity", cmd_record },
	{ "import", "turn such a capture into a .ops trace", cmd_import },
	{ 0 },
};

static void help(FILE *out)
{
	fputs("Usage: pqbench WORKLOAD [OPTION]...\n"
	      "       pqbench COMMAND [ARGUMENT]...\n"
	      "Time priority queues, and check what they pop.\n\nWorkloads:\n",
	      out);
	for (const struct bench_workload *const *w = bench_workloads; *w; w++)
		fprintf(out, "  %-9s%s\n", (*w)->name, (*w)->summary);
	fputs("\nCommands, each with a --help of its own:\n", out);
	for (const struct command *c = commands; c->name; c++)
		fprintf(out, "  %-9s%s\n", c->name, c->summary);
	fputs("\nOptions of the workloads:\n", out);
	args_help(workload_args, out);
	fprintf(out, "\nEngines: %s\n", engine_names());
	fprintf(out, "Baselines, native: %s\n           kernel: %s\n           device: %s\n",
		native_backend.baselines, kernel_backend.baselines, device_backend.baselines);
}

static int run_workload(const struct bench_workload *workload, int argc, char **argv)
{
	bool replays = !strcmp(workload->name, "replay");
	static struct options options;
	char text[256], **operands;

	snprintf(text, sizeof(text), "Usage: pqbench %s%s [OPTION]...\nMeasure %s.\n",
		 workload->name, replays ? " FILE" : "", workload->summary);
	operands = options_read(&options, &(struct usage){ text }, NULL, argc, argv);
	if (replays) {
		options.file = *operands++;
		if (!options.file)
			errx(EXIT_USAGE, "replay needs a .ops file, or - for standard input");
	}
	args_end(operands);
	options_settle(&options, workload);
	return replays ? replay(&options) : measure_all(&options);
}

static int run(int argc, char **argv)
{
	if (argc < 2) {
		help(stderr);
		return EXIT_USAGE;
	}
	if (!strcmp(argv[1], "--help") || !strcmp(argv[1], "-h")) {
		help(stdout);
		return EXIT_SUCCESS;
	}
	if (!strcmp(argv[1], "--version")) {
		puts("pqbench " PQ_VERSION);
		return EXIT_SUCCESS;
	}
	for (const struct command *c = commands; c->name; c++)
		if (!strcasecmp(argv[1], c->name))
			return c->run(argc - 1, argv + 1);
	if (bench_find_workload(argv[1]))
		return run_workload(bench_find_workload(argv[1]), argc - 1, argv + 1);
	errx(EXIT_USAGE, "'%s': no such workload or command; try 'pqbench --help'", argv[1]);
}

int main(int argc, char **argv)
{
	int status;

	console_init();
	args_remember(argc, argv);
	status = run(argc, argv);
	if (status == EXIT_SUCCESS)
		console_flush();
	return status;
}
