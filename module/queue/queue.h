/* SPDX-License-Identifier: GPL-2.0 */
/*
 * struct pq: an engine behind a lock, with insertion buffers in front of it.
 *
 * Lock order: the queue's lock, then one buffer's lock. Nothing is allocated, freed
 * or notified under either.
 *
 * A hold of the queue's lock starts an engine operation only while it has made
 * fewer than PQ_STEP_MOVES moves. Longer work calls pq_queue_cond_relock(), so
 * whatever is marked "may relock" can drop the lock, and returns with it held.
 *
 * The engine must not change while a snapshot copies it. So a hold that may change it
 * begins with pq_queue_lock_to_change(), which completes that copy; so does a relock.
 */
#ifndef _PQ_QUEUE_QUEUE_H
#define _PQ_QUEUE_QUEUE_H

#include <linux/cache.h>
#include <linux/lockdep.h>
#include <linux/minmax.h>
#include <linux/mutex.h>
#include <linux/smp.h>
#include <linux/spinlock.h>
#include <linux/workqueue.h>
#include <trace/events/pq.h>

#include "engine/call.h"
#include "engine/room.h"
#include "device.h"
#include "handle.h"

/* What pq_queue_unlock() has left to do. */
#define PQ_AFTER_FIRST	BIT(0)
#define PQ_AFTER_ROOM	BIT(1)
#define PQ_AFTER_FREE	BIT(2)
#define PQ_AFTER_TRIM	BIT(3)

struct pq_buffer;

/* What only buffer.c needs to know of the buffers. */
struct pq_buffering {
	u64 span;
	u64 pops_at_drain, hits_at_check, inserts_at_window;
	u32 listed;
	int inserter;
	u32 settling;			/* snapshots that need the buffers empty */
	u16 delay;
	u8 misses, handovers;
	bool draining;
};

/* See memory.c. */
struct pq_memory {
	bool trim_put_off;
	u32 growers;
	pq_charge_fn charge;		/* or NULL */
	size_t charged;
	struct pq_chain spare;		/* for PQ_AFTER_FREE */
	struct work_struct trim_work;
};

struct pq {
	/* Written once, so buffered inserts can share this cache line. */
	struct pq_engine *engine;
	struct pq_buffer __percpu *buffers;	/* NULL until they pay */
	struct pq_table *table;			/* or NULL */
	void (*notify)(void *data, enum pq_event event, u64 key);
	void *data;
	u64 salt;				/* see pq_handle_export() */
	u32 max_items;
	u32 flags;
	bool sleeps;				/* the lock is the mutex */
	bool plain;				/* default engine; no table, notify or snapshot */

	/*
	 * Guards the engine, the table and all that follows. What a plain insert or
	 * pop writes is in the lock's cache line, so that only one changes CPU.
	 */
	spinlock_t lock ____cacheline_aligned_in_smp;
	u32 after;
	unsigned long irq_flags;
	u64 moves;			/* see pq_queue_moves() */
	u64 locks, inserts, pops;	/* these and peak stand in for their fields in stats */
	u32 peak;
	u32 credit;			/* room that buffers were promised, filled or not */
	int popper;			/* the CPU that has popped since the last insert, or -1 */
	bool rising;			/* the peak has risen since the last removal */
	bool copying;			/* whether @copy is set */
	bool lacks_buffers;		/* it may have them, and nobody is making them */

	/* Read by most holds, and seldom written. */
	struct pq_buffer *granted;	/* every buffer that has credit, and maybe others */
	u64 horizon;			/* all buffered keys lie above it */
	u32 room;			/* the least of the engine's, the table's and max_items */
	u32 table_low;			/* see pq_table_low() */
	u64 first_key;			/* for PQ_AFTER_FIRST */
	struct pq_stats stats;		/* never reset, but for the two maxima */

	struct pq_stats at_reset;
	struct pq_buffering buffering;
	struct pq_memory memory;
	struct pq_snapshot *copy;	/* the one in progress, or NULL */
	struct mutex mutex;		/* the lock, if the engine sleeps */
	u32 shown_size;			/* the size, for those who cannot take the mutex */
	u64 id;
	void *cookie;			/* the observer's */
};

/* snapshot.c */
void pq_snapshot_complete(struct pq *q);

/* lock.c */
void pq_queue_unlock_slow(struct pq *q);
void pq_queue_relock(struct pq *q);

static __always_inline void pq_queue_lock(struct pq *q)
	__acquires(&q->lock)
{
	unsigned long flags;

	if (unlikely(q->sleeps)) {
		mutex_lock(&q->mutex);
		__acquire(&q->lock);
	} else {
		spin_lock_irqsave(&q->lock, flags);
		q->irq_flags = flags;
	}
	q->locks++;
}

static __always_inline void pq_queue_lock_to_change(struct pq *q)
	__acquires(&q->lock)
{
	pq_queue_lock(q);
	if (unlikely(q->copying))
		pq_snapshot_complete(q);
}

