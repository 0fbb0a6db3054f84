// SPDX-License-Identifier: GPL-2.0
/*
 * The operations of <linux/pq_engine.h>: an engine that sees to its own memory.
 */
#include <linux/errno.h>
#include <linux/export.h>
#include <linux/gfp.h>
#include <linux/sched.h>

#include "call.h"
#include "room.h"

/* One step of giving memory back. Returns whether there may be more. */
static noinline bool trim(struct pq_engine *e)
{
	struct pq_chain chain = {};
	bool more = pq_room_trim(e, e->size, &chain);

	pq_chain_free(&chain);
	return more;
}

/* Within a reservation nothing is freed, even if the engine's past has left it a surplus. */
static __always_inline bool should_trim(struct pq_engine *e, size_t removed)
{
	return unlikely(e->size < e->low) && e->size + removed > e->reserved;
}

static __always_inline void removed(struct pq_engine *e)
{
	if (should_trim(e, 1))
		trim(e);
}

static void trim_all(struct pq_engine *e, gfp_t gfp)
{
	while (trim(e))
		if (gfpflags_allow_blocking(gfp))
			cond_resched();
}

/* Makes room for @need items, and for @want if memory allows. */
static noinline int grow(struct pq_engine *e, size_t need, size_t want, gfp_t gfp)
{
	struct pq_chain chain = {};
	int err;

	if (need > PQ_MAX_ITEMS)
		return -ENOSPC;
	if (want > PQ_MAX_ITEMS)
		want = PQ_MAX_ITEMS;

	err = pq_chain_alloc(&chain, e->pool.block_size, pq_room_order(e, want, &chain), gfp);
	if (pq_room_grow_some(e, need, want, &chain))
		return 0;
	trim_all(e, gfp);
	return err;
}

static __always_inline int make_room(struct pq_engine *e, size_t n, gfp_t gfp)
{
	if (likely(n <= e->room - e->size))
		return 0;
	if (n > PQ_MAX_ITEMS)
		return -ENOSPC;
	return grow(e, e->size + n, pq_room_target(e, e->size + n), gfp);
}

/**
 * pq_engine_reserve() - Set memory aside.
 * @e: The engine.
 * @n: Replaces the last reservation, and may be lower or zero.
 * @gfp: How to allocate.
 *
 * From now on, no call allocates or frees while the engine holds at most @n items.
 *
 * Context: Any context that @gfp allows. Takes time in proportion to the change.
 * Return: 0, -ENOMEM, -EINTR if the task was killed meanwhile, or -ENOSPC if @n
 * is above %PQ_MAX_ITEMS. After an error the last reservation stands.
 */
int pq_engine_reserve(struct pq_engine *e, size_t n, gfp_t gfp)
{
	int err = grow(e, n, n, gfp);

	if (err)
		return err;
	e->reserved = n;
	trim_all(e, gfp);
	return 0;
}
EXPORT_SYMBOL_GPL(pq_engine_reserve);

/**
 * pq_engine_size() - Count the items or nodes.
 * @e: The engine.
 *
 * Context: Any context.
 * Return: How many @e holds.
 */
size_t pq_engine_size(const struct pq_engine *e)
{
	return e->size;
}
EXPORT_SYMBOL_GPL(pq_engine_size);

/**
 * pq_engine_room() - Tell how many items or nodes fit without allocating.
 * @e: The engine.
 *
 * Context: Any context.
 * Return: Inserts allocate nothing while the size is below this. It is at least the
 * reservation, and a removal may lower it that far.
 */
size_t pq_engine_room(const struct pq_engine *e)
{
	return e->room;
}
EXPORT_SYMBOL_GPL(pq_engine_room);

/**
 * pq_engine_clear() - Remove all items or nodes.
 * @e: The engine, which keeps its reservation.
 *
 * No node is touched, so they may have been freed. Zero a node before reusing it.
 *
 * Context: Any context that may call kfree(), or any at all within a reservation.
 * It does not sleep, but the time grows with the size.
 */
