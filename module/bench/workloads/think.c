// SPDX-License-Identifier: GPL-2.0
/*
 * Prasad and Sawant's load: each thread deletes some items, thinks about each,
 * and inserts what that produced. Together they hold one batch.
 */
#include <linux/atomic.h>
#include <linux/errno.h>
#include <linux/minmax.h>
#include <linux/mm.h>
#include <linux/slab.h>

#include "../bench.h"

/* Threads claim at least so many ops at a time, so that claiming costs nothing. */
#define MIN_CLAIM 256U

/* Items between two threads' arrays, to keep them off each other's cache lines. */
#define GAP 16

struct think {
	atomic64_t unclaimed;
	u32 thinkers;		/* the other threads stand for the engine's workers */
	u32 batch;		/* of each */
	struct pq_item made[];	/* for each, room for two batches */
};

static size_t made_size(u32 batch)
{
	return 2 * batch + GAP;
}

/*
 * The relaxed hold model makes 0, 1 or 2 items of one. @owed is how many more a
 * thread has deleted than inserted, and is bounded so that the queue neither
 * outgrows its size nor runs dry.
 */
static u32 offspring(struct bench_thread *t, u32 *owed)
{
	u32 n = bench_below(&t->keys, 3);

	if ((n == 2 && !*owed) || (!n && *owed >= t->share / 4))
		n = 1;
	*owed += 1 - n;
	return n;
}

/* Returns how many items it made of the @n that were popped. */
static size_t ponder(struct bench_thread *t, size_t n, struct pq_item *made, u32 *owed)
{
	u32 grain = t->bench->job.grain, left;
	bool relaxed = t->bench->job.relaxed;
	struct bench_keys *keys = &t->keys;
	size_t count = 0, i;

	for (i = 0; i < n; i++) {
		for (left = bench_below(keys, grain + 1); left; left--)
			barrier();
		for (left = relaxed ? offspring(t, owed) : 1; left; left--) {
			made[count].key = bench_key(keys, t->items[i].key);
			made[count++].value = keys->drawn;
		}
		if (unlikely(grain > BENCH_MAX_GRAIN / 64) && !bench_cond_resched(t))
			break;
	}
	return count;
}

static void think_thread(struct bench_thread *t)
{
	struct think *think = t->bench->data;
	u32 claim = roundup(MIN_CLAIM, think->batch), owed = 0;
	struct pq_item *made;
	s64 left;

	if (t->index >= think->thinkers)
		return;
	made = think->made + t->index * made_size(think->batch);
	while ((left = atomic64_sub_return(claim, &think->unclaimed) + claim) > 0) {
		for (left = min_t(s64, left, claim); left > 0; left -= think->batch) {
			size_t n = min_t(s64, left, think->batch);

			bench_pop_items(t, t->items, n);
			n = ponder(t, n, made, &owed);
			if (n)
				bench_insert_items(t, made, n);
		}
		if (!bench_cond_resched(t))
			return;
	}
	bench_phase(t, BENCH_GROW, owed);
}

static int think_for(struct bench *b, u64 ops)
{
	struct think *think = b->data;

	atomic64_set(&think->unclaimed, ops);
	return bench_on_threads(b, think_thread);
}

static int think_prepare(struct bench *b)
{
	const struct bench_job *job = &b->job;
	bool parheap = bench_engine_id(job->queue) == PQ_ENGINE_PARHEAP;
	u32 workers = parheap ? job->tuning.par_workers : 0;
	u32 thinkers = job->threads - workers, batch;
	struct think *think;

	if (workers >= job->threads || job->grain > BENCH_MAX_GRAIN)
		return -EINVAL;
	if (job->keys == BENCH_SAWTOOTH)
		return -EOPNOTSUPP;
	batch = max(min_t(u32, job->batch, job->size / 2) / thinkers, 1U);
	think = kvzalloc(struct_size(think, made, thinkers * made_size(batch)), GFP_KERNEL);
	if (!think)
		return -ENOMEM;
	think->thinkers = thinkers;
	think->batch = batch;
	b->data = think;
	return bench_on_threads(b, bench_fill) ?: think_for(b, job->warmup);
}

static int think_measure(struct bench *b)
{
	b->result.ops = b->job.ops;
	return think_for(b, b->job.ops);
}

const struct bench_workload bench_think = {
	.name = "think",
	.summary = "threads that pop a batch, think, and insert a batch",
	.keys = BENCH_EXPONENTIAL,
	.prepare = think_prepare,
	.measure = think_measure,
	.finish = bench_drain_and_check,
};
