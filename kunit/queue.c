// SPDX-License-Identifier: GPL-2.0
/* struct pq in process context, on the kernel's locks, allocator and workqueues. */
#include <linux/debugfs.h>
#include <linux/delay.h>
#include <linux/fs.h>
#include <linux/sizes.h>

#include "engines.h"

#define ITEMS 3000

static struct pq *queue_with(struct kunit *test, u32 flags)
{
	struct pq_config config = { .engine = pq_test_engine(test), .flags = flags };

	return pq_test_queue(test, &config);
}

static u64 bytes_of(struct pq *q)
{
	struct pq_stats stats;

	pq_get_stats(q, &stats);
	return stats.bytes;
}

static void items_come_out_sorted(struct kunit *test)
{
	struct pq_item *out = pq_test_array(test, ITEMS, sizeof(*out));
	struct pq_item *in = pq_test_items(test, ITEMS);
	struct pq *q = queue_with(test, 0);

	for (int i = 0; i < ITEMS; i++)
		KUNIT_ASSERT_EQ(test, pq_insert(q, in[i].key, in[i].value, GFP_KERNEL), 0);
	KUNIT_EXPECT_EQ(test, pq_size(q), ITEMS);
	for (int i = 0; i < ITEMS / 2; i++)
		KUNIT_ASSERT_TRUE(test, pq_pop(q, &out[i]));
	KUNIT_ASSERT_EQ(test, pq_pop_batch(q, U64_MAX, out + ITEMS / 2, ITEMS), ITEMS / 2);
	pq_test_expect_sorted(test, in, out, ITEMS);
}

static void handles_reach_their_own_items_only(struct kunit *test)
{
	struct pq_item *out = pq_test_array(test, ITEMS, sizeof(*out));
	u64 *old = pq_test_array(test, ITEMS, sizeof(*old)), value;
	u64 *new = pq_test_array(test, ITEMS, sizeof(*new));
	struct pq_item *in = pq_test_items(test, ITEMS);
	struct pq *q = queue_with(test, PQ_HANDLES);

	KUNIT_ASSERT_EQ(test, pq_insert_batch(q, in, ITEMS, old, GFP_KERNEL), ITEMS);
	for (int i = 0; i < ITEMS; i++) {
		KUNIT_ASSERT_EQ(test, pq_cancel(q, old[i], &value), 0);
		KUNIT_ASSERT_EQ(test, value, i);
		KUNIT_ASSERT_EQ(test, pq_insert_handle(q, i, i, &new[i], GFP_KERNEL), 0);
	}
	KUNIT_EXPECT_EQ(test, pq_cancel_batch(q, old, ITEMS, NULL), 0);
	for (int i = 0; i < ITEMS; i++)
		KUNIT_ASSERT_EQ(test, pq_update(q, new[i], in[i].key), 0);
	KUNIT_ASSERT_EQ(test, pq_pop_batch(q, U64_MAX, out, ITEMS), ITEMS);
	pq_test_expect_sorted(test, in, out, ITEMS);
}

static void a_reservation_is_enough(struct kunit *test)
{
	struct pq_item *in = pq_test_items(test, ITEMS);
	struct pq *q = queue_with(test, PQ_STABLE);
	u64 bytes;

	KUNIT_ASSERT_EQ(test, pq_reserve(q, ITEMS, GFP_KERNEL), 0);
	bytes = bytes_of(q);
	KUNIT_EXPECT_EQ(test, pq_insert_batch(q, in, ITEMS, NULL, GFP_NOWAIT), ITEMS);
	KUNIT_EXPECT_EQ(test, bytes_of(q), bytes);
}

/* Part of it goes back from a workqueue. */
static void a_drained_queue_gives_its_memory_back(struct kunit *test)
{
	struct pq *q = queue_with(test, PQ_UNBUFFERED | PQ_HANDLES);
	struct pq_item *items = pq_test_items(test, ITEMS);

	for (int i = 0; i < 4; i++)
		KUNIT_ASSERT_EQ(test, pq_insert_batch(q, items, ITEMS, NULL, GFP_KERNEL), ITEMS);
	KUNIT_EXPECT_GT(test, bytes_of(q), SZ_256K);
	for (int i = 0; i < 4; i++)
		KUNIT_ASSERT_EQ(test, pq_pop_batch(q, U64_MAX, items, ITEMS), ITEMS);
	for (int i = 0; i < 500 && bytes_of(q) > SZ_64K; i++)
		msleep(20);
	KUNIT_EXPECT_LE(test, bytes_of(q), SZ_64K);
}