void pq_engine_clear(struct pq_engine *e)
{
	size_t size = e->size;

	e->ops->clear(e, false);
	if (should_trim(e, size))
		trim_all(e, GFP_NOWAIT);
}
EXPORT_SYMBOL_GPL(pq_engine_clear);

/**
 * pq_engine_bytes() - Measure an engine's memory.
 * @e: The engine.
 *
 * Context: Any context.
 * Return: The bytes that @e holds, in use or in reserve, without the nodes.
 */
size_t pq_engine_bytes(const struct pq_engine *e)
{
	return e->struct_size + e->pool.held * e->pool.block_size;
}
EXPORT_SYMBOL_GPL(pq_engine_bytes);

/**
 * pq_engine_moves() - Measure an engine's work.
 * @e: The engine.
 *
 * Context: Any context.
 * Return: How many entries @e has copied, scanned or discarded. The count wraps.
 */
unsigned long pq_engine_moves(const struct pq_engine *e)
{
	return e->moves;
}
EXPORT_SYMBOL_GPL(pq_engine_moves);

/* Out of line, so that other inserts save no registers. */
static noinline int grow_and_insert(struct pq_engine *e, u64 key, u64 value, gfp_t gfp)
{
	int err = make_room(e, 1, gfp);

	if (likely(!err))
		pq_call_insert(e, key, value);
	return err;
}

/**
 * pq_engine_insert() - Add an item.
 * @e: An engine of items.
 * @key: Any key.
 * @value: Any value.
 * @gfp: How to allocate, should the engine have to grow.
 *
 * Context: Any context that @gfp allows.
 * Return: 0, -ENOMEM, or -ENOSPC at %PQ_MAX_ITEMS.
 */
int pq_engine_insert(struct pq_engine *e, u64 key, u64 value, gfp_t gfp)
{
	if (unlikely(e->size == e->room))
		return grow_and_insert(e, key, value, gfp);
	pq_call_insert(e, key, value);
	return 0;
}
EXPORT_SYMBOL_GPL(pq_engine_insert);

/**
 * pq_engine_peek() - Look at the item with the smallest key.
 * @e: An engine of items.
 * @item: Gets the item.
 *
 * Context: Any context.
 * Return: False if @e is empty.
 */
bool pq_engine_peek(const struct pq_engine *e, struct pq_item *item)
{
	if (!e->size)
		return false;
	*item = pq_call_peek(e);
	return true;
}
EXPORT_SYMBOL_GPL(pq_engine_peek);

/* Out of line, so that other pops save no registers. */
static noinline bool pop_and_trim(struct pq_engine *e, struct pq_item *item)
{
	if (unlikely(!e->size))
		return false;
	*item = pq_call_pop(e);
	removed(e);
	return true;
}

/**
 * pq_engine_pop() - Remove the item with the smallest key.
 * @e: An engine of items.
 * @item: Gets the item.
 *
 * Context: Any context that may call kfree().
 * Return: False if @e is empty.
 */
bool pq_engine_pop(struct pq_engine *e, struct pq_item *item)
{
	if (unlikely(!pq_call_pop_is_quick(e) || e->size <= e->low))
		return pop_and_trim(e, item);
	*item = pq_call_pop(e);
	return true;
}
EXPORT_SYMBOL_GPL(pq_engine_pop);

/**
 * pq_engine_replace() - Pop an item and insert another.
 * @e: An engine of items.
 * @key: The new item's key, which may be below the old one's.
 * @value: The new item's value.
 * @item: Gets the item that was first before the call.
 *
 * Context: Any context. Never allocates or frees.
 * Return: False, with nothing inserted, if @e is empty.
 */
bool pq_engine_replace(struct pq_engine *e, u64 key, u64 value, struct pq_item *item)
{
	if (unlikely(!e->size))
		return false;
	if (e->ops->replace) {
		*item = e->ops->replace(e, key, value);
	} else {
		*item = pq_call_pop(e);
		pq_call_insert(e, key, value);
	}
	return true;
}
EXPORT_SYMBOL_GPL(pq_engine_replace);

