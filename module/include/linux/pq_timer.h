/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Many exact timers on one hrtimer. See Documentation/timers.rst.
 */
#ifndef _LINUX_PQ_TIMER_H
#define _LINUX_PQ_TIMER_H

#include <linux/ktime.h>
#include <linux/list.h>
#include <linux/pq_engine.h>
#include <linux/pq_timerqueue_types.h>

struct pq_timer;
struct pq_timer_base;
struct pq_timer_queue;

typedef void (*pq_timer_fn)(struct pq_timer *timer);

/**
 * struct pq_timer - embeds in the object that it times
 * @expires: What the timer was last started for. Read only.
 */
struct pq_timer {
	ktime_t expires;

	/* private: */
	struct pq_timer_base *base;
	u64 status;
	union {
		struct pq_timerqueue_node node;
		struct list_head list;
	};
	pq_timer_fn function;
};

/* Equal deadlines may fire in any order, which spares the queue sorting them. */
#define PQ_TIMER_UNSTABLE 0x1
/* A timer is queued, and fires, on the CPU that last started it. */
#define PQ_TIMER_PERCPU 0x2
/* Callbacks run in hardirq context, also on PREEMPT_RT. */
#define PQ_TIMER_HARDIRQ 0x4

/**
 * struct pq_timer_config - what pq_timer_queue_create() makes
 * @name: Shown in debugfs, with %PQ_TIMER_PERCPU as ``NAME/CPU`` for each CPU.
 *	Not kept, and may be %NULL.
 * @clock: %CLOCK_MONOTONIC, %CLOCK_BOOTTIME, %CLOCK_TAI, or %CLOCK_REALTIME, which is zero.
 * @engine: One of ``PQ_ENGINE_*``.
 * @flags: Any of %PQ_TIMER_UNSTABLE, %PQ_TIMER_PERCPU and %PQ_TIMER_HARDIRQ.
 * @slack_ns: How much later a timer may fire, to share an interrupt with others.
 */
struct pq_timer_config {
	const char *name;
	clockid_t clock;
	u32 engine;
	u32 flags;
	u64 slack_ns;
};

struct pq_timer_queue *pq_timer_queue_create(const struct pq_timer_config *config, gfp_t gfp);
void pq_timer_queue_destroy(struct pq_timer_queue *tq, pq_timer_fn fn);
ktime_t pq_timer_queue_now(const struct pq_timer_queue *tq);
void pq_timer_queue_stats(struct pq_timer_queue *tq, struct pq_stats *stats);

void pq_timer_setup(struct pq_timer *timer, struct pq_timer_queue *tq, pq_timer_fn fn);
int pq_timer_init(struct pq_timer *timer, struct pq_timer_queue *tq, pq_timer_fn fn, gfp_t gfp);
bool pq_timer_start(struct pq_timer *timer, ktime_t expires);
bool pq_timer_start_after(struct pq_timer *timer, ktime_t delay);
bool pq_timer_update(struct pq_timer *timer, ktime_t expires);
bool pq_timer_reduce(struct pq_timer *timer, ktime_t expires);
u64 pq_timer_forward(struct pq_timer *timer, ktime_t interval);
void pq_timer_settle(struct pq_timer *timer);
bool pq_timer_pending(const struct pq_timer *timer);
ktime_t pq_timer_remaining(const struct pq_timer *timer);

bool pq_timer_cancel(struct pq_timer *timer);
int pq_timer_try_to_cancel(struct pq_timer *timer);
bool pq_timer_cancel_sync(struct pq_timer *timer);
bool pq_timer_shutdown(struct pq_timer *timer);
bool pq_timer_shutdown_sync(struct pq_timer *timer);

#endif /* _LINUX_PQ_TIMER_H */
