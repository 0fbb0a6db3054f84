// SPDX-License-Identifier: GPL-2.0
/* The life of a timer queue, and the room that its timers reserve. */
#include <linux/err.h>
#include <linux/export.h>
#include <linux/ktime.h>
#include <linux/overflow.h>
#include <linux/sched.h>
#include <linux/slab.h>
#include <linux/string.h>

#include "timer.h"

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

struct pq *pq_timer_create_pq(const struct pq_timer_queue *tq, const char *name)
{
	struct pq_config config = { .name = name, .engine = tq->engine };

	if (!(tq->flags & PQ_TIMER_UNSTABLE))
		config.flags = PQ_STABLE;
	else if (tq->flags & PQ_TIMER_PERCPU)
		config.flags = PQ_UNBUFFERED;
	return pq_queue_create(&config, PQ_OWN_NODES, tq->gfp);
}

static void init_base(struct pq_timer_queue *tq, struct pq_timer_base *base, int cpu)
{
	base->queue = tq;
	base->cpu = cpu;
	base->next = tq->first;
	tq->first = base;
	spin_lock_init(&base->lock);
	INIT_LIST_HEAD(&base->in_order);
	INIT_LIST_HEAD(&base->held);
	INIT_WORK(&base->grow_work, pq_timer_grow_work);
	pq_timer_setup_expiry(base);
}

static int create_shared_base(struct pq_timer_queue *tq)
{
	struct pq_timer_base *base = kzalloc(sizeof(*base), tq->gfp);

	if (!base)
		return -ENOMEM;
	init_base(tq, base, -1);
	base->buffered = tq->flags & PQ_TIMER_UNSTABLE;
	base->q = pq_timer_create_pq(tq, tq->name);
	return PTR_ERR_OR_ZERO(base->q);
}

static int create_percpu_bases(struct pq_timer_queue *tq)
{
	/* The real engines come later, when there is nobody to tell that they cannot. */
	struct pq_engine *trial = pq_engine_create(tq->engine, PQ_NODES, NULL, tq->gfp);
	unsigned int cpu;

	if (IS_ERR(trial))
		return PTR_ERR(trial);
	pq_engine_destroy(trial, NULL, NULL);

	tq->percpu = alloc_percpu_gfp(struct pq_timer_base, tq->gfp);
	if (!tq->percpu)
		return -ENOMEM;
	for_each_possible_cpu(cpu)
		init_base(tq, per_cpu_ptr(tq->percpu, cpu), cpu);
	return pq_timer_hotplug_register(tq);
}

static void free_queue(struct pq_timer_queue *tq)
{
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
	const char *name = config->name ?: "";
	size_t name_size = strlen(name) + 1;
	struct pq_timer_queue *tq;
	int err;

	if ((config->clock != CLOCK_MONOTONIC && config->clock != CLOCK_BOOTTIME &&
	     config->clock != CLOCK_REALTIME && config->clock != CLOCK_TAI) ||
	    config->flags & ~(PQ_TIMER_UNSTABLE | PQ_TIMER_PERCPU) || config->slack_ns > KTIME_MAX)
		return ERR_PTR(-EINVAL);

	tq = kzalloc(struct_size(tq, name, name_size), gfp);
	if (!tq)
		return ERR_PTR(-ENOMEM);
	tq->slack = config->slack_ns;
	tq->clock = config->clock;
	tq->engine = config->engine;
	tq->flags = config->flags;
	tq->gfp = gfp;
	memcpy(tq->name, name, name_size);

	err = tq->flags & PQ_TIMER_PERCPU ? create_percpu_bases(tq) : create_shared_base(tq);
	if (err) {
		free_queue(tq);
		return ERR_PTR(err);
	}
	return tq;
}
EXPORT_SYMBOL_GPL(pq_timer_queue_create);

static void hand_over(struct pq_timer *timer, pq_timer_fn fn)
{
	timer->state = PQ_TIMER_DEAD;
	fn(timer);
}

static void hand_over_entry(const struct pq_item *entry, void *data)
{
	hand_over(pq_timer_of(pq_buffer_node(entry)), *(pq_timer_fn *)data);
}

static void destroy_base(struct pq_timer_base *base, pq_timer_fn fn)
{
	cancel_work_sync(&base->grow_work);
	while (fn && *pq_timer_outside(base)) {
		struct pq_timer *timer;

		pq_timer_lock_base(base);
		timer = pq_timer_any_outside(base);
		pq_timer_dequeue(base, timer);
		pq_timer_unlock_base(base);
		hand_over(timer, fn);
		cond_resched();
	}
	pq_destroy(base->q, fn ? hand_over_entry : NULL, &fn);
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
	for (base = tq->first; base; base = base->next)
		destroy_base(base, fn);
	free_queue(tq);
}
EXPORT_SYMBOL_GPL(pq_timer_queue_destroy);

