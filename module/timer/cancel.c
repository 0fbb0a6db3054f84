// SPDX-License-Identifier: GPL-2.0
/* The ways to stop a timer. */
#include <linux/export.h>

#include "timer.h"

/* Leaves the timer in @state, unless it is dead, and returns whether it was pending. May relock. */
bool pq_timer_remove(struct pq_timer_base *base, struct pq_timer *timer, unsigned long state)
{
	unsigned long old;

	do {
		old = pq_timer_state(base, timer);
	} while (old == PQ_TIMER_IDLE && state != old && !pq_timer_leave_idle(base, timer, state));

	if (old > PQ_TIMER_DEAD) {
		pq_timer_dequeue(base, timer);
		if (likely(base->q))
			base->q->stats.cancels++;
		else
			base->early.cancels++;
		/* Pairs with the cmpxchg() of a buffered start. */
		smp_store_release(&timer->state, state);
		pq_timer_note_removed(base);
	}
	if (state == PQ_TIMER_DEAD && old != state)
		pq_timer_release_room(base);
	return old > PQ_TIMER_DEAD;
}

static bool stop(struct pq_timer *timer, unsigned long state)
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
static bool stop_sync(struct pq_timer *timer, unsigned long state)
{
	struct pq_timer_waiter waiter = {};
	bool pending = false, running;
	struct pq_timer_base *base;

	might_sleep();
	init_completion(&waiter.done);

	base = pq_timer_lock(timer);
	if (state == PQ_TIMER_DEAD) {
		pending = pq_timer_remove(base, timer, state);
		running = base->running == timer;
	} else {
		bool started = pq_timer_state(base, timer) > PQ_TIMER_DEAD;

		/* Once the timer is out of its buffer, nothing relocks before it is removed. */
		running = base->running == timer;
		if (started && !running)
			pending = pq_timer_remove(base, timer, state);
	}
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
 * pq_timer_cancel_sync() - Cancel a timer, and wait for its callback to return.
 * @timer: The timer. If the callback starts it again, that is cancelled too.
 *
 * Context: Process context. May sleep.
 * Return: Whether a start was cancelled. One call never cancels two.
 */
bool pq_timer_cancel_sync(struct pq_timer *timer)
{
	return stop_sync(timer, PQ_TIMER_IDLE);
}
EXPORT_SYMBOL_GPL(pq_timer_cancel_sync);

/**
 * pq_timer_shutdown() - Cancel a timer for good, and give up its room.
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
 * Context: Process context. May sleep.
 * Return: Whether the timer was pending.
 */
bool pq_timer_shutdown_sync(struct pq_timer *timer)
{
	return stop_sync(timer, PQ_TIMER_DEAD);
}
EXPORT_SYMBOL_GPL(pq_timer_shutdown_sync);
