// SPDX-License-Identifier: GPL-2.0
/* A million timers that were pushed back, and reach the head together. */
#include <linux/err.h>
#include <linux/gfp.h>
#include <linux/pq_timer.h>
#include <shim.h>

#include "engine/engine.h"
#include "tests/check.h"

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

/* The timers' old deadlines are @old_gap apart, and their new ones are equal. */
static void push_all_back(u64 old_gap)
{
	const struct pq_timer_config config = { .clock = CLOCK_MONOTONIC };
	u64 moves;

	shim_clock_simulate(START);
	fired = 0;
	tq = pq_timer_queue_create(&config, GFP_KERNEL);
	CHECK(!IS_ERR(tq));
	for (u32 i = 0; i < COUNT; i++) {
		CHECK_EQ(pq_timer_init(&timers[i], tq, check_turn, GFP_KERNEL), 0);
		pq_timer_start(&timers[i], 2 * START + i * old_gap);
	}
	moves = stats().moves;
	for (u32 n = 0; n < COUNT; n++)
		CHECK(pq_timer_start(nth(n), 10000 * START));
	CHECK_EQ(stats().moves, moves);
}

TEST(ties_fire_in_the_order_of_their_last_starts)
{
	push_all_back(0);
	/* No burst does it all. */
	CHECK_GE(shim_clock_advance(9000 * NSEC_PER_SEC), 32);
	CHECK_EQ(fired, 0);
	shim_clock_advance(2000 * NSEC_PER_SEC);
	CHECK_EQ(fired, COUNT);
	CHECK_LE(stats().max_moves, PQ_DEFAULT_MAX_MOVES);
	pq_timer_queue_destroy(tq, NULL);
}

TEST(an_idle_machine_is_not_woken_for_each)
{
	push_all_back(NSEC_PER_MSEC);
	CHECK_LE(shim_clock_advance(9000 * NSEC_PER_SEC), COUNT / 10000);
	CHECK_EQ(fired, 0);
	CHECK_LE(stats().max_moves, PQ_DEFAULT_MAX_MOVES);
	pq_timer_queue_destroy(tq, NULL);
}

CHECK_MAIN()
