/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The trie with tiny limits, so that a few hundred items burst, join and fold. It
 * takes the place of the real one in a program that includes this, once.
 */
#ifndef PQ_TESTS_TRIE_SHRUNK_H
#define PQ_TESTS_TRIE_SHRUNK_H

#define TRIE_BITS 4
#define TRIE_PAGE 5
#define TRIE_MIN_FILL 3
#define TRIE_GOOD_FILL 4
#define TRIE_LAX 8
#define TRIE_LAX_FILL 2
#define TRIE_BURST 90
#define TRIE_FOLD 80
#define TRIE_JOIN 8
#define TRIE_SORT 3
#define TRIE_LOOSE 2
#define TRIE_SHORT 3
#define TRIE_OP_MOVES 3000

/* NOLINTBEGIN(bugprone-suspicious-include) */
#include "engine/trie/trie.c"
#include "engine/trie/burst.c"
#include "engine/trie/check.c"
#include "engine/trie/fork.c"
#include "engine/trie/front.c"
#include "engine/trie/leaf.c"
#include "engine/trie/sort.c"
/* NOLINTEND(bugprone-suspicious-include) */

#endif
