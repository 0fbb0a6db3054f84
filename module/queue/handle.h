/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The table of slots that gives a queue's items their nodes and handles.
 *
 * Slots never move. Slot i lies in segment s = ilog2(i + 256), and a handle is
 *
 *	63     59 58                     s s-1          0
 *	+--------+------------------------+-------------+
 *	|   s    |       generation       |   offset    |
 *	+--------+------------------------+-------------+
 *
 * so that small tables have the most generations. No handle is issued twice: a
 * slot's generation rises with each item, a slot that has had its last one is
 * retired, and a table that shrinks remembers how far each segment had come.
 *
 * A freed slot is reused at once, while it is in the cache, but after every
 * PQ_SLOT_TURN items it goes behind all others. That spreads the wear over the
 * table's slack, and no slot retires within 2^53 inserts.
 */
#ifndef _PQ_QUEUE_HANDLE_H
#define _PQ_QUEUE_HANDLE_H

#include <linux/bits.h>
#include <linux/container_of.h>
#include <linux/nospec.h>

#include "engine/engine.h"

#define PQ_SEGMENT_SHIFT	59
#define PQ_FIRST_SEGMENT	8
#define PQ_SEGMENTS		29
#define PQ_SLOT_TURN		16

#define PQ_TABLE_BLOCK		4096
#define PQ_BLOCK_SLOTS		170
#define PQ_DIR_BITS		8
#define PQ_DIR_SIZE		BIT(PQ_DIR_BITS)
#define PQ_ROOT_SIZE		32

struct pq_slot {
	struct pq_node node;	/* zero while free, odd while lent to a buffer */
	u64 handle;		/* the item's, or the next item's */
	union {
		u64 value;
		struct pq_slot *next;
	};
};

struct pq_table_block {
	struct pq_block link;
	union {
		struct pq_slot slots[PQ_BLOCK_SLOTS];
		struct pq_table_block *dir[PQ_DIR_SIZE];
	};
};

struct pq_table {
	struct pq_slot *hot;			/* free slots: a stack, */
	struct pq_slot *cold, *cold_last;	/* and those that wait their turn */
	u32 count;	/* slots that exist: free, taken or retired */
	u32 retired;
	u32 room;	/* so many can be taken at once */
	struct pq_pool pool;
	struct pq_chain used;			/* the pool's blocks that are in use */
	struct pq_table_block *root[PQ_ROOT_SIZE];
	u64 floor[PQ_SEGMENTS];			/* a new slot's generation */
	u64 ceiling[PQ_SEGMENTS];		/* above all that were issued */
};

static inline struct pq_slot *pq_slot_of(struct pq_node *node)
{
	return container_of(node, struct pq_slot, node);
}

static inline struct pq_slot *pq_table_slot(const struct pq_table *t, u32 index)
{
	u32 block = index / PQ_BLOCK_SLOTS;

	return &t->root[block >> 2 * PQ_DIR_BITS]
		->dir[(block >> PQ_DIR_BITS) % PQ_DIR_SIZE]
		->dir[block % PQ_DIR_SIZE]->slots[index % PQ_BLOCK_SLOTS];
}

/* The slot that any number would be a handle of, or NULL. Does not read the slot. */
static inline struct pq_slot *pq_table_locate(const struct pq_table *t, u64 handle)
{
	u32 first = 1U << (handle >> PQ_SEGMENT_SHIFT);
	u32 index = (first | (handle & (first - 1))) - BIT(PQ_FIRST_SEGMENT);

	if (unlikely(index >= t->count))
		return NULL;
	return pq_table_slot(t, array_index_nospec(index, t->count));
}

/* The slot, taken or lent, that @handle names, or NULL. */
static inline struct pq_slot *pq_table_find(const struct pq_table *t, u64 handle)
{
	struct pq_slot *slot = pq_table_locate(t, handle);

	return slot && slot->handle == handle && slot->node.pos ? slot : NULL;
}

struct pq_slot *pq_table_get_cold(struct pq_table *t);
void pq_table_end_turn(struct pq_table *t, struct pq_slot *slot);

/* Fewer than t->room slots must be taken. */
static inline struct pq_slot *pq_table_get(struct pq_table *t)
{
	struct pq_slot *slot = t->hot;

	if (unlikely(!slot))
		return pq_table_get_cold(t);
	t->hot = slot->next;
	return slot;
}

/* Frees a slot whose handle nobody was given. */
static inline void pq_table_unget(struct pq_table *t, struct pq_slot *slot)
{
	slot->next = t->hot;
	t->hot = slot;
}

/* Frees a slot whose item has gone. Returns false if t->room may have fallen. */
static inline bool pq_table_put(struct pq_table *t, struct pq_slot *slot)
{
	unsigned int segment = slot->handle >> PQ_SEGMENT_SHIFT;

	if (unlikely((slot->handle >> segment) % PQ_SLOT_TURN == PQ_SLOT_TURN - 1)) {
		pq_table_end_turn(t, slot);
		return false;
	}
	slot->handle += BIT_ULL(segment);
	pq_table_unget(t, slot);
	return true;
}

/* These work like their namesakes in engine/room.h. */
size_t pq_table_lack(const struct pq_table *t, size_t n);
bool pq_table_grow(struct pq_table *t, size_t n, struct pq_chain *chain);
bool pq_table_trim(struct pq_table *t, size_t n, bool empty, struct pq_chain *chain);

/* Whether an empty table holds more memory than an idle one, or than @reserved slots need. */
bool pq_table_oversized(const struct pq_table *t, size_t reserved);

struct pq_table *pq_table_create(gfp_t gfp);
void pq_table_destroy(struct pq_table *t);

#endif /* _PQ_QUEUE_HANDLE_H */
