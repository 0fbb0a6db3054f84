// SPDX-License-Identifier: GPL-2.0
/*
 * A pass runs the timers that were due when it began. One that is started
 * meanwhile for such a time is held for the next pass. A pass goes in bursts,
 * each from one firing of an hrtimer and within a budget, and the CPU gets a
 * rest after each. So no pattern of starts can keep a CPU in softirq context.
 */
#include <linux/ktime.h>

#include "timer.h"

/* Longer bursts would clear a backlog sooner, and hold up other softirqs for longer. */
#define BURST_CALLBACKS	1024
#define BURST_STEPS	16384
#define BURST_NS	NSEC_PER_MSEC

/* A step that runs no callback is too short to be worth a look at the clock. */
#define STEPS_PER_LOOK	64

/* A burst earns its CPU this part of its length as rest. A base rests at least MIN_REST_NS. */
#define REST_DIVISOR	4
#define MIN_REST_NS	(10 * NSEC_PER_USEC)

/* An hrtimer never gets a deadline that is nearer. */
#define MIN_DELAY_NS	NSEC_PER_USEC

/* The rest that the bursts of all queues have earned a CPU, and that it has not had yet. */
struct rest {
	u64 owed;
	ktime_t since;		/* the end of the last burst */
} ____cacheline_aligned_in_smp;

static DEFINE_PER_CPU(struct rest, rests);

/*
 * Returns when the base may have its next burst. Bases that are due still get
 * theirs meanwhile, so none starves, and each then waits for all that is owed.
 */
static ktime_t earn_rest(ktime_t start, ktime_t end)
{
	struct rest *rest = &per_cpu(rests, raw_smp_processor_id());

	rest->owed -= min_t(u64, rest->owed, start - rest->since);
	rest->owed += (u64)(end - start) / REST_DIVISOR;
	rest->since = end;
	return end + max_t(u64, rest->owed, MIN_REST_NS);
}

static enum hrtimer_mode mode_of(const struct pq_timer_base *base)
{
	return base->cpu < 0 ? HRTIMER_MODE_ABS_SOFT : HRTIMER_MODE_ABS_PINNED_SOFT;
}

/* The queue's time, given that of CLOCK_MONOTONIC just now. */
static ktime_t queue_time(const struct pq_timer_base *base, ktime_t monotonic)
{
	return base->queue->clock == CLOCK_MONOTONIC ? monotonic : pq_timer_queue_now(base->queue);
}

/* On a CPU's base, only that CPU calls this: an hrtimer cannot be started for another. */
static void arm(struct pq_timer_base *base, u64 key, u64 slack)
{
	ktime_t now = ktime_get();
	u64 rest = max_t(s64, base->rest_until - now, MIN_DELAY_NS);
	u64 soonest = queue_time(base, now) + rest;

	base->armed = key;
	if (key > soonest) {
		hrtimer_try_to_cancel(&base->rest);
		hrtimer_start_range_ns(&base->deadline, key, slack, mode_of(base));
		return;
	}

	slack -= min(slack, soonest - key);
	/* With no slack left, no key could make it fire sooner. */
	if (!slack)
		base->armed = 0;
	hrtimer_try_to_cancel(&base->deadline);
	hrtimer_start_range_ns(&base->rest, now + rest, slack, mode_of(base));
}

void pq_timer_arm(struct pq_timer_base *base, u64 key)
{
	arm(base, key, base->queue->slack);
}

/*
 * Waits for the callback that was running when @waiter joined base->waiters.
 * On PREEMPT_RT a thread runs that, and blocking on its lock lends it our priority.
 */
void pq_timer_wait(struct pq_timer_base *base, struct pq_timer_waiter *waiter)
{
	if (IS_ENABLED(CONFIG_PREEMPT_RT)) {
		spin_lock_bh(&base->expiry_lock);
		spin_unlock_bh(&base->expiry_lock);
	}
	wait_for_completion(&waiter->done);
}

