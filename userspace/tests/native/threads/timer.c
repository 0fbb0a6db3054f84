// SPDX-License-Identifier: GPL-2.0
/* Starts and cancels from several CPUs race the callbacks. */
#include <linux/atomic.h>
#include <linux/err.h>
#include <linux/gfp.h>
#include <pthread.h>
#include <sched.h>
#include <shim.h>

#include "tests/check.h"
#include "timer/timer.h"
#include "timerqueue/stock.h"

#define THREADS 3
#define COUNT 1200 /* enough for a base to need a lead */

static struct pq_timer_queue *tq;
static struct pq_timer timers[COUNT];
static atomic_t balance[COUNT]; /* starts of the idle timer, less cancels and callbacks */
static atomic_t stop, inside, entries;
static pthread_t clock_thread;

static void *run_clock(void *arg)
{
	while (!atomic_read(&stop)) {
		shim_clock_advance(20000);
		sched_yield();
	}
	return NULL;
}

static void set_up(u32 flags, pq_timer_fn fn)
{
	const struct pq_timer_config config = { .clock = CLOCK_MONOTONIC, .flags = flags };

	shim_clock_simulate(NSEC_PER_SEC);
	pq_stock_init();
	tq = pq_timer_queue_create(&config, GFP_KERNEL);
	CHECK(!IS_ERR(tq));
	for (int i = 0; i < COUNT; i++) {
		CHECK_EQ(pq_timer_init(&timers[i], tq, fn, GFP_KERNEL), 0);
		atomic_set(&balance[i], 0);
	}
	atomic_set(&stop, 0);
	CHECK_EQ(pthread_create(&clock_thread, NULL, run_clock, NULL), 0);
}

static void stop_clock(void)
{
	atomic_set(&stop, 1);
	pthread_join(clock_thread, NULL);
}

static void tear_down(void)
{
	pq_timer_queue_destroy(tq, NULL);
	pq_stock_exit();
}

static void start(u32 id, u64 delay)
{
	if (!pq_timer_start(&timers[id], ktime_get() + (s64)delay))
		atomic_inc(&balance[id]);
}

static void count(struct pq_timer *timer)
{
	u32 id = timer - timers;

	atomic_dec(&balance[id]);
	if (id % 8 == 0 && !atomic_read(&stop))
		start(id, 100000);
}

/* Starts two timers on a CPU that no other thread uses, and takes that offline. */
static void lose_a_cpu(u32 id, int home)
{
	shim_set_cpu(THREADS + 1);
	start(id, 500000);
	start((id + 1) % COUNT, 500000);
	shim_set_cpu(home);
	shim_cpu_offline(THREADS + 1);
}

static void *meddle(void *arg)
{
	uint64_t random = check_state.seed + (uintptr_t)arg;

	shim_set_cpu((uintptr_t)arg);
	for (int i = 0; i < 20000; i++) {
		u64 r = check_rand_r(&random);
		u32 id = (r >> 8) % COUNT;

		if ((uintptr_t)arg == 1 && i % 16 == 0)
			lose_a_cpu(id, 1);
		else if (r % 8 < 5)
			start(id, (r >> 32) % 1000000);
		else if (r % 8 < 7 ? pq_timer_cancel(&timers[id]) :
				     pq_timer_cancel_sync(&timers[id]))
			atomic_dec(&balance[id]);
		if (i % 64 == 0)
			sched_yield();
	}
	return NULL;
}

TEST(each_start_ends_in_one_cancel_or_callback)
{
	shim_set_nr_cpus(THREADS + 2);
	for (u32 flags = 0; flags <= PQ_TIMER_PERCPU; flags++) {
		pthread_t threads[THREADS];
		struct pq_stats stats;

		set_up(flags, count);
		for (uintptr_t i = 0; i < THREADS; i++)
			CHECK_EQ(pthread_create(&threads[i], NULL, meddle, (void *)(i + 1)), 0);
		for (int i = 0; i < THREADS; i++)
			pthread_join(threads[i], NULL);
		stop_clock();
		shim_clock_advance(NSEC_PER_SEC);

		for (int i = 0; i < COUNT; i++)
			CHECK_EQ(atomic_read(&balance[i]), 0);
		pq_timer_queue_stats(tq, &stats);
		CHECK_EQ(stats.inserts, stats.pops + stats.cancels);
		tear_down();
	}
}

static void *come_and_go(void *arg)
{
	struct pq_timer *mine = calloc(COUNT, sizeof(*mine));

	for (int round = 0; round < 4; round++) {
		for (int i = 0; i < COUNT; i++) {
			CHECK_EQ(pq_timer_init(&mine[i], tq, count, GFP_KERNEL), 0);
			pq_timer_start(&mine[i], KTIME_MAX - i);
		}
		for (int i = 0; i < COUNT; i++)
			CHECK(pq_timer_shutdown(&mine[i]));
	}
	free(mine);
	return NULL;
}

