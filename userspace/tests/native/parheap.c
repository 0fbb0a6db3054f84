// SPDX-License-Identifier: GPL-2.0
/* The parallel heap: its merges, its pipeline, and what struct pq does for it. */
#include <linux/err.h>
#include <linux/errno.h>
#include <linux/gfp.h>
#include <linux/kernel.h>
#include <shim.h>

#include "common/subject.h"
#include "engine/parheap/internal.h"
#include "tests/check.h"

static void start(struct subject *s, u32 r, u32 workers, u32 capacity)
{
	struct subject_kind kind = { &pq_parheap_ops, { .par_batch = r, .par_workers = workers } };

	subject_start(s, &kind, capacity);
}

static struct pq *new_queue(u32 r, size_t max_items)
{
	struct pq_config config = {
		.engine = PQ_ENGINE_PARHEAP,
		.max_items = max_items,
		.tuning.par_batch = r,
	};
	struct pq *q = pq_create(&config, GFP_KERNEL);

	CHECK(!IS_ERR(q));
	return q;
}

/* Grows and shrinks by batches of up to 2r, which leaves updates of both kinds under way. */
static void swing(struct subject *s, struct keygen *keys, u32 r, u32 size)
{
	bool up = s->size < size;

	while (up ? s->size < size : s->size > size) {
		u32 n = 1 + check_below(2 * r);

		if (check_below(4) ? up : !up)
			CHECK_EQ(subject_insert_batch(s, keys, n, 0), 0);
		else
			subject_pop_batch(s, U64_MAX, n, 0);
	}
}

static void matches_reference(const void *arg)
{
	u32 r = *(const u32 *)arg, size = r < 100 ? 1500 : 10 * r;

	for (u32 workers = 0; workers <= (r < 1000 ? 4 : 0); workers += 2) {
		struct keygen keys = { workers ? check_below(KEYGEN_SHAPES) : KEYGEN_RANDOM };
		struct subject s;

		start(&s, r, workers, size + 20 * r + 1000);
		swing(&s, &keys, r, size);
		subject_churn(&s, &keys, size, 1000);
		subject_check(&s);
		swing(&s, &keys, r, 0);
		swing(&s, &keys, r, size / 2);
		subject_finish(&s);
	}
}

__attribute__((constructor)) static void add_cases(void)
{
	static const u32 batches[] = { 1, 2, 3, 7, 64, 257, 8192 };

	for (size_t i = 0; i < ARRAY_SIZE(batches); i++)
		check_add(matches_reference, &batches[i], "matches_reference/%u", batches[i]);
}

/* With nobody to run them, updates move only to clear the root, and so fill the pipeline. */
TEST(updates_follow_each_other_down_the_levels)
{
	struct keygen keys = { KEYGEN_RANDOM };
	unsigned int most = 0;
	struct subject s;

	start(&s, 4, 0, 4096);
	subject_fill(&s, &keys, 4096);
	subject_check(&s);
	while (s.size) {
		unsigned int updates = 0;
		struct par_pending *f;

		subject_pop_batch(&s, U64_MAX, 4, 0);
		list_for_each_entry(f, &parheap_of(s.e)->pipe.pending, entry)
			updates++;
		most = max(most, updates);
	}
	CHECK_GE(most, 5);
	subject_finish(&s);
}

TEST(a_caller_runs_steps_for_a_bounded_time)
{
	struct keygen keys = { KEYGEN_RISING };
	struct par_pipe *pipe;
	struct subject s;

	start(&s, 1, 0, 8000);
	pipe = &parheap_of(s.e)->pipe;
	subject_fill(&s, &keys, 8000);
	pq_par_unlocked(s.e);
	CHECK_EQ(pq_par_pipe_collect(pipe).steps, 2 * 12);
	CHECK(!list_empty(&pipe->pending));
	while (parheap_of(s.e)->steps_wait)
		pq_par_unlocked(s.e);
	CHECK(list_empty(&pipe->pending));
	subject_finish(&s);
}

TEST(a_cycle_is_one_update)
{
	const u32 r = 64, levels = 7, cycles = 200;
	struct keygen keys = { KEYGEN_RISING };
	unsigned long steps;
	struct subject s;

	start(&s, r, 0, r << levels);
	subject_fill(&s, &keys, r << levels);
	subject_check(&s);
	pq_par_pipe_collect(&parheap_of(s.e)->pipe);
	steps = s.e->merges;
	for (u32 i = 0; i < cycles; i++) {
		subject_pop_batch(&s, U64_MAX, r, 0);
		CHECK_EQ(subject_insert_batch(&s, &keys, r, 0), 0);
	}
	CHECK_GE(s.e->merges - steps, cycles);
	CHECK_LE(s.e->merges - steps, cycles * (levels - 1));
	subject_finish(&s);
}

TEST(checker_sees_a_broken_tree)
{
	struct keygen keys = { KEYGEN_RISING };
	struct pq_item *first, kept;
	struct subject s;

	start(&s, 8, 0, 500);
	subject_fill(&s, &keys, 500);
	subject_check(&s);
	first = pq_par_tree_node(&parheap_of(s.e)->pipe.tree, 9).cur;
	kept = *first;
	first->key = 0;
	CHECK_STREQ(s.e->ops->check(s.e) ?: "", "a node has a key below one of its parent's");
	first->key = U64_MAX;
	CHECK_STREQ(s.e->ops->check(s.e) ?: "", "a node is not sorted");
	*first = kept;
	subject_finish(&s);
}