/* Returns whether anyone waited for the callback. May relock. */
static bool run_callback(struct pq_timer_base *base, struct pq_timer *timer)
	__must_hold(&base->lock)
{
	pq_timer_fn function = timer->function;
	struct pq_timer_waiter *waiter, *next;

	if (likely(base->q)) {
		trace_pq_pop(base->q->id, pq_timer_key(timer));
		base->q->pops++;
	} else {
		base->early.pops++;
	}
	base->running = timer;
	/* Pairs with the cmpxchg() of a buffered start. */
	smp_store_release(&timer->state, PQ_TIMER_IDLE);
	pq_timer_note_removed(base);

	pq_timer_unlock_base(base);
	function(timer);
	pq_timer_lock_base(base);

	/* Whoever gets the lock from now on must not wait, but cancel for itself. */
	base->running = NULL;
	waiter = base->waiters;
	if (likely(!waiter))
		return false;
	base->waiters = NULL;

	/* The waiters keep the timer alive. Without any, it may have been freed. */
	waiter->cancelled = pq_timer_remove(base, timer, PQ_TIMER_IDLE);
	for (; waiter; waiter = next) {
		next = waiter->next;
		complete(&waiter->done);
	}
	return true;
}

/* A pass never reaches beyond the present, even if the clock is set back. */
static void limit_pass(struct pq_timer_base *base, ktime_t monotonic)
{
	s64 floor = atomic64_read(&base->floor), now = queue_time(base, monotonic);

	if (!floor)
		base->pass_turn = base->turn;
	if (!floor || floor > now + 1)
		atomic64_set(&base->floor, now + 1);
}

static void run_steps(struct pq_timer_base *base, ktime_t start)
	__must_hold(&base->lock)
{
	unsigned int callbacks = 0, steps = 0;
	struct pq_timer *timer;

	limit_pass(base, start);
	while (!base->stopping && pq_timer_pop(base, &timer)) {
		if (timer) {
			/* On PREEMPT_RT, a waiter is blocked until the burst ends. */
			if (run_callback(base, timer) && IS_ENABLED(CONFIG_PREEMPT_RT))
				break;
			callbacks++;
		}
		if (++steps == BURST_STEPS || callbacks == BURST_CALLBACKS)
			break;
		pq_timer_cond_relock(base);
		if (timer || !(steps % STEPS_PER_LOOK)) {
			ktime_t now = ktime_get();

			if (now - start >= BURST_NS)
				break;
			limit_pass(base, now);
		}
	}
	pq_timer_cond_relock(base);
}

static void arm_for_next_burst(struct pq_timer_base *base)
{
	u64 key = pq_timer_first_key(base);

	if (key >= (u64)atomic64_read(&base->floor))
		atomic64_set(&base->floor, 0);
	if (base->stopping)
		return;
	if (atomic64_read(&base->floor) || !list_empty(&base->held))
		arm(base, 0, 0);
	else if (key != PQ_TIMER_NO_KEY)
		pq_timer_arm(base, key);
	else
		base->armed = PQ_TIMER_NO_KEY;
}

static enum hrtimer_restart run_burst(struct pq_timer_base *base)
{
	if (IS_ENABLED(CONFIG_PREEMPT_RT))
		spin_lock(&base->expiry_lock);
	pq_timer_lock_base(base);

	/* The other hrtimer may have fired too, on another CPU. */
	if (!base->bursting) {
		ktime_t start = ktime_get();

		base->bursting = true;
		base->armed = 0;
		run_steps(base, start);
		base->rest_until = earn_rest(start, ktime_get());
		arm_for_next_burst(base);
		base->bursting = false;
	}

	pq_timer_unlock_base(base);
	if (IS_ENABLED(CONFIG_PREEMPT_RT))
		spin_unlock(&base->expiry_lock);
	return HRTIMER_NORESTART;
}

static enum hrtimer_restart deadline_reached(struct hrtimer *hrtimer)
{
	return run_burst(container_of(hrtimer, struct pq_timer_base, deadline));
}

static enum hrtimer_restart rest_ended(struct hrtimer *hrtimer)
{
	return run_burst(container_of(hrtimer, struct pq_timer_base, rest));
}

void pq_timer_setup_expiry(struct pq_timer_base *base)
{
	base->armed = PQ_TIMER_NO_KEY;
	spin_lock_init(&base->expiry_lock);
	hrtimer_setup(&base->deadline, deadline_reached, base->queue->clock, mode_of(base));
	hrtimer_setup(&base->rest, rest_ended, CLOCK_MONOTONIC, mode_of(base));
}

/* Waits for a running callback. No other follows while base->stopping is set. */
void pq_timer_stop_expiry(struct pq_timer_base *base)
{
	pq_timer_lock_base(base);
	base->stopping = true;
	base->armed = 0;
	pq_timer_unlock_base(base);
	hrtimer_cancel(&base->deadline);
	hrtimer_cancel(&base->rest);
}
