// SPDX-License-Identifier: GPL-2.0
/*
 * Threads share a queue and note when each call began and ended. The history
 * must then meet the contract: each item left once, and no pop passed over a
 * smaller key that was queued from before it began until after it ended.
 */
#include <linux/atomic.h>
#include <linux/err.h>
#include <linux/gfp.h>
#include <linux/pq_engine.h>
#include <pthread.h>
#include <sched.h>
#include <shim.h>

#include "queue/device.h"
#include "tests/check.h"

#define THREADS 4
#define EACH 4000
#define ITEMS (THREADS * EACH)
#define BATCH 8

struct life {
	u64 key, handle;
	u32 queued; /* when the insert had returned */
	u32 leaving, left; /* when the call that removed it began and ended */
	atomic_t removals;
	bool popped;
};

static struct life lives[ITEMS];
static atomic_t ticks;
static atomic64_t last_popped;
static struct pq *q;
static bool handles;

struct worker {
	pthread_t thread;
	uint64_t random;
	u32 cpu, next;
};

/* Relaxed, so that it hides no race from TSan. The queue's locks order the calls. */
static u32 tick(void)
{
	return __atomic_add_fetch(&ticks.counter, 1, __ATOMIC_RELAXED);
}

static void removed(u64 id, u32 began, bool popped)
{
	CHECK_LT(id, ITEMS);
	CHECK_EQ(atomic_inc_return(&lives[id].removals), 1);
	lives[id].leaving = began;
	lives[id].left = tick();
	lives[id].popped = popped;
}

static void insert(struct worker *w, u32 n)
{
	u32 first = w->cpu * EACH + w->next;
	struct pq_item items[BATCH];
	u64 issued[BATCH] = {};

	for (u32 i = 0; i < n; i++) {
		lives[first + i].key =
			atomic64_read(&last_popped) + check_rand_r(&w->random) % 9999;
		items[i] = (struct pq_item){ lives[first + i].key, first + i };
	}
	CHECK_EQ(pq_insert_batch(q, items, n, handles ? issued : NULL, GFP_KERNEL), n);
	for (u32 i = 0; i < n; i++) {
		lives[first + i].queued = tick();
		lives[first + i].handle = issued[i];
	}
	w->next += n;
}

static size_t pop(size_t n)
{
	struct pq_item items[BATCH];
	u32 began = tick();

	n = n == 1 ? pq_pop(q, items) : pq_pop_batch(q, U64_MAX, items, n);
	for (size_t i = 0; i < n; i++) {
		removed(items[i].value, began, true);
		CHECK_EQ(items[i].key, lives[items[i].value].key);
		atomic64_set(&last_popped, (s64)items[i].key);
	}
	return n;
}

static void cancel(struct worker *w)
{
	u32 id = w->cpu * EACH + w->next - 1 - check_rand_r(&w->random) % 32, began = tick();
	u64 value;

	if (pq_cancel(q, lives[id].handle, &value))
		return;
	CHECK_EQ(value, id);
	removed(id, began, false);
}

static void look_inside(void)
{
	struct pq_snapshot *snapshot = pq_snapshot_create(q, NULL, NULL, GFP_KERNEL);
	const struct pq_item *items;
	u64 last = 0;

	CHECK(!IS_ERR(snapshot));
	while (pq_snapshot_peek(snapshot, &items)) {
		CHECK_GE(items->key, last);
		CHECK_EQ(items->key, lives[items->value].key);
		last = items->key;
		pq_snapshot_advance(snapshot, 1);
	}
	pq_snapshot_destroy(snapshot);
}

