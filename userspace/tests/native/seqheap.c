// SPDX-License-Identifier: GPL-2.0
/* What only the sequence heap does. engine-*.c test it as they do every engine. */
#include "engine/seqheap/internal.h"

#include <linux/array_size.h>
#include <linux/err.h>
#include <linux/gfp.h>
#include <linux/minmax.h>
#include <shim.h>

#include "common/subject.h"
#include "tests/check.h"

static struct pq_seqheap *start(struct subject *s, bool nodes, u32 m, u32 front, u32 k,
				u32 capacity)
{
	struct subject_kind kind = { &pq_seqheap_ops, { m, front, k }, nodes };

	subject_start(s, &kind, capacity);
	return pq_seq_of(s->e);
}

static unsigned int levels_in_use(const struct pq_seqheap *h)
{
	return h->busy ? __fls(h->busy) / 2 + 1 : 0;
}

static struct pq_engine *create(u32 flags, u32 m, u32 front, u32 k)
{
	struct pq_tuning tuning = { m, front, k };

	return pq_engine_create(PQ_ENGINE_SEQHEAP, flags, &tuning, GFP_KERNEL);
}

TEST(refuses_bad_parameters)
{
	static const u32 bad[][3] = {
		{ 3 },	       { 769 },	    { U32_MAX },
		{ 8, 9 },      { 0, 129 },  { 0, 0, 2 },
		{ 0, 0, 256 }, { 0, 0, 5 }, { 0, 0, 1U << 31 },
		{ 512, 0, 4 }, /* would have to merge too much in a step */
	};

	for (size_t i = 0; i < ARRAY_SIZE(bad); i++)
		CHECK_EQ(PTR_ERR(create(0, bad[i][0], bad[i][1], bad[i][2])), -EINVAL);
}

TEST(every_tuning_has_levels_for_the_largest_queue)
{
	for (u32 k = 4; k <= 128; k *= 2) {
		for (u32 m = 4; m <= 768; m += m < 16 ? 1 : 16) {
			struct pq_engine *e = create(m & 16 ? PQ_NODES : 0, m, 0, k);
			const struct pq_seqheap *h;

			if (IS_ERR(e)) {
				CHECK(k <= 8 && m > 16);
				continue;
			}
			h = pq_seq_of(e);
			CHECK_LE(h->nr_levels, PQ_SEQ_LEVELS);
			CHECK_GT(h->levels[h->nr_levels - 1].promote, PQ_MAX_ITEMS);
			CHECK_LE(pq_engine_bytes(e), PQ_IDLE_BYTES);
			pq_engine_destroy(e, NULL, NULL);
		}
	}
}

TEST(short_runs_keep_no_pages_once_drained)
{
	for (int nodes = 0; nodes <= 1; nodes++) {
		for (u32 m = 4; m <= 256; m *= 4) {
			struct keygen keys = { KEYGEN_RANDOM };
			struct subject s;

			start(&s, nodes, m, 4, 128, 600);
			subject_fill(&s, &keys, 600);
			subject_drain(&s, 0);
			CHECK_LE(pq_engine_bytes(s.e), PQ_IDLE_BYTES);
			subject_finish(&s);
		}
	}
}

TEST(four_levels_with_every_shape_of_keys)
{
	for (int nodes = 0; nodes <= 1; nodes++) {
		for (int shape = 0; shape < KEYGEN_SHAPES; shape++) {
			struct keygen keys = { shape };
			struct subject s;
			struct pq_seqheap *h = start(&s, nodes, 4, 2, 4, 1200);
			unsigned int deepest = 0;

			for (int i = 0; i < 500; i++) {
				subject_churn(&s, &keys, i < 300 ? 1000 : 0, 10);
				subject_check(&s);
				deepest = max(deepest, levels_in_use(h));
			}
			CHECK_GE(deepest, 4);
			subject_finish(&s);
		}
	}
}

