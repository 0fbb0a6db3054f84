// SPDX-License-Identifier: GPL-2.0
/*
 * Producers contend for a queue: it starts half full, and they fill it with
 * keys that lie a timeout ahead. A consumer may pop the first half meanwhile.
 */
#include <linux/atomic.h>
#include <linux/cache.h>
#include <linux/errno.h>
#include <linux/minmax.h>
#include <linux/slab.h>

#include "../bench.h"

struct produce {
	atomic_t producing;
	u32 producers;
	u32 consumed;
};

static u32 first_half(const struct bench *b)
{
	return b->job.size / 2;
}

static void insert_after(struct bench_thread *t, u64 base, u32 count)
{
	u32 batch = t->bench->job.batch, since = 0, n, i;

	for (; count; count -= n) {
		n = min(count, batch);
		for (i = 0; i < n; i++) {
			t->items[i].key = bench_key(&t->keys, base);
			t->items[i].value = t->keys.drawn;
		}
		bench_insert_items(t, t->items, n);
		since += n;
		if (since < BENCH_STRETCH)
			continue;
		since = 0;
		if (!bench_cond_resched(t))
			return;
	}
}

static void consume(struct bench_thread *t, struct produce *produce)
{
	u32 batch = t->bench->job.batch, most = first_half(t->bench), done = 0, n;

	while (done < most && atomic_read(&produce->producing)) {
		n = min(most - done, batch);
		bench_pop_items(t, t->items, n);
		done += n;
		if (done % BENCH_STRETCH < n && !bench_cond_resched(t))
			break;
	}
	produce->consumed = done;
}

static void produce_thread(struct bench_thread *t)
{
	struct produce *produce = t->bench->data;
	u32 total = t->bench->job.size - first_half(t->bench);

	if (t->index == produce->producers) {
		consume(t, produce);
		return;
	}
	insert_after(t, 2 * t->keys.mean, (total + t->index) / produce->producers);
	atomic_dec(&produce->producing);
}

static int produce_prepare(struct bench *b)
{
	struct produce *produce;

	if (b->job.consumer && b->job.threads == 1)
		return -EINVAL;
	if (b->job.keys == BENCH_SAWTOOTH)
		return -EOPNOTSUPP;
	produce = kzalloc(max_t(size_t, sizeof(*produce), SMP_CACHE_BYTES), GFP_KERNEL);
	if (!produce)
		return -ENOMEM;
	produce->producers = b->job.threads - !!b->job.consumer;
	atomic_set(&produce->producing, produce->producers);
	b->data = produce;
	insert_after(b->threads[0], 0, first_half(b));
	return b->threads[0]->err;
}

static int produce_measure(struct bench *b)
{
	b->result.ops = b->job.size - first_half(b);
	return bench_on_threads(b, produce_thread);
}

/* Nothing was popped yet without a consumer, so the checksum is that of the drain. */
static int produce_finish(struct bench *b)
{
	struct produce *produce = b->data;
	int err;

	insert_after(b->threads[0], 0, produce->consumed);
	err = bench_drain_and_check(b);
	b->result.checksum = b->threads[0]->tally.checksum;
	return err;
}

const struct bench_workload bench_produce = {
	.name = "produce",
	.summary = "threads that insert far-off keys",
	.keys = BENCH_EXPONENTIAL,
	.layer = BENCH_QUEUE,
	.prepare = produce_prepare,
	.measure = produce_measure,
	.finish = produce_finish,
};
