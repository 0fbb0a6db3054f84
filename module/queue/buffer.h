/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Per-CPU insertion buffers that keep the order exact.
 *
 *	      first        horizon
 *	keys ---|-------------|------------------------>
 *	        all in the     in the engine, or in
 *	        engine         any CPU's buffer
 *
 * Under its lock, the queue grants a buffer a horizon, and credit: room in the
 * engine, with slots of the table if there is one. An insert above the horizon
 * then takes only the buffer's lock. The queue's own horizon is at or below
 * every buffer's, so a pop may ignore the buffers until the engine is empty or
 * its first key is past that. Then it drains them: it closes each under its
 * lock, after which no insert can land there, and moves its items.
 *
 * A buffer belongs to a CPU only by habit. Any CPU may lock it, so neither
 * migration nor hotplug needs care.
 */
#ifndef _PQ_QUEUE_BUFFER_H
#define _PQ_QUEUE_BUFFER_H

#include <linux/cpumask.h>
#include <linux/percpu.h>

#include "queue.h"

/* More would take the queue's lock less often, but 16 bytes a CPU each. */
#define PQ_BUFFER_SIZE 128

/* A queue of more items gets buffers even if no CPUs compete for it. */
#define PQ_BUFFER_LARGE_QUEUE 1024

struct pq_buffer {
	/*
	 * Guards horizon, count and items while the buffer is open. The rest, and
	 * all of a closed buffer, is the queue's. Opening and closing take both.
	 */
	spinlock_t lock;
	u16 count;
	u16 credit;
	u64 horizon;		/* U64_MAX while closed */

	struct pq_buffer *next;
	u16 next_credit;		/* the credit to ask for */
	u16 cpu;
	bool listed;

	/* With nodes, each value is one's address. Slots from count to credit are lent. */
	struct pq_item items[PQ_BUFFER_SIZE];
} ____cacheline_aligned_in_smp;

struct pq_buffer __percpu *pq_buffer_create(gfp_t gfp);
void pq_buffer_provide(struct pq *q, gfp_t gfp);
void pq_buffer_offer(struct pq *q, u64 key);
void pq_buffer_flush(struct pq *q, struct pq_buffer *b);
void pq_buffer_drain(struct pq *q);
void pq_buffer_drain_if_passed(struct pq *q, bool to_change);
size_t pq_buffer_count(struct pq *q);

static inline size_t pq_buffer_bytes(void)
{
	return sizeof(struct pq_buffer) * num_possible_cpus();
}

/* For those without the queue's lock. Once a queue has buffers, it keeps them. */
static __always_inline bool pq_buffer_exists(struct pq *q)
{
	/* Pairs with the release in pq_memory_add_buffers(). */
	return smp_load_acquire(&q->buffers);
}

static inline struct pq_node *pq_buffer_node(const struct pq_item *item)
{
	return (struct pq_node *)(uintptr_t)item->value;
}

/* The buffer that @slot is lent to, or NULL. */
static inline struct pq_buffer *pq_buffer_of_slot(const struct pq_slot *slot)
{
	return slot->node.pos & 1 ? (struct pq_buffer *)(uintptr_t)(slot->node.pos - 1) : NULL;
}

/* Returns this CPU's buffer, locked, if it can take @key. */
static __always_inline struct pq_buffer *pq_buffer_lock(struct pq *q, u64 key, unsigned long *flags)
{
	struct pq_buffer *b;

	if (!pq_buffer_exists(q))
		return NULL;
	b = raw_cpu_ptr(q->buffers);
	if (key <= READ_ONCE(b->horizon))
		return NULL;

	spin_lock_irqsave(&b->lock, *flags);
	if (likely(key > b->horizon && b->count < b->credit)) {
		__release(&b->lock);
		return b;
	}
	spin_unlock_irqrestore(&b->lock, *flags);
	return NULL;
}

static __always_inline void pq_buffer_unlock(struct pq_buffer *b, unsigned long flags)
{
	__acquire(&b->lock);
	spin_unlock_irqrestore(&b->lock, flags);
}

/* Adds an item to a locked buffer. Its value is the caller's to fill in. */
static __always_inline struct pq_item *pq_buffer_insert(struct pq_buffer *b, u64 key)
{
	struct pq_item *item = &b->items[b->count];

	item->key = key;
	WRITE_ONCE(b->count, b->count + 1);
	return item;
}

/* Call after an insert of @key that took the queue's lock. May relock. */
static __always_inline void pq_buffer_missed(struct pq *q, u64 key)
{
	/* A CPU that pops between its inserts has the lock's cache line anyway. */
	if (q->buffers && q->popper != raw_smp_processor_id())
		pq_buffer_offer(q, key);
	q->popper = -1;
}

/* Makes the engine's first item the queue's, and returns whether there is one. May relock. */
static __always_inline bool pq_buffer_sync(struct pq *q)
{
	if (q->granted)
		pq_buffer_drain_if_passed(q, true);
	return q->engine->size;
}

#endif /* _PQ_QUEUE_BUFFER_H */
