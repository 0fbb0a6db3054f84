// SPDX-License-Identifier: GPL-2.0
/*
 * A queue's room: it grows, is reserved and is given back with the lock dropped.
 * Nothing is trimmed while anyone grows the queue, so what a grower has gathered
 * stays, and growing ends whatever other tasks do.
 */
#include <linux/cpumask.h>
#include <linux/errno.h>
#include <linux/export.h>
#include <linux/gfp.h>
#include <linux/sched/signal.h>
#include <linux/slab.h>

#include "buffer.h"

/* Pages that a trim may take from the table, and steps of growth between looks for a signal. */
#define STEP_PAGES 32

static u32 table_room(const struct pq *q)
{
	return q->table ? pq_table_room(q->table, q->table->capacity) : U32_MAX;
}

void pq_memory_update_room(struct pq *q)
{
	q->room = min(min(q->engine->room, table_room(q)), q->max_items);
	if (q->table)
		q->table_low = pq_table_low(q->table, q->engine->reserved);
}

size_t pq_memory_bytes(const struct pq *q)
{
	size_t bytes = kmalloc_size_roundup(sizeof(*q) + (q->table ? PQ_TABLE_BYTES : 0));

	if (q->table)
		bytes += q->table->bytes;
	if (q->buffers)
		bytes += pq_buffer_bytes();
	return bytes + pq_engine_bytes(q->engine);
}

static int charge(struct pq *q, size_t bytes)
{
	if (q->memory.charge && (bytes > LONG_MAX || !q->memory.charge(q->data, bytes)))
		return -EDQUOT;
	q->memory.charged += bytes;
	return 0;
}

/* Gives back the charge for what is no longer pinned, or was never got. */
void pq_memory_uncharge(struct pq *q)
{
	size_t bytes = pq_memory_bytes(q) + pq_pool_stranded_bytes(&q->engine->pool);

	pq_queue_assert_locked(q);
	if (!q->memory.growers && q->memory.charged > bytes) {
		q->memory.charge(q->data, -(long)(q->memory.charged - bytes));
		q->memory.charged = bytes;
	}
}

int pq_memory_set_charge(struct pq *q, pq_charge_fn fn)
{
	int err;

	pq_queue_lock_to_change(q);
	q->memory.charge = fn;
	q->memory.charged = 0;
	err = charge(q, pq_memory_bytes(q));
	if (err)
		q->memory.charge = NULL;
	pq_queue_unlock(q);
	return err;
}

static void end_growth(struct pq *q)
{
	pq_memory_update_room(q);
	if (--q->memory.growers)
		return;
	if (q->memory.charge)
		pq_memory_uncharge(q);
	if (q->memory.trim_put_off)
		q->after |= PQ_AFTER_TRIM;
	q->memory.trim_put_off = false;
}

/* Drops the lock to fill an empty @chain. After a failure it has the blocks that came. */
static int allocate(struct pq *q, struct pq_chain *chain, size_t size, size_t count, gfp_t gfp)
	__must_hold(&q->lock)
{
	int err = charge(q, size_mul(size, count));

	if (err)
		return err;
	pq_queue_unlock(q);
	err = pq_chain_alloc(chain, size, count, gfp);
	if (gfpflags_allow_blocking(gfp))
		cond_resched();
	pq_queue_lock_to_change(q);
	return err;
}

/* These make room for @want items if memory allows, and fail if there is none for @need. */
static int grow_engine(struct pq *q, size_t need, size_t want, gfp_t gfp)
{
	struct pq_engine *e = q->engine;
	struct pq_chain chain = {};
	int err = 0;

	while (!err && !pq_room_grow(e, want, &chain))
		err = allocate(q, &chain, e->pool.block_size, pq_room_order(e, want, &chain), gfp);
	if (!err || pq_room_grow_some(e, need, want, &chain))
		return 0;
	/* A refused charge brought no blocks at all. */
	if (err == -EDQUOT && want > need)
		err = allocate(q, &chain, e->pool.block_size, pq_room_order(e, need, &chain), gfp);
	return pq_room_grow(e, need, &chain) ? 0 : err ?: -ENOMEM;
}

