// SPDX-License-Identifier: GPL-2.0
/* The workload that a trace describes. It arrives in pieces, and one op is one step. */
#include <linux/errno.h>

#include "../bench.h"

static long expire(struct bench_thread *t, const struct bench_step *step, struct pq_item *fired)
{
	bool one = step->kind == BENCH_POP;
	struct pq_item item;
	long count = 0;

	while (bench_expire(t, one ? U64_MAX : step->key, &item)) {
		t->tally.checksum = (t->tally.checksum * 33 + item.key) * 33 + item.value;
		if (fired)
			fired[count] = item;
		if (!(++count % 4096) && !bench_cond_resched(t))
			break;
		if (one)
			break;
	}
	return count;
}

/* Untimed, and no op, though bench_play() counts every step. */
static void clear(struct bench_thread *t)
{
	static const struct bench_step all = { .key = U64_MAX, .kind = BENCH_EXPIRE };

	bench_clock_stop(t->bench);
	expire(t, &all, NULL);
	t->bench->result.ops--;
	bench_clock_start(t->bench);
}

long bench_play(struct bench *b, const struct bench_step *steps, size_t n, struct pq_item *fired)
{
	struct bench_thread *t = b->threads[0];
	bool weigh = b->job.flags & BENCH_COUNT;
	long count = 0;
	size_t i;

	if (b->workload != &bench_replay)
		return -EINVAL;
	for (i = 0; i < n; i++)
		if (steps[i].id >= b->job.size || steps[i].kind > BENCH_CLEAR)
			return -EINVAL;

	bench_clock_start(b);
	for (i = 0; i < n && (i % 4096 || bench_cond_resched(t)); i++) {
		if (steps[i].kind == BENCH_ARM) {
			bench_arm(t, steps[i].id, steps[i].key);
			continue;
		}
		/* The size is at a peak between an arm and a removal. */
		if (unlikely(weigh) && i && steps[i - 1].kind == BENCH_ARM)
			bench_weigh(b);
		if (steps[i].kind == BENCH_CANCEL)
			bench_cancel(t, steps[i].id);
		else if (steps[i].kind == BENCH_CLEAR)
			clear(t);
		else
			count += expire(t, &steps[i], fired ? fired + count : NULL);
	}
	bench_clock_stop(b);
	b->result.ops += n;
	bench_weigh(b);
	b->measured = true;
	b->err = t->err;
	return b->err ?: count;
}

static int replay_prepare(struct bench *b)
{
	return b->job.threads > 1 || b->queue->flags & BENCH_Q_TIMERS ? -EOPNOTSUPP : 0;
}

const struct bench_workload bench_replay = {
	.name = "replay",
	.summary = "the .ops trace FILE, and which queue suits it",
	.calls = BENCH_CALLS_TIMERS,
	.prepare = replay_prepare,
};
