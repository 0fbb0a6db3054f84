// SPDX-License-Identifier: GPL-2.0
/* The life of a timer queue, and the beginning of a timer's. */
#include <linux/build_bug.h>
#include <linux/err.h>
#include <linux/export.h>
#include <linux/kernel.h>
#include <linux/ktime.h>
#include <linux/sched.h>
#include <linux/slab.h>

#include "timer.h"

static_assert(sizeof(struct pq_timer) <= 64);
/* On a list, a timer still keeps its key in its node. */
static_assert(sizeof(struct list_head) <= offsetof(struct pq_timerqueue_node, expires));

/**
 * pq_timer_queue_now() - Read a queue's clock.
 * @tq: The queue.
 *
 * Context: Any context.
 * Return: The time that the timers' deadlines are compared with.
 */
ktime_t pq_timer_queue_now(const struct pq_timer_queue *tq)
{
	switch (tq->clock) {
	case CLOCK_BOOTTIME:
		return ktime_get_boottime();
	case CLOCK_REALTIME:
		return ktime_get_real();
	case CLOCK_TAI:
		return ktime_get_clocktai();
	default:
		return ktime_get();
	}
}
EXPORT_SYMBOL_GPL(pq_timer_queue_now);

/* Returns the engine's number, or an errno. */
static int init_base(struct pq_timer_queue *tq, struct pq_timer_base *base, int cpu, u32 engine,
		     gfp_t gfp)
{
	base->owner = tq;
	base->cpu = cpu;
	base->id = pq_observer_new_id();
	base->next = tq->first;
	tq->first = base;
	raw_spin_lock_init(&base->lock);
	INIT_LIST_HEAD(&base->in_order);
	INIT_LIST_HEAD(&base->held);
	base->planned = U32_MAX;
	base->ready_below = KTIME_MIN;
	pq_timer_setup_expiry(base);
	return pq_timerqueue_choose_engine(&base->queue, engine, gfp);
}

/* As init_base(). */
static int create_bases(struct pq_timer_queue *tq, u32 engine, gfp_t gfp)
{
	struct pq_timer_base *base;
	unsigned int cpu;
	int ret = 0;

	if (!(tq->flags & PQ_TIMER_PERCPU)) {
		base = kzalloc(sizeof(*base), gfp);
		return base ? init_base(tq, base, -1, engine, gfp) : -ENOMEM;
	}

	tq->percpu = alloc_percpu_gfp(struct pq_timer_base, gfp);
	if (!tq->percpu)
		return -ENOMEM;
	for_each_possible_cpu(cpu) {
		ret = init_base(tq, per_cpu_ptr(tq->percpu, cpu), cpu, engine, gfp);
		if (ret < 0)
			return ret;
	}
	return pq_timer_hotplug_register(tq) ?: ret;
}

static void observe(struct pq_timer_base *base, const char *name, u32 engine, gfp_t gfp)
{
	const struct pq_observed what = {
		.ops = &pq_timer_observed_ops,
		.queue = base,
		.id = base->id,
		.engine = engine,
		.flags = base->owner->flags & PQ_TIMER_UNSTABLE ? PQ_UNBUFFERED : PQ_STABLE,
		.max_items = PQ_MAX_ITEMS,
	};
	char of_cpu[PQ_NAME_SIZE];

	snprintf(of_cpu, sizeof(of_cpu), "%.50s/%d", name ?: "", base->cpu);
	base->cookie = pq_observe(&what, base->cpu < 0 ? name : of_cpu, gfp);
}

static void free_queue(struct pq_timer_queue *tq)
{
	for (struct pq_timer_base *base = tq->first; base; base = base->next) {
		pq_timerqueue_destroy(&base->queue);
		pq_timerqueue_destroy(&base->ties);
		pq_timerqueue_destroy(&base->ready);
	}
	if (tq->percpu)
		free_percpu(tq->percpu);
	else
		kfree(tq->first);
	kfree(tq);
}

/**
 * pq_timer_queue_create() - Make a queue for timers.
 * @config: What kind.
 * @gfp: How to allocate. Must allow sleeping.
 *
 * Context: Process context. With %PQ_TIMER_PERCPU, takes cpus_read_lock().
 * Return: The queue, or an ERR_PTR(): -EINVAL for a bad clock, engine, flag or
 * slack, -EOPNOTSUPP if the engine cannot cancel, -ENOMEM, or -ENOSPC if the
 * kernel has no CPU hotplug state left.
 */
