// SPDX-License-Identifier: GPL-2.0
/*
 * A queue's size and counters. Buffered inserts are counted when they reach the
 * engine, and readers add those still in the buffers.
 */
#include <linux/export.h>

#include "buffer.h"

/* Looking is not work, so it does not count as an acquisition. */
static void lock_to_look(struct pq *q)
	__acquires(&q->lock)
{
	pq_queue_lock(q);
	q->locks--;
}

/* Waits for no mutex. Spares the buffers a look if they cannot make it @least. */
static size_t count_items(struct pq *q, size_t least)
{
	unsigned long flags;
	size_t size;

	if (q->sleeps)
		return READ_ONCE(q->shown_size);
	spin_lock_irqsave(&q->lock, flags);
	size = q->engine->size;
	if (size + q->credit >= least)
		size += pq_buffer_count(q);
	spin_unlock_irqrestore(&q->lock, flags);
	return size;
}

/**
 * pq_size() - Count the items.
 * @q: The queue.
 *
 * Context: Any context, on every engine. Reads each CPU's buffer that is in use.
 * Return: How many items the queue held at some moment of the call.
 */
size_t pq_size(struct pq *q)
{
	return count_items(q, 0);
}
EXPORT_SYMBOL_GPL(pq_size);

/**
 * pq_full() - Tell whether an insert would give -ENOSPC.
 * @q: The queue.
 *
 * Context: Any context, on every engine.
 * Return: True if the queue holds as many items as it may.
 */
bool pq_full(struct pq *q)
{
	return count_items(q, q->max_items) >= q->max_items;
}
EXPORT_SYMBOL_GPL(pq_full);

/* Reading every buffer is too dear for each removal, so only the first after a rise does. */
void pq_stats_note_peak(struct pq *q, size_t removed)
{
	pq_queue_assert_locked(q);
	q->peak = max_t(u64, q->peak, q->engine->size + removed + pq_buffer_count(q));
	q->rising = false;
}

static void read_stats(struct pq *q, struct pq_stats *stats)
{
	size_t buffered = pq_buffer_count(q), size = q->engine->size + buffered;

	pq_queue_assert_locked(q);
	q->peak = max_t(u64, q->peak, size);
	*stats = q->stats;
	stats->size = size;
	stats->bytes = pq_memory_bytes(q);
	stats->peak = q->peak;
	stats->inserts = q->inserts + buffered;
	stats->pops = q->pops;
	stats->locks = q->locks;
	stats->moves += q->moves;
	stats->buffered += buffered;
}

/**
 * pq_get_stats() - Read a queue's counters.
 * @q: The queue.
 * @stats: Gets them.
 *
 * Context: Any context.
 */
void pq_get_stats(struct pq *q, struct pq_stats *stats)
{
	const struct pq_stats *base = &q->at_reset;

	lock_to_look(q);
	read_stats(q, stats);
	stats->inserts -= base->inserts;
	stats->pops -= base->pops;
	stats->cancels -= base->cancels;
	stats->updates -= base->updates;
	stats->buffered -= base->buffered;
	stats->flushes -= base->flushes;
	stats->drains -= base->drains;
	stats->locks -= base->locks;
	stats->merges -= base->merges;
	stats->moves -= base->moves;
	stats->fail_nomem -= base->fail_nomem;
	stats->fail_full -= base->fail_full;
	stats->fail_handle -= base->fail_handle;
	pq_queue_unlock(q);
}
EXPORT_SYMBOL_GPL(pq_get_stats);

static void read_lifetime(struct pq *q, struct pq_stats *stats)
{
	read_stats(q, stats);
	stats->peak = max(stats->peak, q->at_reset.peak);
	stats->max_moves = max(stats->max_moves, q->at_reset.max_moves);
}

void pq_stats_get_lifetime(struct pq *q, struct pq_stats *stats)
{
	lock_to_look(q);
	read_lifetime(q, stats);
	pq_queue_unlock(q);
}

/**
 * pq_reset_stats() - Start a queue's counters again from zero, and its peak from its size.
 * @q: The queue.
 *
 * Context: Any context.
 */
void pq_reset_stats(struct pq *q)
{
	struct pq_stats now;

	lock_to_look(q);
	read_lifetime(q, &now);
	q->at_reset = now;
	q->peak = now.size;
	q->stats.max_moves = 0;
	/* A quick pop would not note its move. */
	q->rising = true;
	pq_queue_unlock(q);
}
EXPORT_SYMBOL_GPL(pq_reset_stats);
