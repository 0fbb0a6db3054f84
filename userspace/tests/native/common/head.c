// SPDX-License-Identifier: GPL-2.0
#include "head.h"

#include <linux/spinlock.h>

#include "tests/check.h"

static DEFINE_RAW_SPINLOCK(lock);

static u64 key_of(ktime_t expires)
{
	return (u64)expires + (1ULL << 63);
}

void head_start(struct head *h, u32 capacity)
{
	*h = (struct head){ .node = calloc(capacity, sizeof(*h->node)) };
	CHECK(h->node);
	reference_init(&h->ref, capacity);
	pq_stock_init();
}

void head_finish(struct head *h)
{
	head_clear(h);
	pq_stock_exit();
	reference_free(&h->ref);
	free(h->node);
}

static void begin(struct head *h)
{
	h->before = pq_timerqueue_work(&h->head);
	raw_spin_lock(&lock);
}

static void end(struct head *h)
{
	static const struct pq_timerqueue_head empty;
	struct pq_timerqueue_node *first = pq_timerqueue_getnext(&h->head);

	raw_spin_unlock(&lock);
	if (!h->ref.size) {
		CHECK(!memcmp(&h->head, &empty, sizeof(empty)));
		return;
	}
	CHECK(first == &h->node[reference_first(&h->ref)]);
	CHECK_LE(pq_timerqueue_work(&h->head).moves - h->before.moves, PQ_DEFAULT_MAX_MOVES);
	CHECK_LE(pq_timerqueue_bytes(&h->head), 2 * (1024 + 128 * (size_t)h->ref.size));
}

static void queued(struct head *h, u32 id, ktime_t expires, bool first)
{
	reference_set(&h->ref, id, key_of(expires));
	end(h);
	CHECK_EQ(first, reference_first(&h->ref) == id);
	CHECK_EQ(h->node[id].expires, expires);
	CHECK(pq_timerqueue_node_queued(&h->node[id]));
}

u32 head_add(struct head *h, ktime_t expires)
{
	u32 id = reference_free_id(&h->ref, 0);

	h->node[id].expires = expires;
	begin(h);
	queued(h, id, expires, pq_timerqueue_add(&h->head, &h->node[id]));
	return id;
}

void head_move(struct head *h, u32 id, ktime_t expires)
{
	begin(h);
	queued(h, id, expires, pq_timerqueue_move(&h->head, &h->node[id], expires));
}

void head_del(struct head *h, u32 id)
{
	bool left;

	begin(h);
	left = pq_timerqueue_del(&h->head, &h->node[id]);
	reference_remove(&h->ref, id);
	end(h);
	CHECK_EQ(left, h->ref.size > 0);
	CHECK(!pq_timerqueue_node_queued(&h->node[id]));
}

/* The nodes are freed first, so the sanitizer sees any look at them, the worker's too. */
void head_clear(struct head *h)
{
	struct pq_timerqueue_node *fresh = calloc(h->ref.capacity, sizeof(*fresh));

	CHECK(fresh);
	free(h->node);
	h->node = fresh;
	while (h->ref.size)
		reference_remove(&h->ref, reference_first(&h->ref));
	begin(h);
	pq_timerqueue_clear(&h->head);
	end(h);
}

void head_iterate(struct head *h)
{
	const char *broken = h->head.engine ? h->head.engine->ops->check(h->head.engine) : NULL;

	CHECK_MSG(!broken, "at size %u: %s", h->ref.size, broken);
	for (int round = 0; round < 2; round++) {
		struct pq_timerqueue_node *node = pq_timerqueue_getnext(&h->head);
		u64 key = 0, stamp = 0;

		for (u32 n = 0; n < h->ref.size; n++) {
			u32 id = node - h->node;

			CHECK(node && reference_has(&h->ref, id));
			CHECK(h->ref.key[id] > key ||
			      (h->ref.key[id] == key && h->ref.stamp[id] > stamp));
			key = h->ref.key[id];
			stamp = h->ref.stamp[id];
			node = pq_timerqueue_iterate_next(&h->head, node);
		}
		CHECK(!node && !pq_timerqueue_iterate_next(&h->head, node));
	}
}
