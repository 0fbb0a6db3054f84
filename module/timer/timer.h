/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A timer queue is one base, or one for each CPU. A base fires its timers by
 * deadline and then by turn, a number that each start draws. A pending timer is
 * in one of these places, which its state names. order.c has the drawing.
 *
 *	QUEUED	 In base->queue, at its key. A start for a later deadline may leave
 *		 it there: that move is deferred, and making it is called settling.
 *	IN_ORDER The same, but on a list whose keys rise. Timeouts of one length
 *		 arrive in order, and so start and end without an engine.
 *	TIED	 In base->ties, where equal deadlines are sorted by turn.
 *	READY	 In base->ready, which holds only settled timers, with ties in turn.
 *	HELD	 On a list, in turn, until the next expiry pass: see expire.c.
 *	LOOSE	 Nowhere, on its way from one place to another.
 *
 * The lock of timer->base guards a timer, and changes of timer->base. A timer does
 * not change base while its callback runs. Nothing under that lock wakes a task.
 *
 * Lock order: expiry_lock, any lock of the user's, a base's lock, and then an
 * hrtimer's or the stock's. Only CPU hotplug locks two bases.
 */
#ifndef _PQ_TIMER_TIMER_H
#define _PQ_TIMER_TIMER_H

#include <linux/cache.h>
#include <linux/hrtimer.h>
#include <linux/percpu.h>
#include <linux/pq_timer.h>
#include <linux/smp.h>
#include <linux/spinlock.h>
#include <trace/events/pq.h>

#include "observer.h"
#include "timerqueue/timerqueue.h"

enum pq_timer_state {
	PQ_TIMER_IDLE,
	PQ_TIMER_DEAD,
	PQ_TIMER_QUEUED,
	PQ_TIMER_IN_ORDER,
	PQ_TIMER_TIED,
	PQ_TIMER_READY,
	PQ_TIMER_HELD,
	PQ_TIMER_LOOSE,
	PQ_TIMER_STATES		/* timer->status is its turn times this, plus its state */
};

/* Someone who waits for the running callback to return. */
struct pq_timer_waiter {
	struct pq_timer_waiter *next;
	bool cancelled;		/* the timer had been started again */
	bool done;
};

struct pq_timer_base {
	/* Guards all but the constants at the end. */
	raw_spinlock_t lock;
	int cpu;			/* constant; -1 if the base serves all CPUs */
	unsigned long irq_flags;
	u64 turn;			/* the last drawn, times PQ_TIMER_STATES */
	struct pq_timerqueue_work hold;	/* what this hold of the lock has done */
	struct pq_timer *running;
	ktime_t wake;			/* work before this needs an earlier interrupt */

	/* See order.c. */
	bool deferring;			/* some timer may need settling or sorting */
	u32 planned;			/* the size that the lead is enough for */
	ktime_t lead, defer_from, ready_below, deferred_to, tie;
	struct list_head in_order, held;
	struct pq_timerqueue_head queue, ties, ready;

	/* See expire.c. */
	ktime_t due_by;			/* the pass fires deadlines up to this */
	u64 pass_turn;			/* the last drawn before the pass began */
	bool in_pass, bursting, stopping;
	ktime_t rest_until;		/* on CLOCK_MONOTONIC */
	struct pq_timer_waiter *waiters;

	struct pq_stats stats;		/* since the last reset, without the bytes */
	struct pq_stats before_reset;
	struct pq_late_histogram lateness;

	struct hrtimer deadline;	/* on the queue's clock */
	struct hrtimer rest;		/* on CLOCK_MONOTONIC, which nobody can set back */
	spinlock_t expiry_lock;		/* on PREEMPT_RT, held through a burst in softirq context */
	struct pq_timer_queue *owner;
	struct pq_timer_base *next;	/* of the same queue */
	u64 id;
	void *cookie;			/* the observer's */
} ____cacheline_aligned_in_smp;

/* Constant, but for the hotplug node. */
struct pq_timer_queue {
	struct pq_timer_base *first;
	struct pq_timer_base __percpu *percpu;	/* or NULL */
	u64 slack;
	clockid_t clock;
	u32 flags;
	struct hlist_node hotplug;
};

static __always_inline enum pq_timer_state pq_timer_state(const struct pq_timer *timer)
{
	return READ_ONCE(timer->status) % PQ_TIMER_STATES;
}

