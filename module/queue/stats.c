// SPDX-License-Identifier: GPL-2.0
/*
 * A queue's size and counters. Buffered inserts are counted when they reach the
 * engine, and readers add those still in the buffers.
 */
#include <linux/cpumask.h>
#include <linux/export.h>

#include "buffer.h"
#include "observe.h"

/* Looking is not work, so it does not count as an acquisition. */
static void lock_to_look(struct pq *q)
	__acquires(&q->lock)
{
	pq_queue_lock(q);
	q->locks--;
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
	size_t size;

	if (q->sleeps)
		return READ_ONCE(q->shown_size);
	lock_to_look(q);
	size = q->engine->size + pq_buffer_count(q);
	pq_queue_unlock(q);
	return size;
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
	bool full;

	if (q->sleeps)
		return pq_size(q) >= q->max_items;
	lock_to_look(q);
	full = pq_queue_used(q) >= q->max_items && q->engine->size + pq_buffer_count(q) >= q->max_items;
	pq_queue_unlock(q);
	return full;
}
EXPORT_SYMBOL_GPL(pq_full);

/* Reading every buffer is too dear for each removal, so only the first after a rise does. */
void pq_stats_note_peak(struct pq *q, size_t removed)
{
	q->peak = max_t(u64, q->peak, q->engine->size + removed + pq_buffer_count(q));
	q->rising = false;
}

static u64 bytes(const struct pq *q)
{
	u64 sum = sizeof(*q) + pq_engine_bytes(q->engine);

	if (q->table)
		sum += sizeof(*q->table) + (u64)q->table->pool.held * PQ_TABLE_BLOCK;
	if (q->buffers)
		sum += sizeof(struct pq_buffer) * num_possible_cpus();
	return sum;
}

static void read_stats(struct pq *q, struct pq_stats *stats)
{
	size_t buffered = pq_buffer_count(q), size = q->engine->size + buffered;

	q->peak = max_t(u64, q->peak, size);
	*stats = q->stats;
	stats->size = size;
	stats->bytes = bytes(q);
	stats->peak = q->peak;
	stats->inserts = q->inserts + buffered;
	stats->pops = q->pops;
	stats->locks = q->locks;
	stats->moves = q->moves;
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
	pq_queue_unlock(q);
}
EXPORT_SYMBOL_GPL(pq_reset_stats);
