// SPDX-License-Identifier: GPL-2.0
/* The textbook binary heap: one array with the root first, so siblings straddle cache lines. */
#include <linux/err.h>
#include <linux/mm.h>
#include <linux/slab.h>
#include <linux/string.h>

#include "../loop.h"

struct binary {
	size_t size, room;
	struct pq_item *item;
};

static void *binary_create(const struct bench_job *job)
{
	struct binary *h = kzalloc(sizeof(*h), GFP_KERNEL);

	if (!h)
		return ERR_PTR(-ENOMEM);
	h->room = bench_room(job);
	h->item = kvcalloc(h->room, sizeof(*h->item), GFP_KERNEL | __GFP_NOWARN);
	if (!h->item) {
		kfree(h);
		return ERR_PTR(-ENOMEM);
	}
	return h;
}

static void binary_destroy(void *q)
{
	struct binary *h = q;

	kvfree(h->item);
	kfree(h);
}

static size_t binary_bytes(void *q)
{
	struct binary *h = q;

	return h->room * sizeof(*h->item);
}

static __always_inline int binary_insert(void *q, u64 key, u64 value)
{
	struct binary *h = q;
	struct pq_item *a = h->item;
	size_t i = h->size;

	if (unlikely(i == h->room))
		return -ENOSPC;
	h->size++;
	for (; i && key < a[(i - 1) / 2].key; i = (i - 1) / 2)
		a[i] = a[(i - 1) / 2];
	a[i] = (struct pq_item){ key, value };
	return 0;
}

static __always_inline void sift_down(struct pq_item *a, size_t size, size_t i, struct pq_item item)
{
	size_t child;

	for (; (child = 2 * i + 1) < size; i = child) {
		if (child + 1 < size && a[child + 1].key < a[child].key)
			child++;
		if (item.key <= a[child].key)
			break;
		a[i] = a[child];
	}
	a[i] = item;
}

static __always_inline bool binary_pop(void *q, struct pq_item *item)
{
	struct binary *h = q;

	if (unlikely(!h->size))
		return false;
	*item = h->item[0];
	h->size--;
	sift_down(h->item, h->size, 0, h->item[h->size]);
	return true;
}

static void binary_loop(struct bench_thread *t, enum bench_phase phase, size_t count)
{
	bench_loop(t, phase, count, binary_insert, binary_pop);
}

/* Floyd's method for an empty heap. */
static int binary_insert_batch(void *q, const struct pq_item *items, size_t n)
{
	struct binary *h = q;
	size_t i;

	if (n > h->room - h->size)
		return -ENOSPC;
	if (h->size) {
		for (i = 0; i < n; i++)
			binary_insert(h, items[i].key, items[i].value);
		return 0;
	}
	memcpy(h->item, items, n * sizeof(*items));
	h->size = n;
	for (i = n / 2; i--;)
		sift_down(h->item, n, i, h->item[i]);
	return 0;
}

const struct bench_queue bench_binary = {
	.name = "binary",
	.create = binary_create,
	.destroy = binary_destroy,
	.bytes = binary_bytes,
	.insert = binary_insert,
	.pop = binary_pop,
	.loop = binary_loop,
	.insert_batch = binary_insert_batch,
};
