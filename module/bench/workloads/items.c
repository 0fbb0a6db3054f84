// SPDX-License-Identifier: GPL-2.0
/* The workloads that insert and pop items: hold, sanders, build and sort. */
#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/math64.h>
#include <linux/mm.h>
#include <linux/slab.h>

#include "../bench.h"

void bench_fill(struct bench_thread *t)
{
	bench_phase(t, BENCH_GROW, t->share);
}

static void drain(struct bench_thread *t)
{
	bench_phase(t, BENCH_SHRINK, t->share);
}

static int check_empty(struct bench *b)
{
	struct pq_item item;
	u64 balance = 0;
	unsigned int i;

	for (i = 0; i < b->job.threads; i++)
		balance += b->threads[i]->tally.balance;
	if (balance || b->queue->pop(b->q, &item))
		b->result.flags |= BENCH_LOST;
	return 0;
}

int bench_drain_and_check(struct bench *b)
{
	bench_weigh(b);
	if (!(b->job.flags & BENCH_VERIFY))
		return 0;
	return bench_on_threads(b, drain) ?: check_empty(b);
}

/* How many cycles of @each ops make at least @ops. */
static u64 cycles(u64 ops, u64 each)
{
	return div64_u64(ops + each - 1, each);
}

/* The hold model: pop the first item, and insert it again a random time later. */

static void hold_warm(struct bench_thread *t)
{
	bench_phase(t, BENCH_HOLD, bench_share(t, t->bench->job.warmup));
}

static void hold_timed(struct bench_thread *t)
{
	bench_phase(t, BENCH_HOLD, bench_share(t, t->bench->job.ops));
}

static int hold_prepare(struct bench *b)
{
	return bench_on_threads(b, bench_fill) ?: bench_on_threads(b, hold_warm);
}

static int hold_measure(struct bench *b)
{
	b->result.ops = b->job.ops;
	return bench_on_threads(b, hold_timed);
}

const struct bench_workload bench_hold = {
	.name = "hold",
	.summary = "the hold model: pop an item, and insert it again for later",
	.keys = BENCH_EXPONENTIAL,
	.prepare = hold_prepare,
	.measure = hold_measure,
	.finish = bench_drain_and_check,
};

/* Sanders': (insert (pop insert)^s)^n (pop (insert pop)^s)^n. */

static u64 sanders_ops(const struct bench *b)
{
	u64 ops = b->job.size * (1 + 2 * b->job.swing);
	unsigned int i;

	for (i = 0; b->job.keys == BENCH_SAWTOOTH && i < b->job.threads; i++)
		ops += cycles(b->threads[i]->share, BENCH_TOOTH - 1);
	return ops;
}

static void sanders_cycles(struct bench_thread *t, u64 count)
{
	t->swing = t->bench->job.swing;
	while (count-- && bench_cond_resched(t)) {
		bench_fill(t);
		if (!t->index)
			bench_weigh(t->bench);
		drain(t);
	}
}

/* Only whole cycles: a queue so large that there is none stays in no cache anyway. */
static void sanders_warm(struct bench_thread *t)
{
	sanders_cycles(t, div64_u64(t->bench->job.warmup, sanders_ops(t->bench)));
}

static void sanders_timed(struct bench_thread *t)
{
	sanders_cycles(t, cycles(t->bench->job.ops, sanders_ops(t->bench)));
}

static int sanders_prepare(struct bench *b)
{
	return bench_on_threads(b, sanders_warm);
}

static int sanders_measure(struct bench *b)
{
	b->result.ops = cycles(b->job.ops, sanders_ops(b)) * sanders_ops(b);
	return bench_on_threads(b, sanders_timed);
}

const struct bench_workload bench_sanders = {
	.name = "sanders",
	.summary = "Sanders' sequence: grow to the size and shrink again",
	.keys = BENCH_RANDOM,
	.prepare = sanders_prepare,
	.measure = sanders_measure,
	.finish = check_empty,
};

/* Building a queue from an array in one call, and heapsort: that, and then popping it all. */

static void draw_array(struct bench_thread *t)
{
	struct pq_item *items = t->bench->data;
	size_t i;

	for (i = 0; i < t->bench->job.size; i++) {
		if (!(i % 65536) && !bench_cond_resched(t))
			return;
		items[i].key = bench_key(&t->keys, 0);
		items[i].value = i;
	}
}

static void build_array(struct bench_thread *t)
{
	struct bench *b = t->bench;
	const struct pq_item *items = b->data;
	/* One by one, a baseline would hold the CPU for seconds. */
	size_t step = b->queue->insert_batch ? b->job.size : 4096, i;

	for (i = 0; i < b->job.size && bench_cond_resched(t); i += step)
		bench_insert_items(t, items + i, min_t(size_t, step, b->job.size - i));
	bench_weigh(b);
}

static void build_warm(struct bench_thread *t)
{
	u64 count = div64_u64(t->bench->job.warmup, t->bench->job.size);

	for (draw_array(t); count-- && bench_cond_resched(t); draw_array(t)) {
		build_array(t);
		drain(t);
	}
}

static int build_prepare(struct bench *b)
{
	/* A baseline would build with interrupts off. */
	if (b->job.threads > 1 || b->threads[0]->lock)
		return -EOPNOTSUPP;
	b->data = kvmalloc_array(b->job.size, sizeof(struct pq_item), GFP_KERNEL | __GFP_NOWARN);
	return b->data ? bench_on_threads(b, build_warm) : -ENOMEM;
}

static int build_measure(struct bench *b)
{
	b->result.ops = b->job.size;
	return bench_on_threads(b, build_array);
}

static int build_finish(struct bench *b)
{
	int err = bench_drain_and_check(b);

	b->result.checksum = b->threads[0]->tally.checksum;
	return err;
}

const struct bench_workload bench_build = {
	.name = "build",
	.summary = "building a queue from an array",
	.keys = BENCH_RANDOM,
	.prepare = build_prepare,
	.measure = build_measure,
	.finish = build_finish,
};

static int sort_measure(struct bench *b)
{
	return build_measure(b) ?: bench_on_threads(b, drain);
}

const struct bench_workload bench_sort = {
	.name = "sort",
	.summary = "heapsort: build, then pop everything",
	.keys = BENCH_RANDOM,
	.prepare = build_prepare,
	.measure = sort_measure,
	.finish = check_empty,
};
