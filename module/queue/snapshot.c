// SPDX-License-Identifier: GPL-2.0
/*
 * An engine shows only its first item. So a snapshot pops them all, and inserts
 * them again in the same order, which keeps ties as they were. Items keep their
 * slots and the engine its room, so putting them back cannot fail.
 *
 * That takes many holds of the lock. Meanwhile the queue is frozen: its mutex is
 * held, and whoever else gets the lock goes to wait for the mutex.
 */
#include <linux/err.h>
#include <linux/math.h>
#include <linux/sched/signal.h>
#include <linux/slab.h>

#include "buffer.h"
#include "snapshot.h"

#define CHUNK_BYTES 4096
#define CHUNK_ITEMS (CHUNK_BYTES / sizeof(struct pq_item) - 1)

struct chunk {
	struct pq_block link;
	struct pq_item items[CHUNK_ITEMS];
};

/* A place in the chunks. */
struct cursor {
	struct pq_block *block;
	size_t done;
};

struct pq_snapshot {
	struct pq_chain chunks;
	struct cursor unread;
	size_t size;
	pq_charge_fn charge;
	void *data;
	long charged;
};

/* Points *@items at the cursor, and returns how many before @end lie there in a row. */
static size_t items_at(const struct cursor *at, size_t end, struct pq_item **items)
{
	size_t place = at->done % CHUNK_ITEMS;

	if (at->done == end)
		return 0;
	*items = container_of(at->block, struct chunk, link)->items + place;
	return min(end - at->done, CHUNK_ITEMS - place);
}

static void advance(struct cursor *at, size_t n)
{
	at->done += n;
	if (n && !(at->done % CHUNK_ITEMS))
		at->block = at->block->next;
}

/* The caller has the mutex, and thaw() drops it. */
static void freeze(struct pq *q)
	__acquires(&q->lock)
{
	if (q->sleeps)
		__acquire(&q->lock);
	else
		pq_queue_lock(q);
	q->freezer = current;
	WRITE_ONCE(q->frozen, true);
}

static void thaw(struct pq *q)
	__releases(&q->lock)
{
	WRITE_ONCE(q->frozen, false);
	q->after |= PQ_AFTER_MUTEX;
	pq_queue_unlock(q);
}

static void cond_pause(struct pq *q)
	__must_hold(&q->lock)
{
	if (q->sleeps) {
		cond_resched();
	} else if (!pq_queue_budget(q)) {
		pq_queue_unlock(q);
		cond_resched();
		pq_queue_lock(q);
	}
}

/* These two do 1 to @n items. Between them, the value of an item in a slot is its node. */
static size_t pop_some(struct pq *q, struct pq_item *items, size_t n)
{
	if (!q->table)
		return pq_engine_pop_some(q->engine, U64_MAX, items, n, pq_queue_budget(q));
	items->value = (uintptr_t)pq_call_pop_node(q->engine, &items->key);
	q->engine->moves++;
	return 1;
}

static size_t insert_some(struct pq *q, struct pq_item *items, size_t n)
{
	struct pq_node *node = pq_buffer_node(items);

	if (!q->table)
		return pq_engine_insert_some(q->engine, items, n, pq_queue_budget(q));
	pq_call_insert_node(q->engine, node, items->key);
	items->value = pq_slot_of(node)->value;
	q->engine->moves++;
	return 1;
}

/* To stop among ties would put those that have been popped behind the others. */
static bool may_stop(struct pq *q, const struct pq_item *last)
{
	return !(q->flags & PQ_STABLE) || !q->engine->size || pq_queue_first_key(q) != last->key;
}

static int copy_items(struct pq_snapshot *s, struct pq *q)
{
	struct cursor out = { s->chunks.first }, in = out;
	struct pq_item *items;
	size_t n;

	s->unread = out;
	s->size = q->engine->size;
	while ((n = items_at(&out, s->size, &items))) {
		cond_pause(q);
		n = pop_some(q, items, n);
		advance(&out, n);
		q->outside += n;
		if (fatal_signal_pending(current) && may_stop(q, &items[n - 1]))
			break;
	}
	while ((n = items_at(&in, out.done, &items))) {
		cond_pause(q);
		n = insert_some(q, items, n);
		advance(&in, n);
		q->outside -= n;
	}
	return out.done == s->size ? 0 : -EINTR;
}

static int make_room(struct pq_snapshot *s, size_t n, gfp_t gfp)
{
	size_t chunks = DIV_ROUND_UP(n, CHUNK_ITEMS);
	long bytes = (chunks - s->chunks.count) * CHUNK_BYTES;

	if (s->charge && !s->charge(s->data, bytes))
		return -EDQUOT;
	s->charged += bytes;
	return pq_chain_alloc(&s->chunks, CHUNK_BYTES, chunks, gfp);
}

/* Nobody waits for the allocator. The room rises by an eighth with each try, so they end. */
static int fill(struct pq_snapshot *s, struct pq *q, gfp_t gfp)
{
	size_t n = pq_size(q);
	bool fits;
	int err;

	do {
		err = make_room(s, n, gfp) ?: mutex_lock_killable(&q->mutex);
		if (err)
			break;
		freeze(q);
		pq_buffer_drain(q);
		n = q->engine->size;
		fits = n <= s->chunks.count * CHUNK_ITEMS;
		if (fits)
			err = copy_items(s, q);
		thaw(q);
		n += n / 8;
	} while (!fits);
	return err;
}

struct pq_snapshot *pq_snapshot_create(struct pq *q, pq_charge_fn charge, void *data, gfp_t gfp)
{
	struct pq_snapshot *s = kzalloc(sizeof(*s), gfp | __GFP_NOWARN);
	int err;

	if (!s)
		return ERR_PTR(-ENOMEM);
	s->charge = charge;
	s->data = data;
	err = fill(s, q, gfp);
	if (err) {
		pq_snapshot_destroy(s);
		return ERR_PTR(err);
	}
	return s;
}

void pq_snapshot_destroy(struct pq_snapshot *s)
{
	struct pq_pool pool = {};

	if (!s)
		return;
	pq_pool_give(&pool, &s->chunks);
	pq_pool_destroy(&pool);
	if (s->charge)
		s->charge(s->data, -s->charged);
	kfree(s);
}

size_t pq_snapshot_size(const struct pq_snapshot *s)
{
	return s->size;
}

size_t pq_snapshot_peek(const struct pq_snapshot *s, const struct pq_item **items)
{
	struct pq_item *first = NULL;
	size_t n = items_at(&s->unread, s->size, &first);

	*items = first;
	return n;
}

void pq_snapshot_advance(struct pq_snapshot *s, size_t n)
{
	advance(&s->unread, n);
}

int pq_snapshot_wait(struct pq *q)
{
	if (likely(!READ_ONCE(q->frozen)))
		return 0;
	if (mutex_lock_killable(&q->mutex))
		return -EINTR;
	mutex_unlock(&q->mutex);
	return 0;
}
