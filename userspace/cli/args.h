/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Command lines. Each command has a table of its options, which says where
 * their values go and makes its --help. A mistake ends the program.
 */
#ifndef CLI_ARGS_H
#define CLI_ARGS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#define EXIT_USAGE 2
#define LIST_MAX 64

/* The most options in a table: struct args has a bit for each. */
#define ARGS_MAX 64

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

struct arg;
typedef void arg_fn(const struct arg *arg, char *text, void *field);

/* An option. One without a name ends the table. */
struct arg {
	const char *name;
	const char *value; /* as the help calls it; NULL for a switch */
	arg_fn *set;
	const char *help;
	size_t offset, width; /* of its field: see ARG_FIELD() */
	uint64_t min, max;
	const char *const *choices; /* ends with NULL */
	const char *only; /* the workload of pqbench that it is for, if not all */
	char letter;
};

#define ARG_FIELD(type, f) .offset = offsetof(type, f), .width = sizeof(((type *)0)->f)

struct numbers {
	uint64_t at[LIST_MAX];
	size_t count;
};

arg_fn arg_switch; /* an integer becomes 1 */
arg_fn arg_flag; /* a uint32_t gains the bits of @max */
arg_fn arg_number; /* an integer from @min to @max */
arg_fn arg_numbers; /* struct numbers gets a list of those */
arg_fn arg_percent; /* the same as arg_number, with or without a '%' */
arg_fn arg_nanoseconds; /* an integer up to @max, from a time; a bare number is nanoseconds */
arg_fn arg_choice; /* an integer becomes the index in @choices */
arg_fn arg_text; /* a pointer */

/* For other setters. args_check() exits if a reader of text/values.h gave a @cause. */
void args_check(const char *name, const char *text, const char *cause);
uint64_t args_number(const char *name, const char *text, uint64_t min, uint64_t max);
unsigned int args_choice(const struct arg *arg, const char *text);
size_t args_next_place(const struct arg *arg, size_t *count);
void args_need_power(const char *name, uint64_t n);

/* A table, and the struct that it fills. */
struct args {
	const struct arg *table;
	void *base;
	uint64_t given;
};

struct usage {
	const char *before, *after; /* the help, around the list of options */
	bool runs_command; /* the options end at the first operand */
	/* Optional: exits with its own words for an @option that is not understood. */
	void (*refuse)(const char *command, const char *option);
};

/*
 * Reads the options of @own, and of @shared unless that is NULL, and returns the
 * operands. argv[0] is the command's name. Exits after --help, which lists @own.
 */
char **args_parse(const struct usage *usage, struct args *own, struct args *shared, int argc,
		  char **argv);

/* After the first, the second gives the command line with the option @name, such as "--size", set. */
void args_remember(int argc, char **argv);
const char *args_retype(const char *name, const char *value);

bool args_given(const struct args *args, const char *name);

/* Refuses @operands, if any are left. */
void args_end(char **operands);

void args_help(const struct arg *table, FILE *out);

#endif
