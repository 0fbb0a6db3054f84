// SPDX-License-Identifier: GPL-2.0
#include <linux/minmax.h>

#include "room.h"

/*
 * The most items that one step of growth makes room for. More would mean fewer
 * trips to the allocator, but longer ones, in atomic context too.
 */
#define MAX_SLACK 1024

/* The most room that stays unused. More would let larger swings go without the allocator. */
#define MAX_UNUSED 8192

size_t pq_room_target(const struct pq_engine *e, size_t n)
{
	if (n <= e->idle_room / 2)
		return e->idle_room;
	return n + clamp_t(size_t, n / 8, e->idle_room / 2, MAX_SLACK);
}

/* Growing and trimming lie far enough apart that a steady load does neither. */
static void set_room(struct pq_engine *e, u32 room)
{
	e->room = room;
	if (room <= max_t(u32, e->reserved, e->idle_room))
		e->low = 0;
	else
		e->low = room - min_t(u32, room / 2, MAX_UNUSED);
}

size_t pq_room_lack(const struct pq_engine *e, size_t n)
{
	size_t need;

	if (n <= e->room)
		return 0;
	need = e->ops->blocks(e, n);
	return need - min(need, e->pool.held);
}

bool pq_room_grow(struct pq_engine *e, size_t n, struct pq_chain *chain)
{
	pq_pool_give(&e->pool, chain);
	if (pq_room_lack(e, n))
		return false;
	if (n > e->room)
		set_room(e, n);
	return true;
}

bool pq_room_grow_some(struct pq_engine *e, size_t need, size_t want, struct pq_chain *chain)
{
	while (!pq_room_grow(e, want, chain)) {
		if (want <= need)
			return false;
		want = need + (want - need) / 2;
	}
	return true;
}

bool pq_room_trim(struct pq_engine *e, size_t n, struct pq_chain *chain)
{
	size_t room = max_t(size_t, pq_room_target(e, n), e->reserved);
	size_t need, surplus, taken;

	set_room(e, min_t(size_t, room, e->room));
	if (e->ops->shrink)
		e->ops->shrink(e);
	need = e->ops->blocks(e, e->room);
	surplus = e->pool.held - min(need, e->pool.held);
	taken = pq_pool_take(&e->pool, chain, min_t(size_t, surplus, PQ_TRIM_BLOCKS));
	e->moves += taken;

	/*
	 * Have the next removal try again if this step was cut short, and the
	 * last one look again if the engine's history still ties up blocks.
	 */
	if (taken == PQ_TRIM_BLOCKS) {
		pq_room_request_trim(e);
		return true;
	}
	if (!e->low && e->size)
		e->low = 1;
	return false;
}
