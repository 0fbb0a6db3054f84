// SPDX-License-Identifier: GPL-2.0
/* The ways to give a timer a deadline, and to read it. */
#include <linux/export.h>
#include <linux/math64.h>
#include <linux/overflow.h>

#include "timer.h"

/* Whether a start for @expires can leave the timer where it lies, if the base is deferring. */
static __always_inline bool may_defer(struct pq_timer_base *base, struct pq_timer *timer,
				      ktime_t expires)
{
	ktime_t key = timer->node.expires;

	return pq_timer_can_defer(pq_timer_state(timer)) && expires > key &&
	       likely(key >= base->defer_from && key > base->due_by && pq_timer_stays(base, timer));
}

static __always_inline void defer(struct pq_timer_base *base, struct pq_timer *timer,
				  ktime_t expires)
{
	WRITE_ONCE(timer->expires, expires);
	pq_timer_draw_turn(base, timer, pq_timer_state(timer));
	base->deferred_to = max(base->deferred_to, expires);
	base->stats.updates++;
}

/* Returns whether the timer was pending. Out of line, so that a push-back saves few registers. */
static noinline bool start_and_unlock(struct pq_timer_base *base, struct pq_timer *timer,
				      ktime_t expires)
	__releases(&base->lock)
{
	enum pq_timer_state state = pq_timer_state(timer);

	if (state == PQ_TIMER_IDLE) {
		pq_timer_set_state(timer, PQ_TIMER_LOOSE);
	} else if (unlikely(state == PQ_TIMER_DEAD)) {
		goto unlock;
	} else if (may_defer(base, timer, expires) &&
		   (base->deferring || pq_timer_begin_deferring(base, timer))) {
		defer(base, timer, expires);
		goto unlock;
	}

	WRITE_ONCE(timer->expires, expires);
	if (likely(pq_timer_stays(base, timer)))
		pq_timer_enqueue(base, timer);
	else
		base = pq_timer_migrate(base, timer);
	if (state == PQ_TIMER_IDLE) {
		base->stats.inserts++;
		trace_pq_insert(base->id, max_t(s64, expires, 0), false);
	} else {
		base->stats.updates++;
	}
unlock:
	pq_timer_unlock_base(base);
	return state > PQ_TIMER_DEAD;
}

/* Whether a start for @expires only moves the timer within the queue, and needs no new wake. */
static __always_inline bool may_just_move(struct pq_timer_base *base, struct pq_timer *timer,
					  ktime_t expires)
{
	return pq_timer_state(timer) == PQ_TIMER_QUEUED && expires <= timer->node.expires &&
	       likely(expires > base->due_by && expires >= base->ready_below && expires >= 0 &&
		      expires - base->lead >= base->wake && pq_timer_stays(base, timer));
}

static noinline bool move_and_unlock(struct pq_timer_base *base, struct pq_timer *timer,
				     ktime_t expires)
	__releases(&base->lock)
{
	WRITE_ONCE(timer->expires, expires);
	pq_timer_draw_turn(base, timer, PQ_TIMER_QUEUED);
	pq_timer_requeue(base, timer);
	base->stats.updates++;
	pq_timer_unlock_base(base);
	return true;
}

/**
 * pq_timer_start() - Start a timer, or move it if it is pending.
 * @timer: If it is shut down, nothing happens.
 * @expires: On the queue's clock. If that has passed, the timer fires soon, but
 *	after all that a running expiry pass has found due.
 *
 * Among equal deadlines, a timer that is moved counts as newly started.
 *
 * Context: Any context, also under a raw spinlock or a runqueue's lock. Cannot fail, and
 * never allocates, frees, sleeps or wakes a task. That holds for every call on a timer.
 * Return: Whether the timer was pending.
 */
bool pq_timer_start(struct pq_timer *timer, ktime_t expires)
{
	struct pq_timer_base *base = pq_timer_lock(timer);

	if (!may_defer(base, timer, expires) || unlikely(!base->deferring))
		return may_just_move(base, timer, expires) ? move_and_unlock(base, timer, expires) :
							     start_and_unlock(base, timer, expires);
	defer(base, timer, expires);
	raw_spin_unlock_irqrestore(&base->lock, base->irq_flags);
	return true;
}
EXPORT_SYMBOL_GPL(pq_timer_start);

static ktime_t now_of(const struct pq_timer *timer)
{
	return pq_timer_queue_now(pq_timer_base_of(timer)->owner);
}

/* No clock is negative, so this can only overflow upwards. */
static ktime_t after(ktime_t now, ktime_t delay)
{
	ktime_t sum;

	return check_add_overflow(now, delay, &sum) ? KTIME_MAX : sum;
}

