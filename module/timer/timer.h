/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A timer queue is one base, or one for each CPU. A base fires its timers by
 * deadline and then by turn, a number that each start draws. A pending timer is
 * in one of these places, which timer->state names:
 *
 *	QUEUED	 In the engine of the base's struct pq, at timer->key. A start for
 *		 a later deadline leaves it there: that move is deferred until the
 *		 timer comes first, and doing it is called settling.
 *	IN_ORDER The same, but on a list whose keys rise. Timeouts of one length
 *		 arrive in order, and so start and end without the engine.
 *	IN_TREE	 In an rbtree by deadline and turn, which needs no memory. It takes
 *		 what the engine has no room for, and sorts ties: see order.c.
 *	HELD	 On a list, in turn, until the next expiry pass: see expire.c.
 *	LOOSE	 Nowhere, between two places or two bases.
 *	others	 The address of the per-CPU buffer that it was put in. The address
 *		 stays after a flush has put the timer in the engine.
 *
 * The lock of timer->base guards a timer, and changes of timer->base. Only a
 * buffered start does without it, so with buffers every way out of IDLE is a
 * cmpxchg(). A timer does not change base while its callback runs.
 *
 * Lock order: expiry_lock, one base's lock, its queue's, an hrtimer's. Whatever
 * is marked "may relock" can drop the base's lock, and returns with it held.
 */
#ifndef _PQ_TIMER_TIMER_H
#define _PQ_TIMER_TIMER_H

#include <linux/atomic.h>
#include <linux/completion.h>
#include <linux/hrtimer.h>
#include <linux/pq_timer.h>
#include <linux/rbtree.h>

#include "queue/buffer.h"

enum {
	PQ_TIMER_IDLE,
	PQ_TIMER_DEAD,
	PQ_TIMER_QUEUED,
	PQ_TIMER_IN_ORDER,
	PQ_TIMER_IN_TREE,
	PQ_TIMER_HELD,
	PQ_TIMER_LOOSE,
};

/* Not a key, since no deadline is so late. */
#define PQ_TIMER_NO_KEY U64_MAX

/* Someone who waits for the running callback to return. */
struct pq_timer_waiter {
	struct pq_timer_waiter *next;
	struct completion done;
	bool cancelled;		/* the timer had been started again */
};

struct pq_timer_base {
	/* Seldom written, so buffered starts can share this cache line. */
	struct pq *q;			/* a CPU's is NULL until percpu.c has made it */
	struct pq_timer_queue *queue;
	struct pq_timer_base *next;	/* of the same queue */
	int cpu;			/* or -1 if it serves all */
	bool buffered;
	atomic64_t floor;		/* the keys below it make up the pass; 0 between passes */

	/* The base's lock guards the rest. It is the lock of q, or this one until there is a q. */
	spinlock_t lock ____cacheline_aligned_in_smp;
	unsigned long irq_flags;
	u64 turn;			/* the last drawn */
	u64 armed;			/* a key below it needs an earlier interrupt */
	struct pq_timer *running;
	struct list_head in_order;
	struct rb_root_cached tree;
	struct list_head held;

	struct pq_timer *arriving;	/* from an offline CPU: see percpu.c */
	u64 unsorted_below;		/* from this key on, the engine has its ties in turn */
	u64 pass_turn;			/* the last drawn before the pass began */
	u32 timers;			/* that have reserved room */
	bool bursting, stopping;
	ktime_t rest_until;		/* on CLOCK_MONOTONIC */
	struct pq_timer_waiter *waiters;
	struct {
		u64 inserts, pops, cancels, updates;
		u32 outside;
	} early;			/* stands in for the counters of q, until there is one */

	struct hrtimer deadline;	/* on the queue's clock */
	struct hrtimer rest;		/* on CLOCK_MONOTONIC, which nobody can set back */
	spinlock_t expiry_lock;		/* on PREEMPT_RT, held through a burst */
	struct work_struct grow_work;
};

/* Constant, but for the hotplug node. */
struct pq_timer_queue {
	struct pq_timer_base *first;
	struct pq_timer_base __percpu *percpu;	/* or NULL */
	u64 slack;
	clockid_t clock;
	u32 engine;
	u32 flags;
	gfp_t gfp;
	struct hlist_node hotplug;
	char name[];
};

static __always_inline u64 pq_timer_key(const struct pq_timer *timer)
{
	return max_t(s64, timer->expires, 0);
}

/* Whether a timer in @state has its place by timer->key, which may be below its deadline. */
static __always_inline bool pq_timer_can_defer(unsigned long state)
{
	return state == PQ_TIMER_QUEUED || state == PQ_TIMER_IN_ORDER;
}

static __always_inline struct pq_timer *pq_timer_of(struct pq_node *node)
{
	return container_of(node, struct pq_timer, node);
}

