// SPDX-License-Identifier: GPL-2.0
/* Cancels and updates, by handle. */
#include <linux/errno.h>
#include <linux/export.h>
#include <linux/prefetch.h>

#include "buffer.h"

/* How far ahead a batch fetches its slots: enough to hide a miss behind the others' work. */
#define LOOKAHEAD 8

/* The slot of @handle's item, which is then in the engine, or NULL. May relock. */
static __always_inline struct pq_slot *find(struct pq *q, u64 handle, bool or_earlier)
{
	struct pq_slot *slot;

	handle = pq_handle_import(handle, q->salt);
	while (likely(slot = pq_table_find(q->table, handle, or_earlier))) {
		if (likely(!pq_buffer_of_slot(slot)))
			return slot;
		pq_buffer_flush(q, pq_buffer_of_slot(slot));
		pq_queue_cond_relock(q);
	}
	q->stats.fail_handle++;
	return NULL;
}

static __always_inline bool cancel(struct pq *q, u64 handle, bool or_earlier, u64 *value)
{
	struct pq_slot *slot = find(q, handle, or_earlier);
	u64 old;

	if (!slot)
		return false;
	pq_call_del(q->engine, &slot->node);
	old = pq_queue_free_slot(q, slot);
	if (value)
		*value = old;
	q->stats.cancels++;
	pq_queue_note_removed(q, 1);
	return true;
}

static __always_inline bool update(struct pq *q, u64 handle, u64 key)
{
	struct pq_slot *slot = find(q, handle, false);

	if (!slot)
		return false;
	pq_queue_note_key(q, key);
	pq_call_move(q->engine, &slot->node, key);
	q->stats.updates++;
	return true;
}

/**
 * pq_cancel() - Remove an item, wherever it is in the queue.
 * @q: A queue with %PQ_HANDLES.
 * @handle: Any number. If a pop races for the item, exactly one call gets it.
 * @value: Gets the item's value, or is %NULL.
 *
 * Context: Any context.
 * Return: 0, -ENOENT if the item has gone, or -EINVAL if the queue has no handles.
 */
int pq_cancel(struct pq *q, u64 handle, u64 *value)
{
	bool found;

	if (unlikely(!(q->flags & PQ_HANDLES)))
		return -EINVAL;
	pq_queue_lock_to_change(q);
	found = cancel(q, handle, false, value);
	pq_queue_unlock(q);
	return found ? 0 : -ENOENT;
}
EXPORT_SYMBOL_GPL(pq_cancel);

/**
 * pq_update() - Give an item a new key.
 * @q: A queue with %PQ_HANDLES.
 * @handle: Any number. It stays the item's handle.
 * @key: Earlier or later. Among equal keys the item counts as newly queued.
 *
 * Context: Any context. Never allocates.
 * Return: As pq_cancel().
 */
int pq_update(struct pq *q, u64 handle, u64 key)
{
	bool found;

	if (unlikely(!(q->flags & PQ_HANDLES)))
		return -EINVAL;
	pq_queue_lock_to_change(q);
	found = update(q, handle, key);
	pq_queue_unlock(q);
	return found ? 0 : -ENOENT;
}
EXPORT_SYMBOL_GPL(pq_update);

/* Updates by @changes if that is set, or else cancels by @handles. */
static __always_inline ssize_t change_batch(struct pq *q, const u64 *handles, bool or_earlier,
					    const struct pq_change *changes, size_t n, u8 *done)
{
	size_t count = 0, i;

	if (!(q->flags & PQ_HANDLES))
		return -EINVAL;
	pq_queue_lock_to_change(q);
	for (i = 0; i < n; i++) {
		size_t next = min(i + LOOKAHEAD, n - 1);
		u64 ahead = changes ? changes[next].handle : handles[next];
		struct pq_slot *slot;
		bool found;

		/* A stale handle makes no move in the engine, but takes time too. */
		pq_queue_count_moves(q, 1);
		pq_queue_cond_relock(q);
		slot = pq_table_locate(q->table, pq_handle_import(ahead, q->salt));
		if (slot)
			prefetch(slot);

		if (changes)
			found = update(q, changes[i].handle, changes[i].key);
		else
			found = cancel(q, handles[i], or_earlier, NULL);
		if (done)
			done[i] = found;
		count += found;
	}
	pq_queue_unlock(q);
	return count;
}

/**
 * pq_cancel_batch() - Remove many items.
 * @q: A queue with %PQ_HANDLES.
 * @handles: The items. Those that have gone are skipped.
 * @n: How many.
 * @done: Gets 1 for each item removed and 0 for the others, or is %NULL.
 *
 * Context: Any context. The time grows with @n.
 * Return: How many were removed, or -EINVAL if the queue has no handles.
 */
ssize_t pq_cancel_batch(struct pq *q, const u64 *handles, size_t n, u8 *done)
{
	return change_batch(q, handles, false, NULL, n, done);
}
EXPORT_SYMBOL_GPL(pq_cancel_batch);

ssize_t pq_withdraw_batch(struct pq *q, const u64 *handles, size_t n, u8 *done)
{
	return change_batch(q, handles, q->flags & PQ_COUNT_LEASES, NULL, n, done);
}

/**
 * pq_update_batch() - Give many items new keys, in the order given.
 * @q: A queue with %PQ_HANDLES.
 * @changes: The items and their keys. Those that have gone are skipped.
 * @n: How many.
 * @done: Gets 1 for each item updated and 0 for the others, or is %NULL.
 *
 * Context: Any context. The time grows with @n.
 * Return: How many were updated, or -EINVAL if the queue has no handles.
 */
ssize_t pq_update_batch(struct pq *q, const struct pq_change *changes, size_t n, u8 *done)
{
	return change_batch(q, NULL, false, changes, n, done);
}
EXPORT_SYMBOL_GPL(pq_update_batch);
