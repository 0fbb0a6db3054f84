// SPDX-License-Identifier: GPL-2.0
/* Every engine gives what a reference queue gives, for any keys and any calls. */
#include <linux/gfp.h>

#include "common/subject.h"
#include "tests/check.h"

ENGINE_TEST(empty_gives_nothing, SUBJECT_BOTH)
{
	struct pq_item item;
	struct subject s;

	subject_start(&s, kind, 1);
	for (int round = 0; round < 2; round++) {
		if (kind->nodes) {
			CHECK(!pq_engine_first(s.e, &item.key));
			CHECK(!pq_engine_take(s.e, &item.key));
		} else {
			CHECK(!pq_engine_peek(s.e, &item));
			CHECK(!pq_engine_pop(s.e, &item));
			CHECK(!pq_engine_replace(s.e, 1, 1, &item));
			CHECK_EQ(pq_engine_pop_batch(s.e, U64_MAX, &item, 1), 0);
			CHECK_EQ(pq_engine_insert_batch(s.e, &item, 0, GFP_KERNEL), 0);
		}
		subject_insert(&s, 7);
		CHECK_EQ(subject_pop(&s), 7);
	}
	subject_finish(&s);
}

ENGINE_TEST(invariants_hold_after_each_call, SUBJECT_BOTH | SUBJECT_SHRUNK)
{
	struct subject s;

	subject_start(&s, kind, 128);
	for (int shape = 0; shape < KEYGEN_SHAPES; shape++) {
		struct keygen keys = { shape };

		for (int i = 0; i < 300; i++) {
			subject_churn(&s, &keys, i < 150 ? 70 : shape, 1);
			subject_check(&s);
		}
	}
	subject_finish(&s);
}

/* The keys change their shape while older ones are still queued. */
ENGINE_TEST(random_calls, SUBJECT_BOTH | SUBJECT_SHRUNK)
{
	struct subject s;

	subject_start(&s, kind, 4096);
	for (int phase = 0; phase < 16; phase++) {
		struct keygen keys = { check_below(KEYGEN_SHAPES) };
		u32 size = phase % 8 < 5 ? 4000 : check_below(100);

		for (int i = 0; i < 4; i++) {
			subject_churn(&s, &keys, size, 400);
			subject_check(&s);
		}
	}
	subject_finish(&s);
}

/* 20,000 items give the default engine a far part. */
ENGINE_TEST(walks_and_clears, SUBJECT_BOTH | SUBJECT_SHRUNK | SUBJECT_ONE_DHEAP)
{
	static const u32 sizes[] = { 0, 1, 40, 20000, 300, 3000, 60 };
	struct subject s;

	subject_start(&s, kind, 21000);
	for (size_t i = 0; i < sizeof(sizes) / sizeof(*sizes); i++) {
		for (int round = 0; round < 3; round++) {
			struct keygen keys = { round == 1 ? KEYGEN_EQUAL :
							    check_below(KEYGEN_SHAPES) };

			subject_fill(&s, &keys, sizes[i]);
			subject_walk(&s);
			subject_churn(&s, &keys, sizes[i], sizes[i] / 4);
			subject_check(&s);
		}
		subject_clear(&s);
		subject_check(&s);
		CHECK(s.e->ops->sleeps || pq_engine_bytes(s.e) <= PQ_IDLE_BYTES);
	}
	subject_finish(&s);
}

ENGINE_TEST(an_unwanted_key_may_be_null, SUBJECT_NODES)
{
	struct pq_node node = {};
	struct subject s;

	subject_start(&s, kind, 1);
	CHECK_EQ(pq_engine_add(s.e, &node, 5, GFP_KERNEL), 0);
	CHECK(pq_engine_first(s.e, NULL) == &node);
	CHECK(pq_engine_take(s.e, NULL) == &node);
	subject_finish(&s);
}

ENGINE_TEST(each_shape_of_keys, SUBJECT_BOTH | SUBJECT_SHRUNK | SUBJECT_ONE_DHEAP)
{
	for (int shape = 0; shape < KEYGEN_SHAPES; shape++) {
		struct keygen keys = { shape };
		struct subject s;

		subject_start(&s, kind, 2000);
		subject_fill(&s, &keys, 1500);
		subject_churn(&s, &keys, 1500, 1500);
		subject_check(&s);
		subject_drain(&s, 0);
		subject_finish(&s);
	}
}

