/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The trie with tiny branches and an early far part, so that a few thousand items reach
 * every case. It takes the place of the real one in a program that includes this, once.
 */
#ifndef PQ_TESTS_TRIE_SHRUNK_H
#define PQ_TESTS_TRIE_SHRUNK_H

#define TRIE_GROUPS 2
#define TRIE_GROUP 2
#define TRIE_MIN_WAYS 2
#define TRIE_LOOSE_ITEMS 1000
#define TRIE_LOOSE_NODES 1500
#define TRIE_LARGE 2048

/* NOLINTBEGIN(bugprone-suspicious-include) */
#include "engine/trie/batch.c"
#include "engine/trie/check.c"
#include "engine/trie/far.c"
#include "engine/trie/front.c"
#include "engine/trie/guide.c"
#include "engine/trie/index.c"
#include "engine/trie/leaf.c"
#include "engine/trie/sort.c"
#include "engine/trie/trie.c"
#include "engine/trie/walk.c"
/* NOLINTEND(bugprone-suspicious-include) */

#include "tests/native/common/subject.h"

static void __attribute__((constructor)) declare_shrunk(void)
{
	subject_trie_is_shrunk = true;
}

#endif
