/* SPDX-License-Identifier: GPL-2.0 */
/* Histories aimed at the trie's weak spots, scaled to whichever limits it was built with. */
#ifndef PQ_TESTS_TRIE_CASES_H
#define PQ_TESTS_TRIE_CASES_H

#include <linux/gfp.h>

#include "engine/trie/trie.h"
#include "tests/check.h"
#include "tests/native/common/subject.h"

/* The entries in a leaf that is about to burst. */
#define LEAF (TRIE_BURST * TRIE_PAGE)

/* Adds @name/items and @name/nodes. The body gets an empty trie with room for @most. */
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

static struct trie *trie_of(struct subject *s)
{
	return container_of(s->e, struct trie, e);
}

static size_t blocks_in_use(struct subject *s)
{
	size_t used = s->e->pool.held;

	for (struct pq_block *block = s->e->pool.free; block; block = block->next)
		used--;
	return used;
}

static void run_case(void (*body)(struct subject *s), bool nodes, u32 most)
{
	struct subject s;

	subject_start(&s, &(struct subject_kind){ .ops = &pq_trie_ops, .nodes = nodes }, most);
	/* With no trimming, all moves are the trie's own. */
	CHECK_EQ(pq_engine_reserve(s.e, most, GFP_KERNEL), 0);
	body(&s);
	subject_check(&s);
	subject_drain(&s, 0);
	CHECK_LE(s.max_moves, TRIE_OP_MOVES);
	CHECK_EQ(blocks_in_use(&s), 0);
	subject_finish(&s);
}

/* Fills the front with zeroes, so that what follows goes to the trie. */
static void plug_front(struct subject *s)
{
	while (trie_of(s)->limit)
		subject_insert(s, 0);
}

/* A key in every slot of every fork on the way to @key, below its first digit. */
static void insert_comb(struct subject *s, u64 key)
{
	for (int shift = (TRIE_DEPTH - 2) * TRIE_BITS; shift >= 0; shift -= TRIE_BITS)
		for (u64 digit = 1; digit < TRIE_WAYS; digit++)
			subject_insert(s, key + (digit << shift));
}

/* Each burst of the first leaf sheds one key, and leaves the rest a digit further down. */
TRIE_TEST(cascade_is_spread_over_pops, 2 * LEAF)
{
	int bursting_pops = 0;

	plug_front(s);
	for (int i = 0; i < LEAF * 9 / 10; i++)
		subject_insert(s, TRIE_WAYS + check_below(3));
	for (int shift = 2 * TRIE_BITS; shift < 64; shift += TRIE_BITS)
		subject_insert(s, 1ULL << shift);

	while (s->size > LEAF / 2) {
		unsigned long bursts = s->e->merges;

		subject_pop(s);
		if (s->e->merges > bursts) {
			bursting_pops++;
			subject_check(s);
		}
	}
	CHECK_GE(s->e->merges, TRIE_DEPTH - 1);
	CHECK_GE(bursting_pops, 3);
}

static bool about_to_burst(struct subject *s, u64 queued)
{
	struct trie_leaf leaf = pq_trie_find(trie_of(s), queued);

	return leaf.fork->pages[leaf.i] >= TRIE_BURST && !trie_has_room(leaf.fork->slot[leaf.i]);
}

/* One call empties the front and overfills a leaf, and the first leaf is long too. */
TRIE_TEST(burst_and_refill_in_one_call, 3 * LEAF)
{
	const u64 far = 1ULL << 63;
	unsigned long bursts;

	plug_front(s);
	subject_insert(s, far);
	for (int i = 0; i < LEAF; i++)
		subject_insert(s, 1 + check_below(2));
	while (!about_to_burst(s, far))
		subject_insert(s, far + check_below(2));
	while (trie_of(s)->end - trie_of(s)->head > 1)
		subject_pop(s);

	bursts = s->e->merges;
	if (s->e->nodes)
		subject_move(s, reference_first(&s->ref), far);
	else
		subject_replace(s, far);
	CHECK_GT(s->e->merges, bursts);
	CHECK_GT(s->max_moves, 2 * LEAF);
}

