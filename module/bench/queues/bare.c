// SPDX-License-Identifier: GPL-2.0
/* Our engines, bare: <linux/pq_engine.h>. */
#include <linux/err.h>
#include <linux/mm.h>
#include <linux/pq_engine.h>
#include <linux/slab.h>

#include "bare.h"
#include "../loop.h"

static void items_destroy(void *q)
{
	pq_engine_destroy(q, NULL, NULL);
}

void *bench_bare_adopt(struct pq_engine *e, const struct bench_job *job)
{
	int err;

	if (IS_ERR(e) || job->flags & BENCH_COUNT)
		return e;
	err = pq_engine_reserve(e, bench_room(job), GFP_KERNEL);
	if (err) {
		items_destroy(e);
		return ERR_PTR(err);
	}
	return e;
}

static void *create(const struct bench_job *job, u32 flags)
{
	return bench_bare_adopt(pq_engine_create(bench_engine_id(job->queue), flags, &job->tuning,
						 GFP_KERNEL), job);
}

static void *items_create(const struct bench_job *job)
{
	return create(job, 0);
}

static size_t items_bytes(void *q)
{
	return pq_engine_bytes(q);
}

static unsigned long items_moves(void *q)
{
	return pq_engine_moves(q);
}

static __always_inline int items_insert(void *q, u64 key, u64 value)
{
	return pq_engine_insert(q, key, value, GFP_KERNEL);
}

static __always_inline bool items_pop(void *q, struct pq_item *item)
{
	return pq_engine_pop(q, item);
}

static void items_loop(struct bench_thread *t, enum bench_phase phase, size_t count)
{
	bench_steps(t, phase, count, false, items_insert, items_pop);
}

static int items_insert_batch(void *q, const struct pq_item *items, size_t n)
{
	return pq_engine_insert_batch(q, items, n, GFP_KERNEL);
}

static size_t items_pop_batch(void *q, struct pq_item *items, size_t n)
{
	return pq_engine_pop_batch(q, U64_MAX, items, n);
}

const struct bench_queue bench_bare = {
	.create = items_create,
	.destroy = items_destroy,
	.bytes = items_bytes,
	.moves = items_moves,
	.insert = items_insert,
	.pop = items_pop,
	.loop = items_loop,
	.insert_batch = items_insert_batch,
	.pop_batch = items_pop_batch,
};

struct nodes {
	struct pq_engine *engine;
	size_t count;
	struct pq_node node[];
};

static void *nodes_create(const struct bench_job *job)
{
	struct nodes *n = kvzalloc(struct_size(n, node, job->size), GFP_KERNEL | __GFP_NOWARN);
	struct pq_engine *e;

	if (!n)
		return ERR_PTR(-ENOMEM);
	e = create(job, PQ_NODES);
	if (IS_ERR(e)) {
		kvfree(n);
		return e;
	}
	n->engine = e;
	n->count = job->size;
	return n;
}

static void nodes_destroy(void *q)
{
	struct nodes *n = q;

	pq_engine_destroy(n->engine, NULL, NULL);
	kvfree(n);
}

static size_t nodes_bytes(void *q)
{
	struct nodes *n = q;

	return pq_engine_bytes(n->engine) + n->count * sizeof(n->node[0]);
}

static unsigned long nodes_moves(void *q)
{
	struct nodes *n = q;

	return pq_engine_moves(n->engine);
}

static int nodes_arm(void *q, u32 id, u64 key)
{
	struct nodes *n = q;

	if (!pq_node_queued(&n->node[id]))
		return pq_engine_add(n->engine, &n->node[id], key, GFP_KERNEL);
	pq_engine_move(n->engine, &n->node[id], key);
	return 0;
}

static void nodes_cancel(void *q, u32 id)
{
	struct nodes *n = q;

	if (pq_node_queued(&n->node[id]))
		pq_engine_del(n->engine, &n->node[id]);
}

static bool nodes_expire(void *q, u64 limit, struct pq_item *item)
{
	struct nodes *n = q;
	u64 key;

	if (!pq_engine_first(n->engine, &key) || key > limit)
		return false;
	item->value = pq_engine_take(n->engine, &key) - n->node;
	item->key = key;
	return true;
}

const struct bench_queue bench_bare_nodes = {
	.create = nodes_create,
	.destroy = nodes_destroy,
	.bytes = nodes_bytes,
	.moves = nodes_moves,
	.arm = nodes_arm,
	.cancel = nodes_cancel,
	.expire = nodes_expire,
};
