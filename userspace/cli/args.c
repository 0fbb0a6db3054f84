// SPDX-License-Identifier: GPL-2.0
#include <err.h>
#include <errno.h>
#include <getopt.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "args.h"
#include "console.h"
#include "text/values.h"

/* What getopt_long() returns for the first option that has no letter. */
#define FIRST_LONG 256

/* As it was typed: reading it reorders it, and cuts lists up. */
static char **typed;
static int typed_count;

void args_remember(int argc, char **argv)
{
	typed = console_need(calloc(argc, sizeof(*typed)));
	for (typed_count = 0; typed_count < argc - 1; typed_count++)
		typed[typed_count] = console_need(strdup(argv[typed_count + 1]));
}

const char *args_retype(const char *name, const char *value)
{
	size_t length = strlen(name);
	char option[64];

	for (int i = typed_count - 1; i >= 0; i--) {
		const char *end = typed[i] + length;

		if (strncmp(typed[i], name, length) != 0)
			continue;
		if (*end == '=' || (!*end && typed[i + 1]))
			return text_retype(typed_count, typed, *end ? end + 1 : typed[i + 1],
					   value);
	}
	snprintf(option, sizeof(option), "%s %s", name, value);
	return text_retype(typed_count, typed, NULL, option);
}

void args_check(const char *name, const char *text, const char *cause)
{
	if (cause)
		errx(EXIT_USAGE, "--%s '%s' %s", name, text, cause);
}

uint64_t args_number(const char *name, const char *text, uint64_t min, uint64_t max)
{
	uint64_t n = 0;
	const char *cause = text_parse_count(text, &n);

	if (cause || n < min || n > max)
		errx(EXIT_USAGE, "--%s '%s'%s%s: expected a number from %" PRIu64 " to %" PRIu64,
		     name, text, cause ? " " : "", cause ?: "", min, max);
	return n;
}

void args_need_power(const char *name, uint64_t n)
{
	if (n & (n - 1))
		errx(EXIT_USAGE, "--%s '%" PRIu64 "': expected a power of two", name, n);
}

unsigned int args_choice(const struct arg *arg, const char *text)
{
	unsigned int index = 0;

	args_check(arg->name, text, text_parse_name(text, arg->choices, &index));
	return index;
}

size_t args_next_place(const struct arg *arg, size_t *count)
{
	if (*count == LIST_MAX)
		errx(EXIT_USAGE, "--%s: at most %d fit in one run", arg->name, LIST_MAX);
	return (*count)++;
}

static void store(const struct arg *arg, void *field, uint64_t n)
{
	if (arg->width == sizeof(uint8_t))
		*(uint8_t *)field = n;
	else if (arg->width == sizeof(uint16_t))
		*(uint16_t *)field = n;
	else if (arg->width == sizeof(uint32_t))
		*(uint32_t *)field = n;
	else
		memcpy(field, &n, sizeof(n));
}

void arg_switch(const struct arg *arg, char *text, void *field)
{
	store(arg, field, 1);
}

void arg_flag(const struct arg *arg, char *text, void *field)
{
	*(uint32_t *)field |= arg->max;
}

void arg_number(const struct arg *arg, char *text, void *field)
{
	store(arg, field, args_number(arg->name, text, arg->min, arg->max));
}

void arg_percent(const struct arg *arg, char *text, void *field)
{
	char *sign = strchr(text, '%');

	if (sign && !sign[1])
		*sign = '\0';
	arg_number(arg, text, field);
}

void arg_nanoseconds(const struct arg *arg, char *text, void *field)
{
	uint64_t ns = 0;

	if (text_parse_count(text, &ns))
		args_check(arg->name, text, text_parse_duration(text, 1, &ns));
	if (ns > arg->max)
		errx(EXIT_USAGE, "--%s '%s': expected at most %" PRIu64 "ns", arg->name, text,
		     arg->max);
	store(arg, field, ns);
}

void arg_numbers(const struct arg *arg, char *text, void *field)
{
	const char *doubt = text_check_list(text, arg->max);
	struct numbers *list = field;

	if (doubt)
		warnx("warning: --%s '%s' is taken as a list, but %s", arg->name, text, doubt);
	for (const char *word; (word = strsep(&text, ","));)
		list->at[args_next_place(arg, &list->count)] =
			args_number(arg->name, word, arg->min, arg->max);
}

void arg_choice(const struct arg *arg, char *text, void *field)
{
	store(arg, field, args_choice(arg, text));
}

void arg_text(const struct arg *arg, char *text, void *field)
{
	*(char **)field = text;
}

