// SPDX-License-Identifier: GPL-2.0
/* The bare engines, through their exports, on the kernel's allocator. */
#include <linux/irqflags.h>

#include "engines.h"

#define ITEMS 10000

static void items_come_out_sorted(struct kunit *test)
{
	struct pq_engine *e = pq_test_bare(test, pq_test_engine(test), 0);
	struct pq_item *in = pq_test_items(test, ITEMS), first;
	struct pq_item *out = pq_test_array(test, ITEMS, sizeof(*out));
	unsigned long most = pq_test_engine(test) == PQ_ENGINE_TRIE ? 4096 : 65536;

	for (int i = 0; i < ITEMS; i++)
		KUNIT_ASSERT_EQ(test, pq_engine_insert(e, in[i].key, in[i].value, GFP_KERNEL), 0);
	KUNIT_EXPECT_EQ(test, pq_engine_size(e), ITEMS);
	for (int i = 0; i < ITEMS; i++) {
		unsigned long moves = pq_engine_moves(e);

		KUNIT_ASSERT_TRUE(test, pq_engine_peek(e, &first));
		KUNIT_ASSERT_TRUE(test, pq_engine_pop(e, &out[i]));
		KUNIT_ASSERT_EQ(test, first.key, out[i].key);
		KUNIT_ASSERT_LE(test, pq_engine_moves(e) - moves, most);
	}
	KUNIT_EXPECT_FALSE(test, pq_engine_pop(e, &first));
	pq_test_expect_sorted(test, in, out, ITEMS);
}

/* Vector code must stand back here, and nothing may sleep. */
static void batches_with_interrupts_off(struct kunit *test)
{
	struct pq_engine *e = pq_test_bare(test, pq_test_engine(test), 0);
	struct pq_item *in = pq_test_items(test, ITEMS);
	struct pq_item *out = pq_test_array(test, ITEMS, sizeof(*out));
	size_t bytes, popped;
	int err;

	KUNIT_ASSERT_EQ(test, pq_engine_reserve(e, ITEMS, GFP_KERNEL), 0);
	bytes = pq_engine_bytes(e);
	local_irq_disable();
	err = pq_engine_insert_batch(e, in, ITEMS, GFP_NOWAIT);
	popped = pq_engine_pop_batch(e, U64_MAX, out, ITEMS);
	local_irq_enable();

	KUNIT_ASSERT_EQ(test, err, 0);
	KUNIT_ASSERT_EQ(test, popped, ITEMS);
	KUNIT_EXPECT_EQ(test, pq_engine_bytes(e), bytes);
	pq_test_expect_sorted(test, in, out, ITEMS);
}

static void replace_keeps_time_moving_forward(struct kunit *test)
{
	struct pq_engine *e = pq_test_bare(test, pq_test_engine(test), 0);
	struct pq_item first, old;
	u64 now = 0;

	for (int i = 0; i < 1000; i++)
		KUNIT_ASSERT_EQ(test, pq_engine_insert(e, i * 7919 % 1000, i, GFP_KERNEL), 0);
	for (int i = 0; i < ITEMS; i++) {
		u64 delay = pq_test_random(test) & 0xfff;

		KUNIT_ASSERT_TRUE(test, pq_engine_peek(e, &first));
		KUNIT_ASSERT_GE(test, first.key, now);
		now = first.key;
		KUNIT_ASSERT_TRUE(test, pq_engine_replace(e, now + delay, i, &old));
		KUNIT_ASSERT_EQ(test, old.key, now);
	}
	KUNIT_EXPECT_EQ(test, pq_engine_size(e), 1000);
}

struct object {
	struct pq_node node;
	u64 key;
	u32 turn;	/* when it was last queued */
};

static void nodes_move_leave_and_keep_their_turn(struct kunit *test)
{
	struct object *objects = pq_test_array(test, ITEMS, sizeof(*objects)), *o, *last = NULL;
	struct pq_engine *e = pq_test_bare(test, pq_test_engine(test), PQ_NODES);
	struct pq_node *node;
	u32 queued = 0;
	u64 key;

	for (u32 turn = 0; turn < 2 * ITEMS; turn++) {
		o = &objects[(u32)pq_test_random(test) % ITEMS];
		o->key = pq_test_random(test) & 0xff00;
		o->turn = turn;
		if (!pq_node_queued(&o->node)) {
			KUNIT_ASSERT_EQ(test, pq_engine_add(e, &o->node, o->key, GFP_KERNEL), 0);
			queued++;
		} else if (turn % 3) {
			pq_engine_move(e, &o->node, o->key);
		} else {
			pq_engine_del(e, &o->node);
			queued--;
		}
	}
	for (; (node = pq_engine_take(e, &key)); last = o, queued--) {
		o = container_of(node, struct object, node);
		KUNIT_ASSERT_EQ(test, key, o->key);
		KUNIT_ASSERT_FALSE(test, pq_node_queued(node));
		KUNIT_ASSERT_TRUE(test, !last || last->key < key ||
				  (last->key == key && last->turn < o->turn));
	}
	KUNIT_EXPECT_EQ(test, queued, 0);
}

static void every_atomic_engine_is_tested(struct kunit *test)
{
	size_t listed = 0;

	for (u32 id = PQ_ENGINE_AUTO + 1; pq_engine_name(id); id++) {
		if (id == PQ_ENGINE_PARHEAP)
			continue;
		KUNIT_ASSERT_LT(test, listed, ARRAY_SIZE(pq_test_engines));
		KUNIT_EXPECT_EQ(test, pq_test_engines[listed], id);
		listed++;
	}
}

static struct kunit_case cases[] = {
	KUNIT_CASE(every_atomic_engine_is_tested),
	PQ_ENGINE_CASE(items_come_out_sorted),
	PQ_ENGINE_CASE(batches_with_interrupts_off),
	PQ_ENGINE_CASE(replace_keeps_time_moving_forward),
	PQ_ENGINE_CASE(nodes_move_leave_and_keep_their_turn),
	{}
};

static struct kunit_suite suite = {
	.name = "pq_engine",
	.init = pq_test_init,
	.exit = pq_test_exit,
	.test_cases = cases,
};

kunit_test_suite(suite);