/* The worst case for memory: clusters that each hold up a path of nearly empty forks. */
TRIE_TEST(combs_stay_within_the_bound, 6 * (LEAF + TRIE_DEPTH * TRIE_WAYS + TRIE_FRONT))
{
	plug_front(s);
	for (u64 comb = 1; comb <= 5; comb++) {
		u64 key = comb << (TRIE_DEPTH - 1) * TRIE_BITS;

		for (int i = 0; i < LEAF + TRIE_PAGE; i++)
			subject_insert(s, key);
		insert_comb(s, key);
		subject_check(s);
	}
	for (u32 i = 0; s->size; i++) {
		if (s->e->nodes && i % 8)
			subject_del(s, subject_any(s));
		else
			subject_pop(s);
		if (i % (LEAF / 8) == 0)
			subject_check(s);
	}
}

/* A few more than a front of ever smaller keys, then one pop. */
TRIE_TEST(sawtooth_strands_no_pages, 4 * LEAF + 8 * TRIE_FRONT)
{
	u64 key = U64_MAX;

	for (int tooth = 0; s->size < 4 * LEAF; tooth++) {
		u64 stride = 1ULL << check_below(44);

		for (int i = TRIE_SORT_MAX + check_below(TRIE_FRONT); i >= 0; i--)
			subject_insert(s, key -= stride);
		subject_pop(s);
		if (tooth % 8 == 0)
			subject_check(s);
	}
	CHECK_LE(blocks_in_use(s), s->size / TRIE_PAGE * 3 / 2 + TRIE_LOOSE * TRIE_WAYS);
}

/* Pops burst the first leaf, and then smaller keys take the front away from its forks. */
TRIE_TEST(abandoned_forks_are_folded, 40 * 8 * TRIE_SORT_MAX)
{
	for (u64 round = 40; round; round--) {
		for (int i = 0; i < 8 * TRIE_SORT_MAX; i++)
			subject_insert(s, round << 48 | check_rand() >> (16 + round));
		subject_drain(s, s->size - TRIE_FRONT);
		subject_check(s);
	}
	CHECK_GE(s->e->merges, 40);
	CHECK_LE(blocks_in_use(s), s->size / TRIE_PAGE * 3 / 2 + TRIE_LOOSE * TRIE_WAYS);
}

/* Ties lie in the front and in a long leaf, while more join and smaller keys push them back. */
TRIE_TEST(ties_span_front_and_leaf, 4 * LEAF)
{
	const u64 tie = 1000000;

	while (s->size < 3 * LEAF)
		subject_insert(s, tie);
	for (int round = 0; round < 20; round++) {
		u32 size = s->size;

		for (int i = check_below(2 * TRIE_FRONT); i >= 0; i--)
			subject_insert(s, tie - check_below(4));
		for (int i = 0; s->e->nodes && i < LEAF / 8; i++)
			subject_move(s, subject_any(s), tie);
		subject_check(s);
		subject_drain(s, size - check_below(TRIE_PAGE));
	}
}

/* Keys that crowd into one bin must not make the sort quadratic. */
TRIE_TEST(crowded_keys_are_merged, TRIE_FRONT + TRIE_SORT_MAX)
{
	u32 n = TRIE_SORT_MAX - 2 * TRIE_PAGE / 3;
	unsigned long moves;

	plug_front(s);
	while (trie_of(s)->top.map)
		subject_pop(s);
	subject_insert(s, U64_MAX);
	while (--n)
		subject_insert(s, 1 + n / 2);
	moves = s->e->moves;
	subject_drain(s, 0);
	CHECK_LE(s->e->moves - moves, 24 * TRIE_SORT_MAX);
}

#endif
