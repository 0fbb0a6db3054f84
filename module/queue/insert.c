// SPDX-License-Identifier: GPL-2.0
/* Inserts: into this CPU's buffer if it takes the key, or else into the engine. */
#include <linux/errno.h>
#include <linux/export.h>

#include "buffer.h"

/* A longer batch pays for the queue's lock by itself. */
#define MAX_BUFFERED_BATCH 32

static __always_inline void fill_slot(struct pq *q, struct pq_slot *slot, u64 value, u64 *handle)
{
	slot->value = value;
	if (handle)
		*handle = pq_handle_export(slot->handle, q->salt);
}

static __always_inline bool insert_buffered(struct pq *q, u64 key, u64 value, u64 *handle)
{
	struct pq_buffer *b;
	struct pq_item *item;
	unsigned long flags;

	b = pq_buffer_lock(q, key, &flags);
	if (!b)
		return false;
	item = pq_buffer_insert(b, key);
	if (q->table)
		fill_slot(q, pq_slot_of(pq_buffer_node(item)), value, handle);
	else
		item->value = value;
	trace_pq_insert(q->id, key, true);
	pq_buffer_unlock(b, flags);
	return true;
}

static __always_inline void insert_locked(struct pq *q, u64 key, u64 value, u64 *handle)
{
	struct pq_engine *e = q->engine;

	pq_queue_note_key(q, key);
	if (q->table) {
		struct pq_slot *slot = pq_table_get(q->table);

		fill_slot(q, slot, value, handle);
		pq_call_insert_node(e, &slot->node, key);
	} else {
		pq_call_insert(e, key, value);
	}
	pq_queue_note_inserted(q, 1);
	trace_pq_insert(q->id, key, false);
}

/* Call after inserts that took the queue's lock, with the last key. May relock. */
static __always_inline void missed_buffer(struct pq *q, u64 key, gfp_t gfp)
{
	if (q->popper != raw_smp_processor_id() &&
	    (q->buffers ? pq_queue_free_room(q) < 2 * PQ_BUFFER_SIZE : q->lacks_buffers))
		pq_buffer_provide(q, gfp);
	pq_buffer_missed(q, key);
}

static noinline int insert_and_unlock(struct pq *q, u64 key, u64 value, u64 *handle, gfp_t gfp)
	__releases(&q->lock)
{
	int err = 0;

	if (unlikely(pq_queue_used(q) >= q->room))
		err = pq_memory_make_room(q, 1, gfp);
	if (likely(!err)) {
		insert_locked(q, key, value, handle);
		missed_buffer(q, key, gfp);
	}
	pq_queue_unlock(q);
	return err;
}

static noinline int insert(struct pq *q, u64 key, u64 value, u64 *handle, gfp_t gfp)
{
	if (insert_buffered(q, key, value, handle))
		return 0;
	pq_queue_lock_to_change(q);
	return insert_and_unlock(q, key, value, handle, gfp);
}

/* Leaves out all that a plain queue needs only now and then. */
static __always_inline int insert_quickly(struct pq *q, u64 key, u64 value, gfp_t gfp)
{
	unsigned long flags;

	spin_lock_irqsave(&q->lock, flags);
	q->locks++;
	if (unlikely(pq_queue_used(q) >= q->room ||
		     (q->popper != raw_smp_processor_id() && (q->buffers || q->lacks_buffers)))) {
		q->irq_flags = flags;
		return insert_and_unlock(q, key, value, NULL, gfp);
	}
	pq_trie_insert(q->engine, key, value);
	pq_queue_note_inserted(q, 1);
	trace_pq_insert(q->id, key, false);
	q->popper = -1;
	pq_queue_end_hold(q);
	spin_unlock_irqrestore(&q->lock, flags);
	return 0;
}

/**
 * pq_insert() - Add an item.
 * @q: The queue.
 * @key: Any key.
 * @value: Any value.
 * @gfp: How to allocate, should the queue have to grow.
 *
 * Context: Any context that @gfp allows.
 * Return: 0, -ENOMEM, or -ENOSPC if the queue is full.
 */
int pq_insert(struct pq *q, u64 key, u64 value, gfp_t gfp)
{
	if (unlikely(!q->plain))
		return insert(q, key, value, NULL, gfp);
	return insert_buffered(q, key, value, NULL) ? 0 : insert_quickly(q, key, value, gfp);
}
EXPORT_SYMBOL_GPL(pq_insert);

