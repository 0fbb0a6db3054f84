// SPDX-License-Identifier: GPL-2.0
/*
 * A snapshot copies the entries as they lie in the engine, and then sorts the copy
 * with no lock held.
 *
 * Copying takes many holds of the lock, and the engine must not change until the
 * last. But nobody may have to wait for the reader, which could lose its CPU for
 * seconds. So the queue points to the copy in progress, and whoever wants to change
 * the queue makes the remaining steps itself. Calls that only look pass between two
 * steps.
 *
 * The copy is a list of chunks, which are all allocated before it begins.
 */
#include <linux/build_bug.h>
#include <linux/err.h>
#include <linux/math.h>
#include <linux/prefetch.h>
#include <linux/sched/signal.h>
#include <linux/slab.h>

#include "buffer.h"

#define CHUNK_BYTES 4096
#define CHUNK_WORDS 510
/* A merge reuses each chunk that it has read, so it is never more than so many ahead. */
#define SPARE_CHUNKS 2
/* At least one whole tick. */
#define PAUSE_JIFFIES 2
/* About as many cache misses as a CPU can have under way. */
#define WALK_ENTRIES 16

/* A record is the first two words of a struct pq_entry, or all three if the turn is needed. */
enum { KEY, VALUE, TURN };

struct chunk {
	struct chunk *next;
	unsigned int used;
	u64 words[CHUNK_WORDS];
};

static_assert(sizeof(struct chunk) <= CHUNK_BYTES);

/* A list of chunks that grows at its end. */
struct run {
	struct chunk *first, *last;
};

struct pq_snapshot {
	struct pq_pool pool;
	unsigned int width;		/* of a record, in words */

	/* The queue's lock guards these five and the pool, while q->copy points here. */
	struct run copied;
	struct pq_walk walk;
	struct pq_entry entries[2][WALK_ENTRIES];
	unsigned int half, walked;	/* where the entries not yet copied are, and how many */

	struct chunk *sorted, *unread;
	unsigned int read;		/* words of @unread */

	pq_charge_fn charge;
	void *data;
	long charged;
};

static __always_inline void copy_record(u64 *to, const u64 *from, unsigned int width)
{
	to[KEY] = from[KEY];
	to[VALUE] = from[VALUE];
	if (width > TURN)
		to[TURN] = from[TURN];
}

static __always_inline bool before(const u64 *a, const u64 *b, unsigned int width)
{
	return a[KEY] < b[KEY] || (width > TURN && a[KEY] == b[KEY] && a[TURN] < b[TURN]);
}

static void add_chunk(struct pq_snapshot *s, struct run *run)
{
	struct chunk *chunk = pq_pool_get(&s->pool);

	chunk->next = NULL;
	chunk->used = 0;
	*(run->last ? &run->last->next : &run->first) = chunk;
	run->last = chunk;
}

static __always_inline void append(struct pq_snapshot *s, struct run *run, const u64 *record)
{
	if (unlikely(!run->last || run->last->used == CHUNK_WORDS))
		add_chunk(s, run);
	copy_record(run->last->words + run->last->used, record, s->width);
	run->last->used += s->width;
}

/* Puts @chunk back in the pool, and returns the next. */
static struct chunk *drop_chunk(struct pq_snapshot *s, struct chunk *chunk)
{
	struct chunk *next = chunk->next;

	pq_pool_put(&s->pool, chunk);
	return next;
}

static void set_copy(struct pq *q, struct pq_snapshot *s)
{
	q->copy = s;
	WRITE_ONCE(q->copying, s);
}

static u64 *value_in_slot(const struct pq_entry *entry)
{
	return &pq_slot_of((struct pq_node *)(uintptr_t)entry->value)->value;
}

