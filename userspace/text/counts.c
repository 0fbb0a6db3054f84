// SPDX-License-Identifier: GPL-2.0
/* Counts and sizes, alone and in lists. */
#include <ctype.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "decimal.h"
#include "values.h"

#define NOT_A_COUNT "is not a whole number such as 1000, 1e6, 2^20 or 64K"
#define TOO_LARGE "is out of range: the largest is 18446744073709551615"

bool text_is_grouped(const char *word, char mark, uint64_t *number)
{
	size_t length = strspn(word, DIGITS);
	const char *at = word + length;

	if (!length || length > 3 || *word == '0' || *at != mark)
		return false;
	*number = strtoul(word, NULL, 10);
	for (; *at == mark && strspn(at + 1, DIGITS) == 3; at += 4)
		if (__builtin_mul_overflow(*number, 1000, number) ||
		    __builtin_add_overflow(*number, strtoul(at + 1, NULL, 10), number))
			return false;
	return !*at;
}

/* Reads what follows the number: nothing, or K, Ki or KiB and their like. */
static const char *parse_unit(const char *at, uint64_t *unit)
{
	static const char prefixes[] = "KMGT";
	const char *prefix;
	int power;

	*unit = 1;
	if (!*at)
		return NULL;
	at += *at == ' ';
	prefix = *at ? strchr(prefixes, toupper((unsigned char)*at)) : NULL;
	if (!prefix)
		return NOT_A_COUNT;
	power = (int)(prefix - prefixes) + 1;
	*unit = 1ULL << 10 * power;
	if (!strcasecmp(at + 1, "B"))
		return text_cause(
			"reads two ways: end it in %ciB for powers of 1024, or in e%d for powers of 1000",
			*prefix, 3 * power);
	return !at[1] || !strcasecmp(at + 1, "i") || !strcasecmp(at + 1, "iB") ? NULL : NOT_A_COUNT;
}

static const char *parse_power(const char *word, const char *caret, uint64_t *count)
{
	size_t length = strspn(caret + 1, DIGITS);
	uint64_t base = strtoull(word, NULL, 10), power;
	const char *cause;

	if (!length || word + strspn(word, DIGITS) != caret || base < 2)
		return NOT_A_COUNT;
	cause = parse_unit(caret + 1 + length, &power);
	if (cause)
		return cause;
	if (base == UINT64_MAX)
		return TOO_LARGE;
	for (uint64_t exponent = strtoull(caret + 1, NULL, 10); exponent; exponent--)
		if (__builtin_mul_overflow(power, base, &power))
			return TOO_LARGE;
	*count = power;
	return NULL;
}

const char *text_parse_count(const char *word, uint64_t *count)
{
	const char *end, *cause;
	struct decimal number;
	uint64_t unit, grouped;

	if (word[0] == '-' && isdigit((unsigned char)word[1]))
		return "is negative";
	if (text_is_grouped(word, ',', &grouped) || text_is_grouped(word, '.', &grouped))
		return text_cause("is a fraction in some countries; write %llu if you mean that",
				  (unsigned long long)grouped);
	if (strchr(word, '^'))
		return parse_power(word, strchr(word, '^'), count);
	end = decimal_scan(word, &number);
	cause = end ? parse_unit(end, &unit) : NOT_A_COUNT;
	if (cause)
		return cause;
	switch (decimal_scale(&number, unit, count)) {
	case DECIMAL_INEXACT:
		return "is not a whole number";
	case DECIMAL_TOO_LARGE:
		return TOO_LARGE;
	default:
		return NULL;
	}
}

/*
 * Whether three digits after a comma make no sense as a count of their own:
 * they start with a zero, as in 1,024,2,048, or follow a fall in a list of
 * short numbers that rises again with them, as in 16,384,65,536.
 */
static bool has_stray_group(const char *list)
{
	unsigned long before_last = 0, last = 0;
	const char *at = list;

	for (size_t last_length = 0;; at++) {
		size_t length = strcspn(at, ",");
		unsigned long number = strtoul(at, NULL, 10);

		if (length == 3 && strspn(at, DIGITS) == 3 && last_length && last_length <= 3 &&
		    (*at == '0' || (last < before_last && last < number)))
			return true;
		before_last = last;
		last = number;
		last_length = strspn(at, DIGITS) == length ? length : 0;
		at += length;
		if (!*at)
			return false;
	}
}

const char *text_check_list(const char *list, uint64_t max)
{
	uint64_t number;

	if (text_is_grouped(list, ',', &number) && number <= max)
		return text_cause(
			"reads two ways: write %llu for one number, or give the option once for each of several",
			(unsigned long long)number);
	if (has_stray_group(list))
		return "reads two ways: write each number without commas in it, or give the option once for each";
	return NULL;
}
