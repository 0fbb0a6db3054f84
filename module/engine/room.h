/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Keeps an engine's pool stocked, a little ahead of its size.
 *
 *	0 ......... low ......... size ......... room
 *
 * The pool always holds enough blocks for e->room items, which is never less
 * than e->reserved. An insert that finds no room grows the pool first, and a
 * removal that takes the size below e->low is followed by a trim. Nothing here
 * allocates or frees, so a caller with a lock can do that outside it.
 */
#ifndef _PQ_ENGINE_ROOM_H
#define _PQ_ENGINE_ROOM_H

#include "engine.h"

/* The room to aim for when @n items need it. */
size_t pq_room_target(const struct pq_engine *e, size_t n);

/* How many more blocks the pool needs to have room for @n items. */
size_t pq_room_lack(const struct pq_engine *e, size_t n);

/* How many blocks to allocate for that. Tells @chain, which is empty, what kind. */
size_t pq_room_order(const struct pq_engine *e, size_t n, struct pq_chain *chain);

/* Gives @chain to the pool, and returns whether there is room for @n items now. */
bool pq_room_grow(struct pq_engine *e, size_t n, struct pq_chain *chain);

/*
 * The same for @want items, but if memory was short, for as many as the blocks
 * allow: or every insert would go through reclaim again.
 * Returns whether there is room for @need items now.
 */
bool pq_room_grow_some(struct pq_engine *e, size_t need, size_t want, struct pq_chain *chain);

/*
 * Moves blocks that neither @n items nor the reservation need to @chain, at
 * most PQ_TRIM_BLOCKS of them. Returns whether there may be more.
 */
bool pq_room_trim(struct pq_engine *e, size_t n, struct pq_chain *chain);

/* Has the next removal trim, unless the reservation forbids that. */
static inline void pq_room_request_trim(struct pq_engine *e)
{
	if (e->size >= e->reserved)
		e->low = U32_MAX;
}

/* An engine calls this when a removal has put blocks back, so that a sparse pool is mended. */
static inline void pq_room_note_freed(struct pq_engine *e)
{
	if (unlikely(pq_pool_is_sparse(&e->pool)))
		pq_room_request_trim(e);
}

#endif /* _PQ_ENGINE_ROOM_H */
