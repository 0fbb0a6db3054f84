// SPDX-License-Identifier: GPL-2.0
/* A handle names one item, once, however long the queue lives. */
#include <shim.h>

#include "common/lockstep.h"
#include "queue/queue.h"
#include "tests/check.h"

#define ISSUED 60000

static u64 issued[ISSUED];

static int compare(const void *a, const void *b)
{
	return (*(const u64 *)a > *(const u64 *)b) - (*(const u64 *)a < *(const u64 *)b);
}

/* Fills, holds and drains by turns, so that slots are reused and the table shrinks. */
static void issue_handles(struct lockstep *s)
{
	u32 target = 0;

	for (u32 n = 0; n < ISSUED; n++) {
		if (n % 6000 == 0) {
			lockstep_drain(s);
			target = 1 + check_below(check_below(2) ? 3000 : 10);
		}
		if (s->size == target)
			lockstep_pop(s);
		lockstep_migrate();
		issued[n] = s->handle[lockstep_insert(s, check_rand())];
	}
	lockstep_drain(s);
	lockstep_fill(s, &(struct keygen){ KEYGEN_RANDOM }, 3000);

	qsort(issued, ISSUED, sizeof(*issued), compare);
	for (u32 n = 0; n < ISSUED; n++) {
		CHECK_GT(issued[n], n ? issued[n - 1] : PQ_NO_HANDLE);
		CHECK_EQ(n % 2 ? pq_cancel(s->q, issued[n], NULL) : pq_update(s->q, issued[n], 0),
			 -ENOENT);
	}
	lockstep_drain(s);
}

QUEUE_TEST(no_handle_is_issued_twice, LOCKSTEP_HANDLES | LOCKSTEP_AUTO)
{
	struct lockstep s;

	lockstep_start(&s, config, 3000);
	issue_handles(&s);
	CHECK_EQ(s.q->table->retired, 0);
	CHECK_LE(s.q->table->pool.held, 4);
	lockstep_finish(&s);
}

QUEUE_TEST(worn_slots_retire, LOCKSTEP_HANDLES | LOCKSTEP_AUTO)
{
	struct lockstep s;

	lockstep_start(&s, config, 3000);
	for (int segment = PQ_FIRST_SEGMENT; segment < PQ_SEGMENTS; segment++)
		s.q->table->floor[segment] = BIT_ULL(PQ_SEGMENT_SHIFT - segment) - PQ_SLOT_TURN;
	issue_handles(&s);
	CHECK_GE(s.q->table->retired, 1000);
	lockstep_finish(&s);
}

/* Neighbours of real handles include those of slots that are lent to a buffer, but unused. */
QUEUE_TEST(made_up_handles_are_refused, LOCKSTEP_HANDLES | LOCKSTEP_AUTO)
{
	u64 refused = 0;
	struct lockstep s;

	lockstep_start(&s, config, 500);
	lockstep_fill(&s, &(struct keygen){ KEYGEN_RISING }, 500);
	qsort(memcpy(issued, s.handle, 500 * sizeof(u64)), 500, sizeof(u64), compare);
	for (int i = 0; i < 40000; i++) {
		u64 near = issued[check_below(500)], guess;

		if (i % 3 == 0)
			guess = near + check_below(512);
		else
			guess = i % 3 == 1 ? near ^ BIT_ULL(check_below(64)) : check_rand();
		if (bsearch(&guess, issued, 500, sizeof(u64), compare))
			continue;
		CHECK_EQ(pq_cancel(s.q, guess, NULL), -ENOENT);
		refused++;
	}
	CHECK_EQ(lockstep_stats(&s).fail_handle, refused);
	lockstep_drain(&s);
	lockstep_finish(&s);
}

CHECK_MAIN()
