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

QUEUE_TEST(no_handle_is_issued_twice, LOCKSTEP_HANDLES | LOCKSTEP_JOBS | LOCKSTEP_AUTO)
{
	struct lockstep s;

	lockstep_start(&s, config, 3000);
	issue_handles(&s);
	CHECK_EQ(s.q->table->retired, 0);
	CHECK_EQ(s.q->table->bytes, 0);
	lockstep_finish(&s);
}

/* Leaves each slot of the pages to come @left handles. */
static void wear_out(struct lockstep *s, u64 left)
{
	for (unsigned int tier = 0; tier < PQ_TIERS; tier++)
		s->q->table->first_generation[tier] = pq_tier_generations(tier) - left;
}

QUEUE_TEST(worn_slots_retire, LOCKSTEP_HANDLES | LOCKSTEP_AUTO)
{
	struct lockstep s;

	lockstep_start(&s, config, 3000);
	wear_out(&s, 16);
	issue_handles(&s);
	CHECK_GE(s.q->table->retired, 1000);
	lockstep_finish(&s);
}

QUEUE_TEST(leases_outlast_their_slots, LOCKSTEP_NODES | LOCKSTEP_JOBS)
{
	struct lockstep s;

	lockstep_start(&s, config, 100);
	wear_out(&s, 3);
	while (s.size < 100)
		lockstep_insert(&s, 0);
	for (u64 round = 0; round < 40; round++)
		lockstep_lease(&s, round, round + 1, 100);
	CHECK_GE(s.q->table->retired, 1000);
	while (s.size)
		lockstep_cancel(&s, lockstep_any(&s));
	lockstep_finish(&s);
}

/* One item comes and goes in a large queue. If it kept one slot, that would wear out early. */
QUEUE_TEST(the_wear_is_spread, LOCKSTEP_STABLE | LOCKSTEP_JOBS | LOCKSTEP_AUTO)
{
	struct lockstep s;

	lockstep_start(&s, config, 20001);
	lockstep_fill(&s, &(struct keygen){ KEYGEN_RANDOM }, 20000);
	for (int i = 0; i < 30000; i++) {
		u32 id = lockstep_insert(&s, 0);
		u64 handle;

		lockstep_lease(&s, 0, 1, 1);
		handle = pq_handle_import(s.handle[id], s.q->salt);
		CHECK_LE(handle % pq_tier_generations(pq_handle_tier(handle)),
			 2 * 30000 / (20000 / 128) + 2 * PQ_SLOT_TURN);
		lockstep_cancel(&s, id);
	}
	lockstep_finish(&s);
}

QUEUE_TEST(a_lease_needs_a_later_key_and_no_memory, LOCKSTEP_NODES)
{
	struct pq_item item;
	struct lockstep s;
	u64 handle;

	lockstep_start(&s, config, 3000);
	while (s.size < 3000) {
		lockstep_migrate();
		lockstep_insert(&s, check_below(50));
	}
	CHECK_EQ(pq_lease_batch(s.q, 7, 7, &item, &handle, 1), -EINVAL);
	shim_fail_all(true);
	for (u64 now = 50; now < 120; now++)
		lockstep_lease(&s, now, now + 1, 300 + 2700 * (now == 50));
	shim_fail_all(false);
	lockstep_drain(&s);
	lockstep_finish(&s);
}

/* Slots are reused, worn and moved meanwhile. A first handle must find its item, or else none. */
QUEUE_TEST(a_first_handle_withdraws_its_own_item, LOCKSTEP_JOBS)
{
	for (int worn = 0; worn < 2; worn++) {
		struct lockstep s;
		u32 missed = 0;

		lockstep_start(&s, config, 300);
		if (worn)
			wear_out(&s, 5);
		for (u64 round = 0, n = 0; round < 20; round++) {
			u64 *first = issued + n;

			while (s.size < 300)
				lockstep_insert(&s, 0);
			CHECK_EQ(pq_withdraw_batch(s.q, issued, n, NULL), 0);
			memcpy(first, s.handle, 300 * sizeof(u64));
			n += 300;
			for (u64 key = 0; key < round; key++)
				lockstep_lease(&s, key, key + 1, 300);
			for (u32 id = 0; id < 300; id++) {
				if (pq_withdraw_batch(s.q, first + id, 1, NULL)) {
					CHECK_EQ(pq_cancel(s.q, s.handle[id], NULL), -ENOENT);
					reference_remove(&s.ref, id);
					s.size--;
				} else {
					lockstep_cancel(&s, id);
					missed++;
				}
			}
		}
		CHECK_EQ(missed > 0, worn);
		lockstep_finish(&s);
	}
}

/* Neighbours of real handles include those of slots that are lent to a buffer, but unused. */
QUEUE_TEST(made_up_handles_are_refused, LOCKSTEP_HANDLES | LOCKSTEP_AUTO)
{
	u64 refused = 0;
	struct lockstep s;

	lockstep_start(&s, config, 500);
	lockstep_fill(&s, &(struct keygen){ KEYGEN_RISING }, 500);
	for (int i = 0; i < 500; i++)
		issued[i] = pq_handle_import(s.handle[i], s.q->salt);
	qsort(issued, 500, sizeof(u64), compare);
	for (int i = 0; i < 40000; i++) {
		u64 near = issued[check_below(500)], guess;

		if (i % 3 == 0)
			guess = near + check_below(512) * pq_tier_generations(pq_handle_tier(near));
		else
			guess = i % 3 == 1 ? near ^ BIT_ULL(check_below(64)) : check_rand();
		if (bsearch(&guess, issued, 500, sizeof(u64), compare))
			continue;
		CHECK_EQ(pq_cancel(s.q, pq_handle_export(guess, s.q->salt), NULL), -ENOENT);
		refused++;
	}
	CHECK_EQ(lockstep_stats(&s).fail_handle, refused);
	lockstep_drain(&s);
	lockstep_finish(&s);
}

CHECK_MAIN()
