// SPDX-License-Identifier: GPL-2.0
/* The trie as it is released. */
#include "engine/trie/guide.h"
#include "trie/cases.h"

TEST(bound_meets_the_contract)
{
	for (int nodes = 0; nodes <= 1; nodes++) {
		struct pq_engine *e = pq_engine_create_from(&pq_trie_ops, nodes, NULL, GFP_KERNEL);
		size_t before = 0;

		for (size_t n = 0; n <= PQ_MAX_ITEMS; n += 1 + n / 512) {
			size_t blocks = pq_trie_ops.blocks(e, n);

			CHECK_GE(blocks, before);
			before = blocks;
		}
		for (size_t n = 1 << 20; n <= PQ_MAX_ITEMS; n *= 2)
			CHECK_LE(pq_trie_ops.blocks(e, n + 8192) + 4 + e->struct_size / TRIE_BLOCK,
				 n / TRIE_BLOCK * (nodes ? 31 : 24));
		pq_engine_destroy(e, NULL, NULL);
	}
}

/* Of a thousand random keys below 2^@bits, for how many the guide knows the leaf. */
static unsigned int guided(struct subject *s, unsigned int bits)
{
	unsigned int known = 0;

	for (int i = 0; i < 1000; i++) {
		u64 key = check_rand() >> (64 - bits);
		struct trie_leaf *leaf = trie_guide_find(to_trie(s->e), key);

		CHECK(!leaf || leaf == trie_find(to_trie(s->e), key));
		known += !!leaf;
	}
	s->moves = s->e->moves;
	return known;
}

TEST(guide_follows_the_size_and_scale_of_the_keys)
{
	static const struct {
		unsigned int size, bits;
	} phases[] = { { 4000, 40 }, { 4000, 20 }, { 14000, 64 }, { 5000, 30 } };
	struct subject s;

	subject_start(&s, &(struct subject_kind){ .ops = &pq_trie_ops, .nodes = true }, 30000);
	for (size_t p = 0; p < ARRAY_SIZE(phases); p++) {
		unsigned int size = phases[p].size, bits = phases[p].bits;

		subject_drain(&s, min(s.size, size));
		while (s.size < size)
			subject_insert(&s, check_rand() >> (64 - bits));
		for (unsigned int i = 0; i < 16 * size; i++)
			subject_move(&s, subject_any(&s), check_rand() >> (64 - bits));
		subject_check(&s);
		CHECK_GE(guided(&s, bits), 850);
	}
	subject_finish(&s);
}

/* If they split only when full, about one insert in 170 would find its leaf so. */
TEST(leaves_that_will_grow_split_early)
{
	unsigned int ops = 50000, full = 0;
	struct subject s;

	subject_start(&s, &(struct subject_kind){ .ops = &pq_trie_ops }, 1024);
	while (s.size < 1024)
		subject_insert(&s, check_below(1 << 20));
	for (unsigned int i = 0; i < ops; i++) {
		/* Each further stretch of time is half as likely. */
		u64 delay = ((u64)__ffs64(check_rand() | BIT_ULL(20)) << 20) + check_below(1 << 20);
		u64 key = subject_pop(&s) + delay;

		full += trie_find(to_trie(s.e), key)->end == TRIE_SLOTS;
		s.moves = s.e->moves;
		subject_insert(&s, key);
	}
	CHECK_LE(full, ops / 1000);
	subject_finish(&s);
}

static size_t free_blocks(const struct pq_engine *e)
{
	size_t n = 0;

	for (const struct pq_block *block = e->pool.free; block; block = block->next)
		n++;
	return n;
}

/* Moves do not show this stall: each page that is taken from the pool misses the cache. */
TEST(new_level_takes_its_pages_in_steps)
{
	struct subject s;
	struct trie *t;

	subject_start(&s, &(struct subject_kind){ .ops = &pq_trie_ops }, MANY);
	t = to_trie(s.e);
	CHECK_EQ(pq_engine_reserve(s.e, MANY, GFP_KERNEL), 0);
	s.moves = s.e->moves;
	while (s.size < MANY)
		subject_insert(&s, check_below(1 << 30));
	while (!t->far->depth || t->far->source) {
		size_t before = free_blocks(s.e);

		subject_pop(&s);
		CHECK_LE(before, free_blocks(s.e) + 2 * TRIE_PAGE);
	}
	CHECK_EQ(t->far->level[0].end_table * FAR_WAYS, 256);
	subject_finish(&s);
}

CHECK_MAIN()