/* percpu.c */
void pq_timer_lock_early(struct pq_timer_base *base);
void pq_timer_grow_work(struct work_struct *work);
struct pq_timer_base *pq_timer_migrate(struct pq_timer_base *base, struct pq_timer *timer);
int pq_timer_hotplug_register(struct pq_timer_queue *tq);
void pq_timer_hotplug_unregister(struct pq_timer_queue *tq);

static __always_inline void pq_timer_lock_base(struct pq_timer_base *base)
	__acquires(&base->lock)
{
	/* Pairs with the release in create_engine(). */
	struct pq *q = smp_load_acquire(&base->q);

	if (likely(q)) {
		pq_queue_lock(q);
	} else {
		pq_timer_lock_early(base);
		__acquire(&base->lock);
	}
}

static __always_inline void pq_timer_unlock_base(struct pq_timer_base *base)
	__releases(&base->lock)
{
	if (likely(base->q))
		pq_queue_unlock(base->q);
	else
		spin_unlock_irqrestore(&base->lock, base->irq_flags);
}

/* Lets others have the lock, if this hold has done its share. */
static __always_inline void pq_timer_cond_relock(struct pq_timer_base *base)
	__must_hold(&base->lock)
{
	if (likely(base->q)) {
		pq_queue_cond_relock(base->q);
	} else {
		pq_timer_unlock_base(base);
		pq_timer_lock_base(base);
	}
}

static __always_inline struct pq_timer_base *pq_timer_base_of(const struct pq_timer *timer)
{
	/* Pairs with the release in send(). */
	return smp_load_acquire(&timer->base);
}

/* Returns the timer's base, locked. */
static __always_inline struct pq_timer_base *pq_timer_lock(const struct pq_timer *timer)
	__acquires(&timer->base->lock)
{
	for (;;) {
		struct pq_timer_base *base = pq_timer_base_of(timer);

		pq_timer_lock_base(base);
		if (likely(base == pq_timer_base_of(timer)))
			return base;
		pq_timer_unlock_base(base);
	}
}

/* Whether a start on this CPU leaves @timer with its locked @base. */
static __always_inline bool pq_timer_stays(const struct pq_timer_base *base,
					   const struct pq_timer *timer)
{
	return base->cpu < 0 || base->cpu == raw_smp_processor_id() || base->running == timer;
}

/* Returns the timer's state, once it is not in a buffer. May relock. */
static __always_inline unsigned long pq_timer_state(struct pq_timer_base *base,
						    struct pq_timer *timer)
{
	for (;;) {
		unsigned long state = READ_ONCE(timer->state);

		if (likely(state <= PQ_TIMER_LOOSE))
			return state;
		if (pq_node_queued(&timer->node)) {
			WRITE_ONCE(timer->state, PQ_TIMER_QUEUED);
		} else {
			pq_buffer_flush(base->q, (struct pq_buffer *)state);
			pq_queue_cond_relock(base->q);
		}
	}
}

/* Fails if a buffered start got there first. */
static __always_inline bool pq_timer_leave_idle(struct pq_timer_base *base, struct pq_timer *timer,
						unsigned long state)
{
	if (base->buffered)
		return cmpxchg(&timer->state, PQ_TIMER_IDLE, state) == PQ_TIMER_IDLE;
	WRITE_ONCE(timer->state, state);
	return true;
}

/* The count of the timers on the lists and in the tree. */
static __always_inline u32 *pq_timer_outside(struct pq_timer_base *base)
{
	return likely(base->q) ? &base->q->outside : &base->early.outside;
}

/* Call after a timer has left @base, and is no longer to be touched. May relock. */
static __always_inline void pq_timer_note_removed(struct pq_timer_base *base)
{
	if (likely(base->q))
		pq_queue_note_removed(base->q, 1);
}

/* order.c, under the base's lock */
void pq_timer_enqueue(struct pq_timer_base *base, struct pq_timer *timer);
void pq_timer_dequeue(struct pq_timer_base *base, struct pq_timer *timer);
void pq_timer_requeue(struct pq_timer_base *base, struct pq_timer *timer);
struct pq_timer *pq_timer_any_outside(const struct pq_timer_base *base);
struct pq_timer *pq_timer_tree_first(const struct pq_timer_base *base);
u64 pq_timer_first_key(struct pq_timer_base *base);
bool pq_timer_pop(struct pq_timer_base *base, struct pq_timer **due);

/* expire.c */
void pq_timer_setup_expiry(struct pq_timer_base *base);
void pq_timer_stop_expiry(struct pq_timer_base *base);
void pq_timer_arm(struct pq_timer_base *base, u64 key);
void pq_timer_wait(struct pq_timer_base *base, struct pq_timer_waiter *waiter);

/* cancel.c */
bool pq_timer_remove(struct pq_timer_base *base, struct pq_timer *timer, unsigned long state);

/* queue.c */
struct pq *pq_timer_create_pq(const struct pq_timer_queue *tq, const char *name);
void pq_timer_release_room(struct pq_timer_base *base);

#endif /* _PQ_TIMER_TIMER_H */
