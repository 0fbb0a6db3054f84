// SPDX-License-Identifier: GPL-2.0
/* The options of all commands, and each command's --help. */
#include <ctype.h>
#include <err.h>
#include <stdlib.h>
#include <string.h>

#include "cli/args.h"
#include "pqctl.h"
#include "text/values.h"

/* The command line, to show with a missing unit filled in. */
static char **words;
static int word_count;

const char *options_parse_mode(const char *word, uint32_t *mode)
{
	unsigned long value = strtoul(word, NULL, 8);

	if (word[strspn(word, "01234567")] || value > 0777 || !(value & 0666))
		return "is not an octal mode that lets someone read or write, such as 660";
	*mode = value;
	return NULL;
}

const char *options_parse_name(const char *word, const char *(*name_of)(uint32_t), uint32_t *number)
{
	const char *names[32] = { NULL };

	for (uint32_t i = 0; i < ARRAY_SIZE(names) - 1; i++)
		names[i] = name_of(i);
	return text_parse_name(word, names, number);
}

static void set_clock(const struct arg *arg, char *text, void *clock)
{
	args_check(arg->name, text, options_parse_name(text, pqmod_clock_name, clock));
}

static void set_engine(const struct arg *arg, char *text, void *engine)
{
	args_check(arg->name, text, options_parse_name(text, pqmod_engine_name, engine));
}

static void set_mode(const struct arg *arg, char *text, void *mode)
{
	args_check(arg->name, text, options_parse_mode(text, mode));
}

static void set_format(const struct arg *arg, char *text, void *json)
{
	static const char *const formats[] = { "table", "json", NULL };

	*(bool *)json = args_choice(&(struct arg){ arg->name, .choices = formats }, text);
}

static void set_count(const struct arg *arg, char *text, void *field)
{
	uint64_t n = 0;

	args_check(arg->name, text, text_parse_count(text, &n));
	args_check(arg->name, text, n < arg->min ? "must be at least 1" : NULL);
	memcpy(field, &n, sizeof(n));
}

static void set_time(const struct arg *arg, char *text, void *field)
{
	uint64_t ns = 0;
	const char *cause = text_parse_duration(text, 0, &ns);

	if (cause == text_no_unit)
		errx(STATUS_USAGE, "--%s '%s' %s; for seconds, run: %s", arg->name, text, cause,
		     text_retype(word_count, words, strchr(text, '\0'), "s"));
	if (arg->max && ns > arg->max)
		cause = "is out of range: the most is 2^63 - 1 nanoseconds";
	args_check(arg->name, text, cause ?: ns < arg->min ? "must be more than 0" : NULL);
	memcpy(field, &ns, sizeof(ns));
}

static void set_timeout(const struct arg *arg, char *text, void *base)
{
	struct request *request = base;

	request->has_timeout = true;
	request->timeout_ns = PQ_FOREVER;
	if (strcasecmp(text, "forever") != 0)
		set_time(arg, text, &request->timeout_ns);
}

#define FIELD(f) ARG_FIELD(struct request, f)

