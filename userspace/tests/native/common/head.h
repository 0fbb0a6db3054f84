/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A pq_timerqueue under test. Each call here makes the same change to the head and to a
 * reference queue, under a raw spinlock, where the shim warns of allocating and of waking.
 * It fails the case if they disagree, or if the head made too many moves or holds too much.
 */
#ifndef PQ_TESTS_HEAD_H
#define PQ_TESTS_HEAD_H

#include "reference.h"
#include "timerqueue/stock.h"
#include "timerqueue/timerqueue.h"

struct head {
	struct pq_timerqueue_head head;
	struct reference ref;
	struct pq_timerqueue_node *node; /* by id */
	struct pq_timerqueue_work before;
};

/* These two start and stop the stock too. */
void head_start(struct head *h, u32 capacity);
void head_finish(struct head *h);

/* Not full. Returns the new id. */
u32 head_add(struct head *h, ktime_t expires);
void head_del(struct head *h, u32 id);
/* @id need not be queued. */
void head_move(struct head *h, u32 id, ktime_t expires);
void head_clear(struct head *h);
/* Goes through all nodes with pq_timerqueue_iterate_next(), twice. */
void head_iterate(struct head *h);

#endif
