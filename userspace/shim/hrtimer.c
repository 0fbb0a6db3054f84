// SPDX-License-Identifier: GPL-2.0
/* Clocks that a test moves by hand, and hrtimers on them. */
#include <linux/hrtimer.h>
#include <linux/minmax.h>
#include <linux/spinlock.h>
#include <sched.h>
#include <shim.h>

static bool simulated;
static atomic64_t monotonic, wall_offset;
static atomic_long_t elapsed_starts;

/* Guards what follows, and the timers' fields. */
static DEFINE_RAW_SPINLOCK(lock);
static LIST_HEAD(armed);

static ktime_t add_clamped(ktime_t time, s64 ns)
{
	return __builtin_add_overflow(time, ns, &time) ? KTIME_MAX : time;
}

/* How far a simulated clock is ahead of CLOCK_MONOTONIC. */
static s64 offset_of(clockid_t clock)
{
	return clock == CLOCK_REALTIME || clock == CLOCK_TAI ? atomic64_read(&wall_offset) : 0;
}

ktime_t shim_clock_read(clockid_t clock)
{
	struct timespec ts;

	if (simulated)
		return add_clamped(atomic64_read(&monotonic), offset_of(clock));
	clock_gettime(clock, &ts);
	return (s64)ts.tv_sec * NSEC_PER_SEC + ts.tv_nsec;
}

void shim_clock_simulate(u64 now)
{
	simulated = true;
	atomic64_set(&monotonic, now);
	atomic64_set(&wall_offset, 0);
}

void shim_clock_set(u64 now)
{
	atomic64_set(&wall_offset, now - ktime_get());
}

void shim_clock_spend(u64 ns)
{
	atomic64_add(ns, &monotonic);
}

unsigned long shim_hrtimer_elapsed_starts(void)
{
	return atomic_long_read(&elapsed_starts);
}

void hrtimer_setup(struct hrtimer *timer, enum hrtimer_restart (*function)(struct hrtimer *),
		   clockid_t clock, enum hrtimer_mode mode)
{
	*timer = (struct hrtimer){ .function = function, .clock = clock, .cpu = -1 };
	timer->hard = mode & HRTIMER_MODE_HARD;
	INIT_LIST_HEAD(&timer->entry);
}

void hrtimer_start_range_ns(struct hrtimer *timer, ktime_t time, u64 slack, enum hrtimer_mode mode)
{
	if (time <= shim_clock_read(timer->clock))
		atomic_long_inc(&elapsed_starts);
	raw_spin_lock(&lock);
	timer->expires = add_clamped(time, slack);
	/* As in the kernel, it cannot change CPU while its callback runs. */
	if (!timer->running)
		timer->cpu = mode & HRTIMER_MODE_PINNED ? shim_context.cpu : -1;
	list_move_tail(&timer->entry, &armed);
	raw_spin_unlock(&lock);
}

/* Returns -1 while the callback runs. */
int hrtimer_try_to_cancel(struct hrtimer *timer)
{
	int ret = -1;

	raw_spin_lock(&lock);
	if (!timer->running) {
		ret = !list_empty(&timer->entry);
		list_del_init(&timer->entry);
	}
	raw_spin_unlock(&lock);
	return ret;
}

int hrtimer_cancel(struct hrtimer *timer)
{
	int ret;

	/* On PREEMPT_RT, waiting for a soft timer's callback sleeps. */
	might_sleep();
	while ((ret = hrtimer_try_to_cancel(timer)) < 0)
		sched_yield();
	return ret;
}

void shim_hrtimer_migrate(unsigned int cpu)
{
	struct hrtimer *timer;

	raw_spin_lock(&lock);
	list_for_each_entry(timer, &armed, entry)
		if (timer->cpu == cpu)
			timer->cpu = shim_context.cpu;
	raw_spin_unlock(&lock);
}

static void fire(struct hrtimer *timer)
{
	int *context = timer->hard ? &shim_context.hardirq : &shim_context.softirq;
	int cpu = shim_context.cpu;

	list_del_init(&timer->entry);
	timer->running = true;
	if (timer->cpu >= 0)
		shim_context.cpu = timer->cpu;
	raw_spin_unlock(&lock);
	++*context;
	timer->function(timer);
	--*context;
	raw_spin_lock(&lock);
	shim_context.cpu = cpu;
	timer->running = false;
}

/* When the timer fires, on the simulated CLOCK_MONOTONIC. */
static ktime_t due_at(const struct hrtimer *timer)
{
	return add_clamped(timer->expires, -offset_of(timer->clock));
}

unsigned long shim_clock_advance(u64 ns)
{
	ktime_t end = add_clamped(ktime_get(), ns);
	unsigned long fired = 0;

	BUG_ON(!simulated);
	for (;; fired++) {
		struct hrtimer *timer, *first = NULL;

		shim_tick();
		raw_spin_lock(&lock);
		list_for_each_entry(timer, &armed, entry)
			if (due_at(timer) <= end && (!first || due_at(timer) < due_at(first)))
				first = timer;
		atomic64_set(&monotonic, max(ktime_get(), first ? due_at(first) : end));
		if (!first)
			break;
		BUG_ON(first->running);
		fire(first);
		raw_spin_unlock(&lock);
	}
	raw_spin_unlock(&lock);
	return fired;
}

void shim_hrtimer_run_due(void)
{
	struct hrtimer *timer;

	raw_spin_lock(&lock);
	do {
		list_for_each_entry(timer, &armed, entry)
			if (!timer->running && (timer->cpu < 0 || timer->cpu == shim_context.cpu) &&
			    timer->expires <= shim_clock_read(timer->clock))
				break;
		if (timer)
			fire(timer);
	} while (timer);
	raw_spin_unlock(&lock);
}
