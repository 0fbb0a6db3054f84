// SPDX-License-Identifier: GPL-2.0
/* A workload's phases, as calls on a queue: single, counted, timed or in batches. */
#include <linux/minmax.h>
#include <linux/sched.h>

#include "bench.h"

/* Batches in a stretch. Its first pop and last insert cannot share a call with another. */
#define MIN_ROUNDS 64U

void bench_work_outside(struct bench_thread *t, u64 random)
{
	u32 i;

	for (i = t->outside; i; i--) {
		random = random * 6364136223846793005ULL + 1442695040888963407ULL;
		READ_ONCE(t->outside_words[(random >> 32) % BENCH_OUTSIDE_WORDS]);
	}
}

static bool counting(const struct bench *b)
{
	return b->job.flags & BENCH_COUNT && b->queue->moves;
}

/* Around each call on the queue: its time, and the lock that it needs or the count of its moves. */
static __always_inline unsigned long enter(struct bench_thread *t)
{
	if (unlikely(t->watch))
		bench_stopwatch_start(t->watch);
	if (t->lock)
		return bench_lock(t->bench);
	return unlikely(counting(t->bench)) ? t->bench->queue->moves(t->q) : 0;
}

static __always_inline void leave(struct bench_thread *t, unsigned long entered)
{
	struct bench *b = t->bench;

	if (t->lock)
		bench_unlock(b, entered);
	else if (unlikely(counting(b)))
		b->result.max_moves = max_t(u64, b->result.max_moves,
					    b->queue->moves(t->q) - entered);
	if (unlikely(t->watch))
		bench_stopwatch_stop(t->watch);
}

static int insert_all(const struct bench_queue *queue, void *q, const struct pq_item *items,
		      size_t n)
{
	int err = 0;
	size_t i;

	if (n > 1 && queue->insert_batch)
		return queue->insert_batch(q, items, n);
	for (i = 0; i < n && !err; i++)
		err = queue->insert(q, items[i].key, items[i].value);
	return err;
}

static size_t pop_all(const struct bench_queue *queue, void *q, struct pq_item *items, size_t n)
{
	size_t i = 0;

	if (n > 1 && queue->pop_batch)
		return queue->pop_batch(q, items, n);
	while (i < n && queue->pop(q, &items[i]))
		i++;
	return i;
}

static void tally_in(struct bench_thread *t, const struct pq_item *items, size_t n)
{
	struct bench_tally tally = t->tally;
	size_t i;

	for (i = 0; i < n; i++)
		bench_tally_in(&tally, items[i].key, items[i].value);
	t->tally = tally;
}

static void tally_out(struct bench_thread *t, const struct pq_item *items, size_t n, size_t wanted)
{
	struct bench_tally tally = t->tally;
	size_t i;

	for (i = 0; i < n; i++)
		bench_tally_out(&tally, items[i].key, items[i].value);
	t->tally = tally;
	if (n < wanted)
		t->ran_dry = true;
}

void bench_insert_items(struct bench_thread *t, const struct pq_item *items, size_t n)
{
	unsigned long entered;
	int err;

	tally_in(t, items, n);
	entered = enter(t);
	err = insert_all(t->bench->queue, t->q, items, n);
	leave(t, entered);
	if (err)
		t->err = err;
	if (n > BENCH_STRETCH / MIN_ROUNDS)
		cond_resched();
}

void bench_pop_items(struct bench_thread *t, struct pq_item *items, size_t n)
{
	unsigned long entered = enter(t);
	size_t got = pop_all(t->bench->queue, t->q, items, n);

	leave(t, entered);
	tally_out(t, items, got, n);
}

/* Turns the items that were popped, or nothing if @fresh, into the next to insert. */
static void draw(struct bench_thread *t, size_t n, bool fresh)
{
	size_t i;

	for (i = 0; i < n; i++) {
		t->items[i].key = bench_key(&t->keys, fresh ? 0 : t->items[i].key);
		t->items[i].value = t->keys.drawn;
	}
}

static void think(struct bench_thread *t, size_t n)
{
	size_t i;

	if (!t->outside)
		return draw(t, n, false);
	for (i = 0; i < n; i++) {
		bench_work_outside(t, bench_random(&t->keys));
		t->items[i].key = bench_key(&t->keys, t->items[i].key);
		t->items[i].value = t->keys.drawn;
	}
}

static void insert_then_pop(struct bench_thread *t, size_t n)
{
	const struct bench_queue *queue = t->bench->queue;
	unsigned long entered;
	ssize_t got;

	if (n == 1 || !queue->exchange) {
		bench_insert_items(t, t->items, n);
		bench_pop_items(t, t->items, n);
		return;
	}
	tally_in(t, t->items, n);
	entered = enter(t);
	got = queue->exchange(t->q, t->items, n);
	leave(t, entered);
	if (got < 0)
		t->err = got;
	else
		tally_out(t, t->items, got, n);
}

