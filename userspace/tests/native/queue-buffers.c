// SPDX-License-Identifier: GPL-2.0
/* The per-CPU buffers spare the lock, by the counters, whatever the scale of the keys. */
#include <linux/gfp.h>
#include <shim.h>

#include "common/lockstep.h"
#include "queue/buffer.h"
#include "tests/check.h"

#define INSERTS 20000

/* The lock's acquisitions for so many inserts of @base + [0, @range), from all CPUs. */
static u64 locks_to_insert(struct lockstep *s, u64 base, u64 range)
{
	u64 before = lockstep_stats(s).locks;

	for (int i = 0; i < INSERTS; i++) {
		lockstep_migrate();
		lockstep_insert(s, base + check_below(range));
	}
	return lockstep_stats(s).locks - before;
}

QUEUE_TEST(far_off_inserts_spare_the_lock, LOCKSTEP_BUFFERED | LOCKSTEP_AUTO)
{
	struct lockstep s;

	lockstep_start(&s, config, INSERTS + 1);
	lockstep_insert(&s, 1);
	CHECK_LE(locks_to_insert(&s, 1ULL << 40, 1ULL << 30), INSERTS / 16);
	lockstep_finish(&s);
}

QUEUE_TEST(filling_from_empty_spares_the_lock, LOCKSTEP_BUFFERED | LOCKSTEP_AUTO)
{
	for (int rising = 0; rising < 2; rising++) {
		struct lockstep s;

		lockstep_start(&s, config, INSERTS);
		while (s.size < 8192) {
			lockstep_migrate();
			lockstep_insert(&s, rising ? s.size : check_below(1 << 30));
		}
		CHECK_LE(lockstep_stats(&s).locks, s.size / 16);
		lockstep_finish(&s);
	}
}

QUEUE_TEST(buffers_can_be_refused, LOCKSTEP_PLAIN | LOCKSTEP_AUTO)
{
	struct lockstep s;

	lockstep_start(&s, &(struct pq_config){ .flags = PQ_UNBUFFERED }, INSERTS);
	CHECK_GE(locks_to_insert(&s, 1ULL << 40, 1ULL << 30), INSERTS);
	lockstep_finish(&s);
}

static void insert_rising(struct lockstep *s, u32 size, bool migrate)
{
	while (s->size < size) {
		if (migrate)
			lockstep_migrate();
		lockstep_insert(s, s->size);
	}
}

QUEUE_TEST(buffers_come_when_the_queue_is_large, LOCKSTEP_BUFFERED | LOCKSTEP_AUTO)
{
	struct lockstep s;

	lockstep_start(&s, config, 2000);
	insert_rising(&s, PQ_BUFFER_LARGE_QUEUE, false);
	CHECK(!s.q->buffers);
	insert_rising(&s, 2000, false);
	CHECK_GT(lockstep_stats(&s).buffered, 500);
	lockstep_finish(&s);
}

QUEUE_TEST(buffers_come_when_cpus_compete, LOCKSTEP_BUFFERED | LOCKSTEP_AUTO)
{
	struct lockstep s;

	lockstep_start(&s, config, 200);
	insert_rising(&s, 60, true);
	CHECK(!s.q->buffers);
	s.gfp = GFP_ATOMIC;
	shim_hardirq_enter();
	insert_rising(&s, 200, true);
	shim_hardirq_exit();
	CHECK(s.q->buffers);
	lockstep_finish(&s);
}

QUEUE_TEST(within_a_reservation_only_reserving_makes_buffers, LOCKSTEP_BUFFERED | LOCKSTEP_AUTO)
{
	struct lockstep s;

	lockstep_start(&s, config, 500);
	CHECK_EQ(pq_reserve(s.q, 500, GFP_KERNEL), 0);
	insert_rising(&s, 500, true);
	CHECK(!s.q->buffers);
	CHECK_EQ(pq_reserve(s.q, PQ_BUFFER_LARGE_QUEUE + 1, GFP_KERNEL), 0);
	CHECK(s.q->buffers);
	lockstep_finish(&s);
}