static void *work(void *arg)
{
	struct worker *w = arg;

	shim_set_cpu(w->cpu);
	while (w->next + BATCH <= EACH) {
		u64 r = check_rand_r(&w->random);
		u32 n = r >> 8 & 7 ? 1 : 1 + (r >> 16) % BATCH;

		if (!(r >> 32 & 31))
			sched_yield();
		if (r % 16 < (w->next % 1000 < 500 ? 11 : 5))
			insert(w, n);
		else if (r % 16 == 15 && handles && w->next > 32)
			cancel(w);
		else if (r % 256 == 14)
			look_inside();
		else if (r % 256 == 30)
			CHECK_EQ(pq_snapshot_help(q) ?: pq_reserve(q, (r >> 40) % 900, GFP_KERNEL),
				 0);
		else if (r % 16 == 14)
			CHECK_LE(pq_size(q), ITEMS);
		else
			pop(n);
	}
	return NULL;
}

static int by_key(const void *a, const void *b)
{
	const struct life *x = a, *y = b;

	return (x->key > y->key) - (x->key < y->key);
}

/* Counts the pops that passed over a smaller key. */
static u32 count_unjust(void)
{
	/* A Fenwick tree over time: when the last to leave left, of those queued by then. */
	static u32 latest[8 * ITEMS];
	u32 unjust = 0, entered = 0;

	CHECK_LT(tick(), 8 * ITEMS);
	memset(latest, 0, sizeof(latest));
	qsort(lives, ITEMS, sizeof(*lives), by_key);
	for (u32 i = 0; i < ITEMS; i++) {
		bool passed = false;

		for (; lives[entered].key < lives[i].key; entered++)
			for (u32 t = lives[entered].queued; t && t < 8 * ITEMS; t += t & -t)
				if (lives[entered].leaving > latest[t])
					latest[t] = lives[entered].leaving;
		for (u32 t = lives[i].leaving; t; t -= t & -t)
			passed |= latest[t] > lives[i].left;
		unjust += passed && lives[i].popped;
	}
	return unjust;
}

static void history_meets_the_contract(const void *arg)
{
	const struct pq_config *config = arg;
	struct worker workers[THREADS];
	struct pq_stats stats;

	memset(lives, 0, sizeof(lives));
	atomic_set(&ticks, 0);
	handles = config->flags & PQ_HANDLES;
	q = pq_create(config, GFP_KERNEL);
	CHECK(!IS_ERR(q));
	for (u32 i = 0; i < THREADS; i++) {
		workers[i] = (struct worker){ .random = check_rand(), .cpu = i };
		CHECK_EQ(pthread_create(&workers[i].thread, NULL, work, &workers[i]), 0);
	}
	for (u32 i = 0; i < THREADS; i++)
		pthread_join(workers[i].thread, NULL);
	while (pop(BATCH))
		;
	pq_get_stats(q, &stats);
	pq_destroy(q, NULL, NULL);

	CHECK_EQ(stats.buffered > 0, !(config->flags & PQ_STABLE));
	for (u32 id = 0; id < ITEMS; id++)
		CHECK_EQ(atomic_read(&lives[id].removals), lives[id].queued > 0);
	CHECK_EQ(count_unjust(), 0);
}

TEST(the_checker_sees_a_pop_out_of_order)
{
	memset(lives, 0, sizeof(lives));
	atomic_set(&ticks, 10);
	lives[0] = (struct life){ .key = 5, .queued = 1, .leaving = 5, .left = 6, .popped = true };
	lives[1] = (struct life){ .key = 7, .queued = 2, .leaving = 3, .left = 4, .popped = true };
	CHECK_EQ(count_unjust(), 1);
}

int main(int argc, char **argv)
{
	static const struct pq_config configs[] = {
		{ .name = "plain" },
		{ .name = "handles", .flags = PQ_HANDLES },
		{ .name = "stable", .flags = PQ_HANDLES | PQ_STABLE },
		{ .name = "ties", .flags = PQ_STABLE },
		{ .name = "dheap4", .engine = PQ_ENGINE_DHEAP4, .flags = PQ_HANDLES },
		{ .name = "seqheap", .engine = PQ_ENGINE_SEQHEAP },
	};

	for (size_t i = 0; i < sizeof(configs) / sizeof(*configs); i++)
		check_add(history_meets_the_contract, &configs[i], "history/%s", configs[i].name);
	return check_main(argc, argv);
}
