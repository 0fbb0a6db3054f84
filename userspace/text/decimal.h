/* SPDX-License-Identifier: GPL-2.0 */
/* Decimal fractions, without rounding: what counts, durations and dates are made of. */
#ifndef TEXT_DECIMAL_H
#define TEXT_DECIMAL_H

#include <stdint.h>

#define DIGITS "0123456789"

/* 12.5 is the digits 1, 2, 5 with @point 2. An exponent may put @point outside them. */
struct decimal {
	unsigned char digits[128];
	int count, point;
};

enum decimal_fault { DECIMAL_OK, DECIMAL_INEXACT, DECIMAL_TOO_LARGE };

/* Reads 12, 1_000, 1.5, .5 or 1e-3. Returns where it ends, or NULL if there is none. */
const char *decimal_scan(const char *at, struct decimal *number);

/* Multiplies @number by @unit, which is below 2^63. */
enum decimal_fault decimal_scale(const struct decimal *number, uint64_t unit, uint64_t *product);

#endif
