// SPDX-License-Identifier: GPL-2.0
/* Peeks, pops and leases. */
#include <linux/errno.h>
#include <linux/export.h>
#include <linux/gfp.h>
#include <linux/sched/signal.h>

#include "buffer.h"

/**
 * pq_peek() - Look at the item with the smallest key.
 * @q: The queue.
 * @item: Gets the item.
 *
 * Context: Any context.
 * Return: False if the queue is empty.
 */
bool pq_peek(struct pq *q, struct pq_item *item)
{
	struct pq_engine *e = q->engine;
	bool found;

	pq_queue_lock(q);
	if (q->granted)
		pq_buffer_drain_if_passed(q, false);
	found = e->size;
	if (found && q->table)
		item->value = pq_slot_of(pq_call_peek_node(e, &item->key))->value;
	else if (found)
		*item = pq_call_peek(e);
	pq_queue_unlock(q);
	return found;
}
EXPORT_SYMBOL_GPL(pq_peek);

static __always_inline void take_first(struct pq *q, struct pq_item *item)
{
	struct pq_engine *e = q->engine;

	if (q->table)
		item->value = pq_queue_free_slot(q, pq_slot_of(pq_call_pop_node(e, &item->key)));
	else
		*item = pq_call_pop(e);
}

static __always_inline void popped(struct pq *q, const struct pq_item *items, size_t n)
{
	size_t i;

	for (i = 0; trace_pq_pop_enabled() && i < n; i++)
		trace_pq_pop(q->id, items[i].key);
	q->pops += n;
	q->popper = raw_smp_processor_id();
	pq_queue_note_removed(q, n);
}

static noinline bool pop_and_unlock(struct pq *q, u64 limit, struct pq_item *item)
	__releases(&q->lock)
{
	bool found = pq_buffer_sync(q) && (limit == U64_MAX || pq_queue_first_key(q) <= limit);

	if (found) {
		take_first(q, item);
		popped(q, item, 1);
	}
	pq_queue_unlock(q);
	return found;
}

static __always_inline bool pop(struct pq *q, u64 limit, struct pq_item *item)
{
	struct pq_engine *e = q->engine;
	unsigned long flags;

	if (unlikely(!q->plain)) {
		pq_queue_lock_to_change(q);
		return pop_and_unlock(q, limit, item);
	}

	/* Most pops of a plain queue make one move, and leave nothing else to do. */
	spin_lock_irqsave(&q->lock, flags);
	q->locks++;
	if (unlikely(!pq_trie_pop_is_quick(e) || e->size <= e->low || q->rising ||
		     pq_trie_peek(e).key > min(limit, q->horizon))) {
		q->irq_flags = flags;
		return pop_and_unlock(q, limit, item);
	}
	*item = pq_trie_pop(e);
	trace_pq_pop(q->id, item->key);
	q->moves++;
	q->pops++;
	q->popper = raw_smp_processor_id();
	spin_unlock_irqrestore(&q->lock, flags);
	return true;
}

/**
 * pq_pop() - Remove the item with the smallest key.
 * @q: The queue.
 * @item: Gets the item.
 *
 * Context: Any context.
 * Return: False if the queue is empty.
 */
bool pq_pop(struct pq *q, struct pq_item *item)
{
	return pop(q, U64_MAX, item);
}
EXPORT_SYMBOL_GPL(pq_pop);

/**
 * pq_pop_until() - Remove the first item, unless its key is above a limit.
 * @q: The queue.
 * @limit: The largest key to take.
 * @item: Gets the item.
 *
 * Context: Any context.
 * Return: False if no key is at or below @limit.
 */
bool pq_pop_until(struct pq *q, u64 limit, struct pq_item *item)
{
	return pop(q, limit, item);
}
EXPORT_SYMBOL_GPL(pq_pop_until);

/* A task can be killed while it completes a snapshot, and would take its items with it. */
static __always_inline bool may_take(struct pq *q)
{
	return pq_buffer_sync(q) && !(q->flags & PQ_FOR_DEVICE && fatal_signal_pending(current));
}

