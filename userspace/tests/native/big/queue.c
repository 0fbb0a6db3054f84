// SPDX-License-Identifier: GPL-2.0
/* The bounds on moves and memory, through struct pq with its buffers and handles. */
#include <shim.h>

#include "queue/queue.h"
#include "tests/check.h"
#include "tests/native/common/lockstep.h"

#define MILLION (1 << 20)

QUEUE_TEST(memory_follows_the_items, LOCKSTEP_ALL | LOCKSTEP_JOBS)
{
	struct keygen keys = { KEYGEN_DEADLINES };
	u64 limit = (config->flags & PQ_COUNT_LEASES ? 64ULL :
		     config->flags		     ? 56ULL :
						       24ULL) *
		    MILLION;
	struct lockstep s;

	lockstep_start(&s, config, MILLION);
	lockstep_fill(&s, &keys, MILLION);
	CHECK_LE(lockstep_stats(&s).bytes, limit);
	for (int i = 0; i < MILLION / 4; i++) {
		if (config->flags) {
			lockstep_update(&s, lockstep_any(&s), keygen_next(&keys));
		} else {
			lockstep_pop(&s);
			lockstep_fill(&s, &keys, MILLION);
		}
	}
	CHECK_LE(lockstep_stats(&s).bytes, limit);

	/* All but one go, the youngest first if they can be cancelled. */
	while (s.size > 1 && config->flags)
		lockstep_cancel(&s, s.ref.ids[s.size - 1]);
	lockstep_pop_batch(&s, U64_MAX, s.size - 1);
	lockstep_pop(&s);
	flush_work(&s.q->memory.trim_work);
	CHECK_LE(lockstep_stats(&s).bytes, 64 << 10);
	lockstep_finish(&s);
}

/* Nobody has a handle, so the items that are left can move together. */
QUEUE_TEST(stable_ties_follow_the_items_down, LOCKSTEP_TIES)
{
	struct lockstep s;

	lockstep_start(&s, config, MILLION + MILLION / 4);
	lockstep_fill(&s, &(struct keygen){ KEYGEN_PREFIX }, MILLION + MILLION / 4);
	lockstep_pop_batch(&s, U64_MAX, MILLION / 4);
	CHECK_LE(lockstep_stats(&s).bytes, 56ULL * MILLION);
	CHECK_LE(s.q->table ? s.q->table->bytes : lockstep_stats(&s).bytes, 25ULL * MILLION);
	lockstep_finish(&s);
}

QUEUE_TEST(timers_behind_an_early_one_leave_nothing, LOCKSTEP_HANDLES)
{
	u64 handles[1024] = {}, bytes = 0;
	struct lockstep s;

	lockstep_start(&s, config, 1);
	lockstep_insert(&s, 0);
	for (u32 i = 0; i < 10000000; i++) {
		u64 *handle = &handles[i % 1024];

		if (*handle)
			CHECK_EQ(pq_cancel(s.q, *handle, NULL), 0);
		shim_set_cpu(i / 16 % 4);
		CHECK_EQ(pq_insert_handle(s.q, 1000000 + i, 0, handle, GFP_KERNEL), 0);
		if (i == 100000)
			bytes = lockstep_stats(&s).bytes;
	}
	CHECK_LE(lockstep_stats(&s).bytes, bytes + bytes / 2);
	CHECK_EQ(pq_cancel_batch(s.q, handles, 1024, NULL), 1024);
	lockstep_finish(&s);
}

CHECK_MAIN()
