// SPDX-License-Identifier: GPL-2.0
/*
 * From a .ops file to a tape. Only running the trace shows when a timer leaves
 * the queue and frees its slot, so this does that, on a d-heap.
 */
#include <err.h>
#include <linux/container_of.h>
#include <linux/err.h>
#include <linux/gfp.h>
#include <linux/pq_engine.h>
#include <stdlib.h>
#include <string.h>

#include "pqbench/trace/idmap.h"
#include "tape.h"
#include "text/ops.h"

struct timer {
	struct pq_node node;
	struct timer *next; /* in its bucket if it is queued, and otherwise in a list of spares */
	uint64_t id;
	uint32_t slot;
};

struct loader {
	struct tape *tape;
	struct pq_engine *queue;
	struct timer **buckets;
	unsigned int bits;
	struct timer *spare, *resting; /* the latter until the piece ends */
	bool keep_ids;
};

static void *checked(void *p)
{
	if (IS_ERR_OR_NULL(p))
		errx(EXIT_FAILURE, "out of memory for the trace's timers");
	return p;
}

static void push(struct timer **list, struct timer *timer)
{
	timer->next = *list;
	*list = timer;
}

static struct timer *pull(struct timer **list)
{
	struct timer *timer = *list;

	*list = timer->next;
	return timer;
}

/* The link to the queued timer @id, or the NULL at the end of its bucket. */
static struct timer **find(struct loader *l, uint64_t id)
{
	struct timer **link = &l->buckets[idmap_hash(id) >> (64 - l->bits)];

	while (*link && (*link)->id != id)
		link = &(*link)->next;
	return link;
}

static void rehash(struct loader *l)
{
	struct timer **old = l->buckets;
	size_t count = old ? (size_t)1 << l->bits : 0;

	l->buckets = checked(calloc((size_t)1 << ++l->bits, sizeof(*old)));
	for (size_t i = 0; i < count; i++)
		while (old[i]) {
			struct timer *timer = pull(&old[i]);

			push(find(l, timer->id), timer);
		}
	free(old);
}

static struct timer *admit(struct loader *l, uint64_t id, uint64_t key)
{
	struct timer *timer;

	if (l->spare) {
		timer = pull(&l->spare);
	} else {
		timer = checked(calloc(1, sizeof(*timer)));
		timer->slot = l->tape->slots++;
		if (l->tape->slots >> l->bits)
			rehash(l);
	}
	timer->id = id;
	push(find(l, id), timer);
	if (pq_engine_add(l->queue, &timer->node, key, GFP_KERNEL))
		checked(NULL);
	return timer;
}

static void retire(struct loader *l, struct timer *timer)
{
	*find(l, timer->id) = timer->next;
	push(l->keep_ids ? &l->resting : &l->spare, timer);
}

static bool expire_one(struct loader *l, uint64_t limit)
{
	u64 key;

	if (!pq_engine_first(l->queue, &key) || key > limit)
		return false;
	retire(l, container_of(pq_engine_take(l->queue, &key), struct timer, node));
	return true;
}

static void add_op(struct loader *l, const struct ops_op *op)
{
	struct bench_step step = { .key = op->key };
	struct timer *timer = *find(l, op->id);
	const uint64_t *id = NULL;

	switch (op->kind) {
	case OPS_ARM:
		if (timer) {
			pq_engine_move(l->queue, &timer->node, op->key);
		} else {
			timer = admit(l, op->id, op->key);
			id = l->keep_ids ? &op->id : NULL;
		}
		step.kind = BENCH_ARM;
		step.id = timer->slot;
		break;
	case OPS_CANCEL:
		/* A user sees from the timer itself that it is idle: no queue is involved. */
		if (!timer)
			return;
		pq_engine_del(l->queue, &timer->node);
		retire(l, timer);
		step.kind = BENCH_CANCEL;
		step.id = timer->slot;
		break;
	case OPS_POP:
		expire_one(l, UINT64_MAX);
		step.kind = BENCH_POP;
		break;
	case OPS_EXPIRE:
		while (expire_one(l, op->key))
			;
		step.kind = BENCH_EXPIRE;
		break;
	}
	tape_append(l->tape, &step, id);
	while (l->resting && l->tape->steps % TAPE_PIECE == 0)
		push(&l->spare, pull(&l->resting));
}

static void free_list(struct timer **list)
{
	while (*list)
		free(pull(list));
}

static void refuse(const struct tape *tape, const char *error)
{
	warnx("%s", error);
	if (!tape->steps && strstr(error, "unknown operation"))
		warnx("if this is a recording of timers, 'pqbench import' makes a trace of it");
	exit(EXIT_FAILURE);
}

void tape_load(struct tape *tape, const char *path, bool keep_ids)
{
	struct loader l = { .tape = tape, .keep_ids = keep_ids, .bits = 8 };
	struct text *text = text_open(path);
	struct ops_op op;
	int got;

	if (!text)
		err(EXIT_FAILURE, "%s", text_name(path));
	l.queue = checked(pq_engine_create(PQ_ENGINE_DHEAP4, PQ_NODES, NULL, GFP_KERNEL));
	rehash(&l);
	while ((got = ops_read(text, &op)) > 0)
		add_op(&l, &op);

	pq_engine_destroy(l.queue, NULL, NULL);
	for (size_t i = 0; i < (size_t)1 << l.bits; i++)
		free_list(&l.buckets[i]);
	free_list(&l.spare);
	free_list(&l.resting);
	free(l.buckets);
	if (got < 0)
		refuse(tape, text_error(text));
	text_close(text);
}
