// SPDX-License-Identifier: GPL-2.0
/* A queue's memory: reserved, refused, and given back. */
#include <linux/err.h>
#include <shim.h>

#include "common/lockstep.h"
#include "queue/buffer.h"
#include "tests/check.h"

static u64 bytes_without_buffers(struct lockstep *s)
{
	flush_work(&s->q->memory.trim_work);
	return lockstep_stats(s).bytes - (s->q->buffers ? pq_buffer_bytes() : 0);
}

QUEUE_TEST(creation_survives_each_failure, LOCKSTEP_ALL | LOCKSTEP_SLEEPING)
{
	struct pq *q;

	for (unsigned long nth = 1;; nth++) {
		shim_fail_nth(nth);
		q = pq_create(config, GFP_KERNEL);
		if (shim_fail_pending())
			break;
		CHECK_EQ(PTR_ERR(q), -ENOMEM);
	}
	CHECK(!IS_ERR(q));
	pq_destroy(q, NULL, NULL);
}

QUEUE_TEST(failed_inserts_lose_nothing, LOCKSTEP_ALL | LOCKSTEP_SLEEPING)
{
	struct keygen keys = { KEYGEN_RANDOM };
	u64 failures = 0;
	struct lockstep s;

	lockstep_start(&s, config, 40000);
	while (s.size < 6000) {
		int result;

		shim_fail_all(true);
		do {
			lockstep_migrate();
			if (check_below(8))
				result = lockstep_try_insert(&s, keygen_next(&keys));
			else
				result = (int)lockstep_insert_batch(&s, &keys, 1);
		} while (result >= 0);
		CHECK_EQ(result, -ENOMEM);
		CHECK_EQ(pq_reserve(s.q, 1 << 20, GFP_KERNEL), -ENOMEM);
		failures += 2;
		lockstep_pop(&s);
		shim_fail_all(false);

		/* Part of a step of growth is enough. */
		shim_fail_nth(1 + check_below(4));
		lockstep_insert_batch(&s, &keys, 100);
		shim_fail_nth(0);
		lockstep_fill(&s, &keys, s.size + 100);
	}
	CHECK_GE(lockstep_stats(&s).fail_nomem, failures);
	lockstep_drain(&s);
	lockstep_finish(&s);
}

/* Memory runs out part way through a step of growth. Returns the allocations tried after that. */
static unsigned long tries_until_full(int (*insert)(void *queue, u64 key), void *queue)
{
	unsigned long before;
	u32 more = 0;

	for (int i = 0; i < 20000; i++)
		CHECK_EQ(insert(queue, check_rand()), 0);
	shim_fail_nth(12);
	while (shim_fail_pending())
		CHECK_EQ(insert(queue, check_rand()), 0);
	shim_fail_all(true);
	before = shim_alloc_count();
	while (!insert(queue, check_rand()))
		more++;
	shim_fail_all(false);
	CHECK_GE(more, 200);
	return shim_alloc_count() - before;
}

static int insert_locked(void *q, u64 key)
{
	return pq_insert(q, key, 0, GFP_KERNEL);
}

static int insert_bare(void *e, u64 key)
{
	return pq_engine_insert(e, key, 0, GFP_KERNEL);
}

/* In a full cgroup, each try is a round of reclaim. */
QUEUE_TEST(the_last_memory_is_used_in_few_tries, LOCKSTEP_PLAIN)
{
	struct pq_engine *e = pq_engine_create(config->engine, 0, NULL, GFP_KERNEL);
	struct pq *q = pq_create(config, GFP_KERNEL);

	CHECK_LE(tries_until_full(insert_locked, q), 20);
	CHECK_LE(tries_until_full(insert_bare, e), 20);
	pq_destroy(q, NULL, NULL);
	pq_engine_destroy(e, NULL, NULL);
}

