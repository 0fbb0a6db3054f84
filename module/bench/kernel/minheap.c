// SPDX-License-Identifier: GPL-2.0
/* <linux/min_heap.h>, inlined with its callbacks. */
#include <linux/err.h>
#include <linux/min_heap.h>
#include <linux/minmax.h>
#include <linux/mm.h>
#include <linux/slab.h>

#include "../loop.h"
#include "baselines.h"

PQ_DEFINE_MIN_HEAP(struct pq_item, item_heap);

static __always_inline bool item_less(PQ_MIN_HEAP_PARAMS(const void *a, const void *b))
{
	return ((const struct pq_item *)a)->key < ((const struct pq_item *)b)->key;
}

static __always_inline void item_swap(PQ_MIN_HEAP_PARAMS(void *a, void *b))
{
	swap(*(struct pq_item *)a, *(struct pq_item *)b);
}

static const struct min_heap_callbacks callbacks =
	PQ_MIN_HEAP_CALLBACKS(struct pq_item, item_less, item_swap);

static void *heap_create(const struct bench_job *job)
{
	struct item_heap *heap = kzalloc(sizeof(*heap), GFP_KERNEL);

	if (!heap)
		return ERR_PTR(-ENOMEM);
	heap->size = bench_room(job);
	heap->data = kvcalloc(heap->size, sizeof(struct pq_item), GFP_KERNEL | __GFP_NOWARN);
	if (!heap->data) {
		kfree(heap);
		return ERR_PTR(-ENOMEM);
	}
	return heap;
}

static void heap_destroy(void *q)
{
	struct item_heap *heap = q;

	kvfree(heap->data);
	kfree(heap);
}

static size_t heap_bytes(void *q)
{
	struct item_heap *heap = q;

	return heap->size * sizeof(struct pq_item);
}

static __always_inline int heap_insert(void *q, u64 key, u64 value)
{
	struct pq_item item = { key, value };
	struct item_heap *heap = q;

	if (unlikely(heap->nr == heap->size))
		return -ENOSPC;
	min_heap_push_inline(heap, &item, &callbacks, NULL);
	return 0;
}

static __always_inline bool heap_pop(void *q, struct pq_item *item)
{
	struct item_heap *heap = q;

	if (unlikely(!heap->nr))
		return false;
	*item = *(struct pq_item *)heap->data;
	min_heap_pop_inline(heap, &callbacks, NULL);
	return true;
}

static void heap_loop(struct bench_thread *t, enum bench_phase phase, size_t count)
{
	bench_loop(t, phase, count, heap_insert, heap_pop);
}

static int heap_insert_batch(void *q, const struct pq_item *items, size_t n)
{
	struct item_heap *heap = q;
	size_t i;

	if (n > heap->size - heap->nr)
		return -ENOSPC;
	if (heap->nr) {
		for (i = 0; i < n; i++)
			heap_insert(heap, items[i].key, items[i].value);
		return 0;
	}
	memcpy(heap->data, items, n * sizeof(*items));
	heap->nr = n;
	min_heapify_all_inline(heap, &callbacks, NULL);
	return 0;
}

const struct bench_queue bench_minheap = {
	.name = "minheap",
	.create = heap_create,
	.destroy = heap_destroy,
	.bytes = heap_bytes,
	.insert = heap_insert,
	.pop = heap_pop,
	.loop = heap_loop,
	.insert_batch = heap_insert_batch,
};
