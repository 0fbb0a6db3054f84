/* SPDX-License-Identifier: GPL-2.0 */
/* Streams of keys, even and skewed, drawn from check_rand(). */
#ifndef PQ_TESTS_KEYGEN_H
#define PQ_TESTS_KEYGEN_H

#include <stdint.h>

enum keygen_shape {
	KEYGEN_RANDOM,
	KEYGEN_FEW, /* 16 distinct keys */
	KEYGEN_EQUAL,
	KEYGEN_ENDS, /* at and next to 0, 2^63 and U64_MAX */
	KEYGEN_PREFIX, /* only the low 20 bits differ */
	KEYGEN_POWERS,
	KEYGEN_SCALES, /* random, of a random length */
	KEYGEN_OUTLIERS,
	KEYGEN_RISING,
	KEYGEN_FALLING,
	KEYGEN_DEADLINES, /* a random while after a rising time */
	KEYGEN_SHAPES
};

struct keygen {
	enum keygen_shape shape;
	uint64_t drawn;
};

const char *keygen_name(enum keygen_shape shape);
uint64_t keygen_next(struct keygen *keys);

#endif
