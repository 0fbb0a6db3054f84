// SPDX-License-Identifier: GPL-2.0
/* A pq_timerqueue gives what a reference queue gives, whatever memory there is. */
#include <linux/errno.h>
#include <linux/ktime.h>
#include <linux/slab.h>
#include <shim.h>

#include "common/head.h"
#include "common/keygen.h"
#include "tests/check.h"

#define STOCK_KIB 2048

enum stock { STOCK_EMPTY, STOCK_FULL, STOCK_FAILING };

static void start(struct head *h, u32 capacity, enum stock stock)
{
	shim_clock_simulate(NSEC_PER_SEC);
	pq_stock_kib = stock == STOCK_EMPTY ? 0 : STOCK_KIB;
	head_start(h, capacity);
	if (stock == STOCK_FULL)
		CHECK_EQ(pq_timerqueue_prepare(capacity, GFP_KERNEL), 0);
}

static struct pq_stock_stats stock_stats(void)
{
	struct pq_stock_stats stats;

	pq_stock_read(&stats);
	return stats;
}

static void disturb_the_stock(void)
{
	pq_stock_kib = check_below(3) ? check_below(2) * STOCK_KIB : 4;
	shim_fail_all(!check_below(4));
	shim_set_cpu(check_below(4));
	shim_clock_advance(check_below(4) ? 0 : NSEC_PER_SEC);
}

static void churn(struct head *h, enum stock stock, u32 size, u32 ops)
{
	struct keygen keys = { check_below(KEYGEN_SHAPES) };

	while (ops--) {
		bool any = h->ref.size, full = h->ref.size == h->ref.capacity;
		u32 id = !any		? 0 :
			 check_below(2) ? reference_any(&h->ref) :
					  reference_first(&h->ref);
		ktime_t key = (ktime_t)keygen_next(&keys);

		if (any && !check_below(6))
			key = h->node[reference_any(&h->ref)].expires;
		if (stock == STOCK_FAILING && !check_below(100))
			disturb_the_stock();
		if (!check_below(5))
			head_move(h, check_below(8) ? id : check_below(size + 1), key);
		else if (!any || (!full && check_below(8) < (h->ref.size < size ? 7 : 1)))
			head_add(h, key);
		else
			head_del(h, id);
	}
}

static void follow_the_reference(enum stock stock)
{
	static const u32 sizes[] = { 3, 12, 0, 60, 300, 3000, 3000, 100, 0, 1000 };
	bool had_engine = false, had_both = false;
	struct head h;

	start(&h, 4000, stock);
	for (int round = 0; round < 30; round++) {
		u32 size = sizes[round % 10];

		for (int i = 0; i < 20; i++) {
			churn(&h, stock, size, 20 + size / 10);
			head_iterate(&h);
			had_engine |= !!h.head.engine;
			had_both |= h.head.engine && h.head.tree.rb_leftmost;
		}
		if (round % 7 == 6)
			head_clear(&h);
		if (stock == STOCK_FULL)
			CHECK_EQ(pq_timerqueue_prepare(4000, GFP_KERNEL), 0);
	}
	CHECK_EQ(had_engine, stock != STOCK_EMPTY);
	CHECK(had_both || stock != STOCK_FAILING);
	head_finish(&h);
}

TEST(with_an_empty_stock)
{
	follow_the_reference(STOCK_EMPTY);
}

TEST(with_a_full_stock)
{
	follow_the_reference(STOCK_FULL);
}

TEST(with_a_stock_that_fails_at_random)
{
	follow_the_reference(STOCK_FAILING);
}

/* So many nodes give the engine a batch. */
TEST(a_large_head_is_iterated_in_order)
{
	struct head h;

	start(&h, 60000, STOCK_FULL);
	while (h.ref.size < 55000)
		head_add(&h, (ktime_t)check_below(20000) - 10000);
	for (int i = 0; i < 3; i++) {
		for (int n = 0; n < 500; n++)
			head_move(&h, reference_any(&h.ref), (ktime_t)check_below(20000) - 10000);
		head_iterate(&h);
		pq_stock_kib = 0;
		for (int n = 0; n < 1000; n++)
			head_add(&h, (ktime_t)check_below(20000) - 10000);
	}
	head_finish(&h);
}

TEST(the_extreme_deadlines_are_legal)
{
	static const ktime_t keys[] = { KTIME_MIN, -1, 0, KTIME_MAX };
	struct head h;

	start(&h, 2000, STOCK_FULL);
	while (h.ref.size < 2000)
		head_add(&h, keys[check_below(4)]);
	head_iterate(&h);
	while (h.ref.size)
		head_del(&h, reference_first(&h.ref));
	head_finish(&h);
}

