// SPDX-License-Identifier: GPL-2.0
/* A queue's start and end. */
#include <linux/cpumask.h>
#include <linux/err.h>
#include <linux/export.h>
#include <linux/random.h>
#include <linux/sched.h>
#include <linux/slab.h>

#include "buffer.h"
#include "observer.h"

static void read_observed(void *q, struct pq_stats *stats, bool lifetime)
{
	if (lifetime)
		pq_stats_get_lifetime(q, stats);
	else
		pq_get_stats(q, stats);
}

static void reset_observed(void *q)
{
	pq_reset_stats(q);
}

static const struct pq_observed_ops observed_ops = {
	.read = read_observed,
	.reset = reset_observed,
};

static bool wants_buffers(const struct pq *q)
{
	return !(q->flags & (PQ_STABLE | PQ_UNBUFFERED)) && !q->sleeps && num_possible_cpus() > 1;
}

struct pq *pq_queue_create(const struct pq_config *config, u32 flags, gfp_t gfp)
{
	struct pq_engine *e;
	struct pq *q;

	if (config->flags & ~(PQ_STABLE | PQ_HANDLES | PQ_UNBUFFERED | PQ_NO_DEBUGFS) ||
	    config->max_items > PQ_MAX_ITEMS)
		return ERR_PTR(-EINVAL);
	flags |= config->flags;

	if ((flags & PQ_NODES) == PQ_STABLE)
		e = pq_engine_create_stable(config->engine, &config->tuning, gfp);
	else
		e = pq_engine_create(config->engine, flags & PQ_NODES, &config->tuning, gfp);
	if (IS_ERR(e))
		return ERR_CAST(e);
	q = kzalloc(sizeof(*q) + (e->nodes ? PQ_TABLE_BYTES : 0), gfp | __GFP_NOWARN);
	if (!q) {
		pq_engine_destroy(e, NULL, NULL);
		return ERR_PTR(-ENOMEM);
	}

	q->engine = e;
	q->notify = config->notify;
	q->data = config->data;
	q->id = pq_observer_new_id();
	q->max_items = config->max_items ?: PQ_MAX_ITEMS;
	q->flags = flags;
	q->sleeps = e->ops->sleeps;
	q->plain = pq_call_is_direct(e) && !e->nodes && !q->notify && !(flags & PQ_FOR_DEVICE);
	q->lacks_buffers = wants_buffers(q);
	q->horizon = U64_MAX;
	q->popper = -1;
	spin_lock_init(&q->lock);
	mutex_init(&q->mutex);
	INIT_WORK(&q->memory.trim_work, pq_memory_trim_work);

	if (e->nodes) {
		q->table = (struct pq_table *)(q + 1);
		pq_table_init(q->table, flags & PQ_COUNT_LEASES);
		q->salt = pq_handle_salt(get_random_u64());
	}
	pq_memory_update_room(q);
	if (!(flags & (PQ_FOR_DEVICE | PQ_NO_DEBUGFS))) {
		struct pq_observed what = {
			&observed_ops, q, q->id, e->id, config->flags, q->max_items
		};

		q->cookie = pq_observe(&what, config->name, gfp);
	}
	return q;
}

/**
 * pq_create() - Make an empty queue.
 * @config: What kind, or %NULL for a plain one on the default engine.
 * @gfp: How to allocate. Must allow sleeping.
 *
 * On %PQ_ENGINE_PARHEAP, every call but pq_size() and pq_full() may sleep,
 * whatever its own description says.
 *
 * Context: Process context.
 * Return: The queue, or an ERR_PTR(): -EINVAL for an unknown engine, flag or
 * parameter, -EOPNOTSUPP if the engine lacks handles or stable ties, or -ENOMEM.
 */
struct pq *pq_create(const struct pq_config *config, gfp_t gfp)
{
	static const struct pq_config plain;

	return pq_queue_create(config ?: &plain, 0, gfp);
}
EXPORT_SYMBOL_GPL(pq_create);

struct leftovers {
	pq_item_fn fn;
	void *data;
};

static void hand_over_slot(const struct pq_item *entry, void *data)
{
	struct pq_item item = { entry->key, pq_slot_of(pq_buffer_node(entry))->value };
	const struct leftovers *to = data;

	to->fn(&item, to->data);
}

/**
 * pq_destroy() - Free a queue.
 * @q: The queue, or %NULL. No other call on it may be running, or follow.
 * @fn: If set, gets each item left, in any order. Must not use the queue.
 * @data: For @fn.
 *
 * Context: Process context.
 */
void pq_destroy(struct pq *q, pq_item_fn fn, void *data)
{
	struct leftovers to = { fn, data };

	might_sleep();
	if (!q)
		return;
	if (!(q->flags & PQ_FOR_DEVICE))
		pq_unobserve(&observed_ops, q, q->cookie);

	pq_queue_lock(q);
	pq_buffer_drain(q);
	pq_queue_unlock(q);
	cancel_work_sync(&q->memory.trim_work);

	if (fn && q->table)
		pq_engine_destroy(q->engine, hand_over_slot, &to);
	else
		pq_engine_destroy(q->engine, fn, data);
	if (q->table)
		pq_table_destroy(q->table);
	free_percpu(q->buffers);
	if (q->memory.charge)
		q->memory.charge(q->data, -(long)q->memory.charged);
	mutex_destroy(&q->mutex);
	kfree(q);
}
EXPORT_SYMBOL_GPL(pq_destroy);

/**
 * pq_id() - Identify a queue.
 * @q: The queue.
 *
 * Context: Any context.
 * Return: The number by which debugfs and the tracepoints know @q. It is never reused.
 */
u64 pq_id(const struct pq *q)
{
	return q->id;
}
EXPORT_SYMBOL_GPL(pq_id);

/**
 * pq_engine_of() - Tell which engine a queue runs on.
 * @q: The queue.
 *
 * Context: Any context.
 * Return: One of ``PQ_ENGINE_*``, but never %PQ_ENGINE_AUTO.
 */
u32 pq_engine_of(const struct pq *q)
{
	return q->engine->id;
}
EXPORT_SYMBOL_GPL(pq_engine_of);