/* With only the blocks that ->blocks() asked for at the start. */
TEST(random_tunings_and_histories_stay_within_the_reservation)
{
	for (int round = 0; round < 60; round++) {
		u32 m = 4 + check_below(round % 3 ? 13 : 60), n = 20 + check_below(3000);
		u32 k = (m > 16 ? 8 : 4) << check_below(3);
		struct subject s;

		start(&s, round & 1, m, 1 + check_below(m), k, n);
		CHECK_EQ(pq_engine_reserve(s.e, n, GFP_KERNEL), 0);
		shim_fail_all(true);
		for (int phase = 0; phase < 20; phase++) {
			struct keygen keys = { check_below(KEYGEN_SHAPES) };

			if (check_below(2))
				subject_fill(&s, &keys, check_below(n + 1));
			for (u32 ops = check_below(600); ops && s.size && s.size < n; ops--) {
				subject_pop(&s);
				subject_insert(&s, keygen_next(&keys));
			}
			for (u32 size = check_below(n); s.size > size;)
				if (s.e->nodes)
					subject_del(&s, subject_any(&s));
				else
					subject_pop(&s);
			subject_check(&s);
		}
		shim_fail_all(false);
		subject_finish(&s);
	}
}

TEST(a_full_group_is_merged_in_steps)
{
	for (int nodes = 0; nodes <= 1; nodes++) {
		struct keygen keys = { KEYGEN_RANDOM };
		struct subject s;
		struct pq_seqheap *h = start(&s, nodes, 16, 4, 16, 6000);
		const struct pq_seq_group *frozen = &h->groups[3];
		u32 size;

		while (!frozen->size)
			subject_insert(&s, keygen_next(&keys));
		size = frozen->size;
		CHECK_GT(size, 4000);
		while (frozen->size)
			subject_insert(&s, keygen_next(&keys));
		CHECK_EQ(h->groups[4].size + h->groups[4].runs, size + 1);
		CHECK_LT(s.max_moves, size / 4);
		subject_finish(&s);
	}
}

/* Each flush leaves one item behind, which would be a run and a page of its own. */
TEST(small_runs_are_merged)
{
	for (int nodes = 0; nodes <= 1; nodes++) {
		struct subject s;
		struct pq_seqheap *h = start(&s, nodes, 32, 4, 64, 200);

		for (int round = 0; round < 150; round++) {
			u32 left = s.size + 1;

			subject_insert(&s, U64_MAX - check_below(3));
			for (int i = 0; i < 40; i++)
				subject_insert(&s, check_below(1000));
			subject_drain(&s, left);
			CHECK_LE(h->groups[0].runs + h->groups[1].runs, 8 + s.size / 4);
			CHECK_LE(levels_in_use(h), 1);
		}
		CHECK_GT(s.e->merges, 0);
		subject_finish(&s);
	}
}

/*
 * The last few items of each new run wait in the buffer, and are put back in front
 * of an older run. So the group grows, though it never has more than a few runs.
 */
TEST(leftovers_do_not_swell_a_group)
{
	for (u32 burst = 16; burst <= 64; burst += 4) {
		for (u32 left = 1; left <= 6; left++) {
			struct keygen keys = { KEYGEN_FALLING };
			struct subject s;

			start(&s, false, 4, 1, 4, 1000);
			while (s.size < 300) {
				u32 size = s.size;

				subject_fill(&s, &keys, size + burst);
				subject_drain(&s, size + left);
				subject_check(&s);
			}
			subject_finish(&s);
		}
	}
}

TEST(removals_alone_tidy_a_shrinking_queue)
{
	for (int nodes = 0; nodes <= 1; nodes++) {
		struct keygen keys = { KEYGEN_RANDOM };
		struct subject s;
		struct pq_seqheap *h = start(&s, nodes, 8, 4, 8, 20000);

		subject_fill(&s, &keys, 20000);
		CHECK_GE(levels_in_use(h), 4);
		subject_drain(&s, 500);
		CHECK_LE(levels_in_use(h), 3);
		subject_drain(&s, 40);
		CHECK_LE(levels_in_use(h), 2);
		subject_finish(&s);
	}
}

