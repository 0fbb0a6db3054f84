// SPDX-License-Identifier: GPL-2.0
/* The workload "shape": packets go through a qdisc that delays them. */
#include <linux/errno.h>
#include <linux/minmax.h>

#include "../bench.h"

static int forward(struct bench *b, u64 count)
{
	struct bench_thread *t = b->threads[0];

	while (count && bench_cond_resched(t)) {
		u32 some = t->watch ? 1 : min_t(u64, count, BENCH_STRETCH);

		if (t->watch)
			bench_stopwatch_start(t->watch);
		t->err = b->queue->forward(b->q, some);
		if (t->watch)
			bench_stopwatch_stop(t->watch);
		count -= some;
	}
	return t->err;
}

static int shape_prepare(struct bench *b)
{
	return b->job.threads > 1 ? -EOPNOTSUPP : forward(b, b->job.warmup);
}

static int shape_measure(struct bench *b)
{
	b->result.ops = b->job.ops;
	return forward(b, b->job.ops);
}

static int shape_finish(struct bench *b)
{
	bench_weigh(b);
	return 0;
}

const struct bench_workload bench_shape = {
	.name = "shape",
	.summary = "packets through pqnetem (auto) or netem, in the kernel",
	.keys = BENCH_UNIFORM,
	.calls = BENCH_CALLS_PACKETS,
	.prepare = shape_prepare,
	.measure = shape_measure,
	.finish = shape_finish,
};