struct pq_timer_queue *pq_timer_queue_create(const struct pq_timer_config *config, gfp_t gfp)
{
	struct pq_timer_queue *tq;
	int engine;

	if ((config->clock != CLOCK_MONOTONIC && config->clock != CLOCK_BOOTTIME &&
	     config->clock != CLOCK_REALTIME && config->clock != CLOCK_TAI) ||
	    config->flags & ~(PQ_TIMER_UNSTABLE | PQ_TIMER_PERCPU | PQ_TIMER_HARDIRQ) ||
	    config->slack_ns > KTIME_MAX)
		return ERR_PTR(-EINVAL);

	tq = kzalloc(sizeof(*tq), gfp);
	if (!tq)
		return ERR_PTR(-ENOMEM);
	tq->slack = config->slack_ns;
	tq->clock = config->clock;
	tq->flags = config->flags;

	engine = create_bases(tq, config->engine, gfp);
	if (engine < 0) {
		free_queue(tq);
		return ERR_PTR(engine);
	}
	for (struct pq_timer_base *base = tq->first; base; base = base->next)
		observe(base, config->name, engine, gfp);
	return tq;
}
EXPORT_SYMBOL_GPL(pq_timer_queue_create);

static void hand_over(struct pq_timer_base *base, pq_timer_fn fn)
{
	struct pq_timer *timer;

	while ((timer = pq_timer_any(base))) {
		pq_timer_lock_base(base);
		pq_timer_dequeue(base, timer);
		pq_timer_set_state(timer, PQ_TIMER_DEAD);
		pq_timer_unlock_base(base);
		fn(timer);
		cond_resched();
	}
}

/**
 * pq_timer_queue_destroy() - Wait for running callbacks, and free a timer queue.
 * @tq: The queue, or %NULL. Apart from those callbacks, nothing may use it or its
 *	timers any more. They need not be shut down first, but those that are
 *	pending must still exist.
 * @fn: If set, gets each timer that was pending, in any order. May sleep, and
 *	may free the timer.
 *
 * Context: Process context. With %PQ_TIMER_PERCPU, takes cpus_read_lock().
 */
void pq_timer_queue_destroy(struct pq_timer_queue *tq, pq_timer_fn fn)
{
	struct pq_timer_base *base;

	might_sleep();
	if (!tq)
		return;
	if (tq->percpu)
		pq_timer_hotplug_unregister(tq);

	/* A callback can reach any base, so all are stopped before the first is destroyed. */
	for (base = tq->first; base; base = base->next)
		pq_timer_stop_expiry(base);
	for (base = tq->first; base; base = base->next) {
		pq_unobserve(&pq_timer_observed_ops, base, base->cookie);
		if (fn)
			hand_over(base, fn);
	}
	free_queue(tq);
}
EXPORT_SYMBOL_GPL(pq_timer_queue_destroy);

/**
 * pq_timer_setup() - Make a timer ready.
 * @timer: New, or neither pending nor running.
 * @tq: The queue, for as long as the timer lives.
 * @fn: Called when the timer expires, with no lock held: in softirq context, or with
 *	%PQ_TIMER_HARDIRQ in hardirq context. It may start, cancel or shut down any
 *	timer, and free its own unless that is pending. A queue runs one callback at a
 *	time, or with %PQ_TIMER_PERCPU one on each CPU, but never two of one timer.
 *
 * A timer that is neither pending nor running holds nothing, and may simply be freed.
 *
 * Context: Any context.
 */
void pq_timer_setup(struct pq_timer *timer, struct pq_timer_queue *tq, pq_timer_fn fn)
{
	*timer = (struct pq_timer){
		.base = tq->percpu ? raw_cpu_ptr(tq->percpu) : tq->first,
		.function = fn,
	};
}
EXPORT_SYMBOL_GPL(pq_timer_setup);

/**
 * pq_timer_init() - Do what pq_timer_setup() does, for callers that expect a result.
 * @timer: As for pq_timer_setup().
 * @tq: Likewise.
 * @fn: Likewise.
 * @gfp: Not used.
 *
 * Context: Any context.
 * Return: 0.
 */
int pq_timer_init(struct pq_timer *timer, struct pq_timer_queue *tq, pq_timer_fn fn, gfp_t gfp)
{
	pq_timer_setup(timer, tq, fn);
	return 0;
}
EXPORT_SYMBOL_GPL(pq_timer_init);
