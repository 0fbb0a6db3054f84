// SPDX-License-Identifier: GPL-2.0
/* What can be done to one timer. */
#include <linux/errno.h>
#include <linux/export.h>

#include "timer.h"

/**
 * pq_timer_init() - Make a timer ready, and reserve its room in a queue.
 * @timer: New, or shut down.
 * @tq: The queue, for as long as the timer lives.
 * @fn: Called in softirq context when the timer expires, with no lock held. It
 *	may start, cancel or shut down any timer, and free its own after that.
 *	A queue runs one callback at a time.
 * @gfp: How to allocate.
 *
 * The room is held until pq_timer_shutdown() or the end of the queue.
 *
 * Context: Any context that @gfp allows.
 * Return: 0, -ENOMEM, or -ENOSPC at %PQ_MAX_ITEMS timers. After an error the
 * timer counts as shut down.
 */
int pq_timer_init(struct pq_timer *timer, struct pq_timer_queue *tq, pq_timer_fn fn, gfp_t gfp)
{
	struct pq *q = tq->q;
	int err = 0;

	*timer = (struct pq_timer){ .state = PQ_TIMER_DEAD, .queue = tq, .function = fn };

	pq_queue_lock(q);
	while (!err && tq->timers >= q->engine->reserved) {
		size_t n = min_t(size_t, pq_room_target(q->engine, tq->timers + 1), q->max_items);

		err = n > tq->timers ? pq_memory_grow(q, n, gfp) : -ENOSPC;
		if (!err)
			q->engine->reserved = max_t(u32, q->engine->reserved, n);
	}
	if (err) {
		q->stats.fail_nomem += err == -ENOMEM;
		pq_memory_trim(q);
	} else {
		tq->timers++;
		timer->state = PQ_TIMER_IDLE;
	}
	pq_queue_unlock(q);
	return err;
}
EXPORT_SYMBOL_GPL(pq_timer_init);

/* May relock. */
static void release_room(struct pq_timer_queue *tq)
{
	struct pq *q = tq->q;
	size_t enough = pq_room_target(q->engine, --tq->timers);

	/* Two steps of growth, so that a steady coming and going neither grows nor trims. */
	if (q->engine->reserved > pq_room_target(q->engine, enough) || !tq->timers) {
		q->engine->reserved = enough;
		pq_memory_trim(q);
	}
}

static bool leave_idle(struct pq *q, struct pq_timer *timer, unsigned long state)
{
	if (q->buffers)
		return cmpxchg(&timer->state, PQ_TIMER_IDLE, state) == PQ_TIMER_IDLE;
	WRITE_ONCE(timer->state, state);
	return true;
}

/* Returns the timer's state, once it is not in a buffer. May relock. */
static __always_inline unsigned long unbuffer(struct pq *q, struct pq_timer *timer)
{
	while (!pq_node_queued(&timer->node)) {
		unsigned long state = READ_ONCE(timer->state);

		if (likely(state <= PQ_TIMER_DEAD))
			return state;
		pq_buffer_flush(q, (struct pq_buffer *)state);
		pq_queue_cond_relock(q);
	}
	return PQ_TIMER_QUEUED;
}

static bool start_buffered(struct pq *q, struct pq_timer *timer, ktime_t expires, u64 key)
{
	struct pq_buffer *b;
	unsigned long flags;
	bool claimed;

	if (READ_ONCE(timer->state) != PQ_TIMER_IDLE)
		return false;
	b = pq_buffer_lock(q, key, &flags);
	if (!b)
		return false;
	claimed = leave_idle(q, timer, (unsigned long)b);
	if (claimed) {
		WRITE_ONCE(timer->expires, expires);
		pq_buffer_insert(b, key)->value = (uintptr_t)&timer->node;
		trace_pq_insert(q->id, key, true);
	}
	pq_buffer_unlock(b, flags);
	return claimed;
}

/* Returns the timer's old state. If that is idle, it is the caller's to add. May relock. */
static __always_inline unsigned long claim(struct pq *q, struct pq_timer *timer)
{
	for (;;) {
		unsigned long state = unbuffer(q, timer);

		if (state != PQ_TIMER_IDLE)
			return state;
		/* Every timer has its room, so a buffer's credit must be taking this one's. */
		if (unlikely(!pq_queue_free_room(q)))
			pq_buffer_drain(q);
		else if (leave_idle(q, timer, PQ_TIMER_QUEUED))
			return state;
	}
}

