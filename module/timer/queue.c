// SPDX-License-Identifier: GPL-2.0
/*
 * A timer queue's life and its expiry passes.
 *
 * A pass runs the timers that were due when it began. It goes in bursts, each
 * from one firing of the hrtimer and within a budget, and the CPU gets a rest
 * after each. So no pattern of starts can keep a CPU in softirq context.
 */
#include <linux/err.h>
#include <linux/export.h>
#include <linux/slab.h>
#include <linux/timekeeping.h>

#include "timer.h"

/* Longer bursts would clear a backlog sooner, and hold up other softirqs for longer. */
#define BURST_CALLBACKS	1024
#define BURST_NS	NSEC_PER_MSEC

/* The rest after a burst is this part of its length, and at least MIN_REST_NS. */
#define REST_DIVISOR	4
#define MIN_REST_NS	(10 * NSEC_PER_USEC)

/* The hrtimer never gets a deadline that is nearer. */
#define MIN_DELAY_NS	NSEC_PER_USEC

/**
 * pq_timer_queue_now() - Read a queue's clock.
 * @tq: The queue.
 *
 * Context: Any context.
 * Return: The time that the timers' deadlines are compared with.
 */
ktime_t pq_timer_queue_now(const struct pq_timer_queue *tq)
{
	return tq->clock == CLOCK_BOOTTIME ? ktime_get_boottime() : ktime_get();
}
EXPORT_SYMBOL_GPL(pq_timer_queue_now);

void pq_timer_arm(struct pq_timer_queue *tq, u64 key)
{
	u64 soonest = max_t(s64, pq_timer_queue_now(tq) + MIN_DELAY_NS, tq->rest_until);
	u64 when = max(key, soonest), latest = max(key + tq->slack, when);

	/* With no slack left, no key could make it fire sooner. */
	tq->armed = latest > soonest ? key : 0;
	hrtimer_start_range_ns(&tq->hrtimer, when, latest - when, HRTIMER_MODE_ABS_SOFT);
}

/* The waiters keep the timer alive. Without any, it may have been freed. May relock. */
static void callback_returned(struct pq_timer_queue *tq)
{
	struct pq_timer_waiter *waiter = tq->waiters, *next;
	struct pq_timer *timer = tq->running;

	/* Whoever gets the lock meanwhile must not wait, but cancel for itself. */
	tq->running = NULL;
	if (likely(!waiter))
		return;
	tq->waiters = NULL;

	waiter->cancelled = pq_timer_remove(timer, PQ_TIMER_IDLE);
	for (; waiter; waiter = next) {
		next = waiter->next;
		complete(&waiter->done);
	}
}

static void run_first(struct pq_timer_queue *tq)
	__must_hold(&tq->q->lock)
{
	struct pq *q = tq->q;
	struct pq_timer *timer;
	pq_timer_fn function;
	u64 key;

	timer = pq_timer_of(pq_call_pop_node(q->engine, &key));
	function = timer->function;
	tq->running = timer;
	/* Pairs with the cmpxchg() of a buffered start. */
	smp_store_release(&timer->state, PQ_TIMER_IDLE);
	trace_pq_pop(q->id, key);
	q->pops++;
	pq_queue_note_removed(q, 1);

	pq_queue_unlock(q);
	function(timer);
	pq_queue_lock(q);

	callback_returned(tq);
	pq_queue_cond_relock(q);
}

static enum hrtimer_restart run_burst(struct hrtimer *hrtimer)
{
	struct pq_timer_queue *tq = container_of(hrtimer, struct pq_timer_queue, hrtimer);
	ktime_t start = pq_timer_queue_now(tq), now = start;
	unsigned int left = BURST_CALLBACKS;
	struct pq *q = tq->q;
	bool due;

	pq_queue_lock(q);
	tq->armed = 0;
	if (!atomic64_read(&tq->floor))
		atomic64_set(&tq->floor, start + 1);

