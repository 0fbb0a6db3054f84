// SPDX-License-Identifier: GPL-2.0
/* Timers, on a clock that the test moves. */
#include <linux/container_of.h>
#include <linux/err.h>
#include <linux/minmax.h>
#include <linux/pq_timer.h>
#include <linux/pq_timerqueue.h>
#include <linux/preempt.h>
#include <linux/slab.h>
#include <linux/spinlock.h>
#include <shim.h>

#include "common/lockstep.h"
#include "tests/check.h"
#include "timerqueue/stock.h"

#define START NSEC_PER_SEC
#define COUNT 3000

struct probe {
	struct pq_timer timer;
	unsigned int fired;
	ktime_t at;
};

static struct pq_timer_queue *tq;
static struct probe probes[COUNT];
static struct reference ref;
static bool stable;
static u32 more_flags;
static clockid_t queue_clock = CLOCK_MONOTONIC;

static u32 id_of(struct pq_timer *timer)
{
	return container_of(timer, struct probe, timer) - probes;
}

static void count(struct pq_timer *timer)
{
	CHECK(more_flags & PQ_TIMER_HARDIRQ ? in_hardirq() : in_serving_softirq());
	CHECK(!shim_context.atomic);
	CHECK(!pq_timer_pending(timer));
	CHECK_GE(pq_timer_queue_now(tq), timer->expires);
	probes[id_of(timer)].fired++;
	probes[id_of(timer)].at = ktime_get();
}

static void set_up(const struct pq_config *config, u64 slack, pq_timer_fn fn)
{
	struct pq_timer_config timers = {
		.clock = queue_clock,
		.engine = config->engine,
		.flags = more_flags | (config->flags & PQ_STABLE ? 0 : PQ_TIMER_UNSTABLE),
		.slack_ns = slack,
	};

	shim_clock_simulate(START);
	shim_set_cpu(0);
	stable = config->flags & PQ_STABLE;
	pq_stock_init();
	tq = pq_timer_queue_create(&timers, GFP_KERNEL);
	CHECK(!IS_ERR(tq));
	memset(probes, 0, sizeof(probes));
	for (int i = 0; i < COUNT; i++)
		CHECK_EQ(pq_timer_init(&probes[i].timer, tq, fn, GFP_KERNEL), 0);
	reference_init(&ref, COUNT);
}

static void tear_down(void)
{
	pq_timer_queue_destroy(tq, NULL);
	pq_stock_exit();
	reference_free(&ref);
	more_flags = 0;
	queue_clock = CLOCK_MONOTONIC;
	CHECK_EQ(shim_hrtimer_elapsed_starts(), 0);
}

static struct pq_stats stats(void)
{
	struct pq_stats now;

	pq_timer_queue_stats(tq, &now);
	return now;
}

static void start(u32 id, ktime_t expires)
{
	CHECK_EQ(pq_timer_start(&probes[id].timer, expires), reference_has(&ref, id));
	CHECK(pq_timer_pending(&probes[id].timer));
	reference_set(&ref, id, expires);
}

static void meddle(void)
{
	u32 id = check_below(COUNT);

	lockstep_migrate();
	if (check_below(8)) {
		start(id, ktime_get() + 20000 + check_below(200) * 10000 - ktime_get() % 10000);
		return;
	}
	CHECK_EQ(pq_timer_cancel(&probes[id].timer), reference_has(&ref, id));
	if (reference_has(&ref, id))
		reference_remove(&ref, id);
}

static void check_order(struct pq_timer *timer)
{
	u32 id = id_of(timer);

	count(timer);
	reference_check_first(&ref, id, timer->expires, stable);
	CHECK_LE(ktime_get() - timer->expires, 10000);
	reference_remove(&ref, id);
	if (check_below(2))
		meddle();
}

/* With no memory to be had, which starts and cancels do not need. */
QUEUE_TEST(fire_in_order_and_on_time, LOCKSTEP_NODES)
{
	set_up(config, 0, check_order);
	shim_fail_all(true);
	for (int round = 0; round < 100; round++) {
		for (u32 n = check_below(round % 10 ? 100 : 5000); n; n--)
			meddle();
		shim_clock_advance(check_below(round % 25 ? 200000 : 20000000));
	}
	shim_clock_advance(NSEC_PER_SEC);
	CHECK_EQ(ref.size, 0);
	tear_down();
}

