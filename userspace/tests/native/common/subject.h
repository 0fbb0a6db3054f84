/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A bare engine under test. Each call here makes the same change to the engine
 * and to a reference queue, and fails the case if they disagree or if the engine
 * made too many moves or holds too many bytes.
 * Items and nodes alike go by ids, which are reused.
 */
#ifndef PQ_TESTS_SUBJECT_H
#define PQ_TESTS_SUBJECT_H

#include "engine/engine.h"
#include "keygen.h"
#include "reference.h"

/* One way to make an engine. */
struct subject_kind {
	const struct pq_engine_ops *ops;
	struct pq_tuning tuning;
	bool nodes;
	bool stable; /* though it holds items */
};

struct subject {
	struct pq_engine *e;
	struct reference ref;
	struct pq_node *node; /* by id */
	u32 size;
	u32 peak; /* since it was last empty */
	unsigned long moves; /* the engine's count after the last call */
	unsigned long max_moves; /* in one call */
};

/* Set by trie/shrunk.h, whose trie makes no promise about bytes. */
extern bool subject_trie_is_shrunk;

/* Which kinds a case runs on. */
enum {
	SUBJECT_ITEMS = 1,
	SUBJECT_NODES = 2,
	SUBJECT_BOTH = SUBJECT_ITEMS | SUBJECT_NODES,
	SUBJECT_SHRUNK = 4, /* also with tiny parameters, so that few items go deep */
	SUBJECT_ATOMIC = 8, /* only engines that never sleep */
	SUBJECT_ONE_DHEAP = 16, /* dheap4 stands for the other fan-outs, to save time */
};

/* Adds a case "@name/ENGINE/MODE" for each engine in the table. @fn gets its kind. */
void subject_add_cases(void (*fn)(const void *kind), const char *name, unsigned int which);

#define ENGINE_TEST(name, which) \
	TEST_EACH(name, const struct subject_kind *kind, subject_add_cases, which)

/* It will hold at most @capacity at once. */
void subject_start(struct subject *s, const struct subject_kind *kind, u32 capacity);
/* Destroys the engine, which must hand back just what is left. */
void subject_finish(struct subject *s);
/* Runs the engine's own checker. */
void subject_check(struct subject *s);

/* Walks the engine, which must show all that is queued, and the order of ties. */
void subject_walk(struct subject *s);
void subject_clear(struct subject *s);

/* Returns the new id, or the engine's error. */
int subject_try_insert(struct subject *s, u64 key);
u32 subject_insert(struct subject *s, u64 key);
void subject_fill(struct subject *s, struct keygen *keys, u32 size);
/* Not empty. Returns the key. */
u64 subject_pop(struct subject *s);
void subject_drain(struct subject *s, u32 size);

/* Items only. With a @budget, these go in steps, as they do under a lock. */
void subject_replace(struct subject *s, u64 key);
int subject_insert_batch(struct subject *s, struct keygen *keys, u32 n, unsigned long budget);
void subject_pop_batch(struct subject *s, u64 limit, u32 n, unsigned long budget);

/* Nodes only. */
void subject_del(struct subject *s, u32 id);
void subject_move(struct subject *s, u32 id, u64 key);

/* A queued id, at random. */
u32 subject_any(const struct subject *s);

/* Makes @ops random calls of all sorts, while the size drifts to @size and stays near it. */
void subject_churn(struct subject *s, struct keygen *keys, u32 size, u32 ops);

/* The d-heaps share their code, so dheap4 can stand for the others. */
static inline bool subject_is_other_dheap(u32 id)
{
	return id == PQ_ENGINE_DHEAP2 || id == PQ_ENGINE_DHEAP8 || id == PQ_ENGINE_DHEAP16;
}

#endif
