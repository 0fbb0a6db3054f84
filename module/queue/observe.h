/* SPDX-License-Identifier: GPL-2.0 */
/* How a layer above learns of every queue, without the queues knowing of it. */
#ifndef _PQ_QUEUE_OBSERVE_H
#define _PQ_QUEUE_OBSERVE_H

#include <linux/pq.h>

/*
 * Both run in process context. @created runs when the queue is ready for use,
 * and returns a cookie for @destroying, which runs while the queue still is.
 */
struct pq_observer {
	void *(*created)(struct pq *q, const struct pq_config *config, gfp_t gfp);
	void (*destroying)(struct pq *q, void *cookie);
};

/* Only while no queue exists. NULL removes the observer. */
void pq_observer_set(const struct pq_observer *observer);

/* Like pq_get_stats(), as if there had been no reset. */
void pq_stats_get_lifetime(struct pq *q, struct pq_stats *stats);

#endif /* _PQ_QUEUE_OBSERVE_H */
