/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Threads share a queue, in rounds whose outcome a reference heap can foretell.
 * First they insert any keys. Then they pop a number of items, while inserting
 * only keys above all of those. Batches are of any length up to 2r.
 *
 * The test that includes this defines the three functions declared below.
 */
#ifndef PQ_TESTS_ROUNDS_H
#define PQ_TESTS_ROUNDS_H

#include <linux/pq.h>
#include <pthread.h>

#include "tests/check.h"

#define ROUNDS_MAX_THREADS 8
#define ROUNDS_VALUE(key) (~(key)*3)

static void rounds_enter(unsigned int thread);
static void rounds_insert(const struct pq_item *items, size_t n);
static void rounds_pop(struct pq_item *items, size_t n);

struct rounds {
	unsigned int threads;
	size_t r;
	uint64_t *heap; /* the reference, from 1 */
	size_t size;
};

struct rounds_thread {
	pthread_t thread;
	unsigned int index;
	uint64_t random;
	size_t r, ins, outs;
	struct pq_item *in, *out;
};

static inline void rounds_expect(struct rounds *s, uint64_t key)
{
	size_t i = ++s->size;

	for (; i > 1 && key < s->heap[i / 2]; i /= 2)
		s->heap[i] = s->heap[i / 2];
	s->heap[i] = key;
}

static inline uint64_t rounds_next(struct rounds *s)
{
	uint64_t first = s->heap[1], key = s->heap[s->size--];
	size_t i = 1;

	for (size_t child; (child = 2 * i) <= s->size; i = child) {
		child += child < s->size && s->heap[child + 1] < s->heap[child];
		if (key <= s->heap[child])
			break;
		s->heap[i] = s->heap[child];
	}
	s->heap[i] = key;
	return first;
}

static inline size_t rounds_batch(struct rounds_thread *t, size_t left)
{
	uint64_t x = check_rand_r(&t->random);
	size_t n = x % 4 ? 1 + (x >> 8) % (2 * t->r) : 1;

	return n < left ? n : left;
}

static inline void *rounds_main(void *arg)
{
	struct rounds_thread *t = arg;
	size_t in = 0, out = 0, n;

	rounds_enter(t->index);
	while (in < t->ins || out < t->outs) {
		n = rounds_batch(t, t->outs - out);
		if (n)
			rounds_pop(t->out + out, n);
		out += n;
		n = rounds_batch(t, t->ins - in);
		if (n)
			rounds_insert(t->in + in, n);
		in += n;
	}
	return NULL;
}

/* Each thread's pops must be in order, and all together just @wanted. */
static inline void rounds_compare(struct rounds_thread *t, unsigned int threads,
				  const uint64_t *wanted, size_t n)
{
	size_t at[ROUNDS_MAX_THREADS] = { 0 };

	for (size_t i = 0; i < n; i++) {
		unsigned int j = 0;

		while (j < threads && (at[j] == t[j].outs || t[j].out[at[j]].key != wanted[i]))
			j++;
		CHECK_MSG(j < threads, "pop %zu of %zu is missing or out of order", i, n);
		CHECK_EQ(t[j].out[at[j]++].value, ROUNDS_VALUE(wanted[i]));
	}
}

static inline void rounds_play(struct rounds *s, size_t ins, size_t outs)
{
	struct pq_item *items = calloc(ins + outs + 1, sizeof(*items));
	uint64_t *wanted = calloc(outs + 1, sizeof(*wanted)), floor = 0;
	struct rounds_thread t[ROUNDS_MAX_THREADS];

	CHECK(items && wanted);
	for (size_t i = 0; i < outs; i++)
		floor = wanted[i] = rounds_next(s);
	for (size_t i = 0; i < ins; i++) {
		uint64_t key = floor + check_below(1 << 20);

		items[i] = (struct pq_item){ key, ROUNDS_VALUE(key) };
		rounds_expect(s, key);
	}

	for (unsigned int i = 0; i < s->threads; i++) {
		size_t in = ins * i / s->threads, out = outs * i / s->threads;

		t[i] = (struct rounds_thread){
			.index = i,
			.random = check_rand(),
			.r = s->r,
			.in = items + in,
			.out = items + ins + out,
			.ins = ins * (i + 1) / s->threads - in,
			.outs = outs * (i + 1) / s->threads - out,
		};
		CHECK_EQ(pthread_create(&t[i].thread, NULL, rounds_main, &t[i]), 0);
	}
	for (unsigned int i = 0; i < s->threads; i++)
		pthread_join(t[i].thread, NULL);
	rounds_compare(t, s->threads, wanted, outs);
	free(items);
	free(wanted);
}

/* Grows the queue to a few levels, holds it there, and returns how many items it leaves. */
static inline size_t rounds_run(unsigned int threads, size_t r, bool drain)
{
	size_t n = r < 64 ? 400 + 32 * r : r < 4096 ? 20 * r : 9 * r;
	struct rounds s = { threads, r, calloc(2 * n, sizeof(*s.heap)), 0 };

	CHECK(s.heap);
	rounds_play(&s, n, 0);
	rounds_play(&s, n / 2, n / 2);
	rounds_play(&s, n / 4, 0);
	if (drain)
		rounds_play(&s, 0, s.size);
	free(s.heap);
	return s.size;
}

/* Adds a case for each r and number of workers. @fn gets a struct pq_tuning. */
static inline void rounds_add_cases(void (*fn)(const void *tuning), const char *name)
{
	static const unsigned int batches[] = { 1, 2, 5, 64, 500, 8192 };
	static struct pq_tuning tunings[sizeof(batches) / sizeof(*batches) * 5];

	for (size_t i = 0; i < sizeof(tunings) / sizeof(*tunings); i++) {
		tunings[i].par_batch = batches[i / 5];
		tunings[i].par_workers = i % 5;
		check_add(fn, &tunings[i], "%s/r%u/w%zu", name, batches[i / 5], i % 5);
	}
}

#endif
