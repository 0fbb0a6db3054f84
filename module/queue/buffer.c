// SPDX-License-Identifier: GPL-2.0
/*
 * A grant puts the horizon q->buffering.span above the first key. A wide span makes drains
 * rare and a narrow one lets more inserts be buffered. Keys have no known scale,
 * so the span widens when drains come too soon, and narrows when most inserts
 * miss.
 */
#include <linux/cpumask.h>
#include <linux/overflow.h>
#include <linux/string.h>

#include "buffer.h"

/* A smaller queue drains too often to gain from buffers. */
#define MIN_SIZE 64
/* The least that a buffer asks for. One that fills asks for twice as much. */
#define MIN_CREDIT 32
/* A small queue has little room to give. Less than this would not pay for its grant. */
#define MIN_GRANT 4
/* A drain should have been preceded by so many pops for each buffer that it visits. */
#define POPS_PER_VISIT 64
/* Inserts below the horizon between two looks at the span. */
#define MISSES_PER_CHECK 32
/* A queue is contended if the inserting CPU changes so often within so many inserts. */
#define HANDOVERS 8
#define HANDOVER_WINDOW 1024
/* The most room that is made for credit. More would serve more CPUs, but soon be trimmed. */
#define MAX_AHEAD 1024
/* Inserts from an allocation that failed to the next. */
#define RETRY_DELAY 4096

struct pq_buffer __percpu *pq_buffer_create(gfp_t gfp)
{
	struct pq_buffer __percpu *buffers = alloc_percpu_gfp(struct pq_buffer, gfp | __GFP_NOWARN);
	unsigned int cpu;

	if (!buffers)
		return NULL;
	for_each_possible_cpu(cpu) {
		struct pq_buffer *b = per_cpu_ptr(buffers, cpu);

		spin_lock_init(&b->lock);
		b->horizon = U64_MAX;
		b->next_credit = MIN_CREDIT;
		b->cpu = cpu;
	}
	return buffers;
}

static bool is_contended(struct pq *q)
{
	int cpu = raw_smp_processor_id();

	if (q->inserts - q->buffering.inserts_at_window > HANDOVER_WINDOW) {
		q->buffering.inserts_at_window = q->inserts;
		q->buffering.handovers = 0;
	}
	if (cpu != q->buffering.inserter && q->buffering.handovers < HANDOVERS)
		q->buffering.handovers++;
	q->buffering.inserter = cpu;
	return q->buffering.handovers >= HANDOVERS;
}

/*
 * Call after an insert that a buffer might have taken. Allocates the buffers once
 * they pay, and room for their credit before the last of it is gone. May relock.
 */
void pq_buffer_provide(struct pq *q, gfp_t gfp)
{
	u32 size = q->engine->size;
	u32 room = min(size + min_t(u32, size / 4, MAX_AHEAD), q->max_items);
	int err = 0;

	pq_queue_assert_locked(q);
	if (size < MIN_SIZE || size <= q->engine->reserved)
		return;
	if (q->buffering.delay)
		q->buffering.delay--;
	else if (q->lacks_buffers && (size > PQ_BUFFER_LARGE_QUEUE || is_contended(q)))
		err = pq_memory_add_buffers(q, gfp);
	else if (q->buffers && room > q->room && room >= size + PQ_BUFFER_SIZE)
		err = pq_memory_grow_ahead(q, room, room, gfp);
	if (err)
		q->buffering.delay = RETRY_DELAY;
}

static void set_horizon(struct pq_buffer *b, u64 horizon)
{
	/* Under the queue's lock, so interrupts are off. */
	spin_lock(&b->lock);
	WRITE_ONCE(b->horizon, horizon);
	spin_unlock(&b->lock);
}

/* Stops inserts, and takes back the credit that they have not used. */
static void close_buffer(struct pq *q, struct pq_buffer *b)
{
	set_horizon(b, U64_MAX);
	if (b->count == b->credit)
		b->next_credit = min(2 * b->next_credit, PQ_BUFFER_SIZE);
	else if (b->count < b->credit / 4)
		b->next_credit = max(b->next_credit / 2, MIN_CREDIT);

	q->credit -= b->credit - b->count;
	while (q->table && b->credit > b->count) {
		struct pq_slot *slot = pq_slot_of(pq_buffer_node(&b->items[--b->credit]));

		slot->node.pos = 0;
		pq_table_unget(q, slot);
		pq_queue_count_moves(q, 1);
	}
	b->credit = b->count;
}

/* These move some of a closed buffer's items to the engine, and return how many. */
static unsigned int move_nodes(struct pq *q, struct pq_buffer *b)
{
	unsigned int left = b->count;

	do {
		const struct pq_item *item = &b->items[--left];

		pq_buffer_node(item)->pos = 0;
		pq_call_insert_node(q->engine, pq_buffer_node(item), item->key);
		pq_queue_count_moves(q, 1);
	} while (left && pq_queue_budget(q));
	return b->count - left;
}

/* In one batch, the misses on lines that other CPUs wrote can overlap. */
static unsigned int move_items(struct pq *q, struct pq_buffer *b)
{
	unsigned long budget = pq_queue_budget(q);
	unsigned int moved = pq_engine_insert_some(q->engine, b->items, b->count, budget);

	memmove(b->items, b->items + moved, (b->count - moved) * sizeof(*b->items));
	pq_queue_count_moves(q, b->count);
	return moved;
}