TEST(a_head_works_before_the_stock_does)
{
	unsigned long allocations = shim_alloc_count();
	struct head h;

	start(&h, 600, STOCK_FAILING);
	pq_stock_exit();
	while (h.ref.size < 300)
		head_add(&h, check_below(10));
	shim_tick();
	CHECK_EQ(pq_timerqueue_prepare(0, GFP_KERNEL), 0);
	CHECK_LE(shim_alloc_count(), allocations + 1);
	CHECK(!h.head.engine);

	pq_stock_init();
	while (h.ref.size < 600) {
		head_add(&h, check_below(10));
		shim_tick();
	}
	CHECK(!h.head.tree.rb_leftmost);
	head_iterate(&h);
	head_finish(&h);
}

TEST(a_prepared_burst_does_not_wait)
{
	for (int prepared = 0; prepared < 2; prepared++) {
		u64 waits;
		struct head h;

		start(&h, 50000, prepared ? STOCK_FULL : STOCK_FAILING);
		waits = stock_stats().waits;
		shim_set_cpu(1 + prepared);
		while (h.ref.size < 50000)
			head_add(&h, (ktime_t)check_rand());
		waits = stock_stats().waits - waits;
		CHECK(prepared ? waits < 20 : waits > 49900);
		head_finish(&h);
	}
}

TEST(preparing_reports_a_lack_of_memory)
{
	struct head h;

	start(&h, 1, STOCK_FAILING);
	for (unsigned long nth = 1; nth < 5; nth++) {
		shim_fail_nth(nth);
		CHECK_EQ(pq_timerqueue_prepare(1000, GFP_KERNEL), -ENOMEM);
	}
	head_finish(&h);
}

TEST(the_stock_is_bounded_and_empties_when_idle)
{
	struct head h;

	start(&h, 100000, STOCK_FAILING);
	pq_stock_kib = 256;
	for (u32 i = 0; i < 200000; i++) {
		if (i < 100000)
			head_add(&h, (ktime_t)check_rand());
		else
			head_del(&h, reference_any(&h.ref));
		if (i % 2000)
			continue;
		shim_tick();
		CHECK_LE(stock_stats().bytes, 2 * 2 * 256 * 1024);
		CHECK_EQ(stock_stats().bytes + pq_timerqueue_bytes(&h.head), shim_live_bytes());
		CHECK(i != 100000 || !h.head.tree.rb_leftmost);
	}
	CHECK_EQ(pq_timerqueue_prepare(10000, GFP_KERNEL), 0);
	for (int second = 0; second < 3; second++)
		shim_clock_advance(NSEC_PER_SEC);
	CHECK_EQ(shim_live_bytes(), 0);
	head_finish(&h);
}

TEST(a_head_that_fills_and_empties_leaves_the_allocator_alone)
{
	unsigned long allocations = 0;
	struct head h;

	start(&h, 200, STOCK_FAILING);
	for (int round = 0; round < 100; round++) {
		if (round == 10)
			allocations = shim_alloc_count();
		while (h.ref.size < 200)
			head_add(&h, (ktime_t)check_rand());
		CHECK(round < 10 || h.head.engine);
		while (h.ref.size)
			head_del(&h, reference_first(&h.ref));
		shim_tick();
	}
	CHECK_EQ(shim_alloc_count(), allocations);
	head_finish(&h);
}

TEST(without_memory_the_worker_is_called_once_a_second)
{
	unsigned long allocations = shim_alloc_count();
	struct head h;

	start(&h, 3000, STOCK_FAILING);
	shim_fail_all(true);
	while (h.ref.size < 3000) {
		head_add(&h, (ktime_t)check_rand());
		shim_clock_advance(NSEC_PER_MSEC);
	}
	CHECK_LE(shim_alloc_count() - allocations, 4);
	head_finish(&h);
}

TEST(preparing_is_enough_for_a_head_on_each_cpu)
{
	static struct pq_timerqueue_node nodes[4][1000];
	struct pq_timerqueue_head heads[4] = {};
	u64 waits;

	pq_stock_kib = STOCK_KIB;
	pq_stock_init();
	CHECK_EQ(pq_timerqueue_prepare(4000, GFP_KERNEL), 0);
	waits = stock_stats().waits;
	for (int i = 0; i < 4000; i++) {
		nodes[i % 4][i / 4].expires = check_below(1 << 30);
		pq_timerqueue_add(&heads[i % 4], &nodes[i % 4][i / 4]);
	}
	waits = stock_stats().waits - waits;
	for (int i = 0; i < 4; i++)
		pq_timerqueue_clear(&heads[i]);
	pq_stock_exit();
	CHECK_LE(waits, 4 * 8);
}

CHECK_MAIN()
