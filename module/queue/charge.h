/* SPDX-License-Identifier: GPL-2.0 */
/* How a layer above limits the memory of its queues. */
#ifndef _PQ_QUEUE_CHARGE_H
#define _PQ_QUEUE_CHARGE_H

#include <linux/pq.h>

/*
 * Asks for @bytes before they are allocated, and returns whether they are
 * granted. Negative @bytes are given back, and the result is ignored. May run
 * under the queue's lock, in any task.
 */
typedef bool (*pq_charge_fn)(void *data, long bytes);

/*
 * Has @charge, with the data of the queue's config, pay for all that a new queue
 * holds until it is destroyed. This and whatever grows @q give -EDQUOT if it refuses.
 */
int pq_memory_set_charge(struct pq *q, pq_charge_fn charge);

#endif /* _PQ_QUEUE_CHARGE_H */
