// SPDX-License-Identifier: GPL-2.0
/*
 * pqbench import: the command line, and what the user is told.
 *
 *	record.c --text--> event.c --events--> history.c --steps--> convert.c
 *	                   `------------------- import.c -------------------'
 */
#include <err.h>
#include <inttypes.h>
#include <string.h>
#include <unistd.h>

#include "convert.h"
#include "cli/args.h"
#include "pqbench/commands.h"

enum kind { HRTIMER, WHEEL, KINDS };

static const char *const kind_names[] = { "hrtimer", "wheel", NULL };

struct import {
	const char *input, *output;
	enum kind kind; /* KINDS until chosen */
	struct convert_options options;
	struct history histories[KINDS];
	uint64_t losses, first_loss_line;
	uint64_t commented;
	uint64_t unknown, first_unknown_line;
	char first_unknown[48];
};

static const struct usage usage = {
	"Usage: pqbench import [OPTION]... [FILE]\n"
	"Turn the text of 'pqbench record', 'perf script', 'trace-cmd report' or the\n"
	"tracefs file 'trace' into a .ops trace. Without FILE, read standard input.\n",
	"The kernel keeps a queue for each CPU and clock. The trace runs through them\n"
	"one after another, and fires each one's timers in the kernel's order.\n",
};

static void set_clock(const struct arg *arg, char *text, void *clock)
{
	*(enum trace_clock *)clock = trace_clock_by_name(text);
	if (*(enum trace_clock *)clock == TRACE_UNKNOWN_CLOCK)
		errx(EXIT_USAGE, "--clock '%s': expected monotonic, realtime, boottime or tai",
		     text);
}

#define FIELD(f) ARG_FIELD(struct import, f)

static const struct arg table[] = {
	{ "timers", "KIND", arg_choice, "hrtimer or wheel (default: hrtimer, if there are any)",
	  FIELD(kind), .choices = kind_names, .letter = 't' },
	{ "cpu", "N", arg_number, "only the timers queued on this CPU", FIELD(options.cpu), 0,
	  TRACE_CPUS - 1, .letter = 'c' },
	{ "clock", "NAME", set_clock, "only the hrtimers on monotonic, realtime, boottime or tai",
	  FIELD(options.clock), .letter = 'k' },
	{ "merge", NULL, arg_switch, "put the timers of all CPUs into one queue",
	  FIELD(options.merge), .letter = 'm' },
	{ "output", "FILE", arg_text, "write to FILE instead of standard output", FIELD(output),
	  .letter = 'o' },
	{ 0 },
};

static void parse_arguments(struct import *import, int argc, char **argv)
{
	char **files = args_parse(&usage, &(struct args){ table, import }, NULL, argc, argv);

	if (files[0] ? files[1] != NULL : isatty(STDIN_FILENO))
		errx(EXIT_USAGE, "import takes one file; try 'pqbench import --help'");
	if (import->kind == WHEEL && import->options.clock)
		errx(EXIT_USAGE, "--clock is for hrtimers; the wheel counts jiffies");
	import->input = files[0] ?: "-";
	if (import->output && !strcmp(import->output, "-"))
		import->output = NULL;
}

static bool read_trace(struct import *import)
{
	struct text *text = text_open(import->input);
	struct event_reader reader = { text };
	struct event event;
	int ret;

	if (!text) {
		warn("%s", text_name(import->input));
		return false;
	}
	while ((ret = event_read(&reader, &event)) > 0) {
		enum kind kind = event.wheel ? WHEEL : HRTIMER;

		if (event.kind == EVENT_LOST) {
			if (!import->losses++)
				import->first_loss_line = text_line_number(text);
		} else if (event.kind == EVENT_UNKNOWN) {
			if (import->unknown++)
				continue;
			import->first_unknown_line = text_line_number(text);
			snprintf(import->first_unknown, sizeof(import->first_unknown), "%s",
				 event.name);
		} else if (event.kind == EVENT_COMMENTED) {
			import->commented++;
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
	      text_name(import->input), import->kind == WHEEL ? "timer_start" : "hrtimer_start");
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
	if (import->commented)
		warnx("events left out because their lines start with '# ': %" PRIu64,
		      import->commented);
	if (import->losses)
		warnx("warning: events were lost (first noted on line %" PRIu64
		      "), so some timers are missing; record with a larger buffer",
		      import->first_loss_line);
	if (import->unknown)
		warnx("warning: unknown timer events left out: %" PRIu64
		      " (first '%s' on line %" PRIu64
		      "), so the queues may be wrong; try a later pqbench",
		      import->unknown, import->first_unknown, import->first_unknown_line);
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
	int status;

	parse_arguments(&import, argc, argv);
	status = !(read_trace(&import) && choose_kind(&import) && write_trace(&import));
	for (enum kind kind = 0; kind < KINDS; kind++)
		history_free(&import.histories[kind]);
	return status;
}
