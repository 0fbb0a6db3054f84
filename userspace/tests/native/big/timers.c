// SPDX-License-Identifier: GPL-2.0
/* Histories that have broken other timer queues. Each call is held to the bound on moves. */
#include "tests/check.h"
#include "tests/native/common/subject.h"

static unsigned long moves_to_sort(const struct subject_kind *kind, enum keygen_shape shape)
{
	struct keygen keys = { shape };
	unsigned long moves;
	struct subject s;

	subject_start(&s, kind, 100000);
	subject_fill(&s, &keys, 100000);
	subject_drain(&s, 0);
	moves = s.moves;
	subject_finish(&s);
	return moves;
}

/* Ties that keep their order are rising keys to a heap: a tenth more work than random ones. */
ENGINE_TEST(equal_keys_cost_no_more, SUBJECT_BOTH)
{
	CHECK_LE(moves_to_sort(kind, KEYGEN_EQUAL), moves_to_sort(kind, KEYGEN_RANDOM) * 11 / 10);
}

ENGINE_TEST(cancelled_behind_the_head_do_not_pile_up, SUBJECT_NODES | SUBJECT_ONE_DHEAP)
{
	struct keygen keys = { KEYGEN_DEADLINES };
	size_t early = 0;
	struct subject s;
	u32 head;

	subject_start(&s, kind, 1000);
	head = subject_insert(&s, 1);
	for (u32 armed = 0; armed < 10000000; armed++) {
		subject_insert(&s, keygen_next(&keys));
		while (s.size == 1000) {
			u32 id = subject_any(&s);

			if (id != head)
				subject_del(&s, id);
		}
		if (armed < 100000 && pq_engine_bytes(s.e) > early)
			early = pq_engine_bytes(s.e);
		CHECK_LE(pq_engine_bytes(s.e), early + early / 4);
	}
	CHECK_EQ(subject_pop(&s), 1);
	subject_finish(&s);
}

ENGINE_TEST(pop_after_a_million_cancels, SUBJECT_NODES)
{
	const u32 n = 1000000;

	for (int backwards = 0; backwards < 2; backwards++) {
		struct subject s;

		subject_start(&s, kind, n);
		for (u32 id = 0; id < n; id++)
			subject_insert(&s, 1000ULL * id);
		for (u32 i = 0; i < n - 1; i++)
			subject_del(&s, backwards ? n - 2 - i : i);
		CHECK_EQ(subject_pop(&s), 1000ULL * (n - 1));
		CHECK_LE(pq_engine_bytes(s.e), PQ_IDLE_BYTES);
		subject_finish(&s);
	}
}

ENGINE_TEST(moved_for_ever_without_firing, SUBJECT_NODES)
{
	const u32 n = 50000;
	size_t early = 0;
	struct subject s;

	subject_start(&s, kind, n);
	for (u32 id = 0; id < n; id++)
		subject_insert(&s, (1ULL << 40) + check_below(1 << 30));
	for (int round = 0; round < 20; round++) {
		for (u32 id = 0; id < n; id++) {
			u64 step = check_below(1 << 30);

			subject_move(&s, id, s.ref.key[id] + ((round + id) % 2 ? step : -step));
		}
		if (round == 3)
			early = pq_engine_bytes(s.e);
	}
	CHECK_LE(pq_engine_bytes(s.e), early + early / 4);
	subject_check(&s);
	subject_drain(&s, 0);
	subject_finish(&s);
}

CHECK_MAIN()