static int grow_table(struct pq *q, size_t need, size_t want, gfp_t gfp)
{
	struct pq_table *t = q->table;
	unsigned int steps = 0;
	int err = 0;

	while (!err && table_room(q) < want) {
		size_t size = pq_table_lack(t);
		struct pq_chain chain = { .of_pages = size == PQ_PAGE_BYTES };

		if (size)
			err = allocate(q, &chain, size, 1, gfp);
		/* Another grower may have taken this step meanwhile. */
		if (!err && size == pq_table_lack(t) && table_room(q) < want) {
			pq_table_grow(q, chain.first);
		} else if (chain.count) {
			pq_chain_append(&q->memory.spare, chain.first);
			q->after |= PQ_AFTER_FREE;
		}
		if (!(++steps % STEP_PAGES) && gfpflags_allow_blocking(gfp) &&
		    fatal_signal_pending(current))
			err = -EINTR;
		pq_queue_cond_relock(q);
	}
	if (err)
		pq_table_prune(q, t->limit);
	return table_room(q) < need ? err : 0;
}

/* Gives a queue that lacks them its buffers. May relock. */
int pq_memory_add_buffers(struct pq *q, gfp_t gfp)
	__must_hold(&q->lock)
{
	struct pq_buffer __percpu *buffers = NULL;

	pq_queue_assert_locked(q);
	q->lacks_buffers = false;
	q->memory.growers++;
	if (!charge(q, pq_buffer_bytes())) {
		pq_queue_unlock(q);
		buffers = pq_buffer_create(gfp);
		pq_queue_lock_to_change(q);
	}
	/* Pairs with pq_buffer_exists(). */
	smp_store_release(&q->buffers, buffers);
	q->lacks_buffers = !buffers;
	end_growth(q);
	return buffers ? 0 : -ENOMEM;
}

/*
 * Makes room for @n items in all, which the caller is about to reserve. An insert
 * may not allocate then, so a large queue gets its buffers now. May relock. After
 * a failure, what it did get stays until the next trim.
 */
int pq_memory_grow(struct pq *q, size_t n, gfp_t gfp)
{
	int err;

	pq_queue_assert_locked(q);
	q->memory.growers++;
	err = grow_engine(q, n, n, gfp) ?: grow_table(q, n, n, gfp);
	if (!err && q->lacks_buffers && n > PQ_BUFFER_LARGE_QUEUE)
		pq_memory_add_buffers(q, gfp);
	end_growth(q);
	return err;
}

/* Makes room for @need items in all, and if it can for @n and some more. May relock. */
int pq_memory_grow_ahead(struct pq *q, size_t need, size_t n, gfp_t gfp)
{
	size_t room = pq_room_target(q->engine, n);
	int err = 0;

	pq_queue_assert_locked(q);
	q->memory.growers++;
	if (q->engine->room < n)
		err = grow_engine(q, need, min_t(size_t, room, q->max_items), gfp);
	err = err ?: grow_table(q, need, n, gfp);
	end_growth(q);
	return err;
}

static bool may_trim(struct pq *q)
{
	q->memory.trim_put_off = q->memory.growers;
	return !q->memory.growers;
}

/* These give back what items and reservation do not need, and tell if there is more. May relock. */
static bool trim_engine(struct pq *q)
{
	bool more;

	pq_queue_cond_relock(q);
	if (!may_trim(q))
		return false;
	more = pq_room_trim(q->engine, pq_queue_used(q), &q->memory.spare);
	pq_memory_update_room(q);
	q->after |= PQ_AFTER_FREE;
	return more;
}

static bool trim_table(struct pq *q, size_t pages)
{
	while (q->table) {
		pq_queue_cond_relock(q);
		if (pq_table_compact(q))
			continue;
		if (pq_queue_used(q) >= q->table_low || !may_trim(q))
			break;
		if (!pages--)
			return true;
		pq_table_trim(q);
		pq_memory_update_room(q);
	}
	return false;
}