static __always_inline void pq_queue_assert_locked(struct pq *q)
{
	if (q->sleeps)
		lockdep_assert_held(&q->mutex);
	else
		lockdep_assert_held(&q->lock);
}

/* The moves made in this hold of the lock. Between holds, q->moves is the engine's count. */
static __always_inline unsigned long pq_queue_moves(const struct pq *q)
{
	return q->engine->moves - (unsigned long)q->moves;
}

/* Adds to them the queue's own work. Of all moves, q->stats has only these. */
static __always_inline void pq_queue_count_moves(struct pq *q, unsigned long moves)
{
	pq_queue_assert_locked(q);
	q->moves -= moves;
	q->stats.moves += moves;
}

static __always_inline void pq_queue_end_hold(struct pq *q)
{
	unsigned long moves = pq_queue_moves(q), merges = q->engine->merges - q->stats.merges;

	q->moves += moves;
	if (unlikely(moves > q->stats.max_moves))
		q->stats.max_moves = moves;
	if (unlikely(merges)) {
		q->stats.merges += merges;
		trace_pq_merge(q->id, merges, moves);
	}
}

static __always_inline void pq_queue_unlock(struct pq *q)
	__releases(&q->lock)
{
	pq_queue_end_hold(q);
	if (unlikely(q->after | q->sleeps)) {
		pq_queue_unlock_slow(q);
		__release(&q->lock);
	} else {
		spin_unlock_irqrestore(&q->lock, q->irq_flags);
	}
}

/* How many moves this hold may still make before it has to relock. */
static __always_inline unsigned long pq_queue_budget(const struct pq *q)
{
	if (unlikely(q->sleeps))
		return PQ_NO_BUDGET;
	return PQ_STEP_MOVES - min_t(unsigned long, pq_queue_moves(q), PQ_STEP_MOVES);
}

/* Lets others have the lock, if this hold has done its share. */
static __always_inline void pq_queue_cond_relock(struct pq *q)
{
	if (unlikely(!pq_queue_budget(q)))
		pq_queue_relock(q);
}

/* The items in the engine, and those that the buffers hold or may take. */
static __always_inline u32 pq_queue_used(const struct pq *q)
{
	return q->engine->size + q->credit;
}

static __always_inline u32 pq_queue_free_room(const struct pq *q)
{
	return q->room - min(q->room, pq_queue_used(q));
}

/* The engine's smallest key. It must not be empty. */
static __always_inline u64 pq_queue_first_key(const struct pq *q)
{
	const struct pq_engine *e = q->engine;
	u64 key;

	if (!e->nodes)
		return pq_call_peek(e).key;
	pq_call_peek_node(e, &key);
	return key;
}

/* stats.c */
void pq_stats_note_peak(struct pq *q, size_t removed);

/* memory.c */
size_t pq_memory_bytes(const struct pq *q);
void pq_memory_uncharge(struct pq *q);
void pq_memory_update_room(struct pq *q);
int pq_memory_grow(struct pq *q, size_t n, gfp_t gfp);
int pq_memory_grow_ahead(struct pq *q, size_t need, size_t n, gfp_t gfp);
int pq_memory_add_buffers(struct pq *q, gfp_t gfp);
int pq_memory_make_room(struct pq *q, size_t n, gfp_t gfp);
void pq_memory_trim(struct pq *q);
void pq_memory_shrink(struct pq *q, size_t removed);
void pq_memory_trim_work(struct work_struct *work);

/* Call before @key enters the engine, or an item moves to it. */
static __always_inline void pq_queue_note_key(struct pq *q, u64 key)
{
	if (q->notify && (!q->engine->size || key < pq_queue_first_key(q))) {
		q->after |= PQ_AFTER_FIRST;
		q->first_key = key;
	}
}

/* Call after @n new items have entered the engine. */
static __always_inline void pq_queue_note_inserted(struct pq *q, size_t n)
{
	q->inserts += n;
	if (q->engine->size > q->peak) {
		q->peak = q->engine->size;
		q->rising = true;
	}
}

/* Call after @n items have left the engine. May relock. */
static __always_inline void pq_queue_note_removed(struct pq *q, size_t n)
{
	if (unlikely(q->rising))
		pq_stats_note_peak(q, n);
	if (unlikely(pq_queue_used(q) + n >= q->max_items))
		q->after |= PQ_AFTER_ROOM;
	if (unlikely(q->engine->size < max(q->engine->low, q->table_low) ||
		     (!q->engine->size && q->granted)))
		pq_memory_shrink(q, n);
}

/* Returns the value of the item that has left @slot. */
static __always_inline u64 pq_queue_free_slot(struct pq *q, struct pq_slot *slot)
{
	struct pq_table *t = q->table;
	u64 value = slot->value;

	if (likely(pq_table_reuses(t, slot) && t->hot_count < PQ_HOT_SLOTS)) {
		if (t->counts_leases)
			*pq_slot_leases(slot) = 0;
		slot->handle++;
		pq_table_keep_hot(t, slot);
	} else {
		pq_table_put(q, slot);
	}
	return value;
}

#endif /* _PQ_QUEUE_QUEUE_H */
