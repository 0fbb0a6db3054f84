// SPDX-License-Identifier: GPL-2.0
/* The options of all commands, and each command's --help. */
#include <ctype.h>
#include <err.h>
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "pqctl.h"
#include "text/values.h"

/* A code in lower case is also the short option. */
static const struct spec {
	char code;
	const char *name;
	const char *argument;
	const char *help;
} specs[] = {
	{ 'k', "clock", "CLOCK", "keys are deadlines on monotonic, boottime or realtime" },
	{ 'H', "handles", NULL, "items can be cancelled and updated" },
	{ 's', "stable", NULL, "equal keys come out in the order pushed" },
	{ 'U', "unstable", NULL, "give that up on a queue with a clock, for speed" },
	{ 'e', "engine", "ENGINE", "auto, dheap{2,4,8,16}, seqheap, trie or parheap" },
	{ 'm', "mode", "MODE", "who may pop (read) and push (write); default 600" },
	{ 'M', "max-items", "N", "the queue is full at N items" },
	{ 'R', "reserve", "N", "set memory aside for N items" },
	{ 'S', "slack", "TIME", "readers may be woken so much late" },
	{ 'B', "unbuffered", NULL, "do without per-CPU insertion buffers" },
	{ 'f', "force", NULL, "succeed if there is nothing to do" },
	{ 'n', "count", "N", "stop after N" },
	{ 'a', "all", NULL, "do not stop after the first item" },
	{ 'u', "until", "KEY", "only items whose keys are at most KEY" },
	{ 'E', "early", NULL, "also items that are not yet due" },
	{ 't', "timeout", "TIME", "wait at most TIME, such as 1.5s, or 'forever'" },
	{ 'L', "for", "TIME", "the item comes out again after TIME, such as 30s" },
	{ 'A', "attempt", NULL, "also print how often the item has been leased" },
	{ 'Y', "retry", "TIME", "the first delay after a failure, which doubles; default 1s" },
	{ 'X', "max-attempts", "N", "give a job up after N; default 5 with --dead, else never" },
	{ 'D', "dead", "NAME", "move the jobs that are given up to this queue" },
	{ 'W', "withdraw", NULL, "accept the handle from push, even after a lease" },
	{ 'P', "print", NULL, "print 'KEY VALUE HANDLE' for each item" },
	{ 'K', "keep", NULL, "leave the item in the queue" },
	{ 'i', "interval", "TIME", "refresh every TIME, such as 1s" },
	{ 'r', "reset", NULL, "reset the counters after showing them" },
	{ 'q', "quiet", NULL, "print less" },
	{ 'F', "format", "FORMAT", "table (the default) or json" },
	{ 'j', "json", NULL, "the same as --format json" },
	{ 'h', "help", NULL, "show this help" },
};

static bool takes(const struct command *command, const struct spec *spec)
{
	return spec->code == 'h' || strchr(command->options, spec->code);
}

static const struct spec *find(int code)
{
	const struct spec *spec = specs;

	while (spec->code != code)
		spec++;
	return spec;
}

static void help(const struct command *command)
{
	printf("Usage: pqctl %s [OPTION]...%s%s\n%c%s.\n", command->name,
	       *command->synopsis ? " " : "", command->synopsis, toupper(command->summary[0]),
	       command->summary + 1);
	if (command->alias)
		printf("'pqctl %s' is the same.\n", command->alias);
	puts(command->details ?: "");
	for (const struct spec *s = specs; s < specs + ARRAY_SIZE(specs); s++) {
		int width;

		if (!takes(command, s))
			continue;
		width = islower(s->code) ? printf("  -%c, ", s->code) : printf("      ");
		width += printf("--%s %s", s->name, s->argument ?: "");
		printf("%*s%s\n", 24 - width, "", s->help);
	}
}

static const char *parse_positive(const char *word, uint64_t *value)
{
	return text_parse_count(word, value) ?: *value ? NULL : "must be at least 1";
}

static const char *parse_interval(const char *word, uint64_t *ns)
{
	return text_parse_duration(word, 0, ns) ?: *ns ? NULL : "must be more than 0";
}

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

static const char *parse_format(const char *word, bool *json)
{
	static const char *const formats[] = { "table", "json", NULL };
	unsigned int format = 0;
	const char *cause = text_parse_name(word, formats, &format);

	*json = format;
	return cause;
}