/* The shim warns of an allocation, a wake-up or a sleeping lock under a raw one. */
QUEUE_TEST(every_call_works_under_a_raw_lock, LOCKSTEP_STABLE)
{
	static DEFINE_RAW_SPINLOCK(lock);

	for (u32 flags = 0; flags <= (PQ_TIMER_PERCPU | PQ_TIMER_HARDIRQ); flags += 2) {
		more_flags = flags;
		set_up(config, 0, count);
		for (int i = 0; i < 4 * COUNT; i++) {
			struct pq_timer *timer = &probes[i % COUNT].timer;

			lockstep_migrate();
			raw_spin_lock(&lock);
			if (i < COUNT)
				pq_timer_setup(timer, tq, count);
			pq_timer_start(timer, 2 * START + check_below(START));
			if (i >= 3 * COUNT && i % 2)
				CHECK(i % 4 == 1 ? pq_timer_cancel_sync(timer) :
						   pq_timer_try_to_cancel(timer) == 1);
			raw_spin_unlock(&lock);
			shim_tick();
		}
		CHECK_GT(stats().moves, 0);
		shim_clock_advance(3 * NSEC_PER_SEC);
		for (int i = 0; i < COUNT; i++)
			CHECK_EQ(probes[i].fired, !(i % 2));
		tear_down();
	}
}

static void try_to_cancel_self(struct pq_timer *timer)
{
	count(timer);
	CHECK_EQ(pq_timer_try_to_cancel(timer), -1);
	pq_timer_start(timer, 2 * START);
	CHECK_EQ(pq_timer_try_to_cancel(timer), -1);
	CHECK(pq_timer_pending(timer));
}

QUEUE_TEST(a_cancel_has_three_results, LOCKSTEP_STABLE | LOCKSTEP_AUTO)
{
	set_up(config, 0, try_to_cancel_self);
	CHECK_EQ(pq_timer_try_to_cancel(&probes[0].timer), 0);
	start(0, START + 5000);
	shim_clock_advance(NSEC_PER_MSEC);
	CHECK_EQ(probes[0].fired, 1);
	CHECK_EQ(pq_timer_try_to_cancel(&probes[0].timer), 1);
	CHECK_EQ(pq_timer_try_to_cancel(&probes[0].timer), 0);
	tear_down();
}

QUEUE_TEST(an_earlier_start_wakes_earlier, LOCKSTEP_NODES | LOCKSTEP_AUTO)
{
	set_up(config, 0, count);
	start(0, KTIME_MAX);
	start(1, START + 900000);
	start(2, START + 800000);
	start(1, START + 100000);
	start(3, -5);
	shim_clock_advance(NSEC_PER_SEC);
	CHECK_EQ(probes[0].fired, 0);
	CHECK_EQ(probes[1].at, START + 100000);
	CHECK_EQ(probes[2].at, START + 800000);
	CHECK_LE(probes[3].at - START, 1000);
	CHECK_EQ(probes[3].fired, 1);
	tear_down();
}

QUEUE_TEST(slack_shares_interrupts, LOCKSTEP_STABLE | LOCKSTEP_AUTO)
{
	set_up(config, NSEC_PER_MSEC, count);
	for (int i = 0; i < COUNT; i++)
		start(i, START + (i + 1) * 20000L);
	CHECK_LE(shim_clock_advance(NSEC_PER_SEC), COUNT / 50);
	for (int i = 0; i < COUNT; i++) {
		CHECK_EQ(probes[i].fired, 1);
		CHECK_LE(probes[i].at - probes[i].timer.expires, NSEC_PER_MSEC);
	}
	tear_down();
}

static void take_a_microsecond(struct pq_timer *timer)
{
	count(timer);
	shim_clock_spend(NSEC_PER_USEC);
}

QUEUE_TEST(slack_does_not_slow_a_backlog, LOCKSTEP_STABLE | LOCKSTEP_AUTO)
{
	set_up(config, NSEC_PER_SEC, take_a_microsecond);
	for (int i = 0; i < COUNT; i++)
		start(i, START + 5000);
	/* The rests add a quarter to the 3 ms. */
	CHECK_GE(shim_clock_advance(NSEC_PER_SEC + 3750 * NSEC_PER_USEC), 3);
	CHECK_EQ(stats().pops, COUNT);
	tear_down();
}

static unsigned int laps;
static u64 cost, spent;

static void again_in_the_past(struct pq_timer *timer)
{
	count(timer);
	/* Nobody runs twice before all that were due have run once. */
	CHECK_EQ(probes[id_of(timer)].fired, laps++ / COUNT + 1);
	shim_clock_spend(cost);
	spent += cost;
	pq_timer_start(timer, id_of(timer) % 2 ? 0 : ktime_get() - NSEC_PER_SEC / 2);
}