static void read_stats(struct pq_timer_base *base, struct pq_stats *stats)
{
	unsigned long flags;
	struct pq *q;

	spin_lock_irqsave(&base->lock, flags);
	q = base->q;
	*stats = (struct pq_stats){
		.size = base->early.outside,
		.peak = base->early.outside,
		.inserts = base->early.inserts,
		.pops = base->early.pops,
		.cancels = base->early.cancels,
		.updates = base->early.updates,
	};
	spin_unlock_irqrestore(&base->lock, flags);
	if (q)
		pq_get_stats(q, stats);
	stats->bytes += sizeof(*base);
}

static void add_stats(struct pq_stats *sum, struct pq_timer_base *base)
{
	struct pq_stats part;
	u64 max_moves;

	read_stats(base, &part);
	max_moves = max(sum->max_moves, part.max_moves);
	for (size_t i = 0; i < sizeof(part) / sizeof(u64); i++)
		((u64 *)sum)[i] += ((u64 *)&part)[i];
	sum->max_moves = max_moves;
}

/**
 * pq_timer_queue_stats() - Read a timer queue's counters.
 * @tq: The queue.
 * @stats: Gets them. An expiry counts as a pop, and moving a pending timer as an
 *	update. With %PQ_TIMER_PERCPU they are sums over the CPUs, the peak too.
 *
 * Context: Any context.
 */
void pq_timer_queue_stats(struct pq_timer_queue *tq, struct pq_stats *stats)
{
	struct pq_timer_base *base;

	*stats = (struct pq_stats){};
	for (base = tq->first; base; base = base->next)
		add_stats(stats, base);
}
EXPORT_SYMBOL_GPL(pq_timer_queue_stats);

/* The timer counts from the start, so one growth is enough whatever others do. May relock. */
static int reserve_room(struct pq_timer_base *base, gfp_t gfp)
{
	struct pq *q = base->q;
	size_t n;
	int err;

	if (base->timers == q->max_items)
		return -ENOSPC;
	if (++base->timers <= q->engine->reserved)
		return 0;

	n = min_t(size_t, pq_room_target(q->engine, base->timers), q->max_items);
	err = pq_memory_grow(q, n, gfp);
	if (err) {
		base->timers--;
		q->stats.fail_nomem += err == -ENOMEM;
		pq_memory_trim(q);
	} else {
		q->engine->reserved = max_t(u32, q->engine->reserved, n);
	}
	return err;
}

/* May relock. */
void pq_timer_release_room(struct pq_timer_base *base)
{
	struct pq *q = base->q;
	size_t enough;

	if (base->cpu >= 0)
		return;
	enough = pq_room_target(q->engine, --base->timers);

	/* Two steps of growth, so that a steady coming and going neither grows nor trims. */
	if (q->engine->reserved > pq_room_target(q->engine, enough) || !base->timers) {
		q->engine->reserved = min_t(size_t, q->engine->reserved, enough);
		pq_memory_trim(q);
	}
}

/**
 * pq_timer_init() - Make a timer ready, and reserve its room in a queue.
 * @timer: New, or shut down.
 * @tq: The queue, for as long as the timer lives.
 * @fn: Called in softirq context when the timer expires, with no lock held. It
 *	may start, cancel or shut down any timer, and free its own after that.
 *	A queue runs one callback at a time, or with %PQ_TIMER_PERCPU one on each
 *	CPU, but never two of one timer.
 * @gfp: How to allocate.
 *
 * The room is held until pq_timer_shutdown() or the end of the queue. With
 * %PQ_TIMER_PERCPU none is reserved, and this call does not fail.
 *
 * Context: Any context that @gfp allows.
 * Return: 0, -ENOMEM, -EINTR if the caller is being killed, or -ENOSPC at
 * %PQ_MAX_ITEMS timers. After an error the timer counts as shut down.
 */
int pq_timer_init(struct pq_timer *timer, struct pq_timer_queue *tq, pq_timer_fn fn, gfp_t gfp)
{
	struct pq_timer_base *base = tq->percpu ? raw_cpu_ptr(tq->percpu) : tq->first;
	int err = 0;

	if (!tq->percpu) {
		pq_timer_lock_base(base);
		err = reserve_room(base, gfp);
		pq_timer_unlock_base(base);
	}
	*timer = (struct pq_timer){
		.base = base,
		.state = err ? PQ_TIMER_DEAD : PQ_TIMER_IDLE,
		.function = fn,
	};
	return err;
}
EXPORT_SYMBOL_GPL(pq_timer_init);
