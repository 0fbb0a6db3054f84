// SPDX-License-Identifier: GPL-2.0
/* The default engine's bounds on moves and memory hold after every call on a struct pq. */
#include <shim.h>

#include "common/lockstep.h"
#include "queue/buffer.h"
#include "tests/check.h"

#define CAPACITY 24000
#define KINDS (LOCKSTEP_ALL | LOCKSTEP_TIES | LOCKSTEP_JOBS | LOCKSTEP_AUTO)

static size_t live_before;
static u32 peak;
static bool shrinking;

/* The items whose handles date from a time when the queue was larger than it is. */
static u32 survivors(const struct lockstep *s)
{
	u32 n = 0;

	for (u32 i = 0; i < s->size; i++)
		n += pq_handle_import(s->handle[s->ref.ids[i]], s->q->salt) >=
		     s->q->table->limit_handle;
	return n;
}

static void check_bounds(struct lockstep *s)
{
	struct pq_stats stats = lockstep_stats(s);
	u64 limit = 2048 + (s->config.flags ? 128 : 64) * (u64)s->size;

	shrinking |= s->size < peak;
	peak = max(peak, s->size);
	if (shrinking)
		limit *= 2;
	if (s->q->buffers)
		limit += pq_buffer_bytes();
	if (stats.bytes > limit && s->config.flags & PQ_HANDLES)
		limit += 4096 * survivors(s);
	CHECK_MSG(stats.bytes <= limit, "%llu bytes for %u items after %u", stats.bytes, s->size,
		  peak);
	CHECK_LE(stats.max_moves, 4096);
}

static void start(struct lockstep *s, const struct pq_config *config)
{
	live_before = shim_live_bytes();
	lockstep_start(s, config, CAPACITY);
	s->after_call = check_bounds;
	peak = 0;
	shrinking = false;
	check_bounds(s);
}

static void finish(struct lockstep *s)
{
	flush_work(&s->q->memory.trim_work);
	CHECK_EQ(lockstep_stats(s).bytes + pq_pool_stranded_bytes(&s->q->engine->pool),
		 shim_live_bytes() - live_before);
	lockstep_finish(s);
}

QUEUE_TEST(while_it_grows_and_drains, KINDS)
{
	for (int round = 0; round < 4; round++) {
		struct keygen keys = { check_below(KEYGEN_SHAPES) };
		u32 batch = round % 2 ? 1 : 1 << 3 * (round + 1);
		struct lockstep s;

		start(&s, config);
		while (s.size + batch <= (round < 2 ? 3000 : CAPACITY)) {
			lockstep_insert_batch(&s, &keys, 1 + check_below(batch));
			check_bounds(&s);
		}
		while (s.size) {
			lockstep_pop_batch(&s, U64_MAX, batch == 1 ? 1 : check_below(32 * batch));
			check_bounds(&s);
		}
		finish(&s);
	}
}

QUEUE_TEST(in_random_histories, KINDS)
{
	struct lockstep s;

	start(&s, config);
	for (int phase = 0; phase < 16; phase++) {
		struct keygen keys = { check_below(KEYGEN_SHAPES) };

		lockstep_churn(&s, &keys, check_below(2 << check_below(13)), 3000);
	}
	finish(&s);
}

/* Handles that outlive a peak keep their pages, but their successors do not. */
QUEUE_TEST(a_peak_is_forgotten, LOCKSTEP_STABLE | LOCKSTEP_AUTO)
{
	struct keygen keys = { KEYGEN_RANDOM };
	struct lockstep s;

	start(&s, config);
	lockstep_fill(&s, &keys, CAPACITY);
	while (s.size > 50) {
		lockstep_cancel(&s, lockstep_any(&s));
		if (s.size % 64 == 0)
			check_bounds(&s);
	}
	CHECK_GE(survivors(&s), 40);
	for (int i = 0; i < 50; i++) {
		lockstep_pop(&s);
		lockstep_insert(&s, U64_MAX);
		check_bounds(&s);
	}
	CHECK_EQ(survivors(&s), 0);
	finish(&s);
}

CHECK_MAIN()
