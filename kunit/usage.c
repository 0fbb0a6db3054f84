// SPDX-License-Identifier: GPL-2.0
/* The examples of Documentation/kernel-api.rst. */
#include <linux/pq_engine.h>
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
	struct pq_node node;	/* zeroed at first */
	unsigned int served;
};

static int schedule_flow(struct pq_engine *e, struct flow *f, u64 when)
{
	if (!pq_node_queued(&f->node))
		return pq_engine_add(e, &f->node, when, GFP_ATOMIC);
	pq_engine_move(e, &f->node, when);
	return 0;
}

static void serve_flows(struct pq_engine *e, u64 now)
{
	struct pq_node *node;
	u64 key;

	while ((node = pq_engine_first(e, &key)) && key <= now) {
		pq_engine_take(e, &key);
		container_of(node, struct flow, node)->served++;
	}
}

static void a_bare_engine(struct kunit *test)
{
	struct flow *flows = pq_test_array(test, 2, sizeof(*flows));
	struct pq_engine *e = pq_test_bare(test, PQ_ENGINE_AUTO, PQ_NODES);

	KUNIT_ASSERT_EQ(test, schedule_flow(e, &flows[0], 10), 0);
	KUNIT_ASSERT_EQ(test, schedule_flow(e, &flows[1], 20), 0);
	KUNIT_ASSERT_EQ(test, schedule_flow(e, &flows[0], 30), 0);
	serve_flows(e, 25);
	KUNIT_EXPECT_EQ(test, flows[0].served, 0);
	KUNIT_EXPECT_EQ(test, flows[1].served, 1);
}

static struct kunit_case cases[] = {
	KUNIT_CASE(a_queue),
	KUNIT_CASE(waiting),
	KUNIT_CASE(a_bare_engine),
	{}
};

static struct kunit_suite suite = {
	.name = "pq_usage",
	.init = pq_test_init,
	.exit = pq_test_exit,
	.test_cases = cases,
};

kunit_test_suite(suite);