ENGINE_TEST(extreme_keys_come_back, SUBJECT_BOTH | SUBJECT_SHRUNK)
{
	struct subject s;

	subject_start(&s, kind, 1500);
	for (u32 n = 1; n < 750; n += n / 2 + 1) {
		for (u32 i = 0; i < n; i++) {
			subject_insert(&s, U64_MAX);
			subject_insert(&s, 0);
		}
		for (u32 i = 0; i < 2 * n; i++)
			CHECK_EQ(subject_pop(&s), i < n ? 0 : U64_MAX);
	}
	subject_finish(&s);
}

ENGINE_TEST(batches_of_any_length, SUBJECT_ITEMS | SUBJECT_SHRUNK)
{
	struct subject s;

	subject_start(&s, kind, 20000);
	for (u32 n = 1; n < 9000; n = 3 * n + check_below(2)) {
		for (unsigned long budget = 0; budget <= PQ_STEP_MOVES; budget += PQ_STEP_MOVES) {
			struct keygen keys = { check_below(KEYGEN_SHAPES) };

			CHECK_EQ(subject_insert_batch(&s, &keys, n, budget), 0);
			subject_check(&s);
			subject_pop_batch(&s, s.ref.key[subject_any(&s)], n, budget);
			subject_pop_batch(&s, U64_MAX, s.size / 2 + 1, budget);
			subject_check(&s);
		}
	}
	subject_finish(&s);
}

/* Light and heavy subtrees side by side: a heap's last entry often belongs above the gap. */
ENGINE_TEST(delete_deep_inside, SUBJECT_NODES | SUBJECT_SHRUNK)
{
	struct subject s;

	subject_start(&s, kind, 600);
	for (u32 i = 0; i < 500; i++)
		subject_insert(&s, i < 20 ? i : 1000000 + i);
	for (u32 i = 0; i < 200; i++) {
		subject_insert(&s, 20 + i);
		subject_del(&s, subject_any(&s));
		subject_check(&s);
	}
	subject_drain(&s, 0);
	subject_finish(&s);
}

ENGINE_TEST(move_counts_as_newly_queued, SUBJECT_NODES | SUBJECT_SHRUNK)
{
	struct subject s;
	u64 key;

	subject_start(&s, kind, 300);
	for (u32 id = 0; id < 300; id++)
		subject_insert(&s, 5);
	for (u32 i = 0; i < 700; i++) {
		CHECK(pq_engine_first(s.e, &key) == &s.node[i % 300]);
		subject_move(&s, i % 300, 5);
	}
	subject_drain(&s, 0);
	subject_finish(&s);
}

/* The caller may free a node at once: the sanitizer sees any later look at it. */
ENGINE_TEST(deleted_nodes_are_let_go, SUBJECT_NODES | SUBJECT_SHRUNK)
{
	static struct pq_node *nodes[3000];
	struct subject s;
	u64 key;

	subject_start(&s, kind, 1);
	for (u32 i = 0; i < 12000; i++) {
		struct pq_node **node = &nodes[i < 3000 ? i : check_below(3000)];

		if (i >= 3000) {
			if (i % 4 == 0)
				CHECK(pq_engine_first(s.e, &key));
			if (i % 8 == 0)
				pq_engine_take(s.e, &key);
			if (pq_node_queued(*node))
				pq_engine_del(s.e, *node);
			free(*node);
		}
		*node = calloc(1, sizeof(**node));
		CHECK(*node);
		CHECK_EQ(pq_engine_add(s.e, *node, i + check_below(5000), GFP_KERNEL), 0);
	}
	subject_check(&s);
	for (u32 i = 0; i < 3000; i++) {
		if (pq_node_queued(nodes[i]))
			pq_engine_del(s.e, nodes[i]);
		free(nodes[i]);
	}
	subject_finish(&s);
}

CHECK_MAIN()