static void collect(const struct pq_item *item, void *data)
{
	u64 *sum = data;

	might_sleep();
	*sum += item->key ^ item->value;
}

static void destroy_hands_over_what_is_left(struct kunit *test)
{
	struct pq_config config = { .engine = pq_test_engine(test) };
	struct pq_item *in = pq_test_items(test, ITEMS);
	struct pq *q = pq_create(&config, GFP_KERNEL);
	u64 sum = 0, handed = 0;

	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, q);
	for (int i = 0; i < ITEMS; i++) {
		KUNIT_EXPECT_EQ(test, pq_insert(q, in[i].key, in[i].value, GFP_KERNEL), 0);
		collect(&in[i], &sum);
	}
	pq_destroy(q, collect, &handed);
	KUNIT_EXPECT_EQ(test, handed, sum);
}

struct listener {
	struct pq *q;
	size_t size_at[2];	/* by event */
};

/* Would deadlock, if the queue notified under its lock. */
static void look(void *data, enum pq_event event, u64 key)
{
	struct listener *listener = data;

	listener->size_at[event] = pq_size(listener->q);
}

static void a_notifier_may_use_the_queue(struct kunit *test)
{
	struct listener *listener = pq_test_array(test, 1, sizeof(*listener));
	struct pq_config config = { .max_items = 3, .notify = look, .data = listener };
	struct pq *q = pq_test_queue(test, &config);
	struct pq_item item;

	listener->q = q;
	for (int key = 0; key < 3; key++)
		KUNIT_ASSERT_EQ(test, pq_insert(q, key, 0, GFP_KERNEL), 0);
	KUNIT_EXPECT_EQ(test, pq_insert(q, 0, 0, GFP_KERNEL), -ENOSPC);
	KUNIT_EXPECT_TRUE(test, pq_pop(q, &item));
	KUNIT_EXPECT_EQ(test, listener->size_at[PQ_EVENT_FIRST], 1);
	KUNIT_EXPECT_EQ(test, listener->size_at[PQ_EVENT_ROOM], 2);
}

static bool has_folder(struct pq *q, struct dentry *root)
{
	struct dentry *folder;
	char id[24];

	snprintf(id, sizeof(id), "%llu", pq_id(q));
	folder = debugfs_lookup(id, root);
	dput(folder);
	return folder;
}

/* Whoever holds the lock of debugfs's folder may be in reclaim, and wait for the caller. */
static void creating_without_io_waits_for_no_filesystem(struct kunit *test)
{
	struct dentry *root = debugfs_lookup("pq", NULL);
	struct pq *q;

	if (!root)
		kunit_skip(test, "no debugfs");
	inode_lock(d_inode(root));
	q = pq_create(NULL, GFP_NOIO);
	inode_unlock(d_inode(root));

	KUNIT_EXPECT_FALSE(test, IS_ERR(q));
	if (!IS_ERR(q)) {
		for (int i = 0; i < 1000 && !has_folder(q, root); i++)
			msleep(20);
		KUNIT_EXPECT_TRUE(test, has_folder(q, root));
		pq_destroy(q, NULL, NULL);
	}
	dput(root);
}

static struct kunit_case cases[] = {
	PQ_ENGINE_CASE(items_come_out_sorted),
	PQ_ENGINE_CASE(handles_reach_their_own_items_only),
	PQ_ENGINE_CASE(a_reservation_is_enough),
	PQ_ENGINE_CASE(a_drained_queue_gives_its_memory_back),
	PQ_ENGINE_CASE(destroy_hands_over_what_is_left),
	KUNIT_CASE(a_notifier_may_use_the_queue),
	KUNIT_CASE(creating_without_io_waits_for_no_filesystem),
	{}
};

static struct kunit_suite suite = {
	.name = "pq_queue",
	.init = pq_test_init,
	.exit = pq_test_exit,
	.test_cases = cases,
};

kunit_test_suite(suite);