/* In a table that has @letters, the long names line up behind them. */
static int spell(const struct arg *arg, bool letters, char *out, size_t room)
{
	char letter[] = { '-', arg->letter, ',', '\0' };

	return snprintf(out, room, "  %-*s--%s %s", letters ? 4 : 0, arg->letter ? letter : "",
			arg->name, arg->value ?: "");
}

static void describe(const struct arg *arg, bool letters, int column, FILE *out)
{
	char spelling[64];

	spell(arg, letters, spelling, sizeof(spelling));
	fprintf(out, "%-*s%s%s", column, spelling, arg->only ?: "", arg->only ? ": " : "");
	for (const char *c = arg->help; *c; c++)
		fprintf(out, "%c%*s", *c, *c == '\n' ? column : 0, "");
	fputc('\n', out);
}

void args_help(const struct arg *table, FILE *out)
{
	struct arg help = { "help", .help = "show this help" };
	bool letters = !table->name;
	int column;

	for (const struct arg *arg = table; arg->name; arg++)
		letters |= arg->letter;
	help.letter = letters ? 'h' : 0;
	column = spell(&help, letters, NULL, 0) + 2;
	for (const struct arg *arg = table; arg->name; arg++)
		column = MAX(column, spell(arg, letters, NULL, 0) + 2);
	for (const struct arg *arg = table; arg->name; arg++)
		describe(arg, letters, column, out);
	describe(&help, letters, column, out);
}

/* The tables, as getopt_long() wants them. */
struct syntax {
	struct option longs[2 * ARGS_MAX + 2];
	char letters[4 * ARGS_MAX + 4];
	struct {
		struct args *args;
		const struct arg *arg;
	} sources[2 * ARGS_MAX];
	int count;
};

static void add_table(struct syntax *s, struct args *args)
{
	for (const struct arg *arg = args->table; arg->name; arg++, s->count++) {
		/* Distinct values, or getopt takes the first match of an ambiguous prefix. */
		s->longs[s->count] = (struct option){ arg->name, !!arg->value, NULL,
						      arg->letter ?: FIRST_LONG + s->count };
		s->sources[s->count].args = args;
		s->sources[s->count].arg = arg;
		if (arg->letter)
			sprintf(strchr(s->letters, '\0'), arg->value ? "%c:" : "%c", arg->letter);
	}
}

/* Returns the index of the option for which getopt_long() gives @value, or -1. */
static int find(const struct syntax *s, int value)
{
	for (int i = 0; i < s->count; i++)
		if (s->longs[i].val == value)
			return i;
	return -1;
}

static void __attribute__((noreturn))
refuse(const struct usage *usage, const struct syntax *s, int found, char **argv)
{
	char letter[] = { '-', (char)optopt, '\0' };
	int known = find(s, optopt);
	const char *option = known < 0 && optopt && optopt != 'h' ? letter : argv[optind - 1];

	if (usage->refuse && found != ':')
		usage->refuse(argv[0], option);
	if (known >= 0)
		errx(EXIT_USAGE, "--%s %s value", s->longs[known].name,
		     found == ':' ? "needs a" : "takes no");
	errx(EXIT_USAGE, "'%s': no such option; try '%s %s --help'", option,
	     program_invocation_short_name, argv[0]);
}

char **args_parse(const struct usage *usage, struct args *own, struct args *shared, int argc,
		  char **argv)
{
	struct syntax s = { 0 };
	int found;

	snprintf(s.letters, sizeof(s.letters), "%s:h", usage->runs_command ? "+" : "");
	add_table(&s, own);
	if (shared)
		add_table(&s, shared);
	s.longs[s.count] = (struct option){ "help", no_argument, NULL, 'h' };

	while ((found = getopt_long(argc, argv, s.letters, s.longs, NULL)) != -1) {
		int i = find(&s, found);
		const struct arg *arg;
		struct args *args;

		if (found == 'h') {
			printf("%s\n", usage->before);
			args_help(own->table, stdout);
			if (usage->after)
				printf("\n%s", usage->after);
			console_flush();
			exit(EXIT_SUCCESS);
		}
		if (i < 0)
			refuse(usage, &s, found, argv);
		args = s.sources[i].args;
		arg = s.sources[i].arg;
		args->given |= 1ULL << (arg - args->table);
		arg->set(arg, optarg, (char *)args->base + arg->offset);
	}
	return argv + optind;
}

bool args_given(const struct args *args, const char *name)
{
	for (size_t i = 0; args->table[i].name; i++)
		if (!strcmp(name, args->table[i].name))
			return args->given >> i & 1;
	return false;
}

void args_end(char **operands)
{
	if (*operands)
		errx(EXIT_USAGE, "'%s': unexpected argument; try '%s --help'", *operands,
		     program_invocation_short_name);
}
