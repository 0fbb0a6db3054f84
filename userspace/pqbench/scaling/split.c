// SPDX-License-Identifier: GPL-2.0
#include <linux/err.h>
#include <linux/ktime.h>
#include <linux/minmax.h>
#include <linux/slab.h>
#include <shim.h>

#include "bench/keys.h"
#include "bench/queue.h"
#include "engine/parheap/internal.h"
#include "split.h"

#define CLOCK_READS 1000

static u32 quantiles[BENCH_QUANTILES + 1];
static struct bench_keys keys;
static double clock_ns;
static u64 last_lap;

/* Charges the time since the last call to @cost. */
static void lap(struct cost *cost, double moves)
{
	u64 now = ktime_get_ns();

	cost->ns += (double)(now - last_lap) - clock_ns;
	cost->moves += moves;
	last_lap = now;
}

static void begin(const struct bench_job *job)
{
	struct cost reads = { 0 };

	shim_set_cpu(0);
	shim_arena_reset(true);
	shim_set_nr_cpus(max(job->threads, 2U));
	bench_fill_quantiles(quantiles);
	bench_keys_init(&keys, job, 0, quantiles);

	clock_ns = 0;
	last_lap = ktime_get_ns();
	for (int i = 0; i < CLOCK_READS; i++)
		lap(&reads, 0);
	clock_ns = reads.ns / CLOCK_READS;
}

static void per_item(struct split *split, double items)
{
	struct cost *costs[] = { &split->alone, &split->locked, &split->pipeline };

	for (size_t i = 0; i < sizeof(costs) / sizeof(*costs); i++) {
		costs[i]->moves /= items;
		costs[i]->ns /= items;
	}
	split->locks /= items;
}

/* What struct pq does at the end of a hold that began with @moves. */
static void unlock(struct pq_engine *e, unsigned long moves, struct split *split)
{
	struct par_work work;

	lap(&split->locked, e->moves - moves);
	split->locks++;
	if (!parheap_of(e)->steps_wait)
		return;
	pq_par_unlocked(e);
	work = pq_par_pipe_collect(&parheap_of(e)->pipe);
	lap(&split->pipeline, work.moves);
	split->steps += work.steps;
}

static void take_turn(struct pq_engine *e, struct pq_item *items, size_t n, u32 grain,
		      struct split *split)
{
	unsigned long moves = e->moves;
	const struct pq_item *sorted;

	pq_engine_pop_some(e, U64_MAX, items, n, PQ_NO_BUDGET);
	unlock(e, moves, split);

	for (size_t i = 0; i < n; i++) {
		for (u32 left = bench_below(&keys, grain + 1); left; left--)
			barrier();
		items[i].key = bench_key(&keys, items[i].key);
	}
	sorted = pq_par_prepare(e, items, &n);
	lap(&split->alone, atomic_long_xchg(&parheap_of(e)->sort_moves, 0));

	moves = e->moves;
	pq_engine_insert_some(e, sorted ?: items, n, PQ_NO_BUDGET);
	if (sorted)
		pq_par_unprepare(e, sorted);
	unlock(e, moves, split);
}

static void think(struct pq_engine *e, const struct bench_job *job, struct pq_item *items, u64 ops,
		  struct split *split)
{
	u32 r = parheap_of(e)->r, n = max(min_t(u32, r, job->size / 2) / job->threads, 1U);
	u64 done;

	*split = (struct split){ 0 };
	last_lap = ktime_get_ns();
	for (done = 0; done < ops; done += n)
		take_turn(e, items, n, job->grain, split);
	per_item(split, (double)done);
	split->steps *= r / (double)done;
}

static int fill(struct pq_engine *e, u64 base, u64 count)
{
	int err = 0;

	while (count-- && !err)
		err = pq_engine_insert(e, bench_key(&keys, base), 0, GFP_KERNEL);
	return err;
}

int split_think(const struct bench_job *job, struct split *split)
{
	struct pq_tuning tuning = { .par_batch = job->tuning.par_batch };
	struct pq_item *items;
	struct pq_engine *e;
	int err;

	begin(job);
	e = pq_engine_create(PQ_ENGINE_PARHEAP, 0, &tuning, GFP_KERNEL);
	if (IS_ERR(e))
		return (int)PTR_ERR(e);
	items = kvcalloc(parheap_of(e)->r, sizeof(*items), GFP_KERNEL);
	err = items ? pq_engine_reserve(e, job->size, GFP_KERNEL) : -ENOMEM;
	err = err ?: fill(e, 0, job->size);
	if (!err) {
		think(e, job, items, job->warmup + 1, split);
		think(e, job, items, job->ops, split);
	}
	kvfree(items);
	pq_engine_destroy(e, NULL, NULL);
	return err;
}

/* Times the inserts as the engine alone makes them. */
static int produce_bare(const struct bench_job *job, struct cost *cost)
{
	struct cost untimed = { 0 };
	struct pq_engine *e;
	int err;

	begin(job);
	e = pq_engine_create(bench_engine_id(job->queue), 0, &job->tuning, GFP_KERNEL);
	if (IS_ERR(e))
		return (int)PTR_ERR(e);
	err = pq_engine_reserve(e, job->size, GFP_KERNEL) ?: fill(e, 0, job->size / 2);
	lap(&untimed, 0);
	err = err ?: fill(e, 2 * keys.mean, job->size - job->size / 2);
	lap(cost, 0);
	pq_engine_destroy(e, NULL, NULL);
	return err;
}

static int produce(struct pq *q, u32 cpus, u64 base, u64 count)
{
	int err = 0;

	for (u32 cpu = 0; count-- && !err; cpu = cpu + 1 < cpus ? cpu + 1 : 0) {
		if (cpus > 1)
			shim_set_cpu(cpu);
		err = pq_insert(q, bench_key(&keys, base), 0, GFP_KERNEL);
	}
	return err;
}

/* The engine's time counts as locked, and the rest too if there are no buffers. */
int split_produce(const struct bench_job *job, struct split *split)
{
	struct pq_config config = { .engine = bench_engine_id(job->queue),
				    .flags = job->queue_flags,
				    .tuning = job->tuning };
	u64 count = job->size - job->size / 2;
	struct cost untimed = { 0 }, all = { 0 };
	struct pq_stats stats;
	struct pq *q;
	int err;

	*split = (struct split){ 0 };
	err = produce_bare(job, &split->locked);
	if (err)
		return err;

	begin(job);
	q = pq_create(&config, GFP_KERNEL);
	if (IS_ERR(q))
		return (int)PTR_ERR(q);
	err = pq_reserve(q, job->size, GFP_KERNEL) ?: produce(q, 1, 0, job->size / 2);
	pq_reset_stats(q);
	lap(&untimed, 0);
	err = err ?: produce(q, job->threads, 2 * keys.mean, count);
	lap(&all, 0);
	pq_get_stats(q, &stats);
	pq_destroy(q, NULL, NULL);

	split->locked.moves = (double)stats.moves;
	split->locked.ns = stats.buffered ? min(split->locked.ns, all.ns) : all.ns;
	split->alone = (struct cost){ (double)stats.buffered, all.ns - split->locked.ns };
	split->locks = (double)stats.locks;
	per_item(split, (double)count);
	return err;
}
