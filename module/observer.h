/* SPDX-License-Identifier: GPL-2.0 */
/* How debugfs learns of every queue and timer base, without those knowing of debugfs. */
#ifndef _PQ_OBSERVER_H
#define _PQ_OBSERVER_H

#include <linux/pq.h>

#include "lateness.h"

/**
 * struct pq_observed_ops - how to look at one kind of queue, from process context
 * @read: Gets the counters since the last reset, or with @lifetime since the start.
 * @reset: As pq_reset_stats().
 * @read_lateness: Optional.
 * @read_backlog: Optional. @backlog starts out zeroed.
 */
struct pq_observed_ops {
	void (*read)(void *queue, struct pq_stats *stats, bool lifetime);
	void (*reset)(void *queue);
	void (*read_lateness)(void *queue, struct pq_late_histogram *late);
	void (*read_backlog)(void *queue, struct pq_backlog *backlog);
};

/* What an observer is told of a queue. @engine, @flags and @max_items are as in pq_config. */
struct pq_observed {
	const struct pq_observed_ops *ops;
	void *queue;
	u64 id;
	u32 engine, flags, max_items;
};

/*
 * Both run in process context. @created runs when the queue is ready for use,
 * and returns a cookie for @destroying, which runs while the queue still is.
 */
struct pq_observer {
	void *(*created)(const struct pq_observed *what, const char *name, gfp_t gfp);
	void (*destroying)(void *cookie, const struct pq_stats *lifetime);
};

/* Only while no queue exists. NULL removes the observer. */
void pq_observer_set(const struct pq_observer *observer);

/* A number that no other queue has had. */
u64 pq_observer_new_id(void);

/* Returns a cookie for pq_unobserve(). @name may be NULL. */
void *pq_observe(const struct pq_observed *what, const char *name, gfp_t gfp);
void pq_unobserve(const struct pq_observed_ops *ops, void *queue, void *cookie);

#endif /* _PQ_OBSERVER_H */