static __always_inline void pq_timer_set_state(struct pq_timer *timer, enum pq_timer_state state)
{
	WRITE_ONCE(timer->status, (timer->status & -PQ_TIMER_STATES) | state);
}

static __always_inline void pq_timer_draw_turn(struct pq_timer_base *base, struct pq_timer *timer,
					       enum pq_timer_state state)
{
	base->turn += PQ_TIMER_STATES;
	WRITE_ONCE(timer->status, base->turn | state);
}

/* Whether a timer in @state has its place by a key, which may be below its deadline. */
static __always_inline bool pq_timer_can_defer(enum pq_timer_state state)
{
	return state == PQ_TIMER_QUEUED || state == PQ_TIMER_IN_ORDER;
}

/* stats.c */
extern const struct pq_observed_ops pq_timer_observed_ops;
void pq_timer_count_hold(struct pq_timer_base *base);

static __always_inline void pq_timer_lock_base(struct pq_timer_base *base)
	__acquires(&base->lock)
{
	unsigned long flags;

	raw_spin_lock_irqsave(&base->lock, flags);
	base->irq_flags = flags;
	base->stats.locks++;
}

static __always_inline void pq_timer_unlock_base(struct pq_timer_base *base)
	__releases(&base->lock)
{
	if (base->hold.moves)
		pq_timer_count_hold(base);
	raw_spin_unlock_irqrestore(&base->lock, base->irq_flags);
}

/* Marks timer->base while the timer is on its way there. See percpu.c. */
#define PQ_TIMER_SENT 1UL

static __always_inline struct pq_timer_base *pq_timer_base_of(const struct pq_timer *timer)
{
	/* Pairs with the release in send(). */
	return (void *)((unsigned long)smp_load_acquire(&timer->base) & ~PQ_TIMER_SENT);
}

/* Returns the timer's base, locked. */
static __always_inline struct pq_timer_base *pq_timer_lock(const struct pq_timer *timer)
	__acquires(&timer->base->lock)
{
	for (;;) {
		struct pq_timer_base *base = pq_timer_base_of(timer);

		pq_timer_lock_base(base);
		if (likely(base == READ_ONCE(timer->base)))
			return base;
		pq_timer_unlock_base(base);
		cpu_relax();
	}
}

/* Whether a start on this CPU leaves @timer with its locked @base. */
static __always_inline bool pq_timer_stays(const struct pq_timer_base *base,
					   const struct pq_timer *timer)
{
	return base->cpu < 0 || base->cpu == raw_smp_processor_id() || base->running == timer;
}

/* order.c, under the base's lock */
void pq_timer_enqueue(struct pq_timer_base *base, struct pq_timer *timer);
void pq_timer_dequeue(struct pq_timer_base *base, struct pq_timer *timer);
void pq_timer_requeue(struct pq_timer_base *base, struct pq_timer *timer);
bool pq_timer_begin_deferring(struct pq_timer_base *base, const struct pq_timer *timer);
ktime_t pq_timer_plan(struct pq_timer_base *base, ktime_t now);
bool pq_timer_pass_is_over(const struct pq_timer_base *base);
bool pq_timer_step(struct pq_timer_base *base, ktime_t now, struct pq_timer **due);
struct pq_timer *pq_timer_any(const struct pq_timer_base *base);

/* expire.c */
void pq_timer_setup_expiry(struct pq_timer_base *base);
void pq_timer_stop_expiry(struct pq_timer_base *base);
void pq_timer_arm(struct pq_timer_base *base);
void pq_timer_wait(struct pq_timer_base *base, struct pq_timer_waiter *waiter);

/* percpu.c */
struct pq_timer_base *pq_timer_migrate(struct pq_timer_base *from, struct pq_timer *timer);
int pq_timer_hotplug_register(struct pq_timer_queue *tq);
void pq_timer_hotplug_unregister(struct pq_timer_queue *tq);

/* Leaves the timer in @state, unless it is dead, and returns whether it was pending. */
static __always_inline bool pq_timer_remove(struct pq_timer_base *base, struct pq_timer *timer,
					    enum pq_timer_state state)
{
	enum pq_timer_state old = pq_timer_state(timer);

	if (old > PQ_TIMER_DEAD) {
		pq_timer_dequeue(base, timer);
		base->stats.cancels++;
	}
	if (old != PQ_TIMER_DEAD)
		pq_timer_set_state(timer, state);
	return old > PQ_TIMER_DEAD;
}

#endif /* _PQ_TIMER_TIMER_H */