/* One step of emptying @b, which it leaves closed. Callers go on until it is empty. */
void pq_buffer_flush(struct pq *q, struct pq_buffer *b)
{
	unsigned int moved;

	pq_queue_assert_locked(q);
	pq_queue_count_moves(q, 1);
	if (b->horizon != U64_MAX)
		close_buffer(q, b);
	if (!b->count || !pq_queue_budget(q))
		return;

	moved = q->engine->nodes ? move_nodes(q, b) : move_items(q, b);
	WRITE_ONCE(b->count, b->count - moved);
	b->credit -= moved;
	q->credit -= moved;
	q->stats.buffered += moved;
	q->stats.flushes += !b->count;
	pq_queue_note_inserted(q, moved);
	trace_pq_flush(q->id, b->cpu, moved);
}

/* A snapshot copies only while the buffers are empty, so a drain never has to complete one. */
static void cond_relock(struct pq *q, bool to_change)
	__must_hold(&q->lock)
{
	if (to_change) {
		pq_queue_cond_relock(q);
	} else if (!pq_queue_budget(q)) {
		pq_queue_unlock(q);
		pq_queue_lock(q);
	}
}

static void drain(struct pq *q, bool to_change)
{
	pq_queue_assert_locked(q);
	cond_relock(q, to_change);
	q->buffering.draining = q->granted;
	while (q->buffering.draining) {
		struct pq_buffer *b = q->granted;

		pq_buffer_flush(q, b);
		if (!b->count) {
			q->granted = b->next;
			q->buffering.listed--;
			b->listed = false;
		}
		if (!q->granted) {
			q->horizon = U64_MAX;
			q->buffering.draining = false;
			q->buffering.pops_at_drain = q->pops;
			q->stats.drains++;
		}
		cond_relock(q, to_change);
	}
}

/*
 * Empties every buffer. May relock, also at the end, when new grants can have
 * been made: callers look again. There are none before, so that it ends.
 */
void pq_buffer_drain(struct pq *q)
{
	drain(q, true);
}

static void widen_span(struct pq *q)
{
	u64 pops = q->pops - q->buffering.pops_at_drain;
	u32 enough = q->buffering.listed * POPS_PER_VISIT;
	unsigned int shift = pops < enough / 8 ? 3 : 1;

	if (pops < enough)
		q->buffering.span = min(q->buffering.span, U64_MAX >> shift) << shift | 1;
}

void pq_buffer_drain_if_passed(struct pq *q, bool to_change)
{
	pq_queue_assert_locked(q);
	while (q->granted && (!q->engine->size || pq_queue_first_key(q) > q->horizon)) {
		if (q->engine->size && !q->buffering.draining)
			widen_span(q);
		drain(q, to_change);
	}
}

static void count_miss(struct pq *q)
{
	if (++q->buffering.misses < MISSES_PER_CHECK)
		return;
	if (q->stats.buffered - q->buffering.hits_at_check < MISSES_PER_CHECK / 2)
		q->buffering.span /= 2;
	q->buffering.hits_at_check = q->stats.buffered;
	q->buffering.misses = 0;
}

/* Gives a closed and empty buffer its credit, unless room is short. */
static bool give_credit(struct pq *q, struct pq_buffer *b)
{
	unsigned int credit = min_t(u32, b->next_credit, pq_queue_free_room(q) / 2), i;

	if (credit < MIN_GRANT)
		return false;
	for (i = 0; q->table && i < credit; i++) {
		struct pq_slot *slot = pq_table_get(q->table);

		slot->node.pos = (uintptr_t)b + 1;
		b->items[i].value = (uintptr_t)&slot->node;
		pq_queue_count_moves(q, 1);
	}
	b->credit = credit;
	q->credit += credit;
	if (!b->listed) {
		b->listed = true;
		b->next = q->granted;
		q->granted = b;
		q->buffering.listed++;
	}
	return true;
}

/* Lets this CPU's buffer take the next insert like that of @key, if it can. */
void pq_buffer_offer(struct pq *q, u64 key)
{
	struct pq_buffer *b = raw_cpu_ptr(q->buffers);
	u64 horizon;

	pq_queue_assert_locked(q);
	while (b->credit && READ_ONCE(b->count) == b->credit) {
		if (pq_queue_budget(q))
			pq_buffer_flush(q, b);
		else
			pq_queue_relock(q);
	}
	if (q->buffering.draining || q->buffering.settling || q->engine->size < MIN_SIZE)
		return;

	if (check_add_overflow(pq_queue_first_key(q), q->buffering.span, &horizon))
		horizon = U64_MAX;
	horizon = min(horizon, q->horizon);
	if (key <= horizon) {
		count_miss(q);
		return;
	}
	if (b->horizon == U64_MAX && (b->count || !give_credit(q, b)))
		return;
	q->horizon = horizon;
	set_horizon(b, horizon);
}

/* How many items the buffers hold. Inserts may be adding more. */
size_t pq_buffer_count(struct pq *q)
{
	const struct pq_buffer *b;
	size_t n = 0;

	for (b = q->granted; b; b = b->next)
		n += READ_ONCE(b->count);
	return n;
}
