// SPDX-License-Identifier: GPL-2.0
#include "words.h"

#include <ctype.h>
#include <err.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "pqbench/options.h"

static void drop(struct words *words, int at, int count)
{
	words->argc -= count;
	memmove(words->argv + at, words->argv + at + count,
		(words->argc - at + 1) * sizeof(*words->argv));
}

static bool is_option(const char *word, const char *option)
{
	size_t length = strlen(option);

	return !strncmp(word, option, length) && (!word[length] || word[length] == '=');
}

bool words_has(const struct words *words, const char *option)
{
	for (int i = 1; i < words->argc; i++)
		if (is_option(words->argv[i], option))
			return true;
	return false;
}

bool words_switch(struct words *words, const char *option)
{
	int before = words->argc;

	for (int i = words->argc - 1; i > 0; i--)
		if (!strcmp(words->argv[i], option))
			drop(words, i, 1);
	return words->argc < before;
}

char *words_value(struct words *words, const char *option)
{
	char *value = NULL;

	for (int i = 1; i < words->argc;) {
		char *word = words->argv[i];

		if (!strcmp(word, option)) {
			if (i + 1 == words->argc)
				errx(EXIT_USAGE, "%s needs a value", option);
			value = words->argv[i + 1];
			drop(words, i, 2);
		} else if (is_option(word, option)) {
			value = word + strlen(option) + 1;
			drop(words, i, 1);
		} else {
			i++;
		}
	}
	return value;
}

static bool parse(const char *text, uint64_t *n)
{
	bool power = !strncmp(text, "2^", 2);
	char *end;

	text += power ? 2 : 0;
	if (!isdigit((unsigned char)*text))
		return false;
	*n = strtoull(text, &end, 10);
	if (*n > (power ? 40 : 1ULL << 40))
		return false;
	if (power)
		*n = 1ULL << *n;
	if (toupper((unsigned char)*end) == 'K' || toupper((unsigned char)*end) == 'M')
		*n <<= toupper((unsigned char)*end++) == 'K' ? 10 : 20;
	return !*end;
}

uint64_t words_number(const char *option, const char *text, uint64_t min, uint64_t max)
{
	uint64_t n;

	if (!parse(text, &n) || n < min || n > max)
		errx(EXIT_USAGE, "%s '%s': expected a number from %" PRIu64 " to %" PRIu64, option,
		     text, min, max);
	return n;
}

uint64_t words_power(const char *option, const char *text, uint64_t min, uint64_t max)
{
	uint64_t n = words_number(option, text, min, max);

	if (n & (n - 1))
		errx(EXIT_USAGE, "%s '%s': expected a power of two", option, text);
	return n;
}
