// SPDX-License-Identifier: GPL-2.0
/* A million timers that are pushed back, and whose old deadlines come together. */
#include <linux/err.h>
#include <linux/gfp.h>
#include <linux/pq_timer.h>
#include <shim.h>

#include "tests/check.h"
#include "timer/timer.h"
#include "timerqueue/stock.h"

#define START NSEC_PER_SEC
#define COUNT (1 << 20)
/* Odd, so that its multiples visit every timer. */
#define STRIDE 611953U

static struct pq_timer_queue *tq;
static struct pq_timer timers[COUNT];
static u32 fired;

static struct pq_timer *nth(u32 n)
{
	return &timers[n * STRIDE % COUNT];
}

static void check_turn(struct pq_timer *timer)
{
	CHECK(timer == nth(fired++));
	CHECK_GE(ktime_get(), timer->expires);
}

static struct pq_stats stats(void)
{
	struct pq_stats now;

	pq_timer_queue_stats(tq, &now);
	return now;
}

/* The timers' old deadlines are @old_gap apart, from @first on. */
static void start_all(u32 flags, ktime_t first, u64 old_gap)
{
	const struct pq_timer_config config = { .clock = CLOCK_MONOTONIC, .flags = flags };

	shim_clock_simulate(START);
	fired = 0;
	pq_stock_init();
	tq = pq_timer_queue_create(&config, GFP_KERNEL);
	CHECK(!IS_ERR(tq));
	for (u32 i = 0; i < COUNT; i++) {
		pq_timer_setup(&timers[i], tq, check_turn);
		pq_timer_start(&timers[i], first + (s64)(i * old_gap));
	}
}

/* Their new ones are equal. */
static void push_all_back(void)
{
	for (u32 n = 0; n < COUNT; n++)
		CHECK(pq_timer_start(nth(n), 10000 * START));
}

static void defer_all(u64 old_gap)
{
	start_all(0, 3 * START, old_gap);
	push_all_back();
	for (u32 i = 0; i < COUNT; i++)
		CHECK_EQ(timers[i].node.expires, 3 * START + i * old_gap);
}

static void tear_down(void)
{
	CHECK_LE(stats().max_moves, PQ_DEFAULT_MAX_MOVES);
	pq_timer_queue_destroy(tq, NULL);
	pq_stock_exit();
}

TEST(ties_fire_in_the_order_of_their_last_starts)
{
	defer_all(0);
	/* No burst does it all. */
	CHECK_GE(shim_clock_advance(9000 * NSEC_PER_SEC), 32);
	CHECK_EQ(fired, 0);
	shim_clock_advance(2000 * NSEC_PER_SEC);
	CHECK_EQ(fired, COUNT);
	tear_down();
}

TEST(an_idle_machine_is_not_woken_for_each)
{
	defer_all(NSEC_PER_MSEC);
	CHECK_LE(shim_clock_advance(9000 * NSEC_PER_SEC), COUNT / 10000);
	CHECK_EQ(fired, 0);
	tear_down();
}

static u64 locks_when_fired;

static void note_locks(struct pq_timer *timer)
{
	locks_when_fired = stats().locks;
}

/* Each step is a hold of the lock. Returns how many are left at @due for the last callback. */
static u64 steps_before(ktime_t due)
{
	u64 locks;

	locks_when_fired = 0;
	shim_clock_advance(due - 1 - ktime_get());
	locks = stats().locks;
	shim_clock_advance(2 * NSEC_PER_MSEC);
	CHECK_GT(locks_when_fired, locks);
	return locks_when_fired - locks;
}

TEST(a_due_timer_does_not_wait_for_those_pushed_back)
{
	static const s64 notice[] = { 2 * NSEC_PER_SEC, NSEC_PER_SEC, 20 * NSEC_PER_USEC };
	struct pq_timer early, victim;

	for (int i = 0; i < 4; i++) {
		ktime_t due = 5 * START;

		start_all(i == 3 ? PQ_TIMER_PERCPU : 0, due - 1, 0);
		/* This one is not pushed back, and stands before them all. */
		pq_timer_setup(&early, tq, note_locks);
		pq_timer_start(&early, due - 2);
		pq_timer_setup(&victim, tq, note_locks);
		pq_timer_start(&victim, due);
		shim_clock_advance(due - notice[i % 3] - START);
		push_all_back();
		CHECK_LE(steps_before(due - 2), 10);
		CHECK(!pq_timer_pending(&victim));
		tear_down();
	}
}

TEST(nor_for_those_pushed_back_to_its_own_deadline)
{
	struct pq_timer victim;

	start_all(0, 3 * START, 0);
	pq_timer_setup(&victim, tq, note_locks);
	pq_timer_start(&victim, 10000 * START);
	push_all_back();
	CHECK_LE(steps_before(10000 * START), 10);
	tear_down();
}

static void take_3_ms(struct pq_timer *timer)
{
	shim_clock_spend(3 * NSEC_PER_MSEC);
}

TEST(lateness_is_counted_in_powers_of_two)
{
	const struct pq_timer_config config = { .clock = CLOCK_MONOTONIC };
	struct pq_late_histogram late;
	struct pq_stats lifetime;

	shim_clock_simulate(START);
	tq = pq_timer_queue_create(&config, GFP_KERNEL);
	for (int i = 0; i < 2; i++) {
		pq_timer_setup(&timers[i], tq, take_3_ms);
		pq_timer_start(&timers[i], 2 * START);
	}
	shim_clock_advance(2 * NSEC_PER_SEC);
	pq_timer_observed_ops.read_lateness(tq->first, &late);
	/* The first callback, and the rest that it has earned. */
	CHECK_EQ(late.worst, 3750 * NSEC_PER_USEC);
	for (int i = 0; i < PQ_LATE_BUCKETS; i++)
		CHECK_EQ(late.count[i], i == 0 || i == 22 - PQ_LATE_SHIFT);

	pq_timer_observed_ops.reset(tq->first);
	pq_timer_observed_ops.read_lateness(tq->first, &late);
	pq_timer_observed_ops.read(tq->first, &lifetime, true);
	CHECK_EQ(late.worst + stats().pops + stats().peak, 0);
	CHECK_EQ(lifetime.pops, 2);
	CHECK_EQ(lifetime.peak, 2);
	pq_timer_queue_destroy(tq, NULL);
}

CHECK_MAIN()