/* Pages stay well filled whether deletions are spread evenly or sweep along a run. */
TEST(deletions_leave_no_thin_pages)
{
	for (u32 stride = 1; stride <= 5; stride++) {
		struct keygen keys = { stride & 1 ? KEYGEN_RISING : KEYGEN_FALLING };
		struct subject s;

		start(&s, true, 64, 0, 8, 3000);
		subject_fill(&s, &keys, 3000);
		for (u32 offset = 0; offset < stride; offset++) {
			for (u32 id = 100 + offset; id < 2900; id += stride) {
				subject_del(&s, id);
				if (!check_below(20))
					subject_check(&s);
			}
		}
		subject_drain(&s, 0);
		subject_finish(&s);
	}
}

/* Theorem 2 of the paper, for I = 2^16 inserts, m = 64 and R = 3: log I + log R + log m + 4. */
TEST(comparisons_stay_within_the_papers_bound)
{
	static const int shapes[] = { KEYGEN_RANDOM, KEYGEN_FALLING };

	for (size_t i = 0; i < ARRAY_SIZE(shapes); i++) {
		struct keygen keys = { shapes[i] };
		struct subject s;
		struct pq_seqheap *h = start(&s, false, 64, 8, 16, 1 << 16);

		subject_fill(&s, &keys, 1 << 16);
		subject_drain(&s, 0);
		CHECK_GE(h->compares >> 16, 16);
		CHECK_LT((h->compares >> 16) + PQ_SEQ_FIXED_COMPARES, 16 + 2 + 6 + 4);
		subject_finish(&s);
	}
}

#define CHECK_NOTICED(e, field, value)              \
	do {                                        \
		__auto_type was = (field);          \
                                                    \
		(field) = (value);                  \
		CHECK_MSG(pq_seq_check(e), #field); \
		(field) = was;                      \
		CHECK(!pq_seq_check(e));            \
	} while (0)

TEST(the_checker_notices_damage)
{
	for (int nodes = 0; nodes <= 1; nodes++) {
		struct keygen keys = { KEYGEN_RANDOM };
		struct subject s;
		struct pq_seqheap *h = start(&s, nodes, 64, 4, 8, 300);
		struct pq_seq_group *g = h->groups;
		struct pq_seq_page *page;

		subject_fill(&s, &keys, 300);
		page = pq_seq_page_of(h, g->tree[1].run.cur)->next;
		CHECK_NOTICED(s.e, s.e->size, 299);
		CHECK_NOTICED(s.e, s.e->pool.held, s.e->pool.held + 1);
		CHECK_NOTICED(s.e, h->busy, 3);
		CHECK_NOTICED(s.e, g->size, g->size - 1);
		CHECK_NOTICED(s.e, g->out_last, page);
		CHECK_NOTICED(s.e, g->tree[1].key, 0);
		CHECK_NOTICED(s.e, g->tree[1].run.end, g->tree[1].run.cur);
		CHECK_NOTICED(s.e, page->items[1].key, 0);
		CHECK_NOTICED(s.e, page->prev, NULL);
		CHECK_NOTICED(s.e, page->count, 1);
		if (nodes) {
			CHECK_NOTICED(s.e, page->stamp, 0);
			CHECK_NOTICED(s.e, pq_seq_node(page->items)->pos, 2);
			CHECK_NOTICED(s.e, pq_seq_node(h->fresh)->pos, 6);
			CHECK_NOTICED(s.e, h->winners[1], PQ_SEQ_NO_ENTRY);
		} else {
			CHECK_NOTICED(s.e, h->limit, 0);
			CHECK_NOTICED(s.e, h->aside_min, 0);
			CHECK_NOTICED(s.e, h->front.end, h->front.cur);
		}
		subject_finish(&s);
	}
}

CHECK_MAIN()
