/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A timer queue is a struct pq whose nodes are the timers', and an hrtimer for
 * the first of them. The queue's lock guards it all, and nests outside the
 * hrtimer's.
 *
 *	               start, locked
 *	 DEAD <-- IDLE --------------> QUEUED
 *	           ^ |                   |
 *	           | +---> a buffer's    |  start, buffered
 *	           |       address       |
 *	           +----------+----------+  cancel, or expiry
 *
 * Only a buffered start changes timer->state without the queue's lock, so with
 * buffers every way out of IDLE is a cmpxchg(). The address stays after a flush
 * has put the node in the engine.
 */
#ifndef _PQ_TIMER_TIMER_H
#define _PQ_TIMER_TIMER_H

#include <linux/atomic.h>
#include <linux/completion.h>
#include <linux/hrtimer.h>
#include <linux/pq_timer.h>

#include "queue/buffer.h"

#define PQ_TIMER_IDLE	0
#define PQ_TIMER_DEAD	1
#define PQ_TIMER_QUEUED	2

/* Someone who waits for the running callback to return. */
struct pq_timer_waiter {
	struct pq_timer_waiter *next;
	struct completion done;
	bool cancelled;		/* the timer had been started again */
};

struct pq_timer_queue {
	struct pq *q;
	u64 slack;
	clockid_t clock;

	/*
	 * Zero, or just after the start of a pass that has yet to run all that
	 * was due then. No timer gets an earlier key, so none can join that pass.
	 */
	atomic64_t floor;

	/* A key below this needs the hrtimer to fire sooner than it will. */
	u64 armed ____cacheline_aligned_in_smp;
	ktime_t rest_until;
	u32 timers;		/* initialised, and not shut down */
	bool stopping;
	struct pq_timer *running;
	struct pq_timer_waiter *waiters;
	struct hrtimer hrtimer;
};

static inline struct pq_timer *pq_timer_of(struct pq_node *node)
{
	return container_of(node, struct pq_timer, node);
}

/* Under the queue's lock. The second may relock, and leaves an idle timer in @state. */
void pq_timer_arm(struct pq_timer_queue *tq, u64 key);
bool pq_timer_remove(struct pq_timer *timer, unsigned long state);

#endif /* _PQ_TIMER_TIMER_H */
