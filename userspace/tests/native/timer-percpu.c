// SPDX-License-Identifier: GPL-2.0
/* What per-CPU timer queues share, and what memory they take. timer-order.c checks their order. */
#include <linux/err.h>
#include <shim.h>

#include "tests/check.h"
#include "timer/timer.h"
#include "timerqueue/stock.h"

#define START NSEC_PER_SEC
#define CPUS 64
#define EACH 200

static struct pq_timer_queue *tq;
static struct pq_timer timers[CPUS][EACH];
static int fired[CPUS];

static struct pq_timer_base *base_of(int cpu)
{
	return per_cpu_ptr(tq->percpu, cpu);
}

static void count(struct pq_timer *timer)
{
	fired[raw_smp_processor_id()]++;
}

static void set_up(pq_timer_fn fn)
{
	const struct pq_timer_config config = { .clock = CLOCK_MONOTONIC,
						.flags = PQ_TIMER_PERCPU };

	shim_clock_simulate(START);
	shim_set_nr_cpus(CPUS);
	shim_set_cpu(0);
	memset(fired, 0, sizeof(fired));
	pq_stock_init();
	tq = pq_timer_queue_create(&config, GFP_KERNEL);
	CHECK(!IS_ERR(tq));
	for (int cpu = 0; cpu < CPUS; cpu++)
		for (int i = 0; i < EACH; i++)
			CHECK_EQ(pq_timer_init(&timers[cpu][i], tq, fn, GFP_KERNEL), 0);
}

static void tear_down(pq_timer_fn fn)
{
	pq_timer_queue_destroy(tq, fn);
	pq_stock_exit();
}

/* Starts the timers of @row on @cpu, slowly enough for its stock to keep up. */
static void start_row(int row, int cpu)
{
	shim_set_cpu(cpu);
	for (int i = 0; i < EACH; i++) {
		pq_timer_start(&timers[row][i], START + NSEC_PER_MSEC + check_below(NSEC_PER_MSEC));
		shim_tick();
	}
}

static struct pq_stats stats(void)
{
	struct pq_stats now;

	pq_timer_queue_stats(tq, &now);
	return now;
}

static void check_own_lines(const void *p, size_t size)
{
	CHECK_EQ((uintptr_t)p % SMP_CACHE_BYTES, 0);
	CHECK_EQ(size % SMP_CACHE_BYTES, 0);
}

TEST(starts_on_64_cpus_share_no_lock_and_no_line)
{
	static struct pq_timer_base before[CPUS];
	struct pq_timer_queue queue_before;
	u64 locks[CPUS];

	set_up(count);
	for (int cpu = 0; cpu < CPUS; cpu++) {
		start_row(cpu, cpu);
		check_own_lines(base_of(cpu), sizeof(struct pq_timer_base));
		check_own_lines(base_of(cpu)->queue.engine,
				base_of(cpu)->queue.engine->struct_size);
	}
	memcpy(&queue_before, tq, sizeof(*tq));

	for (int cpu = 0; cpu < CPUS; cpu++) {
		for (int other = 0; other < CPUS; other++) {
			memcpy(&before[other], base_of(other), sizeof(*before));
			locks[other] = base_of(other)->stats.locks;
		}
		/* Later than all that CPU has, so that no hrtimer changes the shim's one list. */
		shim_set_cpu(cpu);
		for (int i = 0; i < EACH; i++)
			pq_timer_start(&timers[cpu][i], 2 * START + check_below(NSEC_PER_MSEC));
		for (int other = 0; other < CPUS; other++) {
			const void *now = base_of(other), *then = &before[other];

			CHECK_EQ(base_of(other)->stats.locks - locks[other],
				 other == cpu ? EACH : 0);
			CHECK_EQ(!memcmp(then, now, sizeof(*before)), other != cpu);
		}
	}
	CHECK(!memcmp((void *)&queue_before, (void *)tq, sizeof(*tq)));

	shim_clock_advance(2 * NSEC_PER_SEC);
	for (int cpu = 0; cpu < CPUS; cpu++)
		CHECK_EQ(fired[cpu], EACH);
	tear_down(NULL);
}

TEST(a_cpu_has_memory_only_while_it_has_timers)
{
	u64 unused, full;

	set_up(count);
	unused = stats().bytes;
	CHECK_LE(shim_live_bytes(), CPUS * 1024);
	for (int row = 0; row < CPUS; row++)
		start_row(row, 5);
	for (int cpu = 0; cpu < CPUS; cpu++) {
		CHECK_EQ(!!base_of(cpu)->queue.engine, cpu == 5);
		CHECK(!base_of(cpu)->queue.tree.rb_leftmost);
	}
	full = stats().bytes;

	shim_set_cpu(6);
	for (int row = 0; row < CPUS; row++)
		for (int i = 0; i < EACH; i++)
			CHECK(pq_timer_shutdown(&timers[row][i]));
	CHECK_GT(full, unused);
	CHECK_EQ(stats().bytes, unused);
	tear_down(NULL);
}

static void count_left(struct pq_timer *timer)
{
	CHECK(!pq_timer_pending(timer));
	fired[0]++;
}

TEST(without_memory_timers_still_fire_on_their_cpu)
{
	set_up(count);
	shim_fail_all(true);
	for (int cpu = 1; cpu < CPUS; cpu++)
		start_row(cpu, cpu);
	shim_clock_advance(NSEC_PER_SEC);
	for (int cpu = 1; cpu < CPUS; cpu++)
		CHECK_EQ(fired[cpu], EACH);

	start_row(0, 1);
	CHECK_EQ(stats().size, EACH);
	tear_down(count_left);
	CHECK_EQ(fired[0], EACH);
}

static void restart_from_another_cpu(struct pq_timer *timer)
{
	count(timer);
	shim_set_cpu(2);
	if (fired[1] == 1)
		pq_timer_start(timer, 0);
	shim_set_cpu(1);
}

/* Or its callback could run on two CPUs at once. */
TEST(a_timer_keeps_its_cpu_while_its_callback_runs)
{
	set_up(restart_from_another_cpu);
	shim_set_cpu(1);
	pq_timer_start(&timers[0][0], 0);
	shim_clock_advance(NSEC_PER_SEC);
	CHECK_EQ(fired[1], 2);
	CHECK_EQ(fired[2], 0);
	tear_down(NULL);
}

CHECK_MAIN()
