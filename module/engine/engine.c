// SPDX-License-Identifier: GPL-2.0
/* What all engines have in common: their start, their end, and batches. */
#include <linux/cache.h>
#include <linux/err.h>
#include <linux/export.h>
#include <linux/kernel.h>
#include <linux/log2.h>
#include <linux/mm.h>
#include <linux/nospec.h>
#include <linux/sched.h>
#include <linux/slab.h>

#include "call.h"
#include "room.h"
#include "table.h"

struct pq_engine *pq_engine_alloc(size_t struct_size, size_t block_size, gfp_t gfp)
{
	struct pq_engine *e;

	/* What the allocator rounds up to anyway, and then aligns. */
	struct_size = roundup_pow_of_two(struct_size);
	e = kvzalloc(struct_size, gfp | __GFP_NOWARN);
	if (e) {
		e->struct_size = struct_size;
		e->idle_room = PQ_IDLE_ROOM;
		e->pool.block_size = block_size;
	}
	return e;
}

struct pq_engine *pq_engine_create_from(const struct pq_engine_ops *ops, bool nodes,
					const struct pq_tuning *tuning, gfp_t gfp)
{
	static const struct pq_tuning defaults;
	struct pq_chain chain = {};
	struct pq_engine *e;
	unsigned int i;

	might_sleep_if(ops != pq_engines[PQ_DEFAULT_ENGINE]);
	tuning = tuning ?: &defaults;
	for (i = 0; i < ARRAY_SIZE(tuning->reserved); i++)
		if (tuning->reserved[i])
			return ERR_PTR(-EINVAL);
	if (nodes && !ops->insert_node)
		return ERR_PTR(-EOPNOTSUPP);

	e = ops->create(tuning, nodes, gfp);
	if (IS_ERR(e))
		return e;
	e->ops = ops;
	e->nodes = nodes;
	e->stable = nodes;

	if (pq_chain_alloc(&chain, e->pool.block_size, pq_room_lack(e, e->idle_room), gfp)) {
		pq_chain_free(&chain);
		pq_engine_destroy(e, NULL, NULL);
		return ERR_PTR(-ENOMEM);
	}
	pq_room_grow(e, e->idle_room, &chain);
	return e;
}

static const struct pq_engine_ops *find_ops(u32 engine)
{
	if (engine >= ARRAY_SIZE(pq_engines))
		return NULL;
	return pq_engines[array_index_nospec(engine, ARRAY_SIZE(pq_engines))];
}

/**
 * pq_engine_create() - Make an empty engine.
 * @engine: One of ``PQ_ENGINE_*``.
 * @flags: Zero for an engine of items, or %PQ_NODES for one of nodes.
 * @tuning: The engine's parameters, or %NULL for the defaults.
 * @gfp: How to allocate. Must allow sleeping, except for the default engine.
 *
 * Context: Process context, or for the default engine any that @gfp allows.
 * Return: The engine, or an ERR_PTR(): -EINVAL for an unknown engine, flag or
 * parameter, -EOPNOTSUPP if the engine cannot hold nodes, or -ENOMEM.
 */
struct pq_engine *pq_engine_create(u32 engine, u32 flags, const struct pq_tuning *tuning,
				   gfp_t gfp)
{
	const struct pq_engine_ops *ops;
	struct pq_engine *e;

	if (engine == PQ_ENGINE_AUTO)
		engine = PQ_DEFAULT_ENGINE;
	ops = find_ops(engine);
	if (!ops || flags & ~PQ_NODES)
		return ERR_PTR(-EINVAL);

	e = pq_engine_create_from(ops, flags, tuning, gfp);
	if (!IS_ERR(e))
		e->id = engine;
	return e;
}
EXPORT_SYMBOL_GPL(pq_engine_create);

struct pq_engine *pq_engine_create_stable(u32 engine, const struct pq_tuning *tuning, gfp_t gfp)
{
	const struct pq_engine_ops *ops = find_ops(engine ?: PQ_DEFAULT_ENGINE);
	struct pq_engine *e;