static long create_error(u32 flags, u32 r, u32 workers)
{
	struct pq_config config = {
		.engine = PQ_ENGINE_PARHEAP,
		.flags = flags,
		.tuning = { .par_batch = r, .par_workers = workers },
	};
	struct pq *q = pq_create(&config, GFP_KERNEL);

	if (IS_ERR(q))
		return PTR_ERR(q);
	pq_destroy(q, NULL, NULL);
	return 0;
}

TEST(refuses_what_it_lacks)
{
	CHECK_EQ(create_error(PQ_HANDLES, 0, 0), -EOPNOTSUPP);
	CHECK_EQ(create_error(PQ_STABLE, 0, 0), -EOPNOTSUPP);
	CHECK_EQ(create_error(0, PAR_MAX_BATCH + 1, 0), -EINVAL);
	CHECK_EQ(create_error(0, 0, PAR_MAX_WORKERS + 1), -EINVAL);
	CHECK_EQ(create_error(0, PAR_MAX_BATCH, 0), 0);
	CHECK_EQ(create_error(0, 1, PAR_MAX_WORKERS), 0);
}

TEST(creation_with_workers_fails_cleanly)
{
	for (unsigned long nth = 1; shim_fail_nth(nth), create_error(0, 8, 3); nth++)
		CHECK_EQ(shim_live_bytes(), 0);
	CHECK(shim_fail_pending());
}

TEST(drained_heap_keeps_no_block)
{
	struct keygen keys = { KEYGEN_RANDOM };
	struct subject s;

	start(&s, 512, 0, 5000);
	CHECK_EQ(s.e->pool.held, 0);
	subject_fill(&s, &keys, 5000);
	CHECK_EQ(pq_engine_bytes(s.e), shim_live_bytes());
	subject_drain(&s, 0);
	CHECK_EQ(s.e->pool.held, 0);
	subject_finish(&s);
}

/* The keys fall, so a prefix of the sorted batch would be the wrong items. */
static void check_prefix_goes_in(struct pq *q, size_t expected)
{
	struct pq_item items[300];

	for (size_t i = 0; i < ARRAY_SIZE(items); i++)
		items[i] = (struct pq_item){ 1000 - i, i };
	CHECK_EQ(pq_insert_batch(q, items, ARRAY_SIZE(items), NULL, GFP_KERNEL), expected);
	CHECK_EQ(pq_pop_batch(q, U64_MAX, items, ARRAY_SIZE(items)), expected);
	for (size_t i = 0; i < expected; i++)
		CHECK_EQ(items[i].value, expected - 1 - i);
	pq_destroy(q, NULL, NULL);
}

TEST(partial_batch_is_a_prefix)
{
	struct pq *q;

	check_prefix_goes_in(new_queue(64, 0), 300);
	check_prefix_goes_in(new_queue(64, 150), 150);
	q = new_queue(100, 0);
	shim_fail_all(true);
	check_prefix_goes_in(q, PQ_IDLE_ROOM);
}

/* A scratch array has no room to spare, whichever sort a length gets. */
TEST(whole_nodes_are_sorted_within_a_scratch_array)
{
	static const u32 batches[] = { 16, 127, 128, 500, 1024, 1025 };
	static struct pq_item items[1025];

	for (const u32 *r = batches; r < batches + ARRAY_SIZE(batches); r++) {
		struct pq *q = new_queue(*r, 0);

		for (u32 i = 0; i < *r; i++)
			items[i] = (struct pq_item){ check_rand(), i };
		CHECK_EQ(pq_insert_batch(q, items, *r, NULL, GFP_KERNEL), *r);
		CHECK_EQ(pq_pop_batch(q, U64_MAX, items, *r), *r);
		CHECK(pq_merge_is_sorted(items, *r));
		pq_destroy(q, NULL, NULL);
	}
}

TEST(callers_beyond_the_scratch_arrays_get_none)
{
	const struct pq_item *prepared[PAR_MAX_SCRATCH];
	struct pq_item items[100];
	unsigned int arrays;
	struct subject s;
	size_t n;

	for (size_t i = 0; i < ARRAY_SIZE(items); i++)
		items[i] = (struct pq_item){ check_rand(), i };
	start(&s, 64, 0, 1);
	arrays = parheap_of(s.e)->nr_scratch;
	for (unsigned int i = 0; i < arrays; i++) {
		n = ARRAY_SIZE(items);
		prepared[i] = pq_par_prepare(s.e, items, &n);
		CHECK(prepared[i] && n == 64 && pq_merge_is_sorted(prepared[i], n));
		CHECK(!i || prepared[i] != prepared[i - 1]);
	}
	CHECK(!pq_par_prepare(s.e, items, &n));
	pq_par_unprepare(s.e, prepared[1]);
	CHECK(pq_par_prepare(s.e, items, &n) == prepared[1]);
	subject_finish(&s);
}

CHECK_MAIN()