/**
 * pq_timer_start_after() - Start a timer, or move it, for some time from now.
 * @timer: As for pq_timer_start().
 * @delay: Is added to the queue's time. The sum is a deadline like any other,
 *	so setting the clock changes how long the timer takes.
 *
 * Context: Any context.
 * Return: Whether the timer was pending.
 */
bool pq_timer_start_after(struct pq_timer *timer, ktime_t delay)
{
	return pq_timer_start(timer, after(now_of(timer), delay));
}
EXPORT_SYMBOL_GPL(pq_timer_start_after);

/**
 * pq_timer_update() - Move a timer only if it is pending.
 * @timer: The timer.
 * @expires: As for pq_timer_start().
 *
 * Context: Any context.
 * Return: Whether the timer was pending. If not, it is unchanged.
 */
bool pq_timer_update(struct pq_timer *timer, ktime_t expires)
{
	struct pq_timer_base *base = pq_timer_lock(timer);

	if (pq_timer_pending(timer))
		return start_and_unlock(base, timer, expires);
	pq_timer_unlock_base(base);
	return false;
}
EXPORT_SYMBOL_GPL(pq_timer_update);

/**
 * pq_timer_reduce() - Start a timer, or move it only if that makes it earlier.
 * @timer: If it is pending for @expires or sooner, it keeps its turn and its CPU.
 * @expires: As for pq_timer_start().
 *
 * Context: Any context.
 * Return: Whether the timer was pending.
 */
bool pq_timer_reduce(struct pq_timer *timer, ktime_t expires)
{
	struct pq_timer_base *base = pq_timer_lock(timer);

	if (!pq_timer_pending(timer) || expires < timer->expires)
		return start_and_unlock(base, timer, expires);
	pq_timer_unlock_base(base);
	return true;
}
EXPORT_SYMBOL_GPL(pq_timer_reduce);

/**
 * pq_timer_forward() - Start a periodic timer for its next period.
 * @timer: Its last deadline is moved on by whole intervals, until it lies in
 *	the future. So the period does not drift, however late the callback is.
 * @interval: The period. Less than a nanosecond counts as one.
 *
 * Context: Any context; usually the timer's callback.
 * Return: How many intervals were added, so more than 1 after an overrun. Zero
 * if the timer is shut down, or if the deadline was in the future already: an
 * idle timer is then started for that deadline.
 */
u64 pq_timer_forward(struct pq_timer *timer, ktime_t interval)
{
	struct pq_timer_base *base = pq_timer_lock(timer);
	enum pq_timer_state state = pq_timer_state(timer);
	ktime_t now = now_of(timer), expires = timer->expires;
	u64 intervals = 0, past;

	if (state != PQ_TIMER_DEAD && expires <= now) {
		interval = max_t(s64, interval, 1);
		intervals = div64_u64_rem((u64)now - expires, interval, &past) + 1;
		expires = after(now, interval - past);
	}
	if (intervals || state == PQ_TIMER_IDLE)
		start_and_unlock(base, timer, expires);
	else
		pq_timer_unlock_base(base);
	return intervals;
}
EXPORT_SYMBOL_GPL(pq_timer_forward);

/**
 * pq_timer_settle() - Do now the work that pushing a timer back has deferred.
 * @timer: Keeps its deadline, its turn and its CPU.
 *
 * This is never needed. It only spares the queue that work later, in an interrupt.
 *
 * Context: Any context.
 */
void pq_timer_settle(struct pq_timer *timer)
{
	struct pq_timer_base *base = pq_timer_lock(timer);

	if (pq_timer_can_defer(pq_timer_state(timer)) && timer->expires > timer->node.expires)
		pq_timer_requeue(base, timer);
	pq_timer_unlock_base(base);
}
EXPORT_SYMBOL_GPL(pq_timer_settle);

/**
 * pq_timer_pending() - Tell whether a timer waits to fire.
 * @timer: The timer.
 *
 * Context: Any context. Takes no lock, so the answer may be out of date.
 * Return: True from pq_timer_start() until the timer is cancelled or its
 * callback is about to run.
 */
bool pq_timer_pending(const struct pq_timer *timer)
{
	return pq_timer_state(timer) > PQ_TIMER_DEAD;
}
EXPORT_SYMBOL_GPL(pq_timer_pending);

/**
 * pq_timer_remaining() - Tell how far off a timer's deadline is.
 * @timer: Pending or not.
 *
 * Context: Any context.
 * Return: The last deadline given, less the queue's time. Negative if it has passed.
 */
ktime_t pq_timer_remaining(const struct pq_timer *timer)
{
	/* With 32 bits, a start could tear the read. */
	struct pq_timer_base *base = pq_timer_lock(timer);
	ktime_t expires = READ_ONCE(timer->expires), left;

	pq_timer_unlock_base(base);
	return check_sub_overflow(expires, now_of(timer), &left) ? KTIME_MIN : left;
}
EXPORT_SYMBOL_GPL(pq_timer_remaining);
