/* SPDX-License-Identifier: GPL-2.0 */
/* Histories aimed at the trie's weak spots, scaled to whichever limits it was built with. */
#ifndef PQ_TESTS_TRIE_CASES_H
#define PQ_TESTS_TRIE_CASES_H

#include <linux/gfp.h>

#include "engine/trie/far.h"
#include "tests/check.h"
#include "tests/native/common/subject.h"

/* Enough for a far part, and for an index of several levels. */
#define MANY (2 * FAR_START)

/* Adds @name/items and @name/nodes. The body gets an empty trie that can hold @most. */
#define TRIE_TEST(name, most)                                 \
	static void name(struct subject *s);                  \
	static void call_##name(const void *nodes)            \
	{                                                     \
		run_case(name, nodes, most);                  \
	}                                                     \
	CHECK_ADDER(name)                                     \
	{                                                     \
		check_add(call_##name, NULL, #name "/items"); \
		check_add(call_##name, "", #name "/nodes");   \
	}                                                     \
	static void name(struct subject *s)

/* The subject holds every call to the bounds on moves and bytes. */
static void run_case(void (*body)(struct subject *s), bool nodes, u32 most)
{
	struct subject s;

	subject_start(&s, &(struct subject_kind){ .ops = &pq_trie_ops, .nodes = nodes }, most);
	body(&s);
	subject_check(&s);
	subject_drain(&s, 0);
	CHECK_EQ(s.e->pool.held, 0);
	subject_finish(&s);
}

static void drain_checking(struct subject *s, u32 size, u32 every)
{
	while (s->size > size) {
		subject_drain(s, s->size - min(s->size - size, every));
		subject_check(s);
	}
}

/* Every size on the way up and down, with swings that leave history behind. */
TRIE_TEST(small_queues_are_small, 1200)
{
	struct keygen keys = {};

	CHECK_LE(pq_engine_bytes(s->e), 1024);
	for (int round = 0; round < 30; round++) {
		u32 size = 1 + check_below(round % 3 ? 300 : 1000);

		keys.shape = check_below(KEYGEN_SHAPES);
		subject_fill(s, &keys, size);
		for (u32 target = size;; target /= 2) {
			subject_churn(s, &keys, target, size);
			subject_check(s);
			if (!target)
				break;
		}
		subject_drain(s, 0);
	}
}

/*
 * The most work for the far part: a few near items, and all others in a cluster that is
 * dealt out at every level, since each level sheds only a key.
 */
TRIE_TEST(deep_cluster_is_ready_in_time, 4 * MANY)
{
	const u64 cluster = 1ULL << 20;
	unsigned int deepest = 0;

	while (s->size < MANY)
		subject_insert(s, check_below(cluster));
	for (int shift = 22; shift < 64; shift += FAR_BITS)
		subject_insert(s, 1ULL << shift | 1ULL << (shift - 1));
	subject_insert(s, U64_MAX);
	while (s->size < 4 * MANY)
		subject_insert(s, cluster + check_below(3));
	while (s->size > MANY) {
		drain_checking(s, s->size - 64, 64);
		if (to_trie(s->e)->far)
			deepest = max_t(unsigned int, deepest, to_trie(s->e)->far->depth);
		if (s->size < 2 * MANY || s->size > 3 * MANY + MANY / 8)
			subject_drain(s, s->size - MANY / 8);
	}
	if (!s->e->nodes)
		CHECK_GE(deepest, 8);
}

/* One call both overfills a leaf and empties the front. */
TRIE_TEST(split_and_refill_in_one_call, 20 * TRIE_SLOTS)
{
	struct trie *t = to_trie(s->e);
	unsigned long merges;

	for (int i = 0; i < 4 * TRIE_SLOTS; i++)
		subject_insert(s, check_rand() >> 8);
	while (t->end - t->head > 1)
		subject_pop(s);
	while (t->last->end < TRIE_SLOTS)
		subject_insert(s, U64_MAX);
	merges = s->e->merges;
	if (s->e->nodes)
		subject_move(s, reference_first(&s->ref), t->last->low);
	else
		subject_replace(s, t->last->low);
	CHECK(s->e->merges > merges || t->batch_end);
	subject_check(s);
}

/* A few more than a front of ever smaller keys, then one pop. */
TRIE_TEST(sawtooth_strands_no_pages, MANY + 4 * TRIE_FRONT)
{
	u64 key = U64_MAX;

	for (int tooth = 0; s->size < MANY; tooth++) {
		u64 stride = 1ULL << check_below(44);

		for (int i = TRIE_FRONT + check_below(2 * TRIE_FRONT); i >= 0; i--)
			subject_insert(s, key -= stride);
		subject_pop(s);
		if (tooth % 16 == 0)
			subject_check(s);
	}
}

/* Whole ranges go, and then all but a few of the rest: no leaf may be left nearly empty. */
TRIE_TEST(mass_cancel_joins_leaves, MANY)
{
	for (u32 i = 0; i < MANY; i++)
		CHECK_EQ(subject_insert(s, (u64)i << 20), i);
	for (u32 i = 0; s->e->nodes && i < MANY; i++) {
		if (i / 700 % 2 || i % 50)
			subject_del(s, i % 2 ? i : MANY - 2 - i);
		if (i % (MANY / 16) == 0)
			subject_check(s);
	}
	drain_checking(s, 0, MANY / 8);
}

/* Ties lie in the front and in many leaves, while more join and smaller keys push them back. */
TRIE_TEST(ties_span_front_and_leaves, MANY + 1000)
{
	const u64 tie = check_below(2) ? 1000000 : U64_MAX;

	while (s->size < MANY)
		subject_insert(s, tie);
	for (int round = 0; round < 20; round++) {
		u32 size = s->size;

		for (int i = check_below(8 * TRIE_FRONT); i >= 0; i--)
			subject_insert(s, tie - check_below(4));
		for (int i = 0; s->e->nodes && i < TRIE_SLOTS; i++)
			subject_move(s, subject_any(s), tie);
		subject_check(s);
		subject_drain(s, size - check_below(TRIE_PAGE));
	}
}

/* Keys that crowd into one bin must not make the sort quadratic. */
TRIE_TEST(crowded_keys_are_merged, TRIE_SPLIT)
{
	unsigned long moves;

	subject_insert(s, U64_MAX - 1);
	while (s->size < TRIE_SPLIT)
		subject_insert(s, (TRIE_SPLIT - s->size) / 2);
	moves = s->e->moves;
	subject_drain(s, TRIE_SPLIT / 2 + 16);
	CHECK_GE(s->e->moves - moves, 6 * TRIE_SPLIT);
	CHECK_LE(s->e->moves - moves, 12 * TRIE_SPLIT);
}

/* Nor are even keys merged, when their range is too large to be stretched over the bins. */
TRIE_TEST(keys_of_full_range_go_by_bins, TRIE_SPLIT)
{
	unsigned long moves;

	for (u64 i = 1; i <= TRIE_SPLIT; i++)
		subject_insert(s, i <= TRIE_FRONT ? 0 : i * 0x9e3779b97f4a7c15);
	moves = s->e->moves;
	subject_drain(s, TRIE_SPLIT / 2 + 16);
	CHECK_LE(s->e->moves - moves, 5 * TRIE_SPLIT);
}

/* Whatever part an item is in, it is handed back. */
TEST(destroy_finds_every_part)
{
	struct subject s;

	subject_start(&s, &(struct subject_kind){ .ops = &pq_trie_ops }, 2 * MANY + 2);
	/* The second half share a bucket, which takes many steps to deal out. */
	while (s.size < 2 * MANY)
		subject_insert(&s, (u64)(s.size / MANY) << 40 | check_below(1 << 20));
	while (!to_trie(s.e)->far->source)
		subject_pop(&s);
	subject_insert(&s, U64_MAX);
	subject_insert(&s, to_trie(s.e)->boundary);
	subject_finish(&s);
}

#endif