	e = pq_engine_create(engine, ops && ops->orders_items ? 0 : PQ_NODES, tuning, gfp);
	if (!IS_ERR(e))
		e->stable = true;
	return e;
}

/**
 * pq_engine_walk() - Visit the next few items or nodes, and remove none.
 * @e: The engine. Nothing may be added, moved or removed until the walk is over.
 * @walk: Zeroed before the first call. A walk may be abandoned at any time.
 * @entries: Gets the entries, in no particular order. Sorting a whole walk by key
 *	and then by turn gives the order in which they would come out.
 * @n: At most so many, and at least 1.
 *
 * One call makes fewer than 2,048 moves, so it may return fewer than @n entries.
 *
 * Context: Any context, under the lock that guards the engine. The lock may be
 * dropped between two calls.
 * Return: How many entries it has filled in. Zero once all have been visited.
 */
size_t pq_engine_walk(struct pq_engine *e, struct pq_walk *walk, struct pq_entry *entries,
		      size_t n)
{
	unsigned long start = e->moves;
	size_t done;

	n = min_t(size_t, n, e->size - min(e->size, walk->done));
	for (done = 0; done < n && e->moves - start < PQ_STEP_MOVES; done++) {
		entries[done].turn = walk->done;
		e->ops->walk(e, walk, &entries[done]);
		walk->done++;
		e->moves++;
	}
	return done;
}
EXPORT_SYMBOL_GPL(pq_engine_walk);

void pq_engine_pause(bool may_sleep)
{
	if (may_sleep)
		cond_resched();
}

/**
 * pq_engine_destroy() - Free an engine.
 * @e: The engine, or %NULL.
 * @fn: If set, gets each item left, in any order. A node arrives as an item
 *	whose value is the node's address, and must be zeroed before it is reused.
 * @data: For @fn.
 *
 * Context: Process context.
 */
void pq_engine_destroy(struct pq_engine *e, pq_item_fn fn, void *data)
{
	struct pq_walk walk = {};
	struct pq_entry entry;

	might_sleep();
	if (!e)
		return;
	while (fn && pq_engine_walk(e, &walk, &entry, 1)) {
		fn(&(struct pq_item){ entry.key, entry.value }, data);
		pq_engine_pause(!(walk.done % PQ_STEP_MOVES));
	}
	e->ops->clear(e, true);
	if (e->ops->destroy)
		e->ops->destroy(e);
	pq_pool_destroy(&e->pool);
	kvfree(e);
}
EXPORT_SYMBOL_GPL(pq_engine_destroy);

/**
 * pq_engine_name() - Name an engine.
 * @engine: Any number.
 *
 * Context: Any context.
 * Return: The name, such as "auto" or "dheap4", or %NULL past the last engine.
 */
const char *pq_engine_name(u32 engine)
{
	const struct pq_engine_ops *ops = find_ops(engine);

	if (engine == PQ_ENGINE_AUTO)
		return "auto";
	return ops ? ops->name : NULL;
}
EXPORT_SYMBOL_GPL(pq_engine_name);

size_t pq_engine_insert_some(struct pq_engine *e, const struct pq_item *items, size_t n,
			     unsigned long budget)
{
	unsigned long start = e->moves;
	size_t done = 0;

	if (e->ops->insert_batch)
		return e->ops->insert_batch(e, items, n, budget);
	do {
		pq_call_insert(e, items[done].key, items[done].value);
	} while (++done < n && e->moves - start < budget);
	return done;
}

size_t pq_engine_pop_some(struct pq_engine *e, u64 limit, struct pq_item *items, size_t n,
			  unsigned long budget)
{
	unsigned long start = e->moves;
	size_t done = 0;

	if (e->ops->pop_batch)
		return e->ops->pop_batch(e, limit, items, n, budget);
	while (done < n && e->size && (limit == U64_MAX || pq_call_peek(e).key <= limit)) {
		items[done++] = pq_call_pop(e);
		if (e->moves - start >= budget)
			break;
	}
	return done;
}