/* Slots lie anywhere, so each is prefetched here and read in the next call. */
static void copy_some(struct pq *q)
{
	struct pq_snapshot *s = q->copy;
	const struct pq_entry *old = s->entries[s->half], *end = old + s->walked;
	struct pq_entry *new = s->entries[s->half ^= 1];

	pq_queue_assert_locked(q);
	s->walked = pq_engine_walk(q->engine, &s->walk, new, WALK_ENTRIES);
	for (unsigned int i = 0; q->table && i < s->walked; i++)
		prefetch(value_in_slot(new + i));
	for (; old < end; old++) {
		u64 value = q->table ? *value_in_slot(old) : old->value;

		append(s, &s->copied, (u64[]){ old->key, value, old->turn });
	}
	if (!s->walked)
		set_copy(q, NULL);
}

/* Does one hold's share of the copy in progress, if any, and begins a new hold. */
static void step(struct pq *q)
	__must_hold(&q->lock)
{
	while (q->copy && pq_queue_moves(q) < PQ_STEP_MOVES)
		copy_some(q);
	pq_queue_unlock(q);
	cond_resched();
	pq_queue_lock(q);
}

void pq_snapshot_complete(struct pq *q)
{
	pq_queue_assert_locked(q);
	while (q->copy)
		step(q);
}

static int complete_killable(struct pq *q)
{
	while (q->copy && !fatal_signal_pending(current))
		step(q);
	return q->copy ? -EINTR : 0;
}

int pq_snapshot_help(struct pq *q)
{
	int err;

	if (likely(!READ_ONCE(q->copying)))
		return 0;
	pq_queue_lock(q);
	err = complete_killable(q);
	pq_queue_unlock(q);
	return err;
}

/* Brings every item into the engine, with no other copy in progress. May relock. */
static int settle(struct pq *q)
	__must_hold(&q->lock)
{
	int err = 0;

	q->buffering.settling++;
	while (!err && (q->copy || q->granted)) {
		if (!q->copy) {
			pq_buffer_drain(q);
			continue;
		}
		err = complete_killable(q);
		/* Changes that waited for that copy go first, or they would wait for ours too. */
		pq_queue_unlock(q);
		schedule_timeout_killable(PAUSE_JIFFIES);
		pq_queue_lock(q);
	}
	q->buffering.settling--;
	return err;
}

static int copy_all(struct pq_snapshot *s, struct pq *q)
{
	set_copy(q, s);
	while (q->copy == s && !fatal_signal_pending(current))
		step(q);
	if (q->copy != s)
		return 0;
	set_copy(q, NULL);
	return -EINTR;
}

static size_t chunks_for(const struct pq_snapshot *s, size_t n)
{
	return DIV_ROUND_UP(n, CHUNK_WORDS / s->width);
}

/* The spare chunks go before the call returns, so like its stack they are not charged. */
static int make_room(struct pq_snapshot *s, size_t n, gfp_t gfp)
{
	size_t chunks = chunks_for(s, n);
	long bytes = chunks * CHUNK_BYTES - s->charged;
	struct pq_chain chain = {};
	int err;

	if (s->charge && !s->charge(s->data, bytes))
		return -EDQUOT;
	s->charged += bytes;
	err = pq_chain_alloc(&chain, CHUNK_BYTES, chunks + SPARE_CHUNKS - s->pool.held, gfp);
	pq_pool_give(&s->pool, &chain);
	return err;
}

/* The queue may outgrow the room meanwhile. That rises by an eighth with each try, so they end. */
static int fill(struct pq_snapshot *s, struct pq *q, gfp_t gfp)
{
	size_t n = pq_size(q);
	bool fits = false;
	int err = 0;

	for (; !err && !fits; n += n / 8) {
		err = make_room(s, n, gfp);
		if (err)
			break;
		pq_queue_lock(q);
		err = settle(q);
		n = q->engine->size;
		fits = chunks_for(s, n) + SPARE_CHUNKS <= s->pool.held;
		if (!err && fits)
			err = copy_all(s, q);
		pq_queue_unlock(q);
	}
	return err;
}

