// SPDX-License-Identifier: GPL-2.0
/* A snapshot shows what pops would give, and leaves the queue as it was. */
#include <linux/err.h>
#include <linux/sched/signal.h>
#include <linux/slab.h>
#include <shim.h>

#include "common/lockstep.h"
#include "queue/queue.h"
#include "tests/check.h"

#define EVERY_QUEUE (LOCKSTEP_ALL | LOCKSTEP_TIES | LOCKSTEP_SLEEPING)

static struct lockstep s;

/* Reads @snapshot in runs of any length against a copy of the reference, and destroys it. */
static void expect_the_reference(struct pq_snapshot *snapshot)
{
	const struct pq_item *items;
	struct reference copy;
	size_t n;

	CHECK(!IS_ERR(snapshot));
	reference_init(&copy, s.ref.capacity);
	while ((n = pq_snapshot_peek(snapshot, &items))) {
		n = check_below(n + 1);
		for (size_t i = 0; i < n; i++) {
			reference_check_first(&s.ref, items[i].value, items[i].key,
					      s.config.flags & PQ_STABLE);
			reference_remove(&s.ref, items[i].value);
			reference_set(&copy, items[i].value, items[i].key);
		}
		pq_snapshot_advance(snapshot, n);
	}
	CHECK_EQ(s.ref.size, 0);
	reference_free(&s.ref);
	s.ref = copy;
	pq_snapshot_destroy(snapshot);
}

static struct pq_snapshot *take(void)
{
	return pq_snapshot_create(s.q, NULL, NULL, GFP_KERNEL);
}

QUEUE_TEST(it_shows_the_items_in_order, EVERY_QUEUE)
{
	static const u32 sizes[] = { 0, 1, 255, 510, 6000 };

	lockstep_start(&s, config, 8000);
	for (size_t i = 0; i < sizeof(sizes) / sizeof(*sizes); i++) {
		struct keygen keys = { i % 2 ? check_below(KEYGEN_SHAPES) : KEYGEN_FEW };

		lockstep_fill(&s, &keys, sizes[i]);
		expect_the_reference(take());
		lockstep_churn(&s, &keys, sizes[i] / 2, 300);
	}
	lockstep_drain(&s);
	lockstep_finish(&s);
}

static void insert_more(void)
{
	shim_before_alloc = NULL;
	if (s.size < 3000) {
		lockstep_fill(&s, &(struct keygen){ KEYGEN_FEW }, s.size + 300);
		shim_before_alloc = insert_more;
	}
}

QUEUE_TEST(it_keeps_up_with_a_growing_queue, EVERY_QUEUE | LOCKSTEP_AUTO)
{
	lockstep_start(&s, config, 4000);
	shim_before_alloc = insert_more;
	expect_the_reference(take());
	shim_before_alloc = NULL;
	CHECK_GE(s.size, 3000);
	lockstep_finish(&s);
}

QUEUE_TEST(a_killed_reader_leaves_the_order_alone, EVERY_QUEUE)
{
	lockstep_start(&s, config, 3000);
	lockstep_fill(&s, &(struct keygen){ KEYGEN_FEW }, 3000);
	shim_set_fatal_signal(true);
	CHECK_EQ(PTR_ERR(take()), -EINTR);
	shim_set_fatal_signal(false);
	lockstep_drain(&s);
	lockstep_finish(&s);
}

/* Runs between two steps of a copy, where a reader could lose its CPU for good. */
static void (*meanwhile)(void);

static void interrupt_the_reader(void *data, enum pq_event event, u64 key)
{
	void (*fn)(void) = meanwhile;

	if (!fn || !s.q->copy)
		return;
	meanwhile = NULL;
	fn();
}

static void ask_for_the_hook(void)
{
	s.q->after |= PQ_AFTER_ROOM;
}

static void look_then_change(void)
{
	struct pq_item item;
	u64 handle;

	CHECK(pq_peek(s.q, &item));
	CHECK_EQ(lockstep_stats(&s).size, s.size);
	CHECK(s.q->copy && !pq_full(s.q));
	CHECK_EQ(pq_insert_batch(s.q, &(struct pq_item){ 0, U32_MAX }, 1,
				 s.config.flags & PQ_HANDLES ? &handle : NULL, GFP_KERNEL),
		 1);
	CHECK(!s.q->copy);
	CHECK(pq_pop(s.q, &item) && item.value == U32_MAX);
}

QUEUE_TEST(a_change_completes_the_copy_and_a_look_does_not, EVERY_QUEUE)
{
	struct pq_config hooked = *config;

	hooked.notify = interrupt_the_reader;
	lockstep_start(&s, &hooked, 5000);
	while (s.size < 5000)
		lockstep_insert(&s, 1 + check_below(50));
	/* This empties the buffers, so that the hold which begins the copy is the next to end. */
	expect_the_reference(take());
	meanwhile = look_then_change;
	shim_before_alloc = ask_for_the_hook;
	expect_the_reference(take());
	shim_before_alloc = NULL;
	CHECK(!meanwhile);
	lockstep_finish(&s);
}

static void read_too(void)
{
	pq_snapshot_destroy(take());
}

TEST(a_second_reader_gives_changes_time_between_the_copies)
{
	const struct pq_config config = { .flags = PQ_STABLE, .notify = interrupt_the_reader };
	unsigned long slept = current->slept;

	lockstep_start(&s, &config, 5000);
	lockstep_fill(&s, &(struct keygen){ KEYGEN_FEW }, 5000);
	expect_the_reference(take());
	CHECK_EQ(current->slept, slept);
	meanwhile = read_too;
	shim_before_alloc = ask_for_the_hook;
	expect_the_reference(take());
	shim_before_alloc = NULL;
	CHECK_GE(current->slept, slept + 2);
	lockstep_finish(&s);
}

static bool charge(void *data, long bytes)
{
	long *left = data;

	if (bytes > *left)
		return false;
	*left -= bytes;
	return true;
}

QUEUE_TEST(it_is_charged_and_can_fail, LOCKSTEP_STABLE | LOCKSTEP_AUTO)
{
	struct pq_snapshot *snapshot;
	long left = 10000 * 16;

	lockstep_start(&s, config, 10000);
	lockstep_fill(&s, &(struct keygen){ KEYGEN_FEW }, 10000);
	CHECK_EQ(PTR_ERR(pq_snapshot_create(s.q, charge, &left, GFP_KERNEL)), -EDQUOT);
	left += 10000;
	for (unsigned long nth = 1;; nth++) {
		shim_fail_nth(nth);
		snapshot = pq_snapshot_create(s.q, charge, &left, GFP_KERNEL);
		if (shim_fail_pending())
			break;
		CHECK_EQ(PTR_ERR(snapshot), -ENOMEM);
	}
	shim_fail_nth(0);
	CHECK_LE(left, 10000);
	expect_the_reference(snapshot);
	CHECK_EQ(left, 10000 * 17);
	pq_snapshot_destroy(NULL);
	lockstep_finish(&s);
}

CHECK_MAIN()
