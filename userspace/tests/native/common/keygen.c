// SPDX-License-Identifier: GPL-2.0
#include "keygen.h"

#include "tests/check.h"

#define BASE 0x5a5a5a5a5a500000ULL

const char *keygen_name(enum keygen_shape shape)
{
	static const char *const names[KEYGEN_SHAPES] = {
		"random", "few",      "equal",	"ends",	   "prefix",	"powers",
		"scales", "outliers", "rising", "falling", "deadlines",
	};

	return names[shape];
}

uint64_t keygen_next(struct keygen *keys)
{
	uint64_t r = check_rand(), i = keys->drawn++;

	switch (keys->shape) {
	case KEYGEN_FEW:
		return r % 16 * 1000;
	case KEYGEN_EQUAL:
		return BASE;
	case KEYGEN_ENDS:
		return (r & 1ULL << 63) + r % 4 - 2;
	case KEYGEN_PREFIX:
		return BASE | r >> 44;
	case KEYGEN_POWERS:
		return 1ULL << r % 64;
	case KEYGEN_SCALES:
		return r >> check_below(64);
	case KEYGEN_OUTLIERS:
		return check_below(512) ? BASE + (r >> 36) : r;
	case KEYGEN_RISING:
		return BASE + 3 * i;
	case KEYGEN_FALLING:
		return BASE - 3 * i;
	case KEYGEN_DEADLINES:
		return BASE + 40 * i + (r >> 44);
	default:
		return r;
	}
}