/* clang-format off */
static const struct arg options[] = {
	{ "clock", "CLOCK", set_clock, "keys are deadlines on monotonic, boottime or realtime",
	  FIELD(create.clock), .letter = 'k' },
	{ "handles", NULL, arg_flag, "items can be cancelled and updated",
	  FIELD(create.flags), .max = PQ_HANDLES },
	{ "stable", NULL, arg_flag, "equal keys come out in the order pushed",
	  FIELD(create.flags), .max = PQ_STABLE, .letter = 's' },
	{ "unstable", NULL, arg_flag, "give that up on a queue with a clock, for speed",
	  FIELD(create.flags), .max = PQ_UNSTABLE },
	{ "engine", "ENGINE", set_engine, "auto, dheap{2,4,8,16}, seqheap, trie or parheap",
	  FIELD(create.engine), .letter = 'e' },
	{ "mode", "MODE", set_mode, "who may pop (read) and push (write); default 600",
	  FIELD(create.mode), .letter = 'm' },
	{ "max-items", "N", set_count, "the queue is full at N items",
	  FIELD(create.max_items), .min = 1 },
	{ "reserve", "N", set_count, "set memory aside for N items", FIELD(reserve) },
	{ "slack", "TIME", set_time, "readers may be woken so much late",
	  FIELD(create.slack_ns), .max = INT64_MAX },
	{ "unbuffered", NULL, arg_flag, "do without per-CPU insertion buffers",
	  FIELD(create.flags), .max = PQ_UNBUFFERED },
	{ "force", NULL, arg_switch, "succeed if there is nothing to do",
	  FIELD(force), .letter = 'f' },
	{ "count", "N", set_count, "stop after N", FIELD(count), .min = 1, .letter = 'n' },
	{ "all", NULL, arg_switch, "do not stop after the first item", FIELD(all), .letter = 'a' },
	{ "until", "KEY", arg_text, "only items whose keys are at most KEY",
	  FIELD(until), .letter = 'u' },
	{ "early", NULL, arg_switch, "also items that are not yet due", FIELD(early) },
	{ "timeout", "TIME", set_timeout, "wait at most TIME, such as 1.5s, or 'forever'",
	  .letter = 't' },
	{ "for", "TIME", set_time, "the item comes out again after TIME, such as 30s",
	  FIELD(lease_ns), .min = 1 },
	{ "attempt", NULL, arg_switch, "also print how often the item has been leased",
	  FIELD(attempt) },
	{ "retry", "TIME", set_time, "the first delay after a failure, which doubles; default 1s",
	  FIELD(retry_ns) },
	{ "max-attempts", "N", set_count, "give a job up after N; default 5 with --dead, else never",
	  FIELD(max_attempts), .min = 1 },
	{ "dead", "NAME", arg_text, "move the jobs that are given up to this queue", FIELD(dead) },
	{ "withdraw", NULL, arg_switch, "accept the handle from push, even after a lease",
	  FIELD(withdraw) },
	{ "print", NULL, arg_switch, "print 'KEY VALUE HANDLE' for each item", FIELD(print) },
	{ "keep", NULL, arg_switch, "leave the item in the queue", FIELD(keep) },
	{ "interval", "TIME", set_time, "refresh every TIME, such as 1s",
	  FIELD(interval_ns), .min = 1, .letter = 'i' },
	{ "reset", NULL, arg_switch, "reset the counters after showing them",
	  FIELD(reset), .letter = 'r' },
	{ "quiet", NULL, arg_switch, "print less", FIELD(quiet), .letter = 'q' },
	{ "format", "FORMAT", set_format, "table (the default) or json", FIELD(json) },
	{ "json", NULL, arg_switch, "the same as --format json", FIELD(json), .letter = 'j' },
};
/* clang-format on */

static bool takes(const struct command *command, const char *option)
{
	for (const char *at = command->options; *at; at += strspn(at, " ")) {
		size_t length = strcspn(at, " ");

		if (length == strlen(option) && !memcmp(at, option, length))
			return true;
		at += length;
	}
	return false;
}

static void refuse(const char *command, const char *option)
{
	if (isdigit((unsigned char)option[1]))
		errx(STATUS_USAGE, "numbers and times cannot be negative");
	errx(STATUS_USAGE, "%s: bad option '%s'; try 'pqctl %s --help'", command, option, command);
}

void options_parse(const struct command *command, int argc, char **argv, struct request *request)
{
	struct arg table[ARRAY_SIZE(options) + 1] = { 0 }, *next = table;
	char help[1024];

	for (size_t i = 0; i < ARRAY_SIZE(options); i++)
		if (takes(command, options[i].name))
			*next++ = options[i];
	snprintf(help, sizeof(help), "Usage: pqctl %s [OPTION]...%s%s\n%c%s.\n%s%s", command->name,
		 *command->synopsis ? " " : "", command->synopsis, toupper(command->summary[0]),
		 command->summary + 1,
		 command->alias ? text_cause("'pqctl %s' is the same.\n", command->alias) : "",
		 command->details ?: "");
	words = argv;
	word_count = argc;
	request->args = args_parse(&(struct usage){ help, .refuse = refuse },
				   &(struct args){ table, request }, NULL, argc, argv);
	request->nargs = (int)(argv + argc - request->args);

	if (request->nargs < command->min_args || request->nargs > command->max_args)
		errx(STATUS_USAGE, "too %s arguments; usage: pqctl %s [OPTION]...%s%s",
		     request->nargs < command->min_args ? "few" : "many", command->name,
		     *command->synopsis ? " " : "", command->synopsis);
	if (request->all && request->count)
		errx(STATUS_USAGE, "--all and --count exclude each other");
}
