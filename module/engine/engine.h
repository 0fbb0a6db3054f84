/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What an engine provides, and what it may count on.
 *
 * An engine is a data structure whose caller does the locking. Only parheap has
 * a lock of its own, to share work with other threads. An engine never allocates
 * and never fails: its memory comes in blocks of one size from its pool, and the
 * caller keeps that stocked for the worst case, which ->blocks() states.
 *
 * It holds either items, with ties in any order, or nodes. Nodes with equal keys
 * come out in the order inserted or last moved, and any node can be deleted or
 * moved. The engine finds a node's entry through node->pos, which it keeps even
 * and not zero while the node is queued, and zeroes when the node leaves.
 */
#ifndef _PQ_ENGINE_ENGINE_H
#define _PQ_ENGINE_ENGINE_H

#include <linux/kconfig.h>
#include <linux/pq_engine.h>

#include "pool.h"

/*
 * A hold of a lock may make PQ_MAX_MOVES moves. Work in steps stops once it has
 * made PQ_STEP_MOVES, and the operation that takes it there may make PQ_OP_MOVES.
 * The default engine has tighter bounds. In place of that operation, or in a bare
 * engine after it, comes a step of giving memory back, of PQ_TRIM_MOVES.
 */
#define PQ_MAX_MOVES		65536
#define PQ_OP_MOVES		53248
#define PQ_DEFAULT_MAX_MOVES	4096
#define PQ_DEFAULT_OP_MOVES	3328
#define PQ_STEP_MOVES		384
#define PQ_TRIM_MOVES		768
#define PQ_TRIM_BLOCKS		128
#define PQ_WALK_MOVES		1536

/* An idle engine has room for up to so many items, in at most PQ_IDLE_BYTES all told. */
#define PQ_IDLE_ROOM	128
#define PQ_IDLE_BYTES	(40 << 10)

/* The first member of each engine's own struct. */
struct pq_engine {
	const struct pq_engine_ops *ops;

	/* The engine keeps these up to date. */
	u32 size;
	unsigned long moves;	/* entries copied, scanned or discarded */
	unsigned long merges;	/* bulk steps: merges and bursts */

	/* See room.h. */
	u32 room;
	u32 low;
	u32 reserved;
	u32 idle_room;		/* PQ_IDLE_ROOM, unless ->create() lowers it; at least 2 */

	struct pq_pool pool;
	u32 struct_size;
	u32 id;
	bool nodes;
	bool stable;		/* it holds nodes, or items whose ties it keeps in order */
};

/**
 * struct pq_engine_ops - an engine
 * @name: As users write it.
 * @sleeps: It may sleep, and is exempt from the bounds on moves and idle memory.
 * @orders_items: It keeps ties among items in order too, if ->stable is set while it is new.
 * @create: Gets its struct from pq_engine_alloc(), and leaves the pool alone.
 *	Returns an ERR_PTR(), with -EINVAL for a bad parameter.
 * @destroy: Optional: frees what @create has made besides the struct. The engine is empty.
 * @clear: Empties the engine and puts every block back, without touching a node.
 *	Passes @may_sleep to pq_engine_pause() now and then.
 * @walk: Fills in the next entry, of which there is one. Its turn is preset to the
 *	number of entries walked, which suits an engine that visits ties in order.
 *	Touches no node, and makes at most %PQ_WALK_MOVES moves.
 * @blocks: How many blocks, those in use included, are enough from now on,
 *	whatever happens, while the engine holds at most @n items. @n is at least
 *	the size. Must not fall as @n rises, and is called in every growth step.
 * @shrink: Optional: the room has fallen, perhaps to where @blocks counts on
 *	another shape. Leaves %PQ_TRIM_BLOCKS of %PQ_TRIM_MOVES to spare.
 * @check: Returns NULL, or names an invariant that is broken. See PQ_CHECKER().
 * @insert: There is room for one more.
 * @peek: Not empty. Makes no move.
 * @pop: Not empty. Returns the item that @peek showed.
 * @replace: Optional: @pop, then @insert, within the moves of one operation.
 * @insert_batch: Optional: inserts a prefix of @items, for all of which there is
 *	room. Returns its length, at least 1. May stop once it has made @budget
 *	moves, and must before @budget + %PQ_OP_MOVES.
 * @pop_batch: Optional: pops up to @n items whose keys are at most @limit, and
 *	returns how many. Stops early only as @insert_batch does.
 * @prepare: Optional, if it sleeps; called without the lock. Shortens *@n, and
 *	returns a copy of so many @items, in the order that @insert_batch likes
 *	best. Or returns NULL.
 * @unprepare: Takes that copy back.
 * @unlocked: Optional, if it sleeps: the caller has dropped the lock, and can
 *	do work that needs none.
 * @insert_node: Like @insert. An engine that cannot hold nodes lacks this and the rest.
 * @peek_node: Like @peek.
 * @pop_node: Like @pop.
 * @del: @node is queued.
 * @move: @node is queued. Needs no room.
 * @relink: @new takes the place of @old, which is queued, also among ties.
 *
 * Each single operation makes at most %PQ_OP_MOVES moves.
 */
