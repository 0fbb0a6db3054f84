// SPDX-License-Identifier: GPL-2.0
/* What the device adds to the counters of struct pq: whether consumers keep up with a queue. */
#include <linux/build_bug.h>
#include <linux/string.h>

#include "devq.h"
#include "observer.h"

static_assert(sizeof_field(struct pq_backlog, late) ==
	      sizeof_field(struct pq_late_histogram, count));

/* A clock queue has delivered @items, all due by @now. @attempts is NULL unless it leased them. */
void pq_devq_delivered(struct pq_devq *q, u64 now, const struct pq_item *items,
		       const u32 *attempts, size_t n)
{
	struct pq_deliveries *d = q->deliveries;

	spin_lock(&d->lock);
	for (size_t i = 0; i < n; i++) {
		pq_late_note(&d->late, now - items[i].key);
		d->repeats += attempts && attempts[i] > 1;
	}
	d->leases += attempts ? n : 0;
	spin_unlock(&d->lock);
}

/* @backlog starts out zeroed. */
void pq_devq_backlog(struct pq_devq *q, struct pq_backlog *backlog)
{
	struct pq_deliveries *d = q->deliveries;
	struct pq_item first;

	pq_wait_count(q, backlog);
	if (!q->clock.id)
		return;
	if (pq_peek(q->pq, &first))
		backlog->overdue_ns = max_t(u64, pq_clock_now(&q->clock), first.key) - first.key;

	spin_lock(&d->lock);
	backlog->leases = d->leases;
	backlog->repeats = d->repeats;
	backlog->worst_ns = d->late.worst;
	memcpy(backlog->late, d->late.count, sizeof(backlog->late));
	spin_unlock(&d->lock);
}

void pq_devq_reset_stats(struct pq_devq *q)
{
	struct pq_deliveries *d = q->deliveries;

	pq_reset_stats(q->pq);
	if (!q->clock.id)
		return;
	spin_lock(&d->lock);
	d->leases = 0;
	d->repeats = 0;
	memset(&d->late, 0, sizeof(d->late));
	spin_unlock(&d->lock);
}

static void read_stats(void *queue, struct pq_stats *stats, bool lifetime)
{
	struct pq_devq *q = queue;

	(lifetime ? pq_stats_get_lifetime : pq_get_stats)(q->pq, stats);
}

static void reset_stats(void *q)
{
	pq_devq_reset_stats(q);
}

static void read_lateness(void *queue, struct pq_late_histogram *late)
{
	struct pq_devq *q = queue;

	spin_lock(&q->deliveries->lock);
	*late = q->deliveries->late;
	spin_unlock(&q->deliveries->lock);
}

static void read_backlog(void *q, struct pq_backlog *backlog)
{
	pq_devq_backlog(q, backlog);
}

static const struct pq_observed_ops plain_ops = { read_stats, reset_stats };
static const struct pq_observed_ops clock_ops = {
	read_stats, reset_stats, read_lateness, read_backlog
};

/* Shows a queue that is ready for use in debugfs. */
void pq_devq_show(struct pq_devq *q)
{
	struct pq_observed what = {
		.ops = q->clock.id ? &clock_ops : &plain_ops,
		.queue = q,
		.id = pq_id(q->pq),
		.engine = pq_engine_of(q->pq),
		.flags = q->flags,
		.max_items = q->max_items,
	};

	q->cookie = pq_observe(&what, q->created.name, PQ_DEVQ_GFP);
}

void pq_devq_hide(struct pq_devq *q)
{
	pq_unobserve(&plain_ops, q, q->cookie);
}
