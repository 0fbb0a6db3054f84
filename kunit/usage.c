// SPDX-License-Identifier: GPL-2.0
/* The examples of Documentation/kernel-api.rst and timerqueue.rst. */
#include <linux/pq_engine.h>
#include <linux/pq_timerqueue.h>
#include <linux/wait.h>

#include "common.h"

static int earliest_first(u64 *sent)
{
	struct pq_config config = { .name = "pacing", .flags = PQ_HANDLES };
	struct pq *q = pq_create(&config, GFP_KERNEL);
	struct pq_item item;
	u64 handle;
	int err;

	if (IS_ERR(q))
		return PTR_ERR(q);

	err = pq_insert(q, 200, 'a', GFP_ATOMIC);
	if (!err)
		err = pq_insert_handle(q, 900, 'b', &handle, GFP_ATOMIC);
	if (!err)
		err = pq_update(q, handle, 100);

	while (pq_pop_until(q, 500, &item))
		*sent++ = item.value;	/* 'b', then 'a' */

	pq_destroy(q, NULL, NULL);
	return err;
}

static void a_queue(struct kunit *test)
{
	u64 sent[2] = {};

	KUNIT_EXPECT_EQ(test, earliest_first(sent), 0);
	KUNIT_EXPECT_EQ(test, sent[0], 'b');
	KUNIT_EXPECT_EQ(test, sent[1], 'a');
}

static DECLARE_WAIT_QUEUE_HEAD(waiters);

static void wake(void *data, enum pq_event event, u64 key)
{
	wake_up(data);
}

static struct pq *awaited;

static void insert_one(struct work_struct *work)
{
	WARN_ON(pq_insert(awaited, 7, 0, GFP_KERNEL));
}

static DECLARE_DELAYED_WORK(insert_work, insert_one);

static void waiting(struct kunit *test)
{
	struct pq_config config = { .notify = wake, .data = &waiters };
	struct pq *q = pq_test_queue(test, &config);
	struct pq_item item;

	awaited = q;
	schedule_delayed_work(&insert_work, 2);

	wait_event(waiters, pq_pop(q, &item));

	flush_delayed_work(&insert_work);
	KUNIT_EXPECT_EQ(test, item.key, 7);
}

struct flow {
	struct pq_timerqueue_node node;		/* zeroed at first */
	unsigned int served;
};

static struct pq_timerqueue_head throttled;	/* under a lock of yours */

static void throttle(struct flow *flow, ktime_t until)
{
	if (pq_timerqueue_node_queued(&flow->node))
		pq_timerqueue_del(&throttled, &flow->node);
	flow->node.expires = until;
	pq_timerqueue_add(&throttled, &flow->node);
}

static void serve_flows(ktime_t now)
{
	struct pq_timerqueue_node *node;

	while ((node = pq_timerqueue_getnext(&throttled)) && node->expires <= now) {
		pq_timerqueue_del(&throttled, node);
		container_of(node, struct flow, node)->served++;
	}
}

static void a_timerqueue(struct kunit *test)
{
	struct flow *flows = pq_test_array(test, 2, sizeof(*flows));

	throttle(&flows[0], 10);
	throttle(&flows[1], 20);
	throttle(&flows[0], 30);
	serve_flows(25);
	pq_timerqueue_clear(&throttled);
	KUNIT_EXPECT_EQ(test, flows[0].served, 0);
	KUNIT_EXPECT_EQ(test, flows[1].served, 1);
}

static u64 sum_of_values(struct pq_engine *e)
{
	struct pq_entry entries[16];
	struct pq_walk walk = {};
	u64 sum = 0;
	size_t n;

	while ((n = pq_engine_walk(e, &walk, entries, ARRAY_SIZE(entries))))
		while (n--)
			sum += entries[n].value;
	return sum;
}

static void a_walk(struct kunit *test)
{
	struct pq_engine *e = pq_test_bare(test, PQ_ENGINE_AUTO, 0);

	for (int i = 1; i <= 100; i++)
		KUNIT_ASSERT_EQ(test, pq_engine_insert(e, pq_test_random(test), i, GFP_KERNEL), 0);
	KUNIT_EXPECT_EQ(test, sum_of_values(e), 5050);
	KUNIT_EXPECT_EQ(test, pq_engine_size(e), 100);
}

static struct kunit_case cases[] = {
	KUNIT_CASE(a_queue),
	KUNIT_CASE(waiting),
	KUNIT_CASE(a_timerqueue),
	KUNIT_CASE(a_walk),
	{}
};

static struct kunit_suite suite = {
	.name = "pq_usage",
	.init = pq_test_init,
	.exit = pq_test_exit,
	.test_cases = cases,
};

kunit_test_suite(suite);