static bool trim(struct pq *q)
{
	bool more = trim_engine(q);

	return trim_table(q, STEP_PAGES) || more;
}

/* Trims once, and leaves the rest to a work item. May relock. */
void pq_memory_trim(struct pq *q)
{
	pq_queue_assert_locked(q);
	if (trim(q))
		q->after |= PQ_AFTER_TRIM;
}

/* Others may add to the work, so it stops after what there was, and leaves them the rest. */
static void trim_all(struct pq *q)
{
	size_t steps;

	pq_queue_lock_to_change(q);
	steps = q->engine->pool.held + (q->table ? q->table->limit : 0);
	while (trim(q)) {
		if (!steps-- || fatal_signal_pending(current)) {
			q->after |= PQ_AFTER_TRIM;
			break;
		}
		pq_queue_unlock(q);
		cond_resched();
		pq_queue_lock_to_change(q);
	}
	pq_queue_unlock(q);
}

void pq_memory_trim_work(struct work_struct *work)
{
	trim_all(container_of(work, struct pq, memory.trim_work));
}

/* The slow part of pq_queue_note_removed(). The steps keep up with @removed items. */
void pq_memory_shrink(struct pq *q, size_t removed)
{
	struct pq_engine *e = q->engine;
	size_t steps = removed / 256 + 1;
	bool more = false;

	pq_queue_assert_locked(q);
	/* The credit of CPUs that have stopped inserting would keep a small queue's room. */
	if (q->credit > e->size / 8)
		pq_buffer_drain(q);
	/* Otherwise an insert could make the queue non-empty, and notify nobody. */
	if (!e->size)
		pq_buffer_sync(q);
	while (steps-- && pq_queue_used(q) < e->low)
		more = trim_engine(q);
	if (trim_table(q, removed / 32 + STEP_PAGES) || more)
		q->after |= PQ_AFTER_TRIM;
}

/* Counts an insert that finds no room, and returns its error. May relock. */
static int refuse(struct pq *q, int err)
{
	if (pq_queue_used(q) >= q->max_items) {
		q->stats.fail_full++;
		return -ENOSPC;
	}
	q->stats.fail_nomem += err != -EINTR;
	pq_memory_trim(q);
	return err;
}

/* Makes room for one more item, and for @n if it can. May relock. */
int pq_memory_make_room(struct pq *q, size_t n, gfp_t gfp)
{
	struct pq_engine *e = q->engine;
	int err = 0;

	pq_queue_assert_locked(q);
	while (!pq_queue_free_room(q)) {
		size_t used = pq_queue_used(q);

		/* Within the reservation, unused credit is the room that was promised. */
		if (!err && used < q->max_items && (!q->credit || e->size >= e->reserved))
			err = pq_memory_grow_ahead(q, used + 1, used + min(n, q->max_items - used),
						   gfp);
		else if (q->credit)
			pq_buffer_drain(q);
		else
			return refuse(q, err);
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
 * Return: 0, -ENOMEM, -ENOSPC if @n is above the queue's limit, or -EINTR if a
 * fatal signal cut a long allocation short. After an error the last reservation stands.
 */
int pq_reserve(struct pq *q, size_t n, gfp_t gfp)
{
	int err;

	if (n > q->max_items)
		return -ENOSPC;

	pq_queue_lock_to_change(q);
	err = pq_memory_grow(q, n, gfp);
	if (!err)
		q->engine->reserved = n;
	else if (err != -EINTR)
		q->stats.fail_nomem++;
	pq_memory_update_room(q);
	if (!gfpflags_allow_blocking(gfp))
		pq_memory_trim(q);
	pq_queue_unlock(q);

	if (gfpflags_allow_blocking(gfp))
		trim_all(q);
	return err;
}
EXPORT_SYMBOL_GPL(pq_reserve);
