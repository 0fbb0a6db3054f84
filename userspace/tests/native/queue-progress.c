// SPDX-License-Identifier: GPL-2.0
/* Growing ends whatever other tasks do, and gives way to a fatal signal. */
#include <linux/sched/signal.h>
#include <linux/slab.h>
#include <shim.h>

#include "common/lockstep.h"
#include "queue/queue.h"
#include "tests/check.h"

#define MANY 60000

static struct lockstep s;
static unsigned int allocations;
static void (*other_task)(void);

static void interleave(void)
{
	shim_before_alloc = NULL;
	CHECK_MSG(++allocations < MANY / 2, "the growth does not end");
	other_task();
	flush_work(&s.q->memory.trim_work);
	shim_before_alloc = interleave;
}

/* Runs @task at each allocation of a reservation, which must then hold. */
static void reserve_beside(const struct pq_config *config, void (*task)(void))
{
	struct keygen keys = { KEYGEN_RANDOM };

	lockstep_start(&s, config, MANY);
	lockstep_fill(&s, &keys, 2000);
	allocations = 0;
	other_task = task;
	shim_before_alloc = interleave;
	CHECK_EQ(pq_reserve(s.q, MANY, GFP_KERNEL), 0);
	shim_before_alloc = NULL;

	flush_work(&s.q->memory.trim_work);
	shim_fail_all(true);
	lockstep_insert_batch(&s, &keys, MANY - s.size);
	CHECK_EQ(s.size, MANY);
	shim_fail_all(false);
	lockstep_finish(&s);
}

static void drain(void)
{
	lockstep_insert(&s, 1);
	lockstep_drain(&s);
}

static void reserve_less(void)
{
	CHECK_EQ(pq_reserve(s.q, check_below(MANY / 2), GFP_KERNEL), 0);
}

QUEUE_TEST(a_reservation_ends_while_others_drain, LOCKSTEP_ALL)
{
	reserve_beside(config, drain);
}

QUEUE_TEST(a_reservation_ends_while_others_reserve_less, LOCKSTEP_BUFFERED)
{
	reserve_beside(config, reserve_less);
}

static void kill_task(void)
{
	shim_set_fatal_signal(!--allocations || fatal_signal_pending(current));
}

/* The signal comes while the engine grows, or the table, which is last. */
QUEUE_TEST(a_killed_task_stops_reserving, LOCKSTEP_ALL)
{
	unsigned long before = shim_alloc_count(), total;
	u64 bytes;

	lockstep_start(&s, config, 1);
	CHECK_EQ(pq_reserve(s.q, 500000, GFP_KERNEL), 0);
	total = shim_alloc_count() - before;
	CHECK_EQ(pq_reserve(s.q, 0, GFP_KERNEL), 0);
	bytes = lockstep_stats(&s).bytes;

	for (int late = 0; late < 2; late++) {
		allocations = late ? total - 600 : 1;
		before = shim_alloc_count() + allocations;
		shim_before_alloc = kill_task;
		CHECK_EQ(pq_reserve(s.q, 500000, GFP_KERNEL), -EINTR);
		shim_before_alloc = NULL;
		CHECK_LE(shim_alloc_count() - before, 256);
		while (flush_work(&s.q->memory.trim_work))
			;
		CHECK_LE(lockstep_stats(&s).bytes, bytes);
		shim_set_fatal_signal(false);
	}
	CHECK_EQ(lockstep_stats(&s).fail_nomem, 0);
	lockstep_finish(&s);
}

QUEUE_TEST(a_killed_task_still_inserts, LOCKSTEP_HANDLES)
{
	lockstep_start(&s, config, 20000);
	shim_set_fatal_signal(true);
	lockstep_fill(&s, &(struct keygen){ KEYGEN_RANDOM }, 20000);
	shim_set_fatal_signal(false);
	lockstep_finish(&s);
}

CHECK_MAIN()
