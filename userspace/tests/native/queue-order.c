// SPDX-License-Identifier: GPL-2.0
/* struct pq gives what a reference queue gives, and tells its owner what it promises to. */
#include <linux/err.h>
#include <linux/gfp.h>
#include <linux/preempt.h>
#include <shim.h>

#include "common/lockstep.h"
#include "observer.h"
#include "queue/queue.h"
#include "tests/check.h"

static void random_phases(const struct pq_config *config, int phases)
{
	struct lockstep s;

	lockstep_start(&s, config, 8192);
	for (int phase = 0; phase < phases; phase++) {
		struct keygen keys = { phase % 2 ? KEYGEN_DEADLINES : check_below(KEYGEN_SHAPES) };

		lockstep_churn(&s, &keys, phase % 4 < 3 ? 3000 : check_below(100), 2500);
	}
	lockstep_fill(&s, &(struct keygen){ KEYGEN_RANDOM }, 1000);
	CHECK_EQ(lockstep_stats(&s).buffered > 0,
		 !(config->flags & PQ_STABLE) && config->engine != PQ_ENGINE_PARHEAP);
	lockstep_finish(&s);
}

QUEUE_TEST(random_calls, LOCKSTEP_ALL | LOCKSTEP_TIES | LOCKSTEP_SLEEPING)
{
	random_phases(config, 12);
}

QUEUE_TEST(random_calls_on_256_cpus, LOCKSTEP_BUFFERED)
{
	shim_set_nr_cpus(256);
	random_phases(config, 4);
	shim_set_nr_cpus(4);
}

QUEUE_TEST(stable_without_handles, LOCKSTEP_STABLE | LOCKSTEP_AUTO)
{
	struct pq_config stable = { .flags = PQ_STABLE };
	struct pq_change change = {};
	struct pq_item item = {};
	struct lockstep s;
	u64 handle = 0;

	lockstep_start(&s, &stable, 1024);
	lockstep_churn(&s, &(struct keygen){ KEYGEN_FEW }, 500, 4000);
	CHECK_EQ(pq_insert_handle(s.q, 1, 1, &handle, GFP_KERNEL), -EINVAL);
	CHECK_EQ(pq_insert_batch(s.q, &item, 1, &handle, GFP_KERNEL), -EINVAL);
	CHECK_EQ(pq_cancel(s.q, handle, NULL), -EINVAL);
	CHECK_EQ(pq_update(s.q, handle, 1), -EINVAL);
	CHECK_EQ(pq_cancel_batch(s.q, &handle, 1, NULL), -EINVAL);
	CHECK_EQ(pq_lease_batch(s.q, 1, 2, &item, &handle, 1), -EINVAL);
	CHECK_EQ(pq_update_batch(s.q, &change, 1, NULL), -EINVAL);
	lockstep_finish(&s);
}

TEST(bad_configs_are_refused)
{
	static const struct pq_config bad[] = {
		{ .engine = 1000 },	     { .flags = 0x8 },
		{ .flags = 1U << 31 },	     { .max_items = PQ_MAX_ITEMS + 1 },
		{ .tuning.reserved[2] = 1 },
	};

	for (size_t i = 0; i < sizeof(bad) / sizeof(*bad); i++)
		CHECK_EQ(PTR_ERR(pq_create(&bad[i], GFP_KERNEL)), -EINVAL);
}

TEST(no_config_means_the_default_engine)
{
	struct pq *a = pq_create(NULL, GFP_KERNEL), *b = pq_create(NULL, GFP_KERNEL);

	CHECK(!IS_ERR(a) && !IS_ERR(b));
	CHECK_NE(pq_engine_of(a), PQ_ENGINE_AUTO);
	CHECK_NE(pq_id(a), pq_id(b));
	CHECK_EQ(pq_insert(a, 1, 2, GFP_KERNEL), 0);
	pq_destroy(a, NULL, NULL);
	pq_destroy(b, NULL, NULL);
	pq_destroy(NULL, NULL, NULL);
}

struct events {
	u64 least_first;
	unsigned int first, room;
};

static void note(void *data, enum pq_event event, u64 key)
{
	struct events *seen = data;

	CHECK(preemptible());
	if (event == PQ_EVENT_ROOM)
		seen->room++;
	else if (!seen->first++ || key < seen->least_first)
		seen->least_first = key;
}

/* After a peek, whatever puts a smaller key first must be told, buffers or not. */
QUEUE_TEST(a_new_first_key_is_told, LOCKSTEP_ALL | LOCKSTEP_SLEEPING)
{
	struct pq_config watched = *config;
	struct keygen keys = { KEYGEN_SCALES };
	struct events seen;
	struct lockstep s;

	watched.notify = note;
	watched.data = &seen;
	lockstep_start(&s, &watched, 2048);
	for (int round = 0; round < 600; round++) {
		struct pq_item old, new;
		bool had;

		lockstep_churn(&s, &keys, round % 100 < 60 ? 300 : 0, 10);
		had = pq_peek(s.q, &old);
		seen.first = 0;
		if (round % 3 == 0)
			lockstep_insert_batch(&s, &keys, 1 + check_below(40));
		else if (round % 3 == 1 && s.size && config->flags & PQ_HANDLES)
			lockstep_update(&s, lockstep_any(&s), keygen_next(&keys));
		else
			lockstep_insert(&s, keygen_next(&keys));
		CHECK(pq_peek(s.q, &new));
		CHECK_EQ(seen.first > 0, !had || new.key < old.key);
		if (seen.first)
			CHECK_EQ(seen.least_first, new.key);
	}
	lockstep_finish(&s);
}