/* Both sorts are stable: where there are no turns, ties stay in the order of the walk. */
static void sort_chunk(struct chunk *chunk, unsigned int width)
{
	u64 *next, *to, record[TURN + 1] = {};

	for (next = chunk->words + width; next < chunk->words + chunk->used; next += width) {
		copy_record(record, next, width);
		for (to = next; to > chunk->words && before(record, to - width, width); to -= width)
			copy_record(to, to - width, width);
		copy_record(to, record, width);
	}
}

/* Once the task has been killed, this drops what it has not merged. */
static struct chunk *merge(struct pq_snapshot *s, struct chunk *a, struct chunk *b)
{
	unsigned int at_a = 0, at_b = 0, width = s->width;
	struct run out = {};

	while (a || b) {
		if (!b || (a && !before(b->words + at_b, a->words + at_a, width))) {
			append(s, &out, a->words + at_a);
			at_a += width;
			if (at_a < a->used)
				continue;
			a = drop_chunk(s, a);
			at_a = 0;
		} else {
			append(s, &out, b->words + at_b);
			at_b += width;
			if (at_b < b->used)
				continue;
			b = drop_chunk(s, b);
			at_b = 0;
		}
		cond_resched();
		while (fatal_signal_pending(current) && (a || b)) {
			a = a ? drop_chunk(s, a) : NULL;
			b = b ? drop_chunk(s, b) : NULL;
		}
	}
	return out.first;
}

/* Takes the first @n chunks of the copy, and returns them sorted. Recurses log2(@n) deep. */
static struct chunk *sort_chunks(struct pq_snapshot *s, size_t n)
{
	struct chunk *first = s->copied.first;

	if (n > 1) {
		first = sort_chunks(s, n / 2);
		return merge(s, first, sort_chunks(s, n - n / 2));
	}
	s->copied.first = first->next;
	first->next = NULL;
	if (!fatal_signal_pending(current))
		sort_chunk(first, s->width);
	return first;
}

static int sort_copy(struct pq_snapshot *s)
{
	struct pq_chain spare = {};
	struct chunk *chunk;
	size_t n = 0;

	for (chunk = s->copied.first; chunk; chunk = chunk->next, n++)
		cond_resched();
	s->sorted = n ? sort_chunks(s, n) : NULL;
	s->unread = s->sorted;
	pq_pool_take(&s->pool, &spare, SPARE_CHUNKS);
	pq_chain_free(&spare);
	return fatal_signal_pending(current) ? -EINTR : 0;
}

struct pq_snapshot *pq_snapshot_create(struct pq *q, pq_charge_fn charge, void *data, gfp_t gfp)
{
	struct pq_snapshot *s = kzalloc(sizeof(*s), gfp | __GFP_NOWARN);
	int err;

	if (!s)
		return ERR_PTR(-ENOMEM);
	/* The default engine's walk meets equal keys in their order. */
	s->width = q->flags & PQ_STABLE && !pq_call_is_direct(q->engine) ? TURN + 1 : TURN;
	s->charge = charge;
	s->data = data;
	err = fill(s, q, gfp) ?: sort_copy(s);
	if (err) {
		pq_snapshot_destroy(s);
		return ERR_PTR(err);
	}
	return s;
}

void pq_snapshot_destroy(struct pq_snapshot *s)
{
	struct chunk *chunk;

	if (!s)
		return;
	for (chunk = s->sorted ?: s->copied.first; chunk; chunk = drop_chunk(s, chunk))
		cond_resched();
	pq_pool_destroy(&s->pool);
	if (s->charge)
		s->charge(s->data, -s->charged);
	kfree(s);
}

size_t pq_snapshot_peek(const struct pq_snapshot *s, const struct pq_item **items)
{
	*items = s->unread ? (struct pq_item *)(s->unread->words + s->read) : NULL;
	if (!s->unread)
		return 0;
	/* Turns lie between the items. */
	return s->width > TURN ? 1 : (s->unread->used - s->read) / s->width;
}

void pq_snapshot_advance(struct pq_snapshot *s, size_t n)
{
	s->read += n * s->width;
	if (n && s->read == s->unread->used) {
		s->unread = s->unread->next;
		s->read = 0;
	}
}