static const char *parse_create_option(struct request *request, int code, const char *arg)
{
	struct pq_create *create = &request->create;
	const char *cause = NULL;
	uint64_t number = 0;

	switch (code) {
	case 'k':
		return options_parse_name(arg, pqmod_clock_name, &create->clock);
	case 'e':
		return options_parse_name(arg, pqmod_engine_name, &create->engine);
	case 'm':
		return options_parse_mode(arg, &create->mode);
	case 'R':
		return text_parse_count(arg, &request->reserve);
	case 'M':
		cause = parse_positive(arg, &number);
		create->max_items = number;
		break;
	case 'S':
		cause = text_parse_duration(arg, 0, &number);
		if (number > INT64_MAX)
			cause = "is out of range: the most is 2^63 - 1 nanoseconds";
		create->slack_ns = number;
		break;
	}
	return cause;
}

/* Returns NULL, or what is wrong with @arg. */
static const char *parse_value(struct request *request, int code, const char *arg)
{
	switch (code) {
	case 'n':
		return parse_positive(arg, &request->count);
	case 'u':
		request->until = arg;
		return NULL;
	case 't':
		request->has_timeout = true;
		request->timeout_ns = PQ_FOREVER;
		return strcasecmp(arg, "forever") ?
			       text_parse_duration(arg, 0, &request->timeout_ns) :
			       NULL;
	case 'i':
		return parse_interval(arg, &request->interval_ns);
	case 'L':
		return parse_interval(arg, &request->lease_ns);
	case 'Y':
		request->has_retry = true;
		return text_parse_duration(arg, 0, &request->retry_ns);
	case 'X':
		return parse_positive(arg, &request->max_attempts);
	case 'D':
		request->dead = arg;
		return NULL;
	case 'F':
		return parse_format(arg, &request->json);
	default:
		return parse_create_option(request, code, arg);
	}
}

static void set_flag(struct request *request, int code)
{
	request->create.flags |= (code == 'H' ? PQ_HANDLES : 0) | (code == 's' ? PQ_STABLE : 0) |
				 (code == 'U' ? PQ_UNSTABLE : 0) |
				 (code == 'B' ? PQ_UNBUFFERED : 0);
	request->all |= code == 'a';
	request->attempt |= code == 'A';
	request->withdraw |= code == 'W';
	request->early |= code == 'E';
	request->force |= code == 'f';
	request->json |= code == 'j';
	request->keep |= code == 'K';
	request->print |= code == 'P';
	request->quiet |= code == 'q';
	request->reset |= code == 'r';
}

/* Fills in getopt's tables, which start out zeroed. */
static void describe(const struct command *command, struct option *longs, char *shorts)
{
	*shorts++ = ':';
	for (const struct spec *s = specs; s < specs + ARRAY_SIZE(specs); s++) {
		if (!takes(command, s))
			continue;
		*longs++ = (struct option){ s->name, s->argument ? required_argument : no_argument,
					    NULL, s->code };
		if (!islower(s->code))
			continue;
		*shorts++ = s->code;
		if (s->argument)
			*shorts++ = ':';
	}
}

static void refuse_option(const struct command *command, int code, const char *word)
{
	char letter[] = { '-', (char)optopt, '\0' };

	if (code == ':')
		errx(STATUS_USAGE, "--%s needs a value", find(optopt)->name);
	if (isdigit((unsigned char)optopt))
		errx(STATUS_USAGE, "numbers and times cannot be negative");
	errx(STATUS_USAGE, "%s: bad option '%s'; try 'pqctl %s --help'", command->name,
	     optopt && strncmp(word, "--", 2) ? letter : word, command->name);
}

void options_parse(const struct command *command, int argc, char **argv, struct request *request)
{
	struct option longs[ARRAY_SIZE(specs) + 1] = { 0 };
	char shorts[2 * ARRAY_SIZE(specs) + 2] = "";
	int code;

	describe(command, longs, shorts);
	while ((code = getopt_long(argc, argv, shorts, longs, NULL)) >= 0) {
		const char *cause;

		if (code == ':' || code == '?')
			refuse_option(command, code, argv[optind - 1]);
		if (code == 'h') {
			help(command);
			exit(STATUS_OK);
		}
		if (!find(code)->argument) {
			set_flag(request, code);
			continue;
		}
		cause = parse_value(request, code, optarg);
		if (cause == text_no_unit)
			errx(STATUS_USAGE, "--%s '%s' %s; for seconds, run: %s", find(code)->name,
			     optarg, cause, text_retype(argc, argv, strchr(optarg, '\0'), "s"));
		if (cause)
			errx(STATUS_USAGE, "--%s '%s' %s", find(code)->name, optarg, cause);
	}

	request->args = argv + optind;
	request->nargs = argc - optind;
	if (request->nargs < command->min_args || request->nargs > command->max_args)
		errx(STATUS_USAGE, "too %s arguments; usage: pqctl %s [OPTION]...%s%s",
		     request->nargs < command->min_args ? "few" : "many", command->name,
		     *command->synopsis ? " " : "", command->synopsis);
	if (request->all && request->count)
		errx(STATUS_USAGE, "--all and --count exclude each other");
}
