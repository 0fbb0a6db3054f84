// SPDX-License-Identifier: GPL-2.0
/* Every engine lives within its reservation, survives a lack of memory, and gives memory back. */
#include <linux/err.h>
#include <linux/errno.h>
#include <linux/gfp.h>
#include <shim.h>

#include "common/subject.h"
#include "tests/check.h"

ENGINE_TEST(creation_fails_cleanly, SUBJECT_BOTH | SUBJECT_SHRUNK)
{
	for (unsigned long nth = 1;; nth++) {
		struct pq_engine *e;

		shim_fail_nth(nth);
		e = pq_engine_create_from(kind->ops, kind->nodes, &kind->tuning, GFP_KERNEL);
		if (!IS_ERR(e)) {
			CHECK_GT(nth, 1);
			pq_engine_destroy(e, NULL, NULL);
			break;
		}
		CHECK_EQ(PTR_ERR(e), -ENOMEM);
		CHECK_EQ(shim_live_bytes(), 0);
	}
}

ENGINE_TEST(bytes_are_counted_truly, SUBJECT_BOTH | SUBJECT_ATOMIC)
{
	struct keygen keys = { KEYGEN_RANDOM };
	struct subject s;

	subject_start(&s, kind, 3000);
	CHECK_EQ(pq_engine_bytes(s.e), shim_live_bytes());
	subject_fill(&s, &keys, 3000);
	CHECK_EQ(pq_engine_bytes(s.e), shim_live_bytes());
	subject_drain(&s, 100);
	CHECK_EQ(pq_engine_bytes(s.e) + pq_pool_stranded_bytes(&s.e->pool), shim_live_bytes());
	subject_finish(&s);
}

/* Each step of growth fails at each of its allocations in turn, before it may succeed. */
ENGINE_TEST(failed_insert_changes_nothing, SUBJECT_BOTH | SUBJECT_SHRUNK)
{
	struct keygen keys = { KEYGEN_SCALES };
	unsigned long failures = 0;
	struct subject s;

	subject_start(&s, kind, 20000);
	while (s.size < 3000 || (!failures && s.size < 20000)) {
		u64 key = keygen_next(&keys);

		for (unsigned long nth = 1;; nth++) {
			int id;

			shim_fail_nth(nth);
			id = subject_try_insert(&s, key);
			if (id >= 0)
				break;
			CHECK_EQ(id, -ENOMEM);
			subject_check(&s);
			failures++;
		}
	}
	CHECK_GT(failures, 0);
	subject_drain(&s, 0);
	subject_finish(&s);
}

ENGINE_TEST(failed_batch_inserts_nothing, SUBJECT_ITEMS)
{
	struct keygen keys = { KEYGEN_RANDOM };
	struct subject s;

	subject_start(&s, kind, 20100);
	subject_fill(&s, &keys, 100);
	for (unsigned long nth = 1; nth < 3; nth++) {
		size_t bytes = pq_engine_bytes(s.e);

		shim_fail_nth(nth);
		CHECK_EQ(subject_insert_batch(&s, &keys, 20000, 0), -ENOMEM);
		CHECK_LE(pq_engine_bytes(s.e), bytes);
	}
	subject_drain(&s, 0);
	subject_finish(&s);
}

ENGINE_TEST(only_inserts_need_memory, SUBJECT_BOTH | SUBJECT_SHRUNK)
{
	struct keygen keys = { KEYGEN_SCALES };
	unsigned long allocations;
	struct subject s;

	subject_start(&s, kind, 5001);
	subject_fill(&s, &keys, 5000);
	allocations = shim_alloc_count();
	while (s.size) {
		if (kind->nodes)
			subject_move(&s, subject_any(&s), keygen_next(&keys));
		else
			subject_replace(&s, keygen_next(&keys));
		if (kind->nodes && check_below(2))
			subject_del(&s, subject_any(&s));
		else
			subject_pop(&s);
	}
	CHECK_EQ(shim_alloc_count(), allocations);
	subject_finish(&s);
}

ENGINE_TEST(reservation_is_enough, SUBJECT_BOTH | SUBJECT_SHRUNK)
{
	for (u32 n = 100; n < 3000; n *= 5) {
		unsigned long allocations;
		struct subject s;

		subject_start(&s, kind, n);
		CHECK_EQ(pq_engine_reserve(s.e, n, GFP_KERNEL), 0);
		allocations = shim_alloc_count();
		for (int round = 0; round < 3; round++) {
			struct keygen keys = { check_below(KEYGEN_SHAPES) };

			subject_fill(&s, &keys, n);
			subject_churn(&s, &keys, n, n);
			subject_drain(&s, round ? n / 3 : 0);
		}
		CHECK_EQ(shim_alloc_count(), allocations);
		subject_finish(&s);
	}
}