QUEUE_TEST(reserved_room_needs_no_allocation, LOCKSTEP_ALL)
{
	unsigned long allocations;
	struct lockstep s;

	shim_set_nr_cpus(64);
	lockstep_start(&s, config, 5000);
	CHECK_EQ(pq_reserve(s.q, 5000, GFP_KERNEL), 0);
	allocations = shim_alloc_count();
	s.gfp = GFP_ATOMIC;
	shim_hardirq_enter();
	for (int round = 0; round < 3; round++) {
		struct keygen keys = { check_below(KEYGEN_SHAPES) };

		lockstep_fill(&s, &keys, 5000);
		lockstep_churn(&s, &keys, 5000, 2000);
		lockstep_drain(&s);
	}
	shim_hardirq_exit();
	CHECK_EQ(shim_alloc_count(), allocations);

	CHECK_EQ(pq_reserve(s.q, 0, GFP_NOWAIT), 0);
	CHECK_LE(bytes_without_buffers(&s), 64 << 10);
	lockstep_finish(&s);
	shim_set_nr_cpus(4);
}

static size_t pinned_bytes(struct lockstep *s)
{
	return lockstep_stats(s).bytes + pq_pool_stranded_bytes(&s->q->engine->pool);
}

QUEUE_TEST(a_drained_queue_gives_memory_back, LOCKSTEP_ALL)
{
	size_t live = shim_live_bytes();
	struct lockstep s;

	lockstep_start(&s, config, 60000);
	for (u32 size = 200; size <= 60000; size *= 15) {
		lockstep_fill(&s, &(struct keygen){ KEYGEN_RANDOM }, size);
		CHECK_GE(lockstep_stats(&s).bytes, size * 16);
		CHECK_EQ(pinned_bytes(&s), shim_live_bytes() - live);
		while (s.size > size / 2 && config->flags & PQ_HANDLES)
			lockstep_cancel(&s, lockstep_any(&s));
		lockstep_pop_batch(&s, U64_MAX, size);
		CHECK_LE(bytes_without_buffers(&s), 64 << 10);
	}
	lockstep_finish(&s);
}

static struct account {
	long bytes, limit;
} account;

static bool charge(void *data, long bytes)
{
	struct account *a = data;

	if (bytes > 0 && a->bytes + bytes > a->limit)
		return false;
	a->bytes += bytes;
	return true;
}

static void check_charge(struct lockstep *s)
{
	if (!check_below(64)) {
		flush_work(&s->q->memory.trim_work);
		CHECK_EQ(account.bytes, pinned_bytes(s));
	}
}

QUEUE_TEST(every_byte_is_charged, LOCKSTEP_ALL | LOCKSTEP_TIES | LOCKSTEP_SLEEPING)
{
	struct pq_config charged = *config;
	struct keygen keys = { KEYGEN_RANDOM };
	struct lockstep s;
	int result;

	charged.data = &account;
	lockstep_start(&s, &charged, 1 << 17);
	account = (struct account){};
	CHECK_EQ(pq_memory_set_charge(s.q, charge), -EDQUOT);
	account.limit = lockstep_stats(&s).bytes + (1 << 20);
	CHECK_EQ(pq_memory_set_charge(s.q, charge), 0);
	s.after_call = check_charge;
	lockstep_churn(&s, &keys, 1500, 3000);

	CHECK_EQ(pq_reserve(s.q, 1 << 17, GFP_KERNEL), -EDQUOT);
	do
		result = (int)lockstep_insert_batch(&s, &keys, 1000);
	while (result > 0);
	CHECK_EQ(result, -EDQUOT);
	CHECK_LE(lockstep_stats(&s).bytes, account.limit);
	CHECK_GE(lockstep_stats(&s).bytes, account.limit - account.limit / 4);

	lockstep_pop_batch(&s, U64_MAX, s.size - 500);
	account.limit = LONG_MAX;
	lockstep_churn(&s, &keys, 0, 2000);
	lockstep_finish(&s);
	CHECK_EQ(account.bytes, 0);
}

CHECK_MAIN()
