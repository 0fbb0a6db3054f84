// SPDX-License-Identifier: GPL-2.0
/* The ways to stop a timer. */
#include <linux/export.h>

#include "timer.h"

static __always_inline bool stop(struct pq_timer *timer, enum pq_timer_state state)
{
	struct pq_timer_base *base = pq_timer_lock(timer);
	bool pending = pq_timer_remove(base, timer, state);

	pq_timer_unlock_base(base);
	return pending;
}

/*
 * The result can report one cancelled start, and callers count references by it.
 * A running callback may start its timer again, so unless a shutdown forbids
 * that, the cancel is left until the callback has returned.
 */
static bool stop_sync(struct pq_timer *timer, enum pq_timer_state state)
{
	struct pq_timer_base *base = pq_timer_lock(timer);
	bool running = base->running == timer, pending = false;
	struct pq_timer_waiter waiter = {};

	if (state == PQ_TIMER_DEAD || !running)
		pending = pq_timer_remove(base, timer, state);
	if (running) {
		waiter.next = base->waiters;
		base->waiters = &waiter;
	}
	pq_timer_unlock_base(base);

	if (running)
		pq_timer_wait(base, &waiter);
	return pending || waiter.cancelled;
}

/**
 * pq_timer_cancel() - Stop a timer from firing.
 * @timer: The timer. Its callback may be running still.
 *
 * Context: Any context.
 * Return: Whether the timer was pending. If so, that start's callback never runs.
 */
bool pq_timer_cancel(struct pq_timer *timer)
{
	return stop(timer, PQ_TIMER_IDLE);
}
EXPORT_SYMBOL_GPL(pq_timer_cancel);

/**
 * pq_timer_try_to_cancel() - Stop a timer from firing, unless its callback is running.
 * @timer: The timer.
 *
 * Context: Any context.
 * Return: 1 if the timer was pending, and 0 if it was not. -1 if its callback is
 * running, and then nothing is changed, even if the timer has been started again.
 */
int pq_timer_try_to_cancel(struct pq_timer *timer)
{
	struct pq_timer_base *base = pq_timer_lock(timer);
	int ret = base->running == timer ? -1 : pq_timer_remove(base, timer, PQ_TIMER_IDLE);

	pq_timer_unlock_base(base);
	return ret;
}
EXPORT_SYMBOL_GPL(pq_timer_try_to_cancel);

/**
 * pq_timer_cancel_sync() - Cancel a timer, and wait for its callback to return.
 * @timer: The timer. If the callback starts it again, that is cancelled too.
 *
 * Context: As for hrtimer_cancel(). It spins, so the caller must hold no lock that the
 * callback takes, and must not be the callback or have interrupted it: hardirq context
 * needs %PQ_TIMER_HARDIRQ. On PREEMPT_RT without that flag it takes a spinlock_t, by
 * which it lends the callback its priority.
 * Return: Whether a start was cancelled. One call never cancels two.
 */
bool pq_timer_cancel_sync(struct pq_timer *timer)
{
	return stop_sync(timer, PQ_TIMER_IDLE);
}
EXPORT_SYMBOL_GPL(pq_timer_cancel_sync);

/**
 * pq_timer_shutdown() - Cancel a timer for good.
 * @timer: The timer. Later starts do nothing.
 *
 * The timer may be freed once its callback is known not to run, or by the
 * callback itself.
 *
 * Context: Any context.
 * Return: Whether the timer was pending.
 */
bool pq_timer_shutdown(struct pq_timer *timer)
{
	return stop(timer, PQ_TIMER_DEAD);
}
EXPORT_SYMBOL_GPL(pq_timer_shutdown);

/**
 * pq_timer_shutdown_sync() - Shut a timer down, and wait for its callback to return.
 * @timer: The timer, which may be freed afterwards.
 *
 * Context: As for pq_timer_cancel_sync().
 * Return: Whether the timer was pending.
 */
bool pq_timer_shutdown_sync(struct pq_timer *timer)
{
	return stop_sync(timer, PQ_TIMER_DEAD);
}
EXPORT_SYMBOL_GPL(pq_timer_shutdown_sync);
