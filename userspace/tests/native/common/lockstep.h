/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A struct pq under test. Each call here makes the same change to the queue and
 * to a reference, and fails the case if they disagree. An item's value is its id.
 */
#ifndef PQ_TESTS_LOCKSTEP_H
#define PQ_TESTS_LOCKSTEP_H

#include <linux/pq.h>

#include "keygen.h"
#include "reference.h"

struct lockstep {
	struct pq *q;
	struct pq_config config;
	struct reference ref;
	u64 *handle; /* by id; stale once the item has gone */
	u32 size;
	gfp_t gfp;
	void (*after_call)(struct lockstep *s); /* if set, lockstep_churn() runs it */
};

/* Which queues a case runs on. */
enum {
	LOCKSTEP_PLAIN = 1,
	LOCKSTEP_HANDLES = 2,
	LOCKSTEP_STABLE = 4, /* with handles */
	LOCKSTEP_TIES = 8, /* stable, without handles */
	LOCKSTEP_BUFFERED = LOCKSTEP_PLAIN | LOCKSTEP_HANDLES,
	LOCKSTEP_NODES = LOCKSTEP_HANDLES | LOCKSTEP_STABLE,
	LOCKSTEP_JOBS = 16, /* with handles, and counting leases */
	LOCKSTEP_ALL = LOCKSTEP_PLAIN | LOCKSTEP_NODES,
	LOCKSTEP_AUTO = 32, /* only the default engine */
	LOCKSTEP_SLEEPING = 64, /* the parallel heap too */
};

/* Adds a case "@name/ENGINE/KIND" for each kind of queue. @fn gets its struct pq_config. */
void lockstep_add_cases(void (*fn)(const void *config), const char *name, unsigned int which);

#define QUEUE_TEST(name, which) \
	TEST_EACH(name, const struct pq_config *config, lockstep_add_cases, which)

/* It will hold at most @capacity items at once. */
void lockstep_start(struct lockstep *s, const struct pq_config *config, u32 capacity);
/* Checks the counters, and destroys the queue, which must hand back just what is left. */
void lockstep_finish(struct lockstep *s);
struct pq_stats lockstep_stats(struct lockstep *s);

/* Returns the new id, or the queue's error. */
int lockstep_try_insert(struct lockstep *s, u64 key);
u32 lockstep_insert(struct lockstep *s, u64 key);
/* Returns what pq_insert_batch() did. */
ssize_t lockstep_insert_batch(struct lockstep *s, struct keygen *keys, u32 n);
/* Inserts from random CPUs, up to @size. */
void lockstep_fill(struct lockstep *s, struct keygen *keys, u32 size);
/* Not empty. Returns the key. */
u64 lockstep_pop(struct lockstep *s);
void lockstep_pop_batch(struct lockstep *s, u64 limit, u32 n);
void lockstep_drain(struct lockstep *s);
void lockstep_cancel(struct lockstep *s, u32 id);
void lockstep_update(struct lockstep *s, u32 id, u64 key);
/* Also checks that the items' old handles are refused. */
void lockstep_lease(struct lockstep *s, u64 limit, u64 until, u32 n);

/* A queued id, at random. */
u32 lockstep_any(const struct lockstep *s);
/* Moves the calling thread to a random CPU. */
void lockstep_migrate(void);
/* Makes @ops random calls of all sorts, while the size drifts to @size and stays near it. */
void lockstep_churn(struct lockstep *s, struct keygen *keys, u32 size, u32 ops);

#endif