static __always_inline u64 key_for(struct pq_timer_queue *tq, ktime_t expires)
{
	return max_t(s64, expires, atomic64_read(&tq->floor));
}

/**
 * pq_timer_start() - Start a timer, or move it if it is pending.
 * @timer: If it is shut down, nothing happens.
 * @expires: On the queue's clock. If that has passed, the timer fires soon, but
 *	after all that a running expiry pass has found due.
 *
 * Context: Any context. Never allocates, and cannot fail.
 * Return: Whether the timer was pending.
 */
bool pq_timer_start(struct pq_timer *timer, ktime_t expires)
{
	struct pq_timer_queue *tq = timer->queue;
	struct pq *q = tq->q;
	struct pq_engine *e = q->engine;
	unsigned long state;
	u64 key;

	/* No need to arm: a buffer's horizon is not below the first key. */
	if (q->buffers && start_buffered(q, timer, expires, key_for(tq, expires)))
		return false;

	pq_queue_lock(q);
	state = claim(q, timer);
	if (likely(state != PQ_TIMER_DEAD)) {
		key = key_for(tq, expires);
		WRITE_ONCE(timer->expires, expires);
		if (unlikely(key < tq->armed))
			pq_timer_arm(tq, key);

		if (state == PQ_TIMER_QUEUED) {
			pq_call_move(e, &timer->node, key);
			q->stats.updates++;
		} else {
			pq_call_insert_node(e, &timer->node, key);
			pq_queue_note_inserted(q, 1);
			trace_pq_insert(q->id, key, false);
			pq_buffer_missed(q, key);
		}
	}
	pq_queue_unlock(q);
	return state == PQ_TIMER_QUEUED;
}
EXPORT_SYMBOL_GPL(pq_timer_start);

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

bool pq_timer_remove(struct pq_timer *timer, unsigned long state)
{
	struct pq_timer_queue *tq = timer->queue;
	struct pq *q = tq->q;
	unsigned long old;

	do {
		old = unbuffer(q, timer);
	} while (old == PQ_TIMER_IDLE && state != old && !leave_idle(q, timer, state));

	if (old == PQ_TIMER_QUEUED) {
		pq_call_del(q->engine, &timer->node);
		q->stats.cancels++;
		/* Pairs with the cmpxchg() of a buffered start. */
		smp_store_release(&timer->state, state);
		pq_queue_note_removed(q, 1);
	}
	if (state == PQ_TIMER_DEAD && old != state)
		release_room(tq);
	return old == PQ_TIMER_QUEUED;
}

static bool stop(struct pq_timer *timer, unsigned long state)
{
	struct pq *q = timer->queue->q;
	bool pending;

	pq_queue_lock(q);
	pending = pq_timer_remove(timer, state);
	pq_queue_unlock(q);
	return pending;
}

/*
 * The result can report one cancelled start, and callers count references by it.
 * A running callback may start its timer again, so unless a shutdown forbids
 * that, the cancel is left until the callback has returned.
 */
static bool stop_sync(struct pq_timer *timer, unsigned long state)
{
	struct pq_timer_queue *tq = timer->queue;
	struct pq_timer_waiter waiter = {};
	bool pending = false, running;

	might_sleep();
	init_completion(&waiter.done);

	pq_queue_lock(tq->q);
	if (state == PQ_TIMER_DEAD) {
		pending = pq_timer_remove(timer, state);
		running = tq->running == timer;
	} else {
		bool queued = unbuffer(tq->q, timer) == PQ_TIMER_QUEUED;

		/* Once the timer is out of its buffer, nothing relocks before it is removed. */
		running = tq->running == timer;
		if (queued && !running)
			pending = pq_timer_remove(timer, state);
	}
	if (running) {
		waiter.next = tq->waiters;
		tq->waiters = &waiter;
	}
	pq_queue_unlock(tq->q);

	if (running)
		wait_for_completion(&waiter.done);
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