/**
 * pq_insert_handle() - Add an item that can be cancelled and updated.
 * @q: A queue with %PQ_HANDLES.
 * @key: Any key.
 * @value: Any value.
 * @handle: Gets the item's handle, before any other CPU can pop the item.
 * @gfp: How to allocate, should the queue have to grow.
 *
 * Context: Any context that @gfp allows.
 * Return: As pq_insert(), or -EINVAL if the queue has no handles.
 */
int pq_insert_handle(struct pq *q, u64 key, u64 value, u64 *handle, gfp_t gfp)
{
	if (unlikely(!(q->flags & PQ_HANDLES)))
		return -EINVAL;
	return insert(q, key, value, handle, gfp);
}
EXPORT_SYMBOL_GPL(pq_insert_handle);

/* Hands the engine as many plain items as this hold may, and returns how many. */
static size_t insert_plain(struct pq *q, const struct pq_item *items, size_t n)
{
	struct pq_engine *e = q->engine;
	bool had_first = q->notify && e->size;
	u64 first = had_first ? pq_queue_first_key(q) : 0;
	size_t i;

	n = pq_engine_insert_some(e, items, n, pq_queue_budget(q));
	pq_queue_note_inserted(q, n);
	if (q->notify && (!had_first || pq_queue_first_key(q) < first)) {
		q->after |= PQ_AFTER_FIRST;
		q->first_key = pq_queue_first_key(q);
	}
	for (i = 0; trace_pq_insert_enabled() && i < n; i++)
		trace_pq_insert(q->id, items[i].key, false);
	return n;
}

/*
 * Lets the engine prepare parts of a batch outside the lock, and returns how many
 * items went in. A part has lost its order, so it goes in whole or not at all.
 */
static size_t insert_prepared(struct pq *q, const struct pq_item *items, size_t n, gfp_t gfp)
{
	struct pq_engine *e = q->engine;
	size_t done = 0;
	bool fits = true;

	while (fits && done < n) {
		size_t some = n - done, i = 0, need;
		const struct pq_item *part = e->ops->prepare(e, items + done, &some);

		if (!part)
			break;
		pq_queue_lock_to_change(q);
		need = pq_queue_used(q) + some;
		if (pq_queue_free_room(q) < some && need <= q->max_items)
			pq_memory_grow_ahead(q, need, need, gfp);
		fits = pq_queue_free_room(q) >= some;
		while (fits && i < some)
			i += insert_plain(q, part + i, some - i);
		e->ops->unprepare(e, part);
		pq_queue_unlock(q);
		done += i;
	}
	return done;
}

/**
 * pq_insert_batch() - Add many items, in the order given.
 * @q: The queue.
 * @items: The items.
 * @n: How many.
 * @handles: Gets a handle for each item added, or is %NULL.
 * @gfp: How to allocate, should the queue have to grow.
 *
 * Other CPUs may see part of the batch.
 *
 * Context: Any context that @gfp allows. The time grows with @n.
 * Return: How many were added, from the start of @items. If the first could not
 * be, an error as from pq_insert_handle(), or -EINTR if a fatal signal cut a long
 * allocation short.
 */
ssize_t pq_insert_batch(struct pq *q, const struct pq_item *items, size_t n, u64 *handles,
			gfp_t gfp)
{
	size_t done = 0;
	int err = 0;

	if (handles && !(q->flags & PQ_HANDLES))
		return -EINVAL;
	if (q->sleeps && q->engine->ops->prepare)
		done = insert_prepared(q, items, n, gfp);
	while (done < n && n <= MAX_BUFFERED_BATCH &&
	       insert_buffered(q, items[done].key, items[done].value,
			       handles ? &handles[done] : NULL))
		done++;
	if (done == n)
		return done;

	pq_queue_lock_to_change(q);
	while (done < n) {
		pq_queue_cond_relock(q);
		if (pq_queue_used(q) >= q->room)
			err = pq_memory_make_room(q, n - done, gfp);
		if (err)
			break;
		if (q->table) {
			insert_locked(q, items[done].key, items[done].value,
				      handles ? &handles[done] : NULL);
			done++;
		} else {
			done += insert_plain(q, items + done,
					     min_t(size_t, n - done, pq_queue_free_room(q)));
		}
	}
	if (!err && n <= MAX_BUFFERED_BATCH)
		missed_buffer(q, items[n - 1].key, gfp);
	pq_queue_unlock(q);
	return done ? (ssize_t)done : err;
}
EXPORT_SYMBOL_GPL(pq_insert_batch);
