// SPDX-License-Identifier: GPL-2.0
/* The ways to give a timer a deadline, and to read it. */
#include <linux/export.h>
#include <linux/math64.h>
#include <linux/overflow.h>

#include "timer.h"

/* No need to arm: a buffer's horizon is not below the first key. */
static bool start_buffered(struct pq_timer_base *base, struct pq_timer *timer, ktime_t expires)
{
	struct pq_buffer *b;
	unsigned long flags;
	bool claimed;

	if (READ_ONCE(timer->state) != PQ_TIMER_IDLE || expires < atomic64_read(&base->floor))
		return false;
	b = pq_buffer_lock(base->q, expires, &flags);
	if (!b)
		return false;
	claimed = pq_timer_leave_idle(base, timer, (unsigned long)b);
	if (claimed) {
		WRITE_ONCE(timer->expires, expires);
		timer->key = expires;
		pq_buffer_insert(b, expires)->value = (uintptr_t)&timer->node;
		trace_pq_insert(base->q->id, expires, true);
	}
	pq_buffer_unlock(b, flags);
	return claimed;
}

/* Returns the timer's old state. An idle one is left loose, for us to queue. May relock. */
static __always_inline unsigned long claim(struct pq_timer_base *base, struct pq_timer *timer)
{
	for (;;) {
		unsigned long state = pq_timer_state(base, timer);

		if (state != PQ_TIMER_IDLE)
			return state;
		/* Every timer has its room, so a buffer's credit must be taking this one's. */
		if (unlikely(base->buffered && !pq_queue_free_room(base->q) && base->q->credit))
			pq_buffer_drain(base->q);
		else if (pq_timer_leave_idle(base, timer, PQ_TIMER_LOOSE))
			return state;
	}
}

static __always_inline void count_update(struct pq_timer_base *base)
{
	if (likely(base->q))
		base->q->stats.updates++;
	else
		base->early.updates++;
}

/* May relock. */
static __always_inline void count_insert(struct pq_timer_base *base, u64 key)
{
	struct pq *q = base->q;

	if (unlikely(!q)) {
		base->early.inserts++;
		return;
	}
	pq_queue_note_inserted(q, 1);
	q->peak = max(q->peak, q->engine->size + q->outside);
	trace_pq_insert(q->id, key, false);
	if (base->buffered)
		pq_buffer_missed(q, key);
}

/* Pushes the timer back if that can be done where it lies, and returns whether it has. */
static __always_inline bool defer(struct pq_timer_base *base, struct pq_timer *timer,
				  ktime_t expires)
{
	if (!pq_timer_can_defer(READ_ONCE(timer->state)) || expires <= timer->key ||
	    unlikely(expires < atomic64_read(&base->floor) || !pq_timer_stays(base, timer)))
		return false;
	WRITE_ONCE(timer->expires, expires);
	timer->turn = ++base->turn;
	return true;
}

/* Starts a timer that is pending, or that was idle and is claimed. */
static void start_and_unlock(struct pq_timer_base *base, struct pq_timer *timer, ktime_t expires,
			     bool was_idle)
	__releases(&base->lock)
{
	if (was_idle || !defer(base, timer, expires)) {
		WRITE_ONCE(timer->expires, expires);
		if (likely(pq_timer_stays(base, timer)))
			pq_timer_enqueue(base, timer);
		else
			base = pq_timer_migrate(base, timer);
	}
	if (was_idle)
		count_insert(base, max_t(s64, expires, 0));
	else
		count_update(base);
	pq_timer_unlock_base(base);
}

/* These two are out of line, so that a push-back saves few registers. */
static noinline bool claim_and_start(struct pq_timer_base *base, struct pq_timer *timer,
				     ktime_t expires)
	__releases(&base->lock)
{
	unsigned long state = claim(base, timer);

	if (likely(state != PQ_TIMER_DEAD))
		start_and_unlock(base, timer, expires, state == PQ_TIMER_IDLE);
	else
		pq_timer_unlock_base(base);
	return state > PQ_TIMER_DEAD;
}

static noinline bool start_unlocked(struct pq_timer *timer, ktime_t expires)
{
	struct pq_timer_base *base = pq_timer_base_of(timer);

	if (base->buffered && start_buffered(base, timer, expires))
		return false;
	return claim_and_start(pq_timer_lock(timer), timer, expires);
}

/**
 * pq_timer_start() - Start a timer, or move it if it is pending.
 * @timer: If it is shut down, nothing happens.
 * @expires: On the queue's clock. If that has passed, the timer fires soon, but
 *	after all that a running expiry pass has found due.
 *
 * Among equal deadlines, a timer that is moved counts as newly started.
 *
 * Context: Any context. Never allocates, and cannot fail.
 * Return: Whether the timer was pending.
 */