QUEUE_TEST(rearming_for_the_past_starves_nobody, LOCKSTEP_NODES)
{
	for (cost = 0; cost <= 20000; cost += 20000) {
		unsigned long bursts;

		set_up(config, 0, again_in_the_past);
		laps = 0;
		spent = 0;
		for (int i = 0; i < COUNT; i++)
			start(i, START + 1);
		bursts = shim_clock_advance(cost ? 250 * NSEC_PER_MSEC : 100000);
		CHECK_GE(laps, 3 * COUNT);
		CHECK_LE(laps, bursts * (cost ? 50 : COUNT));
		CHECK_LE(spent, (ktime_get() - START) * 82 / 100);
		tear_down();
	}
}

static void start_for_the_past(struct pq_timer *timer)
{
	u32 id = id_of(timer);

	count(timer);
	reference_check_first(&ref, id, timer->expires, stable);
	reference_remove(&ref, id);
	if (id)
		return;
	for (id = 1; id < COUNT / 2; id++)
		start(id, START - 1 - id % 3);
}

/* The first half are started while a pass runs, and the others between two passes. */
QUEUE_TEST(deadlines_in_the_past_keep_their_order, LOCKSTEP_NODES)
{
	set_up(config, 0, start_for_the_past);
	start(0, START + 5000);
	shim_clock_advance(5000);
	CHECK_EQ(probes[0].fired, 1);
	for (u32 id = COUNT / 2; id < COUNT; id++)
		start(id, START - 1 - id % 3);
	shim_clock_advance(NSEC_PER_SEC);
	CHECK_EQ(ref.size, 0);
	tear_down();
}

static void hog(struct pq_timer *timer)
{
	probes[id_of(timer)].fired++;
	shim_clock_spend(NSEC_PER_MSEC);
	pq_timer_start(timer, 0);
}

TEST(backlogged_queues_share_the_rest_of_their_cpu)
{
	const struct pq_timer_config config = { .clock = CLOCK_MONOTONIC };
	struct pq_timer_queue *queues[5];

	for (int n = 2; n <= 5; n += 3) {
		shim_clock_simulate(START);
		memset(probes, 0, sizeof(probes));
		for (int i = 0; i < n; i++) {
			queues[i] = pq_timer_queue_create(&config, GFP_KERNEL);
			CHECK_EQ(pq_timer_init(&probes[i].timer, queues[i], hog, GFP_KERNEL), 0);
			pq_timer_start(&probes[i].timer, 0);
		}
		shim_clock_advance(NSEC_PER_SEC);
		for (int i = 0; i < n; i++)
			pq_timer_queue_destroy(queues[i], NULL);
		/* Each has had its share of four fifths of the second. */
		for (int i = 0; i < n; i++) {
			CHECK_LE(probes[i].fired, 820 / n);
			CHECK_GE(probes[i].fired, 780 / n);
		}
	}
}

static void dawdle(struct pq_timer *timer)
{
	shim_clock_spend(400 * NSEC_PER_MSEC);
}

/* On PREEMPT_RT, a burst is as slow as this whenever its thread is preempted. */
TEST(a_slow_burst_in_softirq_context_earns_hardirq_queues_no_rest)
{
	struct pq_timer_config config = { .clock = CLOCK_MONOTONIC };
	struct pq_timer_queue *soft = pq_timer_queue_create(&config, GFP_KERNEL);

	config.flags = PQ_TIMER_HARDIRQ;
	tq = pq_timer_queue_create(&config, GFP_KERNEL);
	shim_clock_simulate(START);
	memset(probes, 0, sizeof(probes));
	pq_timer_setup(&probes[0].timer, soft, dawdle);
	pq_timer_start(&probes[0].timer, START + 1000);
	for (int i = 1; i <= 2; i++) {
		pq_timer_setup(&probes[i].timer, tq, count);
		pq_timer_start(&probes[i].timer, START + (400 + i) * NSEC_PER_MSEC);
	}
	more_flags = PQ_TIMER_HARDIRQ;
	shim_clock_advance(NSEC_PER_SEC);
	more_flags = 0;
	pq_timer_queue_destroy(soft, NULL);
	pq_timer_queue_destroy(tq, NULL);
	CHECK_EQ(probes[2].at, probes[2].timer.expires);
}

static void meddle_with_the_due(struct pq_timer *timer)
{
	count(timer);
	if (id_of(timer))
		return;
	CHECK(pq_timer_cancel(&probes[1].timer));
	CHECK(pq_timer_start(&probes[2].timer, START + 500000));
	CHECK(pq_timer_shutdown(&probes[3].timer));
	CHECK(!pq_timer_cancel(timer));
}

