// SPDX-License-Identifier: GPL-2.0
/* At 2^20 items, whatever the keys: exact order, few moves in a call, and few bytes an item. */
#include "bounds.h"

#include <linux/gfp.h>
#include <shim.h>

#include "tests/check.h"

#define N (1U << 20)

static void check_bytes(const struct subject *s)
{
	CHECK_LE(pq_engine_bytes(s->e), bytes_allowed(s->e));
}

static void with_keys(const struct subject_kind *kind, enum keygen_shape shape)
{
	struct keygen keys = { shape };
	struct subject s;

	printf("# %s keys\n", keygen_name(shape));
	subject_start(&s, kind, N + 1000);
	subject_fill(&s, &keys, N);
	check_bytes(&s);
	subject_churn(&s, &keys, N, N / 16);
	check_bytes(&s);
	subject_drain(&s, N - N / 16);
	subject_finish(&s);
}

ENGINE_TEST(skewed_keys, BOUNDED)
{
	for (int shape = 0; shape < KEYGEN_SHAPES; shape++)
		with_keys(kind, shape);
}

/* Some ever smaller keys and then one pop, for ever, with no memory but the reservation. */
ENGINE_TEST(sawtooth, BOUNDED)
{
	static const u32 teeth[] = { 3, 19, 70, 300 };

	for (size_t t = 0; t < sizeof(teeth) / sizeof(*teeth); t++) {
		u64 key = U64_MAX;
		struct subject s;

		subject_start(&s, kind, N + 300);
		CHECK_EQ(pq_engine_reserve(s.e, N + 300, GFP_KERNEL), 0);
		shim_fail_all(true);
		while (s.size < N) {
			for (u32 i = 0; i < teeth[t]; i++)
				subject_insert(&s, key -= 1 + check_below(1ULL << 12 * t));
			subject_pop(&s);
		}
		check_bytes(&s);
		subject_drain(&s, N - N / 16);
		shim_fail_all(false);
		subject_finish(&s);
	}
}

ENGINE_TEST(memory_follows_the_size_down, BOUNDED)
{
	struct keygen keys = { KEYGEN_RANDOM };
	struct subject s;

	subject_start(&s, kind, 2 * N);
	subject_fill(&s, &keys, 2 * N);
	while (s.size > N)
		if (kind->nodes)
			subject_del(&s, subject_any(&s));
		else
			subject_pop(&s);
	check_bytes(&s);
	subject_drain(&s, 0);
	CHECK_LE(pq_engine_bytes(s.e), PQ_IDLE_BYTES);
	subject_finish(&s);
}

ENGINE_TEST(long_batches_go_in_steps, SUBJECT_ITEMS)
{
	struct keygen keys = { KEYGEN_FALLING };
	struct subject s;

	subject_start(&s, kind, N / 2);
	CHECK_EQ(subject_insert_batch(&s, &keys, N / 2, PQ_STEP_MOVES), 0);
	subject_check(&s);
	subject_pop_batch(&s, U64_MAX, N / 2, PQ_STEP_MOVES);
	subject_finish(&s);
}

CHECK_MAIN()
