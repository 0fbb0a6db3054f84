// SPDX-License-Identifier: GPL-2.0
/*
 * A pass runs the timers that were due when it began. One that is started
 * meanwhile for such a time is held for the next pass. A pass goes in bursts,
 * each from one firing of an hrtimer and within a budget, and the CPU gets a
 * rest after each. So no pattern of starts can keep a CPU in interrupt context.
 */
#include <linux/ktime.h>
#include <linux/lockdep.h>

#include "timer.h"

/* Longer bursts would clear a backlog sooner, and hold up other interrupts for longer. */
#define BURST_STEPS	32768
#define BURST_NS	NSEC_PER_MSEC

/*
 * Reading the clock costs more than a step, so a burst reads it once in so many. A
 * callback counts as all of them, until QUICK_RUN have taken under QUICK_NS each.
 */
#define STEPS_PER_LOOK		64
#define QUICK_CALLBACK_STEPS	8
#define QUICK_RUN		64
#define QUICK_NS		500

/* A burst earns its CPU this part of its length as rest. A base rests at least MIN_REST_NS. */
#define REST_DIVISOR	4
#define MIN_REST_NS	(10 * NSEC_PER_USEC)

/* An hrtimer never gets a deadline that is nearer. */
#define MIN_DELAY_NS	NSEC_PER_USEC

/*
 * The rest that the bursts of all queues have earned a CPU, and that it has not had yet.
 * Hardirq context has an account of its own, as softirq context does not hold it up.
 */
struct rest {
	u64 owed;
	ktime_t since;		/* the end of the last burst */
} ____cacheline_aligned_in_smp;

static DEFINE_PER_CPU(struct rest, soft_rests);
static DEFINE_PER_CPU(struct rest, hard_rests);

static bool is_hard(const struct pq_timer_base *base)
{
	return base->owner->flags & PQ_TIMER_HARDIRQ;
}

/*
 * Returns when @base may have its next burst. Bases that are due still get
 * theirs meanwhile, so none starves, and each then waits for all that is owed.
 */
static ktime_t earn_rest(const struct pq_timer_base *base, ktime_t start, ktime_t end)
{
	unsigned int cpu = raw_smp_processor_id();
	struct rest *rest = is_hard(base) ? &per_cpu(hard_rests, cpu) : &per_cpu(soft_rests, cpu);

	rest->owed -= min_t(u64, rest->owed, start - rest->since);
	rest->owed += (u64)(end - start) / REST_DIVISOR;
	rest->since = end;
	return end + max_t(u64, rest->owed, MIN_REST_NS);
}

/* Whether callbacks run in a thread, which a waiter may have preempted. */
static bool is_threaded(const struct pq_timer_base *base)
{
	return IS_ENABLED(CONFIG_PREEMPT_RT) && !is_hard(base);
}

static enum hrtimer_mode mode_of(const struct pq_timer_base *base)
{
	return HRTIMER_MODE_ABS | (is_hard(base) ? HRTIMER_MODE_HARD : HRTIMER_MODE_SOFT) |
	       (base->cpu < 0 ? 0 : HRTIMER_MODE_PINNED);
}

/* The queue's time, given that of CLOCK_MONOTONIC just now. */
static ktime_t queue_time(const struct pq_timer_base *base, ktime_t monotonic)
{
	return base->owner->clock == CLOCK_MONOTONIC ? monotonic : pq_timer_queue_now(base->owner);
}

/*
 * Sets an hrtimer for the base's next work, unless a burst is about to do that. On a
 * CPU's base only that CPU gets so far, as an hrtimer cannot be started for another.
 */
void pq_timer_arm(struct pq_timer_base *base)
{
	ktime_t monotonic = ktime_get(), now = queue_time(base, monotonic);
	ktime_t rest = max_t(s64, base->rest_until - monotonic, MIN_DELAY_NS);
	ktime_t wake = pq_timer_plan(base, now);
	u64 slack = base->owner->slack;

	if (base->bursting || base->stopping)
		return;
	if (base->in_pass || !list_empty(&base->held)) {
		wake = KTIME_MIN;
		slack = 0;
	}
	if (wake >= base->wake)
		return;

	base->wake = wake;
	if (wake > now + rest) {
		hrtimer_try_to_cancel(&base->rest);
		hrtimer_start_range_ns(&base->deadline, wake, slack, mode_of(base));
		return;
	}
	slack -= min(slack, (u64)(now + rest) - wake);
	/* With no slack left, no deadline could make it fire sooner. */
	if (!slack)
		base->wake = KTIME_MIN;
	hrtimer_try_to_cancel(&base->deadline);
	hrtimer_start_range_ns(&base->rest, monotonic + rest, slack, mode_of(base));
}

/*
 * Waits for the callback that was running when @waiter joined base->waiters.
 * If a thread runs that, blocking on its lock lends it our priority.
 */
void pq_timer_wait(struct pq_timer_base *base, struct pq_timer_waiter *waiter)
{
	/* Pairs with the release in run_callback(). */
	while (!smp_load_acquire(&waiter->done)) {
		if (is_threaded(base)) {
			spin_lock_bh(&base->expiry_lock);
			spin_unlock_bh(&base->expiry_lock);
		}
		cpu_relax();
	}
}

