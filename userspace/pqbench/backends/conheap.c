// SPDX-License-Identifier: GPL-2.0
/*
 * Rao and Kumar's concurrent heap: a binary heap with a lock in each node.
 * Inserts go top-down like pops, so operations follow each other down the tree,
 * each holding a small window of locks. The root's lock also guards the size.
 *
 * A pop needs the last node's item, which an insert may still be carrying there.
 * It then marks the node WANTED, and the insert hands the item over at the root.
 */
#include <linux/cache.h>
#include <linux/err.h>
#include <linux/log2.h>
#include <linux/minmax.h>
#include <linux/slab.h>
#include <linux/spinlock.h>
#include <sched.h>

#include "local.h"

/* The thread that a pop waits for may have been preempted. */
#define SPINS_BEFORE_YIELD 1024

enum status { ABSENT, PRESENT, PENDING, WANTED };

struct node {
	spinlock_t lock;
	u32 status;
	struct pq_item item;
};

struct conheap {
	size_t room;
	size_t size ____cacheline_aligned;
	struct node node[]; /* from 1 */
};

static size_t size_for(size_t room)
{
	return sizeof(struct conheap) + (room + 2) * sizeof(struct node);
}

static void *create(const struct bench_job *job)
{
	struct conheap *h = kvzalloc(size_for(bench_room(job)), GFP_KERNEL | __GFP_NOWARN);

	if (!h)
		return ERR_PTR(-ENOMEM);
	h->room = bench_room(job);
	return h;
}

static void destroy(void *q)
{
	kvfree(q);
}

static size_t bytes(void *q)
{
	return size_for(((struct conheap *)q)->room);
}

static int insert(void *q, u64 key, u64 value)
{
	struct pq_item item = { key, value };
	struct conheap *h = q;
	struct node *at = &h->node[1], *target;
	size_t last;

	spin_lock(&at->lock);
	last = ++h->size;
	target = &h->node[last];
	WRITE_ONCE(target->status, PENDING);
	for (int below = ilog2(last); below-- && READ_ONCE(target->status) != WANTED;) {
		struct node *next = &h->node[last >> below];

		if (item.key < at->item.key)
			swap(item, at->item);
		spin_lock(&next->lock);
		spin_unlock(&at->lock);
		at = next;
	}
	/* Pairs with the exchange in fetch_last(). */
	if (smp_load_acquire(&target->status) == WANTED) {
		h->node[1].item = item;
		/* Pairs with the loop in fetch_last(). */
		smp_store_release(&target->status, ABSENT);
	} else {
		at->item = item;
		WRITE_ONCE(at->status, PRESENT);
	}
	spin_unlock(&at->lock);
	return 0;
}

/* Moves the item of @last to the root, which is locked. */
static void fetch_last(struct conheap *h, struct node *last)
{
	spin_lock(&last->lock);
	if (READ_ONCE(last->status) == PRESENT) {
		h->node[1].item = last->item;
		WRITE_ONCE(last->status, ABSENT);
	} else {
		xchg(&last->status, WANTED);
	}
	spin_unlock(&last->lock);

	/* Pairs with the release in insert(). */
	for (unsigned int spins = 0; smp_load_acquire(&last->status) == WANTED; spins++) {
		if (spins < SPINS_BEFORE_YIELD)
			cpu_relax();
		else
			sched_yield();
	}
}

static bool precedes(const struct node *a, const struct node *b)
{
	return READ_ONCE(a->status) == PRESENT && a->item.key < b->item.key;
}

/* Unlocks the root. */
static void sink(struct conheap *h)
{
	struct node *at = &h->node[1];

	for (size_t left = 2; left <= h->room; left = 2 * (at - h->node)) {
		struct node *a = &h->node[left], *b = a + 1;

		spin_lock(&a->lock);
		spin_lock(&b->lock);
		if (precedes(b, a))
			swap(a, b);
		spin_unlock(&b->lock);
		if (!precedes(a, at)) {
			spin_unlock(&a->lock);
			break;
		}
		swap(a->item, at->item);
		spin_unlock(&at->lock);
		at = a;
	}
	spin_unlock(&at->lock);
}

static bool pop(void *q, struct pq_item *item)
{
	struct conheap *h = q;
	struct node *root = &h->node[1];
	size_t last;

	spin_lock(&root->lock);
	last = h->size;
	if (last) {
		*item = root->item;
		h->size--;
	}
	if (last <= 1) {
		spin_unlock(&root->lock);
		return last;
	}
	fetch_last(h, &h->node[last]);
	sink(h);
	return true;
}

const struct bench_queue bench_conheap = {
	.name = "conheap",
	.flags = BENCH_Q_LOCKS,
	.create = create,
	.destroy = destroy,
	.bytes = bytes,
	.insert = insert,
	.pop = pop,
};
