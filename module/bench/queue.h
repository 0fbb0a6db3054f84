/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What a workload needs of the queue it measures. C++ includes this too.
 */
#ifndef _PQ_BENCH_QUEUE_H
#define _PQ_BENCH_QUEUE_H

#include "job.h"

struct bench_thread;

enum bench_phase {
	BENCH_GROW,	/* insert (pop insert)^swing */
	BENCH_SHRINK,	/* pop (insert pop)^swing */
	BENCH_HOLD,	/* pop insert */
	BENCH_REARM,	/* arm a random timer, perhaps after a cancel */
};

#define BENCH_Q_LOCKS		0x1	/* needs no lock around it */
#define BENCH_Q_INEXACT		0x2	/* rounds its keys */

/*
 * Real timers, which fire only when their time comes. Their keys count from an
 * epoch: BENCH_TIMER_LEAD after the start, unless they are meant to fire. Their
 * ->expire() stops the pending ones in any order.
 */
#define BENCH_Q_TIMERS		0x4
#define BENCH_TIMER_LEAD	(600 * 1000000000ULL)

/**
 * struct bench_queue - a queue under test
 * @name: As users write it.
 * @flags: ``BENCH_Q_*``.
 * @create: Makes a queue with room for bench_room() items, and touches that
 *	memory. Returns an ERR_PTR() on failure.
 * @destroy: The queue need not be empty.
 * @bytes: Optional: the memory held.
 * @moves: Optional: the moves made so far.
 * @max_moves: Optional, instead of @moves: the most that one operation made.
 * @insert: Returns 0 or an errno. A queue that only holds timers lacks this.
 * @pop: Returns whether there was an item.
 * @loop: Optional: bench_loop() with @insert and @pop inlined.
 * @insert_batch: Optional: inserts all of @items.
 * @pop_batch: Optional: returns how many it popped.
 * @exchange: Optional: @insert_batch, then @pop_batch into the same array.
 * @arm: Queues timer @id, or moves it behind the others with @key. A queue that
 *	only holds items lacks this and the rest.
 * @rearm: Optional: bench_rearm_loop() with @arm inlined.
 * @arm_batch: Optional: moves queued timers. Each change's handle is an ID,
 *	and may be overwritten.
 * @cancel: Does nothing if @id is not queued.
 * @expire: Removes the first timer if its key is at most @limit. The item's
 *	value is its ID.
 * @settle: Optional: makes the moves that @arm put off, for @n timers from @id.
 * @set_epoch: For real timers that can call bench_expired(): key 0 becomes @ns on
 *	the monotonic clock.
 * @forward: Only for a qdisc, which @create has filled: @count packets leave it,
 *	and as many enter. Returns 0 or an errno.
 */
struct bench_queue {
	const char *name;
	unsigned int flags;

	void *(*create)(const struct bench_job *job);
	void (*destroy)(void *q);
	size_t (*bytes)(void *q);
	unsigned long (*moves)(void *q);
	u64 (*max_moves)(void *q);

	int (*insert)(void *q, u64 key, u64 value);
	bool (*pop)(void *q, struct pq_item *item);
	void (*loop)(struct bench_thread *t, enum bench_phase phase, size_t count);
	int (*insert_batch)(void *q, const struct pq_item *items, size_t n);
	size_t (*pop_batch)(void *q, struct pq_item *items, size_t n);
	ssize_t (*exchange)(void *q, struct pq_item *items, size_t n);

	int (*arm)(void *q, u32 id, u64 key);
	void (*rearm)(struct bench_thread *t, size_t count);
	int (*arm_batch)(void *q, struct pq_change *changes, size_t n);
	void (*cancel)(void *q, u32 id);
	bool (*expire)(void *q, u64 limit, struct pq_item *item);
	void (*settle)(void *q, u32 id, u32 n);
	void (*set_epoch)(void *q, u64 ns);

	int (*forward)(void *q, size_t count);
};

/* The most items that @job queues at once. */
static inline size_t bench_room(const struct bench_job *job)
{
	return job->size + (job->keys == BENCH_SAWTOOTH ? job->threads : 0);
}

/* For long loops in ->create(): lets other tasks run, and returns whether this one was killed. */
bool bench_killed(void);

/* The number of the engine called @name, or -ENOENT. */
int bench_engine_id(const char *name);

/* Our engine job->queue at job->layer, or a baseline that runs anywhere, or NULL. */
const struct bench_queue *bench_common_queue(const struct bench_job *job);

extern const struct bench_queue bench_locked, bench_leased, bench_timers, bench_timerqueue;
extern const struct bench_queue bench_binary, bench_skew, bench_splay, bench_splay_bu;

#endif /* _PQ_BENCH_QUEUE_H */