/* Returns whether anyone waited for the callback. */
static bool run_callback(struct pq_timer_base *base, struct pq_timer *timer, ktime_t now)
	__must_hold(&base->lock)
{
	pq_timer_fn function = timer->function;
	struct pq_timer_waiter *waiter, *next;
	ktime_t expires = max_t(s64, timer->expires, 0);

	trace_pq_pop(base->id, expires);
	base->stats.pops++;
	pq_late_note(&base->lateness, now - expires);
	base->running = timer;
	pq_timer_set_state(timer, PQ_TIMER_IDLE);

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
		/* Pairs with the acquire in pq_timer_wait(), after which the waiter is gone. */
		smp_store_release(&waiter->done, true);
	}
	return true;
}

/* Returns the queue's time. A pass never reaches beyond that, even if the clock is set back. */
static ktime_t limit_pass(struct pq_timer_base *base, ktime_t monotonic)
{
	ktime_t now = queue_time(base, monotonic);

	if (unlikely(now < base->due_by)) {
		/* Held timers may now come to join equals that were started after them. */
		base->deferred_to = max(base->deferred_to, base->due_by);
		base->deferring = true;
		base->due_by = now;
	}
	if (!base->in_pass) {
		base->in_pass = true;
		base->due_by = now;
		base->pass_turn = base->turn;
	}
	return now;
}

static void run_steps(struct pq_timer_base *base, ktime_t start)
	__must_hold(&base->lock)
{
	/* On a clock that can be set back, only a look before each callback keeps it on time. */
	bool settable = base->owner->clock == CLOCK_REALTIME || base->owner->clock == CLOCK_TAI;
	unsigned int steps = 0, unseen = 0, callbacks = 0, quick = 0;
	ktime_t looked = start, now = limit_pass(base, start);
	struct pq_timer *timer;

	while (!base->stopping && pq_timer_step(base, now, &timer)) {
		bool awaited = timer && run_callback(base, timer, now);

		/* In a thread, a waiter is blocked until the burst ends. */
		if (++steps == BURST_STEPS || (awaited && is_threaded(base)))
			break;
		if (!timer || awaited) {
			pq_timer_unlock_base(base);
			pq_timer_lock_base(base);
		}

		callbacks += !!timer;
		unseen += !timer ? 1 : quick >= QUICK_RUN ? QUICK_CALLBACK_STEPS : STEPS_PER_LOOK;
		if (unseen >= STEPS_PER_LOOK) {
			ktime_t monotonic = ktime_get();

			if (monotonic - start >= BURST_NS)
				break;
			if (settable || monotonic - looked >= callbacks * QUICK_NS)
				quick = 0;
			else
				quick++;
			now = limit_pass(base, monotonic);
			looked = monotonic;
			unseen = 0;
			callbacks = 0;
		}
	}
}

static void run_burst(struct pq_timer_base *base)
{
	pq_timer_lock_base(base);

	/* The other hrtimer may have fired too, on another CPU. */
	if (!base->bursting && !base->stopping) {
		ktime_t start = ktime_get();

		base->bursting = true;
		base->wake = KTIME_MIN;
		run_steps(base, start);
		base->rest_until = earn_rest(base, start, ktime_get());
		base->in_pass = !pq_timer_pass_is_over(base);
		/* A start must not overtake the held timers that have its deadline. */
		if (!base->in_pass && list_empty(&base->held))
			base->due_by = KTIME_MIN;
		base->bursting = false;
		base->wake = KTIME_MAX;
		pq_timer_arm(base);
	}

	pq_timer_unlock_base(base);
}

static enum hrtimer_restart expire(struct pq_timer_base *base)
{
	if (is_threaded(base)) {
		spin_lock(&base->expiry_lock);
		run_burst(base);
		spin_unlock(&base->expiry_lock);
	} else {
		run_burst(base);
	}
	return HRTIMER_NORESTART;
}

static enum hrtimer_restart deadline_reached(struct hrtimer *hrtimer)
{
	return expire(container_of(hrtimer, struct pq_timer_base, deadline));
}

static enum hrtimer_restart rest_ended(struct hrtimer *hrtimer)
{
	return expire(container_of(hrtimer, struct pq_timer_base, rest));
}

void pq_timer_setup_expiry(struct pq_timer_base *base)
{
	base->wake = KTIME_MAX;
	base->due_by = KTIME_MIN;
	spin_lock_init(&base->expiry_lock);
	hrtimer_setup(&base->deadline, deadline_reached, base->owner->clock, mode_of(base));
	hrtimer_setup(&base->rest, rest_ended, CLOCK_MONOTONIC, mode_of(base));
}

/* Waits for a running callback. No other follows while base->stopping is set. */
void pq_timer_stop_expiry(struct pq_timer_base *base)
{
	pq_timer_lock_base(base);
	base->stopping = true;
	pq_timer_unlock_base(base);
	hrtimer_cancel(&base->deadline);
	hrtimer_cancel(&base->rest);
}