/* So a user who holds a raw spinlock can rely on it. */
ENGINE_TEST(no_removal_frees_within_a_reservation, SUBJECT_BOTH | SUBJECT_ONE_DHEAP)
{
	static const u32 sizes[] = { 100, 1000, 16000 };

	for (int i = 0; i < 36; i++) {
		u32 peak = sizes[i % 3], room = sizes[i / 3 % 3];
		bool reserve_first = i / 9 % 2, in_batches = i / 18 && !kind->nodes;
		struct keygen keys = { KEYGEN_RANDOM };
		struct subject s;
		size_t bytes;

		subject_start(&s, kind, peak);
		CHECK_EQ(pq_engine_reserve(s.e, reserve_first ? room : peak, GFP_KERNEL), 0);
		subject_fill(&s, &keys, peak);
		subject_drain(&s, room);
		if (!reserve_first)
			CHECK_EQ(pq_engine_reserve(s.e, room, GFP_KERNEL), 0);
		subject_check(&s);
		bytes = pq_engine_bytes(s.e);
		while (s.size) {
			if (in_batches)
				subject_pop_batch(&s, U64_MAX, 70, 0);
			else if (kind->nodes && i / 18)
				subject_del(&s, subject_any(&s));
			else
				subject_pop(&s);
			CHECK_EQ(pq_engine_bytes(s.e), bytes);
		}
		subject_finish(&s);
	}
}

ENGINE_TEST(the_room_says_when_an_insert_allocates, SUBJECT_BOTH | SUBJECT_ONE_DHEAP)
{
	struct subject s;

	subject_start(&s, kind, 3000);
	CHECK_EQ(pq_engine_reserve(s.e, 500, GFP_KERNEL), 0);
	while (s.size < 3000) {
		unsigned long allocations = shim_alloc_count();
		bool fits = s.size < pq_engine_room(s.e);

		subject_insert(&s, check_rand());
		CHECK(!fits || shim_alloc_count() == allocations);
		CHECK_GE(pq_engine_room(s.e), s.size);
	}
	subject_clear(&s);
	CHECK_EQ(pq_engine_room(s.e), 500);
	subject_finish(&s);
}

ENGINE_TEST(reservation_can_fail_and_be_withdrawn, SUBJECT_BOTH | SUBJECT_ATOMIC)
{
	struct subject s;
	size_t bytes;

	subject_start(&s, kind, 1);
	CHECK_EQ(pq_engine_reserve(s.e, 20000, GFP_KERNEL), 0);
	bytes = pq_engine_bytes(s.e);
	CHECK_GE(bytes, 20000 * sizeof(struct pq_item));
	shim_fail_nth(5);
	CHECK_EQ(pq_engine_reserve(s.e, 200000, GFP_KERNEL), -ENOMEM);
	CHECK_EQ(pq_engine_reserve(s.e, PQ_MAX_ITEMS + 1, GFP_KERNEL), -ENOSPC);
	CHECK_EQ(pq_engine_bytes(s.e), bytes);
	CHECK_EQ(pq_engine_reserve(s.e, 0, GFP_KERNEL), 0);
	CHECK_LE(pq_engine_bytes(s.e), PQ_IDLE_BYTES);
	subject_finish(&s);
}

ENGINE_TEST(drained_engine_is_small, SUBJECT_BOTH | SUBJECT_ATOMIC)
{
	struct keygen keys = { KEYGEN_DEADLINES };
	struct subject s;

	subject_start(&s, kind, 6000);
	CHECK_LE(pq_engine_bytes(s.e), PQ_IDLE_BYTES);
	subject_fill(&s, &keys, 6000);
	subject_drain(&s, 0);
	CHECK_LE(pq_engine_bytes(s.e), PQ_IDLE_BYTES);
	subject_fill(&s, &keys, 6000);
	while (s.size && kind->nodes)
		subject_del(&s, subject_any(&s));
	if (s.size)
		subject_pop_batch(&s, U64_MAX, s.size, 0);
	CHECK_LE(pq_engine_bytes(s.e), PQ_IDLE_BYTES);
	subject_finish(&s);
}

ENGINE_TEST(destroy_needs_no_callback, SUBJECT_ITEMS | SUBJECT_SHRUNK)
{
	struct pq_engine *e = pq_engine_create_from(kind->ops, false, &kind->tuning, GFP_KERNEL);

	CHECK(!IS_ERR(e));
	for (int i = 0; i < 5000; i++)
		CHECK_EQ(pq_engine_insert(e, check_rand(), i, GFP_KERNEL), 0);
	pq_engine_destroy(e, NULL, NULL);
	CHECK_EQ(shim_live_bytes(), 0);
}

CHECK_MAIN()

/* The shim counts whole pages. Without the mending, three quarters of the peak's would stay. */
ENGINE_TEST(a_peak_leaves_no_pages_pinned, SUBJECT_ITEMS | SUBJECT_ATOMIC | SUBJECT_ONE_DHEAP)
{
	const u32 size = 1 << 15, range = 1 << 30;
	struct pq_item item;
	struct subject s;

	subject_start(&s, kind, 1);
	for (u32 i = 0; i < 8 * size; i++)
		CHECK_EQ(pq_engine_insert(s.e, check_below(range), 0, GFP_KERNEL), 0);
	while (pq_engine_size(s.e) > size)
		pq_engine_pop(s.e, &item);
	CHECK_EQ(shim_live_bytes(), pq_engine_bytes(s.e) + pq_pool_stranded_bytes(&s.e->pool));

	for (u32 i = 0; i < 3 * size; i++) {
		pq_engine_pop(s.e, &item);
		CHECK_EQ(
			pq_engine_insert(s.e, item.key + range + check_below(range), 0, GFP_KERNEL),
			0);
	}
	CHECK_LE(shim_live_bytes(), pq_engine_bytes(s.e) * 3 / 2);
	pq_engine_clear(s.e);
	subject_finish(&s);
}