	for (;;) {
		due = pq_buffer_sync(q) && pq_queue_first_key(q) < atomic64_read(&tq->floor);
		if (!due || tq->stopping || !left-- || now - start >= BURST_NS)
			break;
		run_first(tq);
		now = pq_timer_queue_now(tq);
	}

	if (!due)
		atomic64_set(&tq->floor, 0);
	tq->rest_until = now + max_t(u64, (u64)(now - start) / REST_DIVISOR, MIN_REST_NS);
	if (!tq->stopping && q->engine->size)
		pq_timer_arm(tq, pq_queue_first_key(q));
	else if (!tq->stopping)
		tq->armed = U64_MAX;
	pq_queue_unlock(q);
	return HRTIMER_NORESTART;
}

/**
 * pq_timer_queue_create() - Make a queue for timers.
 * @config: What kind.
 * @gfp: How to allocate. Must allow sleeping.
 *
 * Context: Process context.
 * Return: The queue, or an ERR_PTR(): -EINVAL for a bad clock, engine, flag or
 * slack, -EOPNOTSUPP if the engine cannot cancel, or -ENOMEM.
 */
struct pq_timer_queue *pq_timer_queue_create(const struct pq_timer_config *config, gfp_t gfp)
{
	struct pq_config queue = {
		.name = config->name,
		.engine = config->engine,
		.flags = config->flags & PQ_TIMER_UNSTABLE ? 0 : PQ_STABLE,
	};
	struct pq_timer_queue *tq;
	struct pq *q;

	if ((config->clock != CLOCK_MONOTONIC && config->clock != CLOCK_BOOTTIME) ||
	    config->flags & ~PQ_TIMER_UNSTABLE || config->slack_ns > KTIME_MAX)
		return ERR_PTR(-EINVAL);

	q = pq_queue_create(&queue, PQ_OWN_NODES, gfp);
	if (IS_ERR(q))
		return ERR_CAST(q);
	tq = kzalloc(sizeof(*tq), gfp);
	if (!tq) {
		pq_destroy(q, NULL, NULL);
		return ERR_PTR(-ENOMEM);
	}

	tq->q = q;
	tq->slack = config->slack_ns;
	tq->clock = config->clock;
	tq->armed = U64_MAX;
	hrtimer_setup(&tq->hrtimer, run_burst, tq->clock, HRTIMER_MODE_ABS_SOFT);
	return tq;
}
EXPORT_SYMBOL_GPL(pq_timer_queue_create);

static void hand_over_timer(const struct pq_item *entry, void *data)
{
	struct pq_timer *timer = pq_timer_of(pq_buffer_node(entry));
	const pq_timer_fn *fn = data;

	timer->state = PQ_TIMER_DEAD;
	(*fn)(timer);
}

/**
 * pq_timer_queue_destroy() - Wait for a running callback, and free a timer queue.
 * @tq: The queue, or %NULL. Apart from that callback, nothing may use it or its
 *	timers any more. They need not be shut down first, but those that are
 *	pending must still exist.
 * @fn: If set, gets each timer that was pending, in any order. May sleep, and
 *	may free the timer.
 *
 * Context: Process context.
 */
void pq_timer_queue_destroy(struct pq_timer_queue *tq, pq_timer_fn fn)
{
	might_sleep();
	if (!tq)
		return;

	pq_queue_lock(tq->q);
	tq->stopping = true;
	tq->armed = 0;
	pq_queue_unlock(tq->q);
	hrtimer_cancel(&tq->hrtimer);

	pq_destroy(tq->q, fn ? hand_over_timer : NULL, &fn);
	kfree(tq);
}
EXPORT_SYMBOL_GPL(pq_timer_queue_destroy);

/**
 * pq_timer_queue_stats() - Read a timer queue's counters.
 * @tq: The queue.
 * @stats: Gets them. An expiry counts as a pop, and moving a pending timer as an update.
 *
 * Context: Any context.
 */
void pq_timer_queue_stats(struct pq_timer_queue *tq, struct pq_stats *stats)
{
	pq_get_stats(tq->q, stats);
}
EXPORT_SYMBOL_GPL(pq_timer_queue_stats);
