// SPDX-License-Identifier: GPL-2.0
/* What is special to the d-heaps: their layout, their variants, their moves and their checker. */
#include "engine/dheap/ops.h"

#include <linux/array_size.h>
#include <linux/gfp.h>
#include <linux/log2.h>

#include "common/subject.h"
#include "tests/check.h"

extern const struct pq_engine_ops unaligned4, floyd2;
DEFINE_DHEAP(unaligned4, "unaligned4", .d = 4, .unaligned = true, .build = DHEAP_BUILD_INSERTS);
DEFINE_DHEAP(floyd2, "floyd2", .d = 2, .apart = true, .build = DHEAP_BUILD_FLOYD);

static const struct pq_engine_ops *const heaps[] = {
	&pq_dheap2_ops,
	&pq_dheap4_ops,
	&pq_dheap8_ops,
	&pq_dheap16_ops,
};

static struct dheap_ctx start(struct subject *s, const struct pq_engine_ops *ops, bool nodes, u32 n)
{
	struct keygen keys = { KEYGEN_RANDOM };

	subject_start(s, &(struct subject_kind){ .ops = ops, .nodes = nodes }, n + 100);
	subject_fill(s, &keys, n);
	return dheap_ctx(s->e, container_of(s->e, struct dheap, engine)->shape, nodes);
}

TEST(siblings_share_lines_and_cousins_a_block)
{
	for (size_t i = 0; i < ARRAY_SIZE(heaps); i++) {
		struct subject s;
		struct dheap_ctx c = start(&s, heaps[i], false, 3000);
		size_t d = c.shape->d, bytes = d * dheap_stride(c) * sizeof(u64);

		CHECK_EQ(dheap_child(c, dheap_root(c)), dheap_root(c) + 1);
		for (size_t first = dheap_root(c) + 1; first < dheap_end(c); first += d) {
			CHECK_EQ((uintptr_t)dheap_at(c, first) % bytes, 0);
			CHECK_EQ(dheap_child(c, dheap_parent(c, first + d - 1)), first);
			CHECK_EQ(dheap_child(c, first) / DHEAP_SLOTS,
				 (dheap_child(c, first + d) - 1) / DHEAP_SLOTS);
		}
		subject_finish(&s);
	}
}

TEST(moves_grow_with_the_depth)
{
	for (size_t i = 0; i < ARRAY_SIZE(heaps); i++) {
		for (int nodes = 0; nodes < 2; nodes++) {
			struct keygen keys = { KEYGEN_FALLING };
			struct subject s;
			struct dheap_ctx c = start(&s, heaps[i], nodes, 4000);
			unsigned long d = c.shape->d, depth = 12 / ilog2(d) + 1;

			CHECK_EQ(pq_engine_reserve(s.e, 4100, GFP_KERNEL), 0);
			s.moves = pq_engine_moves(s.e);
			subject_fill(&s, &keys, 4096);
			subject_drain(&s, 0);
			CHECK_GE(s.max_moves, d * (depth - 2));
			CHECK_LE(s.max_moves, (d + 1) * depth + 4);
			subject_finish(&s);
		}
	}
}

TEST(pop_and_insert_take_one_walk)
{
	for (int nodes = 0; nodes < 2; nodes++) {
		unsigned long before;
		struct subject s;

		start(&s, &pq_dheap4_ops, nodes, 4000);
		before = s.moves;
		subject_pop(&s);
		subject_insert(&s, 0);
		CHECK_LE(s.moves - before, 4 + 1);
		subject_pop(&s);
		subject_finish(&s);
	}
}

TEST(variants_are_exact)
{
	for (int i = 0; i < 4; i++) {
		struct keygen keys = { KEYGEN_PREFIX };
		struct subject s;

		start(&s, i / 2 ? &unaligned4 : &floyd2, i % 2, 1200);
		for (int round = 0; round < 100; round++) {
			subject_churn(&s, &keys, round < 30 ? 1200 : 0, 50);
			subject_check(&s);
		}
		subject_finish(&s);
	}
}

/* Falling keys are the worst case of repeated inserts, and nothing special to Floyd's method. */
TEST(bulk_build_is_linear)
{
	for (size_t i = 0; i < ARRAY_SIZE(heaps); i++) {
		struct keygen keys = { KEYGEN_FALLING };
		struct subject s;

		subject_start(&s, &(struct subject_kind){ .ops = heaps[i] }, 30000);
		CHECK_EQ(subject_insert_batch(&s, &keys, 30000, 0), 0);
		CHECK_LE(s.moves, 4 * 30000);
		subject_finish(&s);
	}
}

TEST(directory_reaches_every_table)
{
	const size_t count = DHEAP_NEAR + 2 * DHEAP_TABLE + 1, cost = pq_dheap_dir_cost(count);
	struct pq_pool pool = { .block_size = DHEAP_BLOCK };
	struct dheap_dir dir = {};
	struct pq_chain chain = {};

	CHECK_EQ(cost, count + 4);
	CHECK_EQ(pq_chain_alloc(&chain, DHEAP_BLOCK, cost, GFP_KERNEL), 0);
	pq_pool_give(&pool, &chain);
	for (size_t nr = 0; nr < count; nr++) {
		pq_dheap_dir_grow(&dir, &pool);
		*(size_t *)dheap_dir_block(&dir, nr) = nr;
	}
	CHECK(!pool.free);
	for (size_t nr = count; nr--;) {
		CHECK_EQ(*(size_t *)dheap_dir_block(&dir, nr), nr);
		pq_dheap_dir_shrink(&dir, &pool);
	}
	pq_pool_destroy(&pool);
}

TEST(far_blocks_hold_a_heap)
{
	struct keygen keys = { KEYGEN_RANDOM };
	struct subject s;

	start(&s, &pq_dheap4_ops, true, DHEAP_NEAR * DHEAP_SLOTS + 2000);
	subject_churn(&s, &keys, 0, 8000);
	subject_finish(&s);
}

static void check_notices(struct subject *s, u64 *word, u64 wrong)
{
	u64 right = *word;

	*word = wrong;
	CHECK(s->e->ops->check(s->e));
	*word = right;
	subject_check(s);
}

TEST(checker_notices_damage)
{
	struct subject s;
	struct dheap_ctx c = start(&s, &pq_dheap4_ops, true, 102);
	u64 *last = dheap_at(c, dheap_end(c) - 1);

	check_notices(&s, last, 0);
	check_notices(&s, last + dheap_tag(c), c.h->ticket);
	check_notices(&s, dheap_at(c, dheap_end(c)), U64_MAX - 1);
	check_notices(&s, &s.node[50].pos, s.node[51].pos);
	c.h->slots.count++;
	CHECK(s.e->ops->check(s.e));
	c.h->slots.count--;
	subject_finish(&s);
}

CHECK_MAIN()