QUEUE_TEST(due_timers_can_be_cancelled_and_moved, LOCKSTEP_NODES)
{
	set_up(config, 1000, meddle_with_the_due);
	for (int i = 0; i < 5; i++)
		start(i, START + 100000 + i);
	shim_clock_advance(NSEC_PER_SEC);
	CHECK_EQ(probes[1].fired + probes[3].fired, 0);
	CHECK_GE(probes[2].at, START + 500000);
	CHECK_EQ(probes[4].at, probes[0].at);
	tear_down();
}

QUEUE_TEST(shutdown_is_final_and_frees_memory, LOCKSTEP_NODES | LOCKSTEP_AUTO)
{
	u64 idle;

	set_up(config, 0, count);
	idle = stats().bytes;
	CHECK_EQ(pq_timerqueue_prepare(COUNT, GFP_KERNEL), 0);
	for (int i = 0; i < COUNT; i += 2)
		start(i, 2 * START - i);
	CHECK_GT(stats().bytes, idle + COUNT * 8);
	for (int i = COUNT - 1; i >= 0; i--) {
		struct pq_timer *timer = &probes[i].timer;

		CHECK_EQ(i % 3 ? pq_timer_shutdown(timer) : pq_timer_shutdown_sync(timer),
			 !(i % 2));
		CHECK(!pq_timer_start(timer, START));
		CHECK(!pq_timer_shutdown(timer));
		CHECK(!pq_timer_cancel_sync(timer));
	}
	shim_clock_advance(2 * NSEC_PER_SEC);
	CHECK_EQ(stats().pops, 0);
	CHECK_EQ(stats().bytes, idle);

	CHECK_EQ(pq_timer_init(&probes[0].timer, tq, count, GFP_KERNEL), 0);
	pq_timer_start(&probes[0].timer, START);
	shim_clock_advance(NSEC_PER_MSEC);
	CHECK_EQ(probes[0].fired, 1);
	tear_down();
}

QUEUE_TEST(deadlines_are_computed_without_overflow, LOCKSTEP_STABLE | LOCKSTEP_AUTO)
{
	struct pq_timer *timer = &probes[0].timer;

	set_up(config, 0, count);
	CHECK(!pq_timer_start_after(timer, 700));
	CHECK_EQ(timer->expires, START + 700);
	shim_clock_spend(1000);
	CHECK_EQ(pq_timer_remaining(timer), -300);
	CHECK(pq_timer_start_after(timer, KTIME_MAX));
	CHECK_EQ(timer->expires, KTIME_MAX);
	CHECK_EQ(pq_timer_remaining(timer), KTIME_MAX - ktime_get());

	CHECK(pq_timer_start(timer, KTIME_MIN));
	CHECK_EQ(pq_timer_remaining(timer), KTIME_MIN);
	CHECK_EQ(pq_timer_forward(timer, 0), (1ULL << 63) + ktime_get() + 1);
	CHECK_EQ(pq_timer_remaining(timer), 1);
	shim_clock_spend(1);
	CHECK_EQ(pq_timer_forward(timer, KTIME_MAX), 1);
	CHECK_EQ(timer->expires, KTIME_MAX);

	CHECK(pq_timer_cancel(timer));
	CHECK_EQ(pq_timer_forward(timer, 5), 0);
	CHECK(pq_timer_shutdown(timer));
	CHECK_EQ(pq_timer_forward(timer, 5), 0);
	CHECK(!pq_timer_reduce(timer, 0) && !pq_timer_update(timer, 0));
	CHECK(!pq_timer_pending(timer));
	tear_down();
}

#define PERIOD 100000L
static u64 periods;

static void tick(struct pq_timer *timer)
{
	count(timer);
	shim_clock_spend(check_below(4 * PERIOD));
	periods += pq_timer_forward(timer, PERIOD);
	CHECK_EQ(timer->expires, START + 7 + periods * PERIOD);
	CHECK_GT(pq_timer_remaining(timer), 0);
	CHECK_LE(pq_timer_remaining(timer), PERIOD);
	CHECK_EQ(pq_timer_forward(timer, PERIOD), 0);
}

QUEUE_TEST(a_periodic_timer_counts_overruns_and_does_not_drift, LOCKSTEP_NODES | LOCKSTEP_AUTO)
{
	set_up(config, 0, tick);
	periods = 0;
	start(0, START + 7);
	shim_clock_advance(1000 * PERIOD);
	CHECK_GE(periods, 999);
	CHECK_LT(probes[0].fired, 700);
	tear_down();
}

