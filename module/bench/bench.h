/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The benchmark, in one copy for pqbench.ko and for pqbench on the shim.
 *
 *	run.c        a run from start to finish, and its threads
 *	workloads/   what a run does, as phases
 *	phase.c      a phase in single, counted, timed or batched calls, with loop.h
 *	queues/      what is measured, behind queue.h
 *	kernel/      pqbench.ko's device, and the kernel's own queues
 *	table.c      finds workloads and queues by name
 */
#ifndef _PQ_BENCH_BENCH_H
#define _PQ_BENCH_BENCH_H

#include <linux/cache.h>
#include <linux/spinlock.h>

#include "loop.h"
#include "stopwatch.h"
#include "workload.h"

struct bench {
	struct bench_job job;
	struct bench_result result;
	const struct bench_workload *workload;
	const struct bench_queue *queue;
	void *q;
	struct bench_thread **threads;
	void *data;			/* the workload's, and kvfree()d with the run */
	u64 *outside_words;
	struct bench_stopwatch watch;
	u64 own_ns;			/* if set, the result instead of the time that passed */
	bool measured;
	int err;
	u32 quantiles[BENCH_QUANTILES + 1];

	/* Guards a queue without %BENCH_Q_LOCKS, except at %BENCH_BARE. */
	spinlock_t lock ____cacheline_aligned;
};

/*
 * Makes the queue and warms it up. Returns an ERR_PTR(): -ENOENT if @queue is
 * NULL, and -EOPNOTSUPP if it cannot run the workload.
 */
struct bench *bench_start(const struct bench_job *job, const struct bench_queue *queue);

/* The timed part, and nothing else: profilers count from its entry to its return. */
int bench_measure(struct bench *b);

/*
 * Instead of bench_measure(), for the workload "replay": times the next @n steps
 * of a trace. Returns how many timers they removed, or an errno. Unless @fired
 * is NULL it gets those, and has room for @n more than the job's size.
 */
long bench_play(struct bench *b, const struct bench_step *steps, size_t n, struct pq_item *fired);

/* The bytes of b->watch.times that belong at the job's @times. Copy them before the run ends. */
size_t bench_times_size(const struct bench *b);

/* Checks the run if it was measured, and frees it. */
int bench_finish(struct bench *b, struct bench_result *result);

/* Only frees it. */
void bench_abandon(struct bench *b);

/* Each backend has its own. Puts the calling thread on the @index-th CPU. */
void bench_pin(unsigned int index);

/* The same. Runs the timers that are due, if no interrupt does. */
void bench_run_due_timers(void);

/* For workloads. */

/* Between these, time counts towards the result. */
void bench_clock_start(struct bench *b);
void bench_clock_stop(struct bench *b);

/* Calls @fn on each of the job's threads at once. Returns the first error. */
int bench_on_threads(struct bench *b, void (*fn)(struct bench_thread *t));

/* @t's part of @total. */
u64 bench_share(const struct bench_thread *t, u64 total);

/* Steps between two chances to reschedule. */
#define BENCH_STRETCH 4096U

/* Lets other tasks run, and returns whether @t should go on. */
bool bench_cond_resched(struct bench_thread *t);

/* Makes @count steps of @phase, in the job's batches. */
void bench_phase(struct bench_thread *t, enum bench_phase phase, u64 count);

/* Batches, under one hold of the lock. These tally the items, and set t->err or t->ran_dry. */
void bench_insert_items(struct bench_thread *t, const struct pq_item *items, size_t n);
void bench_pop_items(struct bench_thread *t, struct pq_item *items, size_t n);

/* Timers, under the lock. */
void bench_arm(struct bench_thread *t, u32 id, u64 key);
void bench_cancel(struct bench_thread *t, u32 id);
bool bench_expire(struct bench_thread *t, u64 limit, struct pq_item *item);
void bench_settle(struct bench_thread *t);

/* Notes the queue's memory. Call it at peak size. */
void bench_weigh(struct bench *b);

/* Inserts @t's part of the job's size. */
void bench_fill(struct bench_thread *t);

/* A ->finish() for workloads that end with the job's size queued. */
int bench_drain_and_check(struct bench *b);

extern const struct bench_workload bench_hold, bench_sanders, bench_build, bench_sort, bench_think,
	bench_produce, bench_rearm, bench_expire_together, bench_replay, bench_shape;

#endif /* _PQ_BENCH_BENCH_H */