/* @rounds steps on each of @n items. */
static void batch_steps(struct bench_thread *t, enum bench_phase phase, size_t n, size_t rounds)
{
	u32 i;

	if (phase == BENCH_HOLD) {
		bench_pop_items(t, t->items, n);
		for (think(t, n); --rounds; think(t, n))
			insert_then_pop(t, n);
		bench_insert_items(t, t->items, n);
		return;
	}
	while (rounds--) {
		if (phase == BENCH_GROW) {
			draw(t, n, true);
			for (i = t->swing; i; i--) {
				insert_then_pop(t, n);
				draw(t, n, false);
			}
			bench_insert_items(t, t->items, n);
		} else {
			bench_pop_items(t, t->items, n);
			for (i = t->swing; i; i--) {
				draw(t, n, false);
				insert_then_pop(t, n);
			}
		}
	}
}

void bench_arm(struct bench_thread *t, u32 id, u64 key)
{
	unsigned long entered = enter(t);
	int err = t->bench->queue->arm(t->q, id, key);

	leave(t, entered);
	if (unlikely(err))
		t->err = err;
}

void bench_cancel(struct bench_thread *t, u32 id)
{
	unsigned long entered = enter(t);

	t->bench->queue->cancel(t->q, id);
	leave(t, entered);
}

bool bench_expire(struct bench_thread *t, u64 limit, struct pq_item *item)
{
	unsigned long entered = enter(t);
	bool found = t->bench->queue->expire(t->q, limit, item);

	leave(t, entered);
	return found;
}

void bench_settle(struct bench_thread *t)
{
	u32 stretch = t->watch ? 1 : BENCH_STRETCH, done;

	for (done = 0; done < t->share && (done % BENCH_STRETCH || bench_cond_resched(t));
	     done += stretch) {
		unsigned long entered = enter(t);

		t->bench->queue->settle(t->q, t->first_timer + done, min(t->share - done, stretch));
		leave(t, entered);
	}
}

static void rearm_steps(struct bench_thread *t, size_t n, size_t rounds)
{
	const struct bench_queue *queue = t->bench->queue;
	struct pq_change *changes = (struct pq_change *)t->items;
	bool singly = n == 1 || !queue->arm_batch || t->restart;
	size_t i;

	if (singly && queue->rearm && !t->watch)
		return queue->rearm(t, n * rounds);
	if (singly) {
		for (i = n * rounds; i; i--) {
			u32 id = bench_random_timer(t);

			if (t->restart)
				bench_cancel(t, id);
			bench_arm(t, id, bench_deadline(t, id));
		}
		return;
	}
	while (rounds-- && bench_cond_resched(t)) {
		unsigned long entered;

		for (i = 0; i < n; i++) {
			changes[i].handle = bench_random_timer(t);
			changes[i].key = bench_deadline(t, changes[i].handle);
		}
		entered = enter(t);
		t->err = queue->arm_batch(t->q, changes, n);
		leave(t, entered);
	}
}

static void steps(struct bench_thread *t, enum bench_phase phase, size_t n, size_t rounds)
{
	const struct bench *b = t->bench;

	if (phase == BENCH_REARM)
		rearm_steps(t, n, rounds);
	else if (n == 1 && b->queue->loop && !counting(b) && !t->watch)
		b->queue->loop(t, phase, rounds);
	else
		batch_steps(t, phase, n, rounds);
}

/* One more insert, and the pop that ends a tooth. */
static void bite(struct bench_thread *t)
{
	draw(t, 1, true);
	insert_then_pop(t, 1);
}

void bench_phase(struct bench_thread *t, enum bench_phase phase, u64 count)
{
	/* All threads together never hold more items than there are. */
	u32 batch = min(t->bench->job.batch, t->share);
	bool teeth = phase == BENCH_GROW && t->keys.distribution == BENCH_SAWTOOTH;
	u32 rounds = max(BENCH_STRETCH / batch / (1 + t->swing), MIN_ROUNDS);
	u32 stretch = teeth ? BENCH_TOOTH - 1 : rounds * batch;

	while (count && bench_cond_resched(t)) {
		u32 some = min_t(u64, count, stretch);

		if (some >= batch)
			steps(t, phase, batch, some / batch);
		if (some % batch)
			steps(t, phase, some % batch, 1);
		count -= some;
		if (teeth)
			bite(t);
	}
}
