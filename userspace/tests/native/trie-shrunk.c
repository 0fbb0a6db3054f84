// SPDX-License-Identifier: GPL-2.0
/* The trie with tiny limits, where its invariants can be checked after every few calls. */
#include "trie/shrunk.h"

#include "trie/cases.h"

static void churn(struct subject *s, struct keygen *keys, u32 size, int steps)
{
	while (steps--) {
		subject_churn(s, keys, size, 100);
		subject_check(s);
	}
}

TRIE_TEST(each_shape_of_keys, 2 * MANY)
{
	for (int shape = 0; shape < KEYGEN_SHAPES; shape++) {
		struct keygen keys = { .shape = shape };

		churn(s, &keys, MANY, 110);
		churn(s, &keys, 0, 60);
		subject_drain(s, 0);
	}
}

TRIE_TEST(shapes_mixed, 2 * MANY)
{
	struct keygen keys = {};

	for (int phase = 0; phase < 60; phase++) {
		keys.shape = check_below(KEYGEN_SHAPES);
		churn(s, &keys, check_below(MANY + FAR_START), 25);
	}
}

CHECK_MAIN()
