// SPDX-License-Identifier: GPL-2.0
/* A timer queue's counters. debugfs shows each base as a queue of its own. */
#include <linux/export.h>

#include "timer.h"

void pq_timer_count_hold(struct pq_timer_base *base)
{
	struct pq_timerqueue_work hold = base->hold;

	base->hold = (struct pq_timerqueue_work){};
	base->stats.moves += hold.moves;
	base->stats.max_moves = max_t(u64, base->stats.max_moves, hold.moves);
	if (unlikely(hold.merges)) {
		base->stats.merges += hold.merges;
		trace_pq_merge(base->id, hold.merges, hold.moves);
	}
}

static void add_stats(struct pq_stats *sum, const struct pq_stats *part)
{
	u64 max_moves = max(sum->max_moves, part->max_moves);

	for (size_t i = 0; i < sizeof(*part) / sizeof(u64); i++)
		((u64 *)sum)[i] += ((const u64 *)part)[i];
	sum->max_moves = max_moves;
}

static void add_earlier(struct pq_stats *stats, const struct pq_stats *earlier)
{
	u64 size = stats->size, peak = max(stats->peak, earlier->peak);

	add_stats(stats, earlier);
	stats->size = size;
	stats->peak = peak;
}

/* These three take the lock directly: looking is not work, and does not count. */
static void read_stats(void *data, struct pq_stats *stats, bool lifetime)
{
	struct pq_timer_base *base = data;
	unsigned long flags;

	raw_spin_lock_irqsave(&base->lock, flags);
	*stats = base->stats;
	if (lifetime)
		add_earlier(stats, &base->before_reset);
	stats->bytes = sizeof(*base) + pq_timerqueue_bytes(&base->queue) +
		       pq_timerqueue_bytes(&base->ties) + pq_timerqueue_bytes(&base->ready);
	raw_spin_unlock_irqrestore(&base->lock, flags);
}

static void reset_stats(void *data)
{
	struct pq_timer_base *base = data;
	unsigned long flags;
	u64 size;

	raw_spin_lock_irqsave(&base->lock, flags);
	size = base->stats.size;
	add_earlier(&base->before_reset, &base->stats);
	base->stats = (struct pq_stats){ .size = size, .peak = size };
	base->lateness = (struct pq_late_histogram){};
	raw_spin_unlock_irqrestore(&base->lock, flags);
}

static void read_lateness(void *data, struct pq_late_histogram *late)
{
	struct pq_timer_base *base = data;
	unsigned long flags;

	raw_spin_lock_irqsave(&base->lock, flags);
	*late = base->lateness;
	raw_spin_unlock_irqrestore(&base->lock, flags);
}

const struct pq_observed_ops pq_timer_observed_ops = {
	.read = read_stats,
	.reset = reset_stats,
	.read_lateness = read_lateness,
};

/**
 * pq_timer_queue_stats() - Read a timer queue's counters.
 * @tq: The queue.
 * @stats: Gets them. An expiry counts as a pop, and moving a pending timer as an
 *	update. With %PQ_TIMER_PERCPU they are sums over the CPUs, the peak too.
 *
 * Context: Any context.
 */
void pq_timer_queue_stats(struct pq_timer_queue *tq, struct pq_stats *stats)
{
	struct pq_stats part;

	*stats = (struct pq_stats){};
	for (struct pq_timer_base *base = tq->first; base; base = base->next) {
		read_stats(base, &part, false);
		add_stats(stats, &part);
	}
}
EXPORT_SYMBOL_GPL(pq_timer_queue_stats);
