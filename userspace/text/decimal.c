// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "decimal.h"

/* More digits than an exponent needs to overflow, or to vanish. */
#define EXPONENT_DIGITS 3

static const char *scan_digits(const char *at, struct decimal *number)
{
	while (isdigit((unsigned char)*at) && number->count < sizeof(number->digits)) {
		number->digits[number->count++] = *at++ - '0';
		at += at[0] == '_' && isdigit((unsigned char)at[1]);
	}
	return at;
}

const char *decimal_scan(const char *at, struct decimal *number)
{
	number->count = 0;
	at = scan_digits(at, number);
	number->point = number->count;
	if (*at == '.')
		at = scan_digits(at + 1, number);
	if (!number->count || isdigit((unsigned char)*at) || *at == '.')
		return NULL;

	if (*at == 'e' || *at == 'E') {
		const char *digits = at + 1 + (at[1] == '+' || at[1] == '-');
		size_t length = strspn(digits, DIGITS);

		if (!length || length > EXPONENT_DIGITS)
			return NULL;
		number->point += (int)strtol(at + 1, NULL, 10);
		at = digits + length;
	}
	return at;
}

static uint64_t digit(const struct decimal *number, int i)
{
	return i >= 0 && i < number->count ? number->digits[i] : 0;
}

enum decimal_fault decimal_scale(const struct decimal *number, uint64_t unit, uint64_t *product)
{
	uint64_t whole = 0, part = 0;

	for (int i = 0; i < number->point; i++)
		if (__builtin_mul_overflow(whole, 10, &whole) ||
		    __builtin_add_overflow(whole, digit(number, i), &whole))
			return DECIMAL_TOO_LARGE;
	/* part = (part + digit * unit) / 10, from the last digit, without the overflow. */
	for (int i = number->count - 1; i >= number->point; i--) {
		part += digit(number, i) * (unit % 10);
		if (part % 10)
			return DECIMAL_INEXACT;
		part = part / 10 + digit(number, i) * (unit / 10);
	}
	if (__builtin_mul_overflow(whole, unit, &whole) ||
	    __builtin_add_overflow(whole, part, &whole))
		return DECIMAL_TOO_LARGE;
	*product = whole;
	return DECIMAL_OK;
}