bool pq_timer_start(struct pq_timer *timer, ktime_t expires)
{
	struct pq_timer_base *base = pq_timer_base_of(timer);
	/* Pairs with the release in create_engine(). */
	struct pq *q = smp_load_acquire(&base->q);
	unsigned long flags;

	if (unlikely(!q || base->buffered))
		return start_unlocked(timer, expires);

	/* A push-back makes no move and leaves nothing to do, so the bare lock is enough. */
	spin_lock_irqsave(&q->lock, flags);
	q->locks++;
	if (unlikely(base != pq_timer_base_of(timer))) {
		spin_unlock_irqrestore(&q->lock, flags);
		return start_unlocked(timer, expires);
	}
	if (defer(base, timer, expires)) {
		q->stats.updates++;
		spin_unlock_irqrestore(&q->lock, flags);
		return true;
	}
	q->irq_flags = flags;
	return claim_and_start(base, timer, expires);
}
EXPORT_SYMBOL_GPL(pq_timer_start);

static ktime_t now_of(const struct pq_timer *timer)
{
	return pq_timer_queue_now(pq_timer_base_of(timer)->queue);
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
 * Context: Any context. Never allocates, and cannot fail.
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
 * Context: Any context. Never allocates, and cannot fail.
 * Return: Whether the timer was pending. If not, it is unchanged.
 */
bool pq_timer_update(struct pq_timer *timer, ktime_t expires)
{
	struct pq_timer_base *base = pq_timer_lock(timer);
	bool pending = pq_timer_state(base, timer) > PQ_TIMER_DEAD;

	if (pending)
		start_and_unlock(base, timer, expires, false);
	else
		pq_timer_unlock_base(base);
	return pending;
}
EXPORT_SYMBOL_GPL(pq_timer_update);

/**
 * pq_timer_reduce() - Start a timer, or move it only if that makes it earlier.
 * @timer: If it is pending for @expires or sooner, it keeps its turn and its CPU.
 * @expires: As for pq_timer_start().
 *
 * Context: Any context. Never allocates, and cannot fail.
 * Return: Whether the timer was pending.
 */
bool pq_timer_reduce(struct pq_timer *timer, ktime_t expires)
{
	struct pq_timer_base *base = pq_timer_lock(timer);
	unsigned long state = claim(base, timer);

	if (state == PQ_TIMER_IDLE || (state != PQ_TIMER_DEAD && expires < timer->expires))
		start_and_unlock(base, timer, expires, state == PQ_TIMER_IDLE);
	else
		pq_timer_unlock_base(base);
	return state > PQ_TIMER_DEAD;
}
EXPORT_SYMBOL_GPL(pq_timer_reduce);

/**
 * pq_timer_forward() - Start a periodic timer for its next period.
 * @timer: Its last deadline is moved on by whole intervals, until it lies in
 *	the future. So the period does not drift, however late the callback is.
 * @interval: The period. Less than a nanosecond counts as one.
 *
 * Context: Any context; usually the timer's callback. Never allocates, and cannot fail.
 * Return: How many intervals were added, so more than 1 after an overrun. Zero
 * if the deadline was in the future already, or if the timer is shut down.
 */
u64 pq_timer_forward(struct pq_timer *timer, ktime_t interval)
{
	struct pq_timer_base *base = pq_timer_lock(timer);
	unsigned long state = claim(base, timer);
	ktime_t now = now_of(timer), expires = timer->expires;
	u64 intervals = 0, past;

	if (state != PQ_TIMER_DEAD && expires <= now) {
		interval = max_t(s64, interval, 1);
		intervals = div64_u64_rem((u64)now - expires, interval, &past) + 1;
		expires = after(now, interval - past);
	}
	if (intervals || state == PQ_TIMER_IDLE)
		start_and_unlock(base, timer, expires, state == PQ_TIMER_IDLE);
	else
		pq_timer_unlock_base(base);
	return intervals;
}
EXPORT_SYMBOL_GPL(pq_timer_forward);

/**
 * pq_timer_settle() - Do now the work that pushing a timer back has deferred.
 * @timer: Keeps its deadline, its turn and its CPU.
 *
 * This is never needed. It spares the queue that work at the timer's old
 * deadline, where a great deal of it would make other timers late.
 *
 * Context: Any context.
 */
void pq_timer_settle(struct pq_timer *timer)
{
	struct pq_timer_base *base = pq_timer_lock(timer);

	if (pq_timer_can_defer(pq_timer_state(base, timer)) && timer->expires > timer->key)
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
	return READ_ONCE(timer->state) > PQ_TIMER_DEAD;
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
