// SPDX-License-Identifier: GPL-2.0
/*
 * pqbench import: the command line, and what the user is told.
 */
#include <err.h>
#include <getopt.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "commands.h"
#include "convert.h"

#define EXIT_USAGE 2

static const char help[] =
	"Usage: pqbench import [OPTION]... [FILE]\n"
	"Turn the text of 'pqbench record', 'perf script', 'trace-cmd report' or the\n"
	"tracefs file 'trace' into a .ops trace. Without FILE, read standard input.\n"
	"\n"
	"  -t, --timers KIND  hrtimer or wheel (default: hrtimer, if there are any)\n"
	"  -c, --cpu N        only the timers queued on this CPU\n"
	"  -k, --clock NAME   only the hrtimers on monotonic, realtime, boottime or tai\n"
	"  -m, --merge        put the timers of all CPUs into one queue\n"
	"  -o, --output FILE  write to FILE instead of standard output\n"
	"  -h, --help         show this help\n"
	"\n"
	"The kernel keeps a queue for each CPU and clock. The trace runs through them\n"
	"one after another, and fires each one's timers in the kernel's order.\n";

enum kind { HRTIMER, WHEEL, KINDS };

static const char *const kind_names[KINDS] = { "hrtimer", "wheel" };

struct import {
	const char *input, *output;
	enum kind kind; /* KINDS until chosen */
	struct convert_options options;
	struct history histories[KINDS];
	uint64_t losses, first_loss_line;
};

static bool parse_option(struct import *import, int option, const char *arg)
{
	uint64_t cpu;

	switch (option) {
	case 't':
		for (import->kind = 0; import->kind < KINDS; import->kind++)
			if (!strcasecmp(arg, kind_names[import->kind]))
				return true;
		warnx("--timers '%s': expected hrtimer or wheel", arg);
		return false;
	case 'c':
		if (text_parse_u64(arg, &cpu) || cpu >= TRACE_CPUS) {
			warnx("--cpu '%s': expected a number from 0 to %d", arg, TRACE_CPUS - 1);
			return false;
		}
		import->options.cpu = (int)cpu;
		return true;
	case 'k':
		for (enum trace_clock c = TRACE_MONOTONIC; c <= TRACE_TAI; c++) {
			import->options.clock = c;
			if (!strcasecmp(arg, trace_clock_name(c)))
				return true;
		}
		warnx("--clock '%s': expected monotonic, realtime, boottime or tai", arg);
		return false;
	case 'm':
		import->options.merge = true;
		return true;
	case 'o':
		import->output = strcmp(arg, "-") ? arg : NULL;
		return true;
	default:
		warnx("try 'pqbench import --help'");
		return false;
	}
}

/* Returns -1 to go on, or the exit status. */
static int parse_arguments(struct import *import, int argc, char **argv)
{
	static const struct option options[] = { { "timers", required_argument, NULL, 't' },
						 { "cpu", required_argument, NULL, 'c' },
						 { "clock", required_argument, NULL, 'k' },
						 { "merge", no_argument, NULL, 'm' },
						 { "output", required_argument, NULL, 'o' },
						 { "help", no_argument, NULL, 'h' },
						 { 0 } };
	int option;

	optind = 0;
	while ((option = getopt_long(argc, argv, "t:c:k:mo:h", options, NULL)) >= 0) {
		if (option == 'h')
			return fputs(help, stdout) < 0;
		if (!parse_option(import, option, optarg))
			return EXIT_USAGE;
	}
	if (argc - optind > 1 || (argc == optind && isatty(STDIN_FILENO))) {
		warnx("import takes one file; try 'pqbench import --help'");
		return EXIT_USAGE;
	}
	if (import->kind == WHEEL && import->options.clock) {
		warnx("--clock is for hrtimers; the wheel counts jiffies");
		return EXIT_USAGE;
	}
	import->input = optind < argc ? argv[optind] : "-";
	return -1;
}

static bool read_trace(struct import *import)
{
	struct text *text = text_open(import->input);
	struct event event;
	int ret;

	if (!text) {
		warn("%s", import->input);
		return false;
	}
	while ((ret = event_read(text, &event)) > 0) {
		enum kind kind = event.wheel ? WHEEL : HRTIMER;

		if (event.kind == EVENT_LOST) {
			if (!import->losses++)
				import->first_loss_line = text_line_number(text);
		} else if ((import->kind == KINDS || import->kind == kind) &&
			   history_add(&import->histories[kind], &event)) {
			text_fail(text, "out of memory; import a shorter trace");
		}
	}
	if (ret)
		warnx("%s", text_error(text));
	text_close(text);
	return !ret;
}

static bool choose_kind(struct import *import)
{
	const struct history *histories = import->histories;

	if (import->kind == KINDS) {
		bool wheel = histories[WHEEL].count && !import->options.clock;

		import->kind = wheel && !histories[HRTIMER].count ? WHEEL : HRTIMER;
		if (wheel && import->kind == HRTIMER)
			warnx("the trace has wheel timers too; '--timers wheel' imports those");
	}
	if (histories[import->kind].count)
		return true;
	warnx("%s: no %s event found; 'pqbench record' captures what is needed",
	      strcmp(import->input, "-") ? import->input : "standard input",
	      import->kind == WHEEL ? "timer_start" : "hrtimer_start");
	return false;
}

static void report(const struct import *import, const struct convert_totals *t)
{
	const struct history *history = &import->histories[import->kind];

	warnx("imported %s events: operations %" PRIu64 ", firings %" PRIu64 ", queues %" PRIu64
	      ", largest queue %" PRIu64,
	      kind_names[import->kind], t->operations, t->fired, t->queues, t->peak);
	if (history->armed_before)
		warnx("timers armed before the recording, left out until armed again: %" PRIu64,
		      history->armed_before);
	if (t->set_aside)
		warnx("timers set aside to keep the kernel's firing order: %" PRIu64, t->set_aside);
	if (import->losses)
		warnx("warning: events were lost (first noted on line %" PRIu64
		      "), so some timers are missing; record with a larger buffer",
		      import->first_loss_line);
	if (history->missed_starts)
		warnx("warning: firings left out because their start was lost or not recorded: %" PRIu64,
		      history->missed_starts);
}

static bool write_trace(const struct import *import)
{
	const char *name = import->output ? import->output : "standard output";
	FILE *out = import->output ? fopen(import->output, "we") : stdout;
	struct convert_totals totals;
	bool ok;

	if (!out) {
		warn("%s", name);
		return false;
	}
	ok = !convert(&import->histories[import->kind], &import->options, out, &totals);
	ok &= !fflush(out) && !ferror(out);
	if (out != stdout)
		ok &= !fclose(out);

	if (!ok)
		warn("writing %s", name);
	else if (!totals.queues)
		warnx("no timer in the trace matches --cpu and --clock");
	else
		report(import, &totals);
	return ok && totals.queues;
}

int cmd_import(int argc, char **argv)
{
	struct import import = { .kind = KINDS, .options.cpu = CONVERT_ALL_CPUS };
	int status = parse_arguments(&import, argc, argv);

	if (status >= 0)
		return status;
	status = !(read_trace(&import) && choose_kind(&import) && write_trace(&import));
	for (enum kind kind = 0; kind < KINDS; kind++)
		history_free(&import.histories[kind]);
	return status;
}