QUEUE_TEST(buffers_that_found_no_memory_come_later, LOCKSTEP_PLAIN | LOCKSTEP_AUTO)
{
	struct lockstep s;

	lockstep_start(&s, config, 8000);
	insert_rising(&s, PQ_BUFFER_LARGE_QUEUE, false);
	lockstep_insert_batch(&s, &(struct keygen){ KEYGEN_RANDOM }, 100);
	lockstep_pop_batch(&s, U64_MAX, 50);
	shim_fail_all(true);
	insert_rising(&s, s.size + 10, false);
	shim_fail_all(false);
	insert_rising(&s, 2000, false);
	CHECK(!s.q->buffers);
	insert_rising(&s, 8000, false);
	CHECK(s.q->buffers);
	lockstep_finish(&s);
}

/* One CPU pops, and the others insert a random while after each key popped. */
static void hold(struct lockstep *s, u32 ops, u64 range)
{
	while (ops--) {
		u64 key;

		shim_set_cpu(0);
		key = lockstep_pop(s);
		shim_set_cpu(1 + check_below(3));
		lockstep_insert(s, key + 1 + check_below(range));
	}
}

QUEUE_TEST(the_horizon_finds_the_scale, LOCKSTEP_PLAIN | LOCKSTEP_AUTO)
{
	for (int bits = 16; bits <= 56; bits += 20) {
		struct pq_stats stats;
		struct lockstep s;

		lockstep_start(&s, config, INSERTS);
		locks_to_insert(&s, 0, 1ULL << bits);
		hold(&s, INSERTS, 1ULL << bits);
		stats = lockstep_stats(&s);
		CHECK_GE(stats.buffered, stats.inserts * 9 / 10);
		CHECK_LE(stats.drains, INSERTS / 64);
		lockstep_finish(&s);
	}
}

QUEUE_TEST(the_horizon_comes_down_after_outliers, LOCKSTEP_PLAIN | LOCKSTEP_AUTO)
{
	struct lockstep s;

	lockstep_start(&s, config, 2 * INSERTS);
	locks_to_insert(&s, 1ULL << 62, 1ULL << 60);
	hold(&s, 2000, 1ULL << 60);
	lockstep_insert(&s, 0);
	lockstep_pop_batch(&s, U64_MAX, 2);
	CHECK_LE(locks_to_insert(&s, 1000, 1ULL << 20), INSERTS / 6);
	lockstep_finish(&s);
}

QUEUE_TEST(a_cpu_that_pops_does_not_buffer, LOCKSTEP_PLAIN | LOCKSTEP_AUTO)
{
	struct lockstep s;

	lockstep_start(&s, config, 1000);
	lockstep_insert_batch(&s, &(struct keygen){ KEYGEN_PREFIX }, 1000);
	for (int i = 0; i < 5000; i++)
		lockstep_insert(&s, lockstep_pop(&s) + check_below(1 << 20));
	CHECK_EQ(lockstep_stats(&s).buffered, 0);
	lockstep_finish(&s);
}

/* All that 256 CPUs have buffered comes due in one pop. */
QUEUE_TEST(a_drain_goes_in_steps, LOCKSTEP_BUFFERED)
{
	struct pq_stats before, after;
	struct lockstep s;

	shim_set_nr_cpus(256);
	lockstep_start(&s, config, 1 << 17);
	CHECK_EQ(pq_reserve(s.q, 1 << 17, GFP_KERNEL), 0);
	lockstep_insert(&s, 0);
	for (u32 i = 0; i < 256 * 220; i++) {
		shim_set_cpu(i % 256);
		lockstep_insert(&s, U64_MAX - i);
	}
	lockstep_pop(&s);
	before = lockstep_stats(&s);
	lockstep_pop(&s);
	after = lockstep_stats(&s);
	CHECK_GE(after.flushes - before.flushes, 250);
	CHECK_GE(after.locks - before.locks, 8);
	lockstep_finish(&s);
	shim_set_nr_cpus(4);
}

CHECK_MAIN()