#define HOUR (3600 * NSEC_PER_SEC)

QUEUE_TEST(timers_follow_a_clock_that_is_set, LOCKSTEP_STABLE | LOCKSTEP_AUTO)
{
	for (int tai = 0; tai < 2; tai++) {
		queue_clock = tai ? CLOCK_TAI : CLOCK_REALTIME;
		set_up(config, 0, count);
		shim_clock_set(10 * HOUR);
		start(0, 11 * HOUR);
		start(1, 12 * HOUR);
		shim_clock_set(11 * HOUR + 1);
		shim_clock_advance(NSEC_PER_MSEC);
		CHECK_EQ(probes[0].fired, 1);

		/* This one is due before the clock goes back, and after. */
		start(2, HOUR);
		shim_clock_set(2 * HOUR);
		shim_clock_advance(NSEC_PER_MSEC);
		CHECK_EQ(probes[2].fired, 1);
		shim_clock_advance(9 * HOUR);
		CHECK_EQ(probes[1].fired, 0);
		shim_clock_advance(HOUR);
		CHECK_EQ(probes[1].fired, 1);
		tear_down();
	}
}

static void set_the_clock_back(struct pq_timer *timer)
{
	count(timer);
	if (id_of(timer) == 10)
		shim_clock_set(HOUR);
}

QUEUE_TEST(a_clock_that_goes_back_ends_the_pass, LOCKSTEP_STABLE | LOCKSTEP_AUTO)
{
	queue_clock = CLOCK_REALTIME;
	set_up(config, 0, set_the_clock_back);
	for (int i = 0; i < COUNT; i++)
		start(i, 2 * HOUR);
	shim_clock_advance(2 * HOUR);
	CHECK_EQ(stats().pops, 11);
	shim_clock_advance(HOUR);
	CHECK_EQ(stats().pops, COUNT);
	tear_down();
}

static void free_self(struct pq_timer *timer)
{
	pq_timer_shutdown(timer);
	kfree(timer);
}

static void free_left(struct pq_timer *timer)
{
	CHECK(!pq_timer_pending(timer));
	kfree(timer);
}

/* ASan and the leak check are the judges of who touches and frees what. */
QUEUE_TEST(callback_or_destroy_frees_each_timer, LOCKSTEP_NODES)
{
	set_up(config, 0, count);
	for (int i = 1; i <= 1000; i++) {
		struct pq_timer *timer = kmalloc(sizeof(*timer), GFP_KERNEL);

		CHECK_EQ(pq_timer_init(timer, tq, free_self, GFP_KERNEL), 0);
		lockstep_migrate();
		pq_timer_start(timer, START + i * 100000L);
	}
	shim_clock_advance(500 * 100000L);
	CHECK_EQ(stats().size, 500);
	pq_timer_queue_destroy(tq, free_left);
	CHECK_EQ(shim_clock_advance(NSEC_PER_SEC), 0);
	tq = NULL;
	tear_down();
}

TEST(creation_checks_and_fails_cleanly)
{
	static const struct pq_timer_config bad[] = {
		{ .clock = CLOCK_PROCESS_CPUTIME_ID },
		{ .clock = CLOCK_MONOTONIC, .flags = 8 },
		{ .clock = CLOCK_MONOTONIC, .engine = 100 },
		{ .clock = CLOCK_MONOTONIC, .engine = 100, .flags = PQ_TIMER_PERCPU },
		{ .clock = CLOCK_MONOTONIC, .slack_ns = U64_MAX },
	};
	struct pq_timer_config good = { .clock = CLOCK_BOOTTIME, .engine = PQ_ENGINE_DHEAP4 };

	for (size_t i = 0; i < sizeof(bad) / sizeof(*bad); i++)
		CHECK_EQ(PTR_ERR(pq_timer_queue_create(&bad[i], GFP_KERNEL)), -EINVAL);
	for (; good.flags <= PQ_TIMER_PERCPU; good.flags++) {
		for (unsigned long nth = 1;; nth++) {
			shim_fail_nth(nth);
			tq = pq_timer_queue_create(&good, GFP_KERNEL);
			if (shim_fail_pending())
				break;
			CHECK_EQ(PTR_ERR(tq), -ENOMEM);
		}
		shim_clock_simulate(START);
		CHECK_EQ(pq_timer_queue_now(tq), START);
		pq_timer_queue_destroy(tq, NULL);
	}
}

CHECK_MAIN()
