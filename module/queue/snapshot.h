/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A copy of a queue's items as they were at one moment, in the order of pops.
 *
 * While it is being made, every other call on the queue sleeps, but pq_size() and
 * pq_full(). So only a queue that is used from process context alone may have one.
 */
#ifndef _PQ_QUEUE_SNAPSHOT_H
#define _PQ_QUEUE_SNAPSHOT_H

#include "charge.h"

struct pq_snapshot;

/* Returns an ERR_PTR() of -ENOMEM, -EDQUOT or -EINTR. @charge, if set, pays for the copy. */
struct pq_snapshot *pq_snapshot_create(struct pq *q, pq_charge_fn charge, void *data, gfp_t gfp);
/* @s may be NULL, and may have outlived its queue. May sleep. */
void pq_snapshot_destroy(struct pq_snapshot *s);

/* How many items it has in all. */
size_t pq_snapshot_size(const struct pq_snapshot *s);
/* Points *@items at the next that are unread, and returns how many are there: 0 at the end. */
size_t pq_snapshot_peek(const struct pq_snapshot *s, const struct pq_item **items);
/* Marks @n of those as read. */
void pq_snapshot_advance(struct pq_snapshot *s, size_t n);

/* Waits for a snapshot that is being made, as any call would, but gives -EINTR if killed. */
int pq_snapshot_wait(struct pq *q);

#endif /* _PQ_QUEUE_SNAPSHOT_H */
