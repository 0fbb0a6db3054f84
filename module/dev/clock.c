// SPDX-License-Identifier: GPL-2.0
/*
 * The clock of a queue whose keys are times.
 *
 * The alarm only ever moves earlier. It does not follow cancelled or postponed
 * items, and does not set itself again: it wakes readers, who look at the
 * queue and set it for what they find. So it fires at most once for each time
 * that a task asked, and no choice of keys can keep a CPU in its interrupt.
 */
#include <linux/overflow.h>
#include <linux/time_namespace.h>
#include <linux/timekeeping.h>

#include "devq.h"

static clockid_t posix_id(u32 id)
{
	switch (id) {
	case PQ_CLOCK_BOOTTIME:
		return CLOCK_BOOTTIME;
	case PQ_CLOCK_REALTIME:
		return CLOCK_REALTIME;
	default:
		return CLOCK_MONOTONIC;
	}
}

/* A namespace's offsets are frozen once it has a task, so a copy stays true. */
static s64 callers_offset(u32 id)
{
	struct timespec64 offset = {};

	if (id == PQ_CLOCK_MONOTONIC)
		timens_add_monotonic(&offset);
	else if (id == PQ_CLOCK_BOOTTIME)
		timens_add_boottime(&offset);
	return timespec64_to_ns(&offset);
}

static enum hrtimer_restart fire_alarm(struct hrtimer *timer)
{
	struct pq_clock *clock = container_of(timer, struct pq_clock, timer);
	unsigned long flags;

	spin_lock_irqsave(&clock->lock, flags);
	clock->armed = U64_MAX;
	spin_unlock_irqrestore(&clock->lock, flags);

	/* The item may have gone, and nothing here may take the queue's lock to see. */
	pq_wait_alarm(container_of(clock, struct pq_devq, clock));
	return HRTIMER_NORESTART;
}

void pq_clock_init(struct pq_clock *clock, u32 id, u64 slack)
{
	clock->id = id;
	clock->offset = callers_offset(id);
	clock->slack = slack;
	clock->armed = U64_MAX;
	spin_lock_init(&clock->lock);
	/* The hrtimer core moves absolute timers when the realtime clock is set. */
	hrtimer_setup(&clock->timer, fire_alarm, posix_id(id), HRTIMER_MODE_ABS);
}

void pq_clock_stop(struct pq_clock *clock)
{
	hrtimer_cancel(&clock->timer);
}

/* Whether the caller reads the same times from this clock as its creator. */
bool pq_clock_is_callers(const struct pq_clock *clock)
{
	return clock->offset == callers_offset(clock->id);
}

/* Turns a time on the caller's monotonic clock into one on the host's, which is above zero. */
ktime_t pq_clock_to_host(ktime_t time)
{
	if (check_sub_overflow(time, callers_offset(PQ_CLOCK_MONOTONIC), &time))
		return KTIME_MAX;
	return max_t(ktime_t, time, 1);
}

/* The largest key that is due. Without a clock, all are. */
u64 pq_clock_now(const struct pq_clock *clock)
{
	switch (clock->id) {
	case PQ_CLOCK_MONOTONIC:
		return ktime_get_ns() + clock->offset;
	case PQ_CLOCK_BOOTTIME:
		return ktime_get_boottime_ns() + clock->offset;
	case PQ_CLOCK_REALTIME:
		return ktime_get_real_ns();
	default:
		return U64_MAX;
	}
}

/* Returns whether @key is due. If not, readers are woken by the time that it is. */
bool pq_clock_due_or_arm(struct pq_clock *clock, u64 key)
{
	unsigned long flags;
	u64 expires;

	if (key <= pq_clock_now(clock))
		return true;

	/* No clock gets that far, and as a ktime_t it would lie in the past. */
	expires = key - clock->offset;
	if (key >= KTIME_MAX || expires >= KTIME_MAX)
		return false;

	spin_lock_irqsave(&clock->lock, flags);
	if (key < clock->armed) {
		clock->armed = key;
		hrtimer_start_range_ns(&clock->timer, expires, clock->slack, HRTIMER_MODE_ABS);
	}
	spin_unlock_irqrestore(&clock->lock, flags);
	return false;
}
