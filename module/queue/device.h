/* SPDX-License-Identifier: GPL-2.0 */
/* What dev/ needs of struct pq beyond <linux/pq.h>. It includes nothing else from here. */
#ifndef _PQ_QUEUE_DEVICE_H
#define _PQ_QUEUE_DEVICE_H

#include <linux/bits.h>
#include <linux/pq.h>

/* Only tasks use the queue, and a killed one gets no item. The owner shows it in debugfs. */
#define PQ_FOR_DEVICE	BIT(30)
/* With PQ_HANDLES: each item counts its leases, in 4 more bytes. */
#define PQ_COUNT_LEASES	BIT(29)

/* pq_create(), with those @flags in addition to the configured ones. */
struct pq *pq_queue_create(const struct pq_config *config, u32 flags, gfp_t gfp);

/* Like pq_get_stats(), as if there had been no reset. */
void pq_stats_get_lifetime(struct pq *q, struct pq_stats *stats);

/* pq_lease_batch(), which also tells how often each item has been leased, this time included. */
ssize_t pq_lease_counted(struct pq *q, u64 limit, u64 until, struct pq_item *items, u64 *handles,
			 u32 *attempts, size_t n);
/* pq_cancel_batch(), which with PQ_COUNT_LEASES also takes handles that a lease has replaced. */
ssize_t pq_withdraw_batch(struct pq *q, const u64 *handles, size_t n, u8 *done);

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

/*
 * A copy of a queue's items as they were at one moment, in the order of pops. A call
 * that changes the queue first completes the copy, and may reschedule while it does.
 * So only a queue that is used from process context alone may have one.
 */
struct pq_snapshot;

/* Returns an ERR_PTR() of -ENOMEM, -EDQUOT or -EINTR. @charge, if set, pays for the copy. */
struct pq_snapshot *pq_snapshot_create(struct pq *q, pq_charge_fn charge, void *data, gfp_t gfp);
/* @s may be NULL, and may have outlived its queue. May sleep. */
void pq_snapshot_destroy(struct pq_snapshot *s);

/* Points *@items at the next that are unread, and returns how many are there: 0 at the end. */
size_t pq_snapshot_peek(const struct pq_snapshot *s, const struct pq_item **items);
/* Marks @n of those as read. */
void pq_snapshot_advance(struct pq_snapshot *s, size_t n);

/* Completes a copy that is being made, as any change would, but gives -EINTR if killed. */
int pq_snapshot_help(struct pq *q);

#endif /* _PQ_QUEUE_DEVICE_H */