struct pq_engine_ops {
	const char *name;
	bool sleeps, orders_items;

	struct pq_engine *(*create)(const struct pq_tuning *tuning, bool nodes, gfp_t gfp);
	void (*destroy)(struct pq_engine *e);
	void (*clear)(struct pq_engine *e, bool may_sleep);
	void (*walk)(struct pq_engine *e, struct pq_walk *walk, struct pq_entry *entry);
	size_t (*blocks)(const struct pq_engine *e, size_t n);
	void (*shrink)(struct pq_engine *e);
	const char *(*check)(struct pq_engine *e);

	void (*insert)(struct pq_engine *e, u64 key, u64 value);
	struct pq_item (*peek)(const struct pq_engine *e);
	struct pq_item (*pop)(struct pq_engine *e);
	struct pq_item (*replace)(struct pq_engine *e, u64 key, u64 value);
	size_t (*insert_batch)(struct pq_engine *e, const struct pq_item *items, size_t n,
			       unsigned long budget);
	size_t (*pop_batch)(struct pq_engine *e, u64 limit, struct pq_item *items, size_t n,
			    unsigned long budget);

	const struct pq_item *(*prepare)(struct pq_engine *e, const struct pq_item *items,
					 size_t *n);
	void (*unprepare)(struct pq_engine *e, const struct pq_item *prepared);
	void (*unlocked)(struct pq_engine *e);

	void (*insert_node)(struct pq_engine *e, struct pq_node *node, u64 key);
	struct pq_node *(*peek_node)(const struct pq_engine *e, u64 *key);
	struct pq_node *(*pop_node)(struct pq_engine *e, u64 *key);
	void (*del)(struct pq_engine *e, struct pq_node *node);
	void (*move)(struct pq_engine *e, struct pq_node *node, u64 key);
	void (*relink)(struct pq_engine *e, struct pq_node *old, struct pq_node *new);
};

/* For ->check. The checkers, each engine's check.c, stay out of a production module. */
#define PQ_CHECKER(fn) (IS_ENABLED(CONFIG_PQMOD_DEBUG) ? (fn) : NULL)

/* A budget that never runs out. */
#define PQ_NO_BUDGET (ULONG_MAX / 2)

/* Zeroed, and aligned to a cache line. @block_size is a power of two. NULL without memory. */
struct pq_engine *pq_engine_alloc(size_t struct_size, size_t block_size, gfp_t gfp);

void pq_engine_pause(bool may_sleep);

static inline void pq_entry_set(struct pq_entry *entry, const struct pq_item *item)
{
	entry->key = item->key;
	entry->value = item->value;
}

/* pq_engine_create() for ties in order: of items if the engine can do that, or else of nodes. */
struct pq_engine *pq_engine_create_stable(u32 engine, const struct pq_tuning *tuning, gfp_t gfp);

/* pq_engine_create() for an engine that need not be in the table. */
struct pq_engine *pq_engine_create_from(const struct pq_engine_ops *ops, bool nodes,
					const struct pq_tuning *tuning, gfp_t gfp);

/* ->insert_batch() and ->pop_batch(), for every engine. */
size_t pq_engine_insert_some(struct pq_engine *e, const struct pq_item *items, size_t n,
			     unsigned long budget);
size_t pq_engine_pop_some(struct pq_engine *e, u64 limit, struct pq_item *items, size_t n,
			  unsigned long budget);

#endif /* _PQ_ENGINE_ENGINE_H */
