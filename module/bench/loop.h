/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The workloads' inner loops for single items, as a template. Each queue makes
 * a copy with its own operations inlined, as its users would have them, so that
 * the harness adds no indirect call. C++ includes this too.
 */
#ifndef _PQ_BENCH_LOOP_H
#define _PQ_BENCH_LOOP_H

#include "keys.h"
#include "queue.h"

/* Words that the outside accesses range over: 2 MiB. */
#define BENCH_OUTSIDE_WORDS 0x40000

struct bench;
struct bench_stopwatch;

/* Checks what comes out of a queue against what went in. */
struct bench_tally {
	u64 checksum;	/* of the keys popped, in their order */
	u64 balance;	/* the sum of the items inserted, less those popped */
	u64 least;	/* no queued key is smaller, if there is one thread */
	u64 disorder;	/* pops below that */
};

struct bench_thread {
	struct bench *bench;
	void *q;
	struct bench_keys keys;
	struct bench_tally tally;
	bool lock;			/* call bench_lock() around each operation */
	u32 swing;
	u32 outside;
	const u64 *outside_words;
	struct bench_stopwatch *watch;	/* set while each call is timed */
	struct pq_item *items;		/* room for a batch */
	u32 index, threads;
	u32 share;			/* its part of the job's size */
	u32 first_timer;		/* its timers lie together, apart from the others' */
	u32 deadline_step;		/* 0 for random deadlines */
	u64 newest_deadline;
	u64 *deadlines;			/* of all timers, if they are nudged */
	u64 mean_gap;
	bool restart;			/* cancel a timer before it is armed */
	int err;			/* ends the run */
	bool ran_dry;			/* so does a pop that found nothing */
};

typedef int (*bench_insert_fn)(void *q, u64 key, u64 value);
typedef bool (*bench_pop_fn)(void *q, struct pq_item *item);

unsigned long bench_lock(struct bench *b);
void bench_unlock(struct bench *b, unsigned long flags);
void bench_work_outside(struct bench_thread *t, u64 random);

static __always_inline void bench_tally_in(struct bench_tally *tally, u64 key, u64 value)
{
	tally->balance += key ^ value;
	tally->least = key < tally->least ? key : tally->least;
}

static __always_inline void bench_tally_out(struct bench_tally *tally, u64 key, u64 value)
{
	tally->checksum = tally->checksum * 33 + key;
	tally->balance -= key ^ value;
	tally->disorder += key < tally->least;
	tally->least = key;
}

static __always_inline void bench_put(struct bench_thread *t, u64 popped, bool lock,
				      bench_insert_fn insert)
{
	u64 key = bench_key(&t->keys, popped), value = t->keys.drawn;
	unsigned long flags = 0;
	int err;

	bench_tally_in(&t->tally, key, value);
	if (lock)
		flags = bench_lock(t->bench);
	err = insert(t->q, key, value);
	if (lock)
		bench_unlock(t->bench, flags);
	if (unlikely(err))
		t->err = err;
}

static __always_inline u64 bench_get(struct bench_thread *t, bool lock, bench_pop_fn pop)
{
	unsigned long flags = 0;
	struct pq_item item;
	bool found;

	if (lock)
		flags = bench_lock(t->bench);
	found = pop(t->q, &item);
	if (lock)
		bench_unlock(t->bench, flags);
	if (unlikely(!found)) {
		t->ran_dry = true;
		return 0;
	}
	bench_tally_out(&t->tally, item.key, item.value);
	return item.key;
}

static __always_inline void bench_steps(struct bench_thread *t, enum bench_phase phase,
					size_t count, bool lock, bench_insert_fn insert,
					bench_pop_fn pop)
{
	u64 popped;
	u32 i;

	if (phase == BENCH_HOLD) {
		while (count--) {
			popped = bench_get(t, lock, pop);
			if (unlikely(t->outside))
				bench_work_outside(t, bench_random(&t->keys));
			bench_put(t, popped, lock, insert);
		}
	} else if (phase == BENCH_GROW) {
		while (count--) {
			bench_put(t, 0, lock, insert);
			for (i = t->swing; i; i--)
				bench_put(t, bench_get(t, lock, pop), lock, insert);
		}
	} else {
		while (count--) {
			popped = bench_get(t, lock, pop);
			for (i = t->swing; i; i--) {
				bench_put(t, popped, lock, insert);
				popped = bench_get(t, lock, pop);
			}
		}
	}
}

/* Makes @count steps of @phase, which is not %BENCH_REARM. */
static __always_inline void bench_loop(struct bench_thread *t, enum bench_phase phase,
				       size_t count, bench_insert_fn insert, bench_pop_fn pop)
{
	if (t->lock)
		bench_steps(t, phase, count, true, insert, pop);
	else
		bench_steps(t, phase, count, false, insert, pop);
}

static __always_inline u32 bench_random_timer(struct bench_thread *t)
{
	return t->first_timer + bench_below(&t->keys, t->share);
}

static __always_inline u64 bench_deadline(struct bench_thread *t, u32 id)
{
	if (unlikely(t->deadlines)) {
		u64 by = (bench_random(&t->keys) >> 44) * 2 * t->mean_gap >> 20;

		/* Less the gap, but not below zero. */
		by += t->deadlines[id];
		t->deadlines[id] = by < t->mean_gap ? 0 : by - t->mean_gap;
		return t->deadlines[id];
	}
	if (!t->deadline_step)
		return bench_key(&t->keys, 0);
	t->newest_deadline += t->deadline_step;
	return t->newest_deadline;
}

/* Makes @count steps of %BENCH_REARM. */
static __always_inline void bench_rearm_loop(struct bench_thread *t, size_t count,
					     int (*arm)(void *q, u32 id, u64 key),
					     void (*cancel)(void *q, u32 id))
{
	while (count--) {
		u32 id = bench_random_timer(t);
		u64 key = bench_deadline(t, id);
		unsigned long flags;
		int err;

		if (t->lock) {
			flags = bench_lock(t->bench);
			if (t->restart)
				cancel(t->q, id);
			err = arm(t->q, id, key);
			bench_unlock(t->bench, flags);
		} else {
			if (t->restart)
				cancel(t->q, id);
			err = arm(t->q, id, key);
		}
		if (unlikely(err))
			t->err = err;
	}
}

#endif /* _PQ_BENCH_LOOP_H */
