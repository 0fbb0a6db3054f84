// SPDX-License-Identifier: GPL-2.0
/* The parallel heap, with callers and workers at once. */
#include <linux/err.h>
#include <linux/gfp.h>
#include <shim.h>

#include "engine/parheap/internal.h"
#include "tests/native/threads/rounds.h"

/* More than the shim has CPUs, and so more than there are scratch arrays. */
#define THREADS 5

static struct pq *q;

static void rounds_enter(unsigned int thread)
{
	shim_set_cpu(thread % 4);
}

static void rounds_insert(const struct pq_item *items, size_t n)
{
	if (n == 1)
		CHECK_EQ(pq_insert(q, items->key, items->value, GFP_KERNEL), 0);
	else
		CHECK_EQ(pq_insert_batch(q, items, n, NULL, GFP_KERNEL), n);
}

static void rounds_pop(struct pq_item *items, size_t n)
{
	if (n == 1)
		CHECK(pq_pop(q, items));
	else
		CHECK_EQ(pq_pop_batch(q, U64_MAX, items, n), n);
}

static void create(const struct pq_tuning *tuning)
{
	struct pq_config config = { .engine = PQ_ENGINE_PARHEAP, .tuning = *tuning };

	q = pq_create(&config, GFP_KERNEL);
	CHECK(!IS_ERR(q));
}

static void matches_reference(const void *arg)
{
	const struct pq_tuning *tuning = arg;

	create(tuning);
	rounds_run(THREADS, tuning->par_batch, true);
	CHECK_EQ(pq_size(q), 0);
	pq_destroy(q, NULL, NULL);
}

static void count_item(const struct pq_item *item, void *data)
{
	CHECK_EQ(item->value, ROUNDS_VALUE(item->key));
	++*(size_t *)data;
}

TEST(destroy_stops_busy_workers)
{
	for (int i = 0; i < 20; i++) {
		size_t left, handed = 0;

		create(&(struct pq_tuning){ .par_batch = 16, .par_workers = 4 });
		left = rounds_run(1, 16, false);
		pq_destroy(q, count_item, &handed);
		CHECK_EQ(handed, left);
	}
}

static bool idle(struct par_pipe *pipe)
{
	bool idle;

	spin_lock(&pipe->lock);
	idle = list_empty(&pipe->pending);
	spin_unlock(&pipe->lock);
	return idle;
}

/* Whether the updates end within @ms of the last call on a bare heap. */
static bool updates_end(u32 workers, int ms)
{
	struct pq_tuning tuning = { .par_batch = 8, .par_workers = workers };
	struct pq_engine *e = pq_engine_create(PQ_ENGINE_PARHEAP, 0, &tuning, GFP_KERNEL);
	bool ended;

	CHECK(!IS_ERR(e));
	for (int i = 0; i < 1000; i++)
		CHECK_EQ(pq_engine_insert(e, check_rand(), 0, GFP_KERNEL), 0);
	while (!(ended = idle(&parheap_of(e)->pipe)) && ms--)
		usleep(1000);
	pq_engine_destroy(e, NULL, NULL);
	return ended;
}

TEST(workers_run_updates_while_the_caller_is_away)
{
	CHECK(!updates_end(0, 10));
	CHECK(updates_end(1, 60000));
}

int main(int argc, char **argv)
{
	rounds_add_cases(matches_reference, "matches_reference");
	return check_main(argc, argv);
}
