// SPDX-License-Identifier: GPL-2.0
/* A queue's room: it grows, is reserved and is given back with the lock dropped. */
#include <linux/errno.h>
#include <linux/export.h>
#include <linux/gfp.h>
#include <linux/sched.h>

#include "buffer.h"

static u32 stocked(const struct pq *q)
{
	return q->table ? min(q->engine->room, q->table->room) : q->engine->room;
}

void pq_memory_update_room(struct pq *q)
{
	q->room = min(stocked(q), q->max_items);
}

/* Takes the chains, and returns whether engine and table have room for @n items. */
static bool stock(struct pq *q, size_t n, struct pq_chain *blocks, struct pq_chain *slots)
{
	bool enough = pq_room_grow(q->engine, n, blocks);

	if (q->table && !pq_table_grow(q->table, n, slots))
		enough = false;
	pq_memory_update_room(q);
	return enough;
}

/*
 * Makes room for @n items in all. Drops the lock to allocate. After a failure,
 * what it did get is still in the pools.
 */
int pq_memory_grow(struct pq *q, size_t n, gfp_t gfp)
	__must_hold(&q->lock)
{
	struct pq_chain blocks = {}, slots = {};
	int err = 0;

	while (!stock(q, n, &blocks, &slots)) {
		size_t lack_slots = q->table ? pq_table_lack(q->table, n) : 0;
		size_t lack = pq_room_lack(q->engine, n);

		if (err || !(lack || lack_slots))
			return err ?: -ENOSPC;
		pq_queue_unlock(q);
		err = pq_chain_alloc(&blocks, q->engine->pool.block_size, lack, gfp) ?:
		      pq_chain_alloc(&slots, PQ_TABLE_BLOCK, lack_slots, gfp);
		pq_queue_lock(q);
	}
	return 0;
}

/* One step of giving back what the items and the reservation do not need. */
static bool trim(struct pq *q)
{
	struct pq_engine *e = q->engine;
	bool more = pq_room_trim(e, pq_queue_used(q), &q->spare);

	if (q->table) {
		size_t before = q->spare.count;

		more |= pq_table_trim(q->table, e->room, !pq_queue_used(q), &q->spare);
		e->moves += q->spare.count - before;
	}
	pq_memory_update_room(q);
	q->after |= PQ_AFTER_FREE;
	return more;
}

/* Trims once, and leaves the rest to a work item. May relock. */
void pq_memory_trim(struct pq *q)
{
	/* One step is all that a hold has moves for. */
	if (q->after & PQ_AFTER_FREE)
		pq_queue_relock(q);
	if (trim(q))
		q->after |= PQ_AFTER_TRIM;
}

static void trim_all(struct pq *q)
{
	bool more;

	do {
		pq_queue_lock(q);
		more = trim(q);
		pq_queue_unlock(q);
		cond_resched();
	} while (more);
}

void pq_memory_trim_work(struct work_struct *work)
{
	trim_all(container_of(work, struct pq, trim_work));
}

/* The slow part of pq_queue_note_removed(). */
void pq_memory_shrink(struct pq *q)
{
	struct pq_engine *e = q->engine;

	/* Otherwise an insert could make the queue non-empty, and notify nobody. */
	if (!e->size)
		pq_buffer_sync(q);
	if (pq_queue_used(q) < e->low ||
	    (!pq_queue_used(q) && q->table && pq_table_oversized(q->table, e->reserved)))
		pq_memory_trim(q);
}

/*
 * There was no memory for @want items. Makes room for as many as the blocks at
 * hand allow, to within half, or every insert would go through reclaim again.
 */
static void make_do(struct pq *q, size_t want, gfp_t gfp)
{
	struct pq_chain none = {};

	while (!pq_queue_free_room(q) && want > pq_queue_used(q) + 1) {
		want -= (want - pq_queue_used(q)) / 2;
		stock(q, want, &none, &none);
	}
	if (!pq_queue_free_room(q) && pq_queue_used(q) < q->max_items)
		pq_memory_grow(q, pq_queue_used(q) + 1, gfp);
}

/* Counts an insert that finds no room, and returns its error. May relock. */
static int refuse(struct pq *q, int err)
{
	if (pq_queue_used(q) >= q->max_items) {
		q->stats.fail_full++;
		return -ENOSPC;
	}
	q->stats.fail_nomem++;
	pq_memory_trim(q);
	return err;
}

/* Makes room for one more item, and for @n if it can. May relock. */
int pq_memory_make_room(struct pq *q, size_t n, gfp_t gfp)
{
	struct pq_engine *e = q->engine;
	int err = 0;

	while (!pq_queue_free_room(q)) {
		size_t used = pq_queue_used(q);

		/* Within the reservation, unused credit is the room that was promised. */
		if (!err && used < q->max_items && (!q->credit || e->size >= e->reserved)) {
			size_t want = pq_room_target(e, used + min_t(size_t, n, q->max_items));

			want = min_t(size_t, want, q->max_items);
			err = pq_memory_grow(q, want, gfp);
			if (err)
				make_do(q, want, gfp);
		} else if (q->credit) {
			pq_buffer_drain(q);
		} else {
			return refuse(q, err);
		}
	}
	return 0;
}

/**
 * pq_reserve() - Set memory aside.
 * @q: The queue.
 * @n: Replaces the last reservation, and may be lower or zero.
 * @gfp: How to allocate.
 *
 * From now on, no insert fails or allocates while the queue holds at most @n items.
 *
 * Context: Any context that @gfp allows. Takes time in proportion to the change.
 * Return: 0, -ENOMEM, or -ENOSPC if @n is above the queue's limit. After an
 * error the last reservation stands.
 */
int pq_reserve(struct pq *q, size_t n, gfp_t gfp)
{
	int err;

	if (n > q->max_items)
		return -ENOSPC;

	pq_queue_lock(q);
	err = pq_memory_grow(q, n, gfp);
	if (err)
		q->stats.fail_nomem++;
	else
		q->engine->reserved = n;
	if (!gfpflags_allow_blocking(gfp))
		pq_memory_trim(q);
	pq_queue_unlock(q);

	if (gfpflags_allow_blocking(gfp))
		trim_all(q);
	return err;
}
EXPORT_SYMBOL_GPL(pq_reserve);