/* Takes what this hold may of the items up to @limit, and returns how many. */
static size_t take_some(struct pq *q, u64 limit, struct pq_item *items, size_t n)
{
	size_t done = 0;

	if (!q->table)
		return pq_engine_pop_some(q->engine, limit, items, n, pq_queue_budget(q));
	while (done < n && q->engine->size && pq_queue_budget(q) &&
	       (limit == U64_MAX || pq_queue_first_key(q) <= limit))
		take_first(q, &items[done++]);
	return done;
}

/**
 * pq_pop_batch() - Remove the first items, in order.
 * @q: The queue.
 * @limit: Larger keys stay queued. %U64_MAX takes any.
 * @items: Gets the items.
 * @n: At most so many.
 *
 * Each item is the first when it is taken. A batch is not atomic, so one that
 * another CPU inserts meanwhile may follow a larger key in @items.
 *
 * Context: Any context. The time grows with @n.
 * Return: How many were removed.
 */
size_t pq_pop_batch(struct pq *q, u64 limit, struct pq_item *items, size_t n)
{
	size_t done = 0, some;

	pq_queue_lock_to_change(q);
	while (done < n) {
		pq_queue_cond_relock(q);
		if (!may_take(q))
			break;
		some = take_some(q, min(limit, q->horizon), items + done, n - done);
		if (!some)
			break;
		popped(q, items + done, some);
		done += some;
	}
	pq_queue_unlock(q);
	return done;
}
EXPORT_SYMBOL_GPL(pq_pop_batch);

ssize_t pq_lease_counted(struct pq *q, u64 limit, u64 until, struct pq_item *items, u64 *handles,
			 u32 *attempts, size_t n)
{
	struct pq_engine *e = q->engine;
	size_t done = 0;
	int err = 0;

	if (!(q->flags & PQ_HANDLES) || until <= limit)
		return -EINVAL;
	pq_queue_lock_to_change(q);
	while (done < n && !err) {
		struct pq_slot *slot;
		u64 key;

		pq_queue_cond_relock(q);
		if (!may_take(q))
			break;
		slot = pq_slot_of(pq_call_peek_node(e, &key));
		if (key > limit)
			break;
		slot = pq_table_renew(q, slot);
		if (unlikely(!slot)) {
			size_t need = pq_queue_used(q) + 1;

			err = pq_memory_grow_ahead(q, need, need, GFP_NOWAIT);
			continue;
		}
		items[done] = (struct pq_item){ key, slot->value };
		if (attempts)
			attempts[done] = *pq_slot_leases(slot);
		handles[done++] = pq_handle_export(slot->handle, q->salt);
		pq_call_move(e, &slot->node, until);
		q->stats.updates++;
	}
	pq_queue_unlock(q);
	return done ? (ssize_t)done : err;
}

/**
 * pq_lease_batch() - Take the first items for a while, and leave them queued.
 * @q: A queue with %PQ_HANDLES.
 * @limit: Larger keys are not taken.
 * @until: The new key of each item taken. Must be above @limit.
 * @items: Gets the items, in order, with the keys that they had.
 * @handles: Gets a new handle for each. Its earlier handles are refused from now on.
 * @n: At most so many.
 *
 * Cancel an item once its work is done. Otherwise it comes out again, at @until,
 * where it counts as newly queued. The statistics count a lease as an update.
 *
 * Context: Any context. The time grows with @n.
 * Return: How many were taken, or -EINVAL if the queue has no handles or @until is
 * too small. -ENOMEM is possible only after some 2^50 handles.
 */
ssize_t pq_lease_batch(struct pq *q, u64 limit, u64 until, struct pq_item *items, u64 *handles,
		       size_t n)
{
	return pq_lease_counted(q, limit, until, items, handles, NULL, n);
}
EXPORT_SYMBOL_GPL(pq_lease_batch);