/* Credit that idle buffers hold must not make the queue full early. */
QUEUE_TEST(the_limit_is_exact, LOCKSTEP_ALL | LOCKSTEP_SLEEPING)
{
	struct pq_config limited = *config;
	struct keygen keys = { KEYGEN_RISING };
	struct events seen = {};
	struct lockstep s;

	limited.max_items = 1000;
	limited.notify = note;
	limited.data = &seen;
	lockstep_start(&s, &limited, 1100);
	CHECK_EQ(pq_reserve(s.q, 1001, GFP_KERNEL), -ENOSPC);
	lockstep_fill(&s, &keys, 990);
	CHECK(!pq_full(s.q));
	CHECK_EQ(lockstep_insert_batch(&s, &keys, 20), 10);
	CHECK(pq_full(s.q));
	CHECK_EQ(lockstep_insert_batch(&s, &keys, 20), -ENOSPC);
	CHECK_EQ(lockstep_try_insert(&s, 0), -ENOSPC);
	CHECK_EQ(lockstep_stats(&s).fail_full, 3);
	CHECK_EQ(seen.room, 0);

	if (config->flags & PQ_HANDLES)
		lockstep_cancel(&s, lockstep_any(&s));
	else
		lockstep_pop(&s);
	CHECK_EQ(seen.room, 1);
	CHECK(!pq_full(s.q));
	lockstep_insert(&s, 0);
	lockstep_finish(&s);
}

QUEUE_TEST(counters_count_and_reset, LOCKSTEP_HANDLES | LOCKSTEP_AUTO)
{
	struct pq_stats stats;
	struct lockstep s;

	lockstep_start(&s, config, 1000);
	lockstep_fill(&s, &(struct keygen){ KEYGEN_RISING }, 1000);
	lockstep_update(&s, lockstep_any(&s), 5);
	lockstep_cancel(&s, lockstep_any(&s));
	CHECK_EQ(pq_cancel(s.q, PQ_NO_HANDLE, NULL), -ENOENT);
	lockstep_pop_batch(&s, U64_MAX, 999);
	stats = lockstep_stats(&s);
	CHECK_EQ(stats.inserts, 1000);
	CHECK_EQ(stats.updates, 1);
	CHECK_EQ(stats.cancels, 1);
	CHECK_EQ(stats.pops, 999);
	CHECK_EQ(stats.fail_handle, 1);
	CHECK_EQ(stats.peak, 1000);
	CHECK(stats.flushes && stats.drains && stats.moves >= stats.max_moves && stats.max_moves);

	pq_reset_stats(s.q);
	stats = lockstep_stats(&s);
	CHECK(!memcmp(&stats, &(struct pq_stats){ .bytes = stats.bytes }, sizeof(stats)));
	lockstep_insert(&s, 1);
	CHECK_EQ(lockstep_stats(&s).locks, 1);
	pq_stats_get_lifetime(s.q, &stats);
	CHECK_EQ(stats.inserts, 1001);
	CHECK_EQ(stats.peak, 1000);
	lockstep_finish(&s);
}

static int observed;

static void *created(const struct pq_observed *what, const char *name, gfp_t gfp)
{
	CHECK_EQ(gfp, GFP_KERNEL);
	CHECK_STREQ(name, "watched");
	observed++;
	return what->queue;
}

static void destroying(void *cookie, const struct pq_stats *lifetime)
{
	CHECK_EQ(pq_size(cookie), 1);
	CHECK_EQ(lifetime->inserts, 1);
	observed--;
}

TEST(the_observer_sees_both_ends)
{
	static const struct pq_observer observer = { created, destroying };
	struct pq *q;

	pq_observer_set(&observer);
	q = pq_create(&(struct pq_config){ .name = "watched" }, GFP_KERNEL);
	CHECK_EQ(observed, 1);
	CHECK_EQ(pq_insert(q, 1, 1, GFP_KERNEL), 0);
	pq_destroy(q, NULL, NULL);
	CHECK_EQ(observed, 0);
	pq_observer_set(NULL);
}

static void destroying_unseen(void *cookie, const struct pq_stats *lifetime)
{
	CHECK(!cookie);
	observed += lifetime->inserts;
}

TEST(a_queue_without_a_folder_joins_the_totals_at_its_end)
{
	static const struct pq_observer observer = { created, destroying_unseen };
	struct pq *q;

	pq_observer_set(&observer);
	q = pq_create(&(struct pq_config){ .flags = PQ_NO_DEBUGFS }, GFP_KERNEL);
	CHECK_EQ(pq_insert(q, 1, 1, GFP_KERNEL), 0);
	CHECK_EQ(observed, 0);
	pq_destroy(q, NULL, NULL);
	CHECK_EQ(observed--, 1);
	pq_observer_set(NULL);
}

CHECK_MAIN()