TEST(timers_come_and_go_while_the_stock_is_filled_and_emptied)
{
	pthread_t threads[THREADS];

	set_up(0, count);
	for (int i = 0; i < THREADS; i++)
		CHECK_EQ(pthread_create(&threads[i], NULL, come_and_go, NULL), 0);
	for (int i = 0; i < THREADS; i++)
		pthread_join(threads[i], NULL);
	stop_clock();
	tear_down();
}

/* Stays until someone waits for it, and then starts itself again. */
static void *start_on_cpu_0(void *timer)
{
	pq_timer_start(timer, KTIME_MAX);
	return NULL;
}

/* The starter gives its only reference to the timer, and is held up between the two bases. */
TEST(a_timer_can_be_freed_as_soon_as_it_is_cancelled)
{
	set_up(PQ_TIMER_PERCPU, count);
	for (int i = 0; i < 100; i++) {
		struct pq_timer_base *to = per_cpu_ptr(tq->percpu, 0);
		struct pq_timer *timer = malloc(sizeof(*timer));
		pthread_t starter;

		CHECK(timer);
		shim_set_cpu(1);
		pq_timer_setup(timer, tq, count);
		raw_spin_lock(&to->lock);
		CHECK_EQ(pthread_create(&starter, NULL, start_on_cpu_0, timer), 0);
		while (pq_timer_base_of(timer) != to)
			sched_yield();
		raw_spin_unlock(&to->lock);
		CHECK(pq_timer_cancel_sync(timer));
		free(timer);
		CHECK_EQ(pthread_join(starter, NULL), 0);
	}
	shim_set_cpu(0);
	stop_clock();
	tear_down();
}

static void linger(struct pq_timer *timer)
{
	bool awaited;

	atomic_set(&inside, 1);
	atomic_inc_return(&entries);
	do {
		struct pq_timer_base *base = pq_timer_lock(timer);

		awaited = base->waiters || base->stopping;
		pq_timer_unlock_base(base);
		sched_yield();
	} while (!awaited);
	usleep(2000);
	start(timer - timers, 0);
	atomic_set(&inside, 0);
}

static void start_and_linger(struct pq_timer *timer)
{
	start(timer - timers, NSEC_PER_MSEC);
	linger(timer);
}

static void enter_callback(u32 flags, pq_timer_fn fn)
{
	set_up(flags, fn);
	atomic_set(&entries, 0);
	pq_timer_start(&timers[0], 0);
	while (!atomic_read_acquire(&entries))
		sched_yield();
}

static void check_over(void)
{
	CHECK(!atomic_read(&inside));
	stop_clock();
	shim_clock_advance(NSEC_PER_SEC);
	CHECK_EQ(atomic_read(&entries), 1);
}

TEST(cancel_sync_waits_and_undoes_a_restart)
{
	enter_callback(0, linger);
	CHECK(pq_timer_cancel_sync(&timers[0]));
	CHECK(!pq_timer_pending(&timers[0]));
	check_over();
	tear_down();
}

/* A caller that holds a reference for each start drops one when told "true". */
TEST(cancel_sync_cancels_one_start_at_most)
{
	for (u32 flags = 0; flags <= PQ_TIMER_PERCPU; flags++) {
		enter_callback(flags, start_and_linger);
		CHECK(pq_timer_cancel_sync(&timers[0]));
		CHECK(!pq_timer_pending(&timers[0]));
		check_over();
		CHECK_EQ(atomic_read(&balance[0]), 1);
		tear_down();
	}
}

TEST(shutdown_sync_cancels_one_start_at_most)
{
	for (u32 flags = 0; flags <= PQ_TIMER_PERCPU; flags++) {
		struct pq_stats stats;

		enter_callback(flags, start_and_linger);
		CHECK(pq_timer_shutdown_sync(&timers[0]));
		check_over();
		pq_timer_queue_stats(tq, &stats);
		CHECK_EQ(stats.cancels, 1);
		tear_down();
	}
}

TEST(shutdown_sync_waits_and_forbids_a_restart)
{
	enter_callback(0, linger);
	CHECK(!pq_timer_shutdown_sync(&timers[0]));
	check_over();
	tear_down();
}

TEST(destroy_waits_for_the_callback)
{
	enter_callback(0, linger);
	pq_timer_queue_destroy(tq, NULL);
	check_over();
	pq_stock_exit();
}

CHECK_MAIN()
