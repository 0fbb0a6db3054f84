/* SPDX-License-Identifier: GPL-2.0 */
/*
 * These commands take their own options out of the command line, and leave the
 * rest to options_parse(). A mistake ends the program.
 */
#ifndef PQBENCH_WORDS_H
#define PQBENCH_WORDS_H

#include <stdbool.h>
#include <stdint.h>

struct words {
	int argc;
	char **argv;
};

/* Whether there is "@option" or "@option=VALUE". */
bool words_has(const struct words *words, const char *option);
/* Removes each @option, and returns whether there was one. */
bool words_switch(struct words *words, const char *option);
/* Removes each "@option VALUE" or "@option=VALUE", and returns the last value or NULL. */
char *words_value(struct words *words, const char *option);
/* @text is a value of @option: decimal or 2^N, perhaps with K or M after it. */
uint64_t words_number(const char *option, const char *text, uint64_t min, uint64_t max);
/* The same, for a power of two. */
uint64_t words_power(const char *option, const char *text, uint64_t min, uint64_t max);

#endif