/**
 * pq_engine_insert_batch() - Add many items.
 * @e: An engine of items.
 * @items: The items.
 * @n: How many.
 * @gfp: How to allocate.
 *
 * This is the fastest way to build a d-heap.
 *
 * Context: Any context that @gfp allows. The time grows with @n.
 * Return: 0, or an error as from pq_engine_reserve(), with nothing inserted.
 */
int pq_engine_insert_batch(struct pq_engine *e, const struct pq_item *items, size_t n, gfp_t gfp)
{
	int err = make_room(e, n, gfp);
	size_t done = 0;

	while (!err && done < n)
		done += pq_engine_insert_some(e, items + done, n - done, PQ_NO_BUDGET);
	return err;
}
EXPORT_SYMBOL_GPL(pq_engine_insert_batch);

/**
 * pq_engine_pop_batch() - Remove the first items, in order.
 * @e: An engine of items.
 * @limit: Larger keys stay queued. %U64_MAX takes any.
 * @items: Gets the items.
 * @n: At most so many.
 *
 * Context: Any context that may call kfree(). The time grows with @n.
 * Return: How many were removed.
 */
size_t pq_engine_pop_batch(struct pq_engine *e, u64 limit, struct pq_item *items, size_t n)
{
	size_t done = 0, some = 1;

	while (some && done < n && e->size) {
		some = pq_engine_pop_some(e, limit, items + done, n - done, PQ_NO_BUDGET);
		done += some;
	}
	if (should_trim(e, done))
		trim_all(e, GFP_NOWAIT);
	return done;
}
EXPORT_SYMBOL_GPL(pq_engine_pop_batch);

/**
 * pq_engine_add() - Add a node, behind those with the same key.
 * @e: An engine of nodes.
 * @node: Not queued.
 * @key: Any key.
 * @gfp: How to allocate, should the engine have to grow.
 *
 * Context: Any context that @gfp allows.
 * Return: 0, -ENOMEM, or -ENOSPC at %PQ_MAX_ITEMS.
 */
int pq_engine_add(struct pq_engine *e, struct pq_node *node, u64 key, gfp_t gfp)
{
	int err = make_room(e, 1, gfp);

	if (likely(!err))
		pq_call_insert_node(e, node, key);
	return err;
}
EXPORT_SYMBOL_GPL(pq_engine_add);

/**
 * pq_engine_first() - Look at the node with the smallest key.
 * @e: An engine of nodes.
 * @key: Gets the key, unless it is %NULL.
 *
 * Context: Any context.
 * Return: The node, or %NULL if @e is empty.
 */
struct pq_node *pq_engine_first(const struct pq_engine *e, u64 *key)
{
	u64 unwanted;

	return e->size ? pq_call_peek_node(e, key ?: &unwanted) : NULL;
}
EXPORT_SYMBOL_GPL(pq_engine_first);

/**
 * pq_engine_take() - Remove the node with the smallest key.
 * @e: An engine of nodes.
 * @key: Gets the key, unless it is %NULL.
 *
 * Context: Any context that may call kfree().
 * Return: The node, or %NULL if @e is empty.
 */
struct pq_node *pq_engine_take(struct pq_engine *e, u64 *key)
{
	struct pq_node *node;
	u64 unwanted;

	if (unlikely(!e->size))
		return NULL;
	node = pq_call_pop_node(e, key ?: &unwanted);
	removed(e);
	return node;
}
EXPORT_SYMBOL_GPL(pq_engine_take);

/**
 * pq_engine_del() - Remove any node.
 * @e: An engine of nodes.
 * @node: Queued in @e. The engine does not touch it again.
 *
 * Context: Any context that may call kfree().
 */
void pq_engine_del(struct pq_engine *e, struct pq_node *node)
{
	pq_call_del(e, node);
	removed(e);
}
EXPORT_SYMBOL_GPL(pq_engine_del);

/**
 * pq_engine_move() - Give a node a new key, behind those that have it already.
 * @e: An engine of nodes.
 * @node: Queued in @e.
 * @key: Earlier or later.
 *
 * Context: Any context. Never allocates or frees.
 */
void pq_engine_move(struct pq_engine *e, struct pq_node *node, u64 key)
{
	pq_call_move(e, node, key);
}
EXPORT_SYMBOL_GPL(pq_engine_move);
