// SPDX-License-Identifier: GPL-2.0
/* Linked with engines.c: the same fuzzer, with the trie's limits shrunk. */
#include "tests/native/trie/shrunk.h"
