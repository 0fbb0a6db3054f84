// SPDX-License-Identifier: GPL-2.0
/* A pq_timerqueue answers as the kernel's timerqueue does, whatever the stock holds. */
#include <linux/fs.h>
#include <linux/pq_timerqueue.h>
#include <linux/timerqueue.h>

#include "common.h"

#define NODES 1500

enum stock { STOCK_EMPTY, STOCK_FULL, STOCK_FAILING };

struct twin {
	struct pq_timerqueue_node ours;
	struct timerqueue_node theirs;
};

struct rig {
	struct kunit *test;
	struct pq_timerqueue_head ours;
	struct timerqueue_head theirs;
	unsigned int size;
	bool had_engine;
	struct twin twins[NODES];
};

static struct twin *twin_of(struct timerqueue_node *node)
{
	return node ? container_of(node, struct twin, theirs) : NULL;
}

static void expect_same(struct rig *rig, struct pq_timerqueue_node *ours,
			struct timerqueue_node *theirs)
{
	KUNIT_ASSERT_PTR_EQ(rig->test, ours, theirs ? &twin_of(theirs)->ours : NULL);
}

static void add(struct rig *rig, struct twin *twin, ktime_t expires)
{
	twin->ours.expires = expires;
	twin->theirs.expires = expires;
	KUNIT_ASSERT_EQ(rig->test, pq_timerqueue_add(&rig->ours, &twin->ours),
			timerqueue_add(&rig->theirs, &twin->theirs));
	rig->size++;
}

static void del(struct rig *rig, struct twin *twin)
{
	KUNIT_ASSERT_EQ(rig->test, pq_timerqueue_del(&rig->ours, &twin->ours),
			timerqueue_del(&rig->theirs, &twin->theirs));
	rig->size--;
}

static void move(struct rig *rig, struct twin *twin, ktime_t expires)
{
	timerqueue_del(&rig->theirs, &twin->theirs);
	twin->theirs.expires = expires;
	KUNIT_ASSERT_EQ(rig->test, pq_timerqueue_move(&rig->ours, &twin->ours, expires),
			timerqueue_add(&rig->theirs, &twin->theirs));
}

static void iterate(struct rig *rig)
{
	struct pq_timerqueue_node *ours = pq_timerqueue_getnext(&rig->ours);
	struct timerqueue_node *theirs = timerqueue_getnext(&rig->theirs);

	while (theirs) {
		ours = pq_timerqueue_iterate_next(&rig->ours, ours);
		theirs = timerqueue_iterate_next(theirs);
		expect_same(rig, ours, theirs);
	}
}

/* Makes a call at random, on the way to @size nodes. Deadlines have either sign. */
static void call(struct rig *rig, unsigned int size, unsigned int key_bits)
{
	ktime_t expires = (s64)pq_test_random(rig->test) >> (64 - key_bits);
	u32 r = pq_test_random(rig->test);
	struct twin *twin = &rig->twins[(r >> 8) % NODES];

	if (rig->size > size)
		twin = timerqueue_node_queued(&twin->theirs) ?
			twin : twin_of(timerqueue_getnext(&rig->theirs));
	if (!timerqueue_node_queued(&twin->theirs))
		add(rig, twin, expires);
	else if (r % 4 && rig->size > size)
		del(rig, twin);
	else
		move(rig, twin, expires);

	KUNIT_ASSERT_EQ(rig->test, pq_timerqueue_node_queued(&twin->ours),
			timerqueue_node_queued(&twin->theirs));
	expect_same(rig, pq_timerqueue_getnext(&rig->ours), timerqueue_getnext(&rig->theirs));
	rig->had_engine |= !!rig->ours.engine;
}

static struct file *stock_kib;
static char usual_kib[16];

/* The cases run in kernel threads, which in newer kernels see no files. This runs in insmod. */
static int open_parameter(struct kunit_suite *suite)
{
	loff_t pos = 0;

	stock_kib = filp_open("/sys/module/pqmod/parameters/stock_kib", O_RDWR, 0);
	if (IS_ERR(stock_kib))
		return PTR_ERR(stock_kib);
	kernel_read(stock_kib, usual_kib, sizeof(usual_kib) - 1, &pos);
	return 0;
}

static void close_parameter(struct kunit_suite *suite)
{
	if (!IS_ERR(stock_kib))
		filp_close(stock_kib, NULL);
}

/* Returns whether the module took the setting. */
static bool switch_stock(bool on)
{
	const char *kib = on ? usual_kib : "0";
	loff_t pos = 0;

	return kernel_write(stock_kib, kib, strlen(kib), &pos) > 0;
}

static void clean_up(void *data)
{
	struct rig *rig = data;

	pq_timerqueue_clear(&rig->ours);
	switch_stock(true);
}

static void compare(struct kunit *test, enum stock stock)
{
	static const unsigned int sizes[] = { 3, 20, 1000, 100, 0, 400, 1200, 0, 700 };
	struct rig *rig = pq_test_array(test, 1, sizeof(*rig));

	rig->test = test;
	KUNIT_ASSERT_EQ(test, kunit_add_action_or_reset(test, clean_up, rig), 0);
	for (int i = 0; i < NODES; i++)
		timerqueue_init(&rig->twins[i].theirs);

	for (int i = 0; i < 10 * ARRAY_SIZE(sizes); i++) {
		unsigned int key_bits = i % 3 ? 1 + (u32)pq_test_random(test) % 64 : 3;
		bool on = stock == STOCK_FAILING ? pq_test_random(test) & 1 : stock == STOCK_FULL;

		KUNIT_ASSERT_TRUE(test, switch_stock(on));
		if (stock == STOCK_FULL || i % 8 == 0)
			KUNIT_ASSERT_EQ(test, pq_timerqueue_prepare(NODES, GFP_KERNEL), 0);
		for (int n = 0; n < 200; n++)
			call(rig, sizes[i / 10], key_bits);
		if (i % 3 == 0)
			iterate(rig);
		cond_resched();
	}
	KUNIT_EXPECT_EQ(test, rig->had_engine, stock != STOCK_EMPTY);
}

static void with_an_empty_stock(struct kunit *test)
{
	compare(test, STOCK_EMPTY);
}

static void with_a_full_stock(struct kunit *test)
{
	compare(test, STOCK_FULL);
}

static void with_a_stock_that_fails_at_random(struct kunit *test)
{
	compare(test, STOCK_FAILING);
}

static struct kunit_case cases[] = {
	KUNIT_CASE(with_an_empty_stock),
	KUNIT_CASE(with_a_full_stock),
	KUNIT_CASE(with_a_stock_that_fails_at_random),
	{}
};

static struct kunit_suite suite = {
	.name = "pq_timerqueue",
	.suite_init = open_parameter,
	.suite_exit = close_parameter,
	.init = pq_test_init,
	.exit = pq_test_exit,
	.test_cases = cases,
};

kunit_test_suite(suite);
