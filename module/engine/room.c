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

/* A sparse pool looks at so many free blocks in a trim. Fewer would mend it more slowly. */
#define BROKEN_DEPTH (PQ_TRIM_BLOCKS / 2)

size_t pq_room_target(const struct pq_engine *e, size_t n)
{
	if (n <= e->idle_room / 2)
		return e->idle_room;
	return n + clamp_t(size_t, n / 8, e->idle_room / 2, MAX_SLACK);
}

/* Growing and trimming lie far enough apart that a steady load does neither. */
static u32 low_for(u32 room)
{
	return room - min_t(u32, room / 2, MAX_UNUSED);
}

static void set_room(struct pq_engine *e, u32 room)
{
	e->room = room;
	e->low = room <= max(e->reserved, e->idle_room) ? 0 : low_for(room);
}

size_t pq_room_lack(const struct pq_engine *e, size_t n)
{
	size_t need;

	if (n <= e->room)
		return 0;
	need = e->ops->blocks(e, n);
	return need - min(need, e->pool.held);
}

size_t pq_room_order(const struct pq_engine *e, size_t n, struct pq_chain *chain)
{
	size_t lack = pq_room_lack(e, n), count = e->pool.held + lack;

	chain->of_pages = pq_pool_is_large(&e->pool, count);
	return round_up(lack, pq_pool_unit(&e->pool, count));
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
	if (pq_room_grow(e, want, chain))
		return true;
	while (want > e->room + 1) {
		size_t middle = e->room + (want - e->room) / 2;

		if (!pq_room_grow(e, middle, chain))
			want = middle;
	}
	return need <= e->room;
}

/* Returns how many blocks are then to spare. */
static size_t lower_room(struct pq_engine *e, size_t room)
{
	set_room(e, min_t(size_t, max_t(size_t, room, e->reserved), e->room));
	if (e->ops->shrink)
		e->ops->shrink(e);
	return e->pool.held - min(e->ops->blocks(e, e->room), e->pool.held);
}

/*
 * Trades room ahead for blocks of broken pages, and returns how many it gave up. Inserts
 * will make that room again. No other block goes unless a trim is due anyway.
 */
static size_t mend(struct pq_engine *e, size_t n, struct pq_chain *chain)
{
	size_t room = e->room, spare = lower_room(e, max_t(size_t, n, e->idle_room));
	size_t taken = pq_pool_take_broken(&e->pool, chain, spare, BROKEN_DEPTH);

	e->moves += BROKEN_DEPTH;
	if (taken < spare)
		pq_room_grow_some(e, 0, room, &(struct pq_chain){});
	return taken;
}

bool pq_room_trim(struct pq_engine *e, size_t n, struct pq_chain *chain)
{
	bool sparse = pq_pool_is_sparse(&e->pool), due = !sparse || n < low_for(e->room);
	size_t broken = sparse ? mend(e, n, chain) : 0, taken = 0;
	size_t most = PQ_TRIM_BLOCKS - sparse * BROKEN_DEPTH;
	size_t spare = lower_room(e, due ? pq_room_target(e, n) : e->room);

	/* What growth has rounded up must stay, or each round would break more pages. */
	if (!sparse || spare >= pq_pool_unit(&e->pool, e->pool.held))
		taken = pq_pool_take(&e->pool, chain, min(spare, most));
	e->moves += taken;

	/*
	 * Have the next removal try again if this step was cut short, and the
	 * last one look again if the engine's history still ties up blocks.
	 */
	if (taken == most || broken > BROKEN_DEPTH / 8) {
		e->low = U32_MAX;
		return true;
	}
	if (!e->low && e->size)
		e->low = 1;
	return false;
}
