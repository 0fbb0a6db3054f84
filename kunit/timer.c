// SPDX-License-Identifier: GPL-2.0
/* Timer queues on real hrtimers. */
#include <linux/completion.h>
#include <linux/delay.h>
#include <linux/slab.h>

#include "engines.h"
#include "storm/storm.h"

#define TIMERS 1500	/* enough to need a lead */
#define PATIENCE (60 * HZ)

struct probe {
	struct pq_timer timer;
	struct rig *rig;
	ktime_t fired_at;
	bool in_softirq;
	u32 rank;
};

struct rig {
	struct pq_timer_queue *tq;
	struct completion done;
	u32 fired, awaited;
	bool inside;
	struct probe probes[TIMERS];
};

static struct probe *probe_of(struct pq_timer *timer)
{
	return container_of(timer, struct probe, timer);
}

static void count(struct rig *rig)
{
	WRITE_ONCE(rig->fired, rig->fired + 1);
	if (rig->fired == rig->awaited)
		complete(&rig->done);
}

static void record(struct pq_timer *timer)
{
	struct probe *probe = probe_of(timer);

	probe->fired_at = pq_timer_queue_now(probe->rig->tq);
	probe->in_softirq = in_serving_softirq() && !in_hardirq() && !irqs_disabled();
	probe->rank = probe->rig->fired;
	count(probe->rig);
}

static void destroy_rig(void *data)
{
	struct rig *rig = data;

	pq_timer_queue_destroy(rig->tq, NULL);
}

/* The first @n probes get @fn. */
static struct rig *make_rig(struct kunit *test, u32 engine, clockid_t clock, int n, pq_timer_fn fn)
{
	struct pq_timer_config config = { .clock = clock, .engine = engine };
	struct rig *rig = pq_test_array(test, 1, sizeof(*rig));

	init_completion(&rig->done);
	rig->tq = pq_timer_queue_create(&config, GFP_KERNEL);
	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, rig->tq);
	KUNIT_ASSERT_EQ(test, kunit_add_action_or_reset(test, destroy_rig, rig), 0);
	for (struct probe *probe = rig->probes; probe < rig->probes + n; probe++) {
		probe->rig = rig;
		KUNIT_ASSERT_EQ(test, pq_timer_init(&probe->timer, rig->tq, fn, GFP_KERNEL), 0);
	}
	return rig;
}

static void await(struct kunit *test, struct rig *rig)
{
	KUNIT_ASSERT_NE(test, wait_for_completion_timeout(&rig->done, PATIENCE), 0);
}

static void timers_fire_once_and_never_early(struct kunit *test)
{
	struct rig *rig = make_rig(test, pq_test_engine(test), CLOCK_MONOTONIC, TIMERS, record);
	struct probe *probe;

	rig->awaited = TIMERS - TIMERS / 3;
	for (probe = rig->probes; probe < rig->probes + TIMERS; probe++)
		KUNIT_ASSERT_FALSE(test, pq_timer_start(&probe->timer, KTIME_MAX));
	for (int i = 0; i < TIMERS; i++) {
		ktime_t soon = pq_timer_queue_now(rig->tq) + (pq_test_random(test) & 0xffffff);
		struct pq_timer *timer = &rig->probes[i].timer;

		if (i % 3)
			KUNIT_ASSERT_TRUE(test, pq_timer_start(timer, soon));
		else
			KUNIT_ASSERT_TRUE(test, pq_timer_cancel(timer));
	}
	await(test, rig);
	for (int i = 0; i < TIMERS; i++) {
		probe = &rig->probes[i];
		KUNIT_ASSERT_FALSE(test, pq_timer_cancel_sync(&probe->timer));
		KUNIT_ASSERT_EQ(test, probe->in_softirq, i % 3 != 0);
		if (i % 3)
			KUNIT_ASSERT_GE(test, probe->fired_at, probe->timer.expires);
	}
	KUNIT_EXPECT_EQ(test, rig->fired, rig->awaited);
}

static void equal_deadlines_fire_as_started(struct kunit *test)
{
	struct rig *rig = make_rig(test, pq_test_engine(test), CLOCK_BOOTTIME, TIMERS, record);
	ktime_t when = pq_timer_queue_now(rig->tq) + 20 * NSEC_PER_MSEC;

	rig->awaited = TIMERS;
	for (int i = 0; i < TIMERS; i++)
		pq_timer_start(&rig->probes[i].timer, when);
	await(test, rig);
	for (int i = 0; i < TIMERS; i++)
		KUNIT_ASSERT_EQ(test, rig->probes[i].rank, i);
}

static void start_in_the_past(struct pq_timer *timer)
{
	struct rig *rig = probe_of(timer)->rig;

	WRITE_ONCE(rig->inside, true);
	pq_timer_start(timer, KTIME_MIN);
	count(rig);
	udelay(9);
	WRITE_ONCE(rig->inside, false);
}

/* With one CPU, this case only ends if the timer leaves that CPU some time. */
static void cancel_sync_stops_a_timer_that_restarts_itself(struct kunit *test)
{
	struct rig *rig = make_rig(test, PQ_ENGINE_AUTO, CLOCK_MONOTONIC, 1, start_in_the_past);
	struct pq_timer *timer = &rig->probes[0].timer;

	for (int round = 0; round < 20; round++) {
		rig->awaited = rig->fired + 10;
		pq_timer_start(timer, 0);
		await(test, rig);
		KUNIT_ASSERT_TRUE(test, pq_timer_cancel_sync(timer));
		KUNIT_ASSERT_FALSE(test, READ_ONCE(rig->inside));
		KUNIT_ASSERT_FALSE(test, pq_timer_pending(timer));
	}
}

static void destroy_stops_a_timer_that_restarts_itself(struct kunit *test)
{
	struct rig *rig = make_rig(test, PQ_ENGINE_AUTO, CLOCK_MONOTONIC, 1, start_in_the_past);
	u32 fired;

	rig->awaited = 10;
	pq_timer_start(&rig->probes[0].timer, 0);
	await(test, rig);
	kunit_release_action(test, destroy_rig, rig);
	KUNIT_EXPECT_FALSE(test, READ_ONCE(rig->inside));
	fired = READ_ONCE(rig->fired);
	msleep(20);
	KUNIT_EXPECT_EQ(test, READ_ONCE(rig->fired), fired);
}

static void free_self(struct pq_timer *timer)
{
	struct rig *rig = probe_of(timer)->rig;

	pq_timer_shutdown(timer);
	kfree(probe_of(timer));
	count(rig);
}

static void a_callback_frees_its_timer(struct kunit *test)
{
	struct rig *rig = make_rig(test, PQ_ENGINE_AUTO, CLOCK_MONOTONIC, 0, NULL);
	ktime_t when = pq_timer_queue_now(rig->tq) + 10 * NSEC_PER_MSEC;
	struct pq_stats stats;
	int err;

	rig->awaited = TIMERS;
	for (int i = 0; i < TIMERS; i++) {
		struct probe *probe = kzalloc(sizeof(*probe), GFP_KERNEL);

		KUNIT_ASSERT_NOT_NULL(test, probe);
		probe->rig = rig;
		err = pq_timer_init(&probe->timer, rig->tq, free_self, GFP_KERNEL);
		KUNIT_ASSERT_EQ(test, err, 0);
		pq_timer_start(&probe->timer, when);
	}
	await(test, rig);
	pq_timer_queue_stats(rig->tq, &stats);
	KUNIT_EXPECT_EQ(test, stats.pops, TIMERS);
	KUNIT_EXPECT_EQ(test, stats.size, 0);
}

static void timers_follow_the_clock_and_the_cpus(struct kunit *test)
{
	const char *trouble = pq_storm_timers();

	KUNIT_EXPECT_NULL_MSG(test, trouble, "%s", trouble);
}

static void timers_and_heads_work_under_raw_locks(struct kunit *test)
{
	const char *trouble = pq_storm_raw();

	KUNIT_EXPECT_NULL_MSG(test, trouble, "%s", trouble);
}

static struct kunit_case cases[] = {
	PQ_ENGINE_CASE(timers_fire_once_and_never_early),
	PQ_ENGINE_CASE(equal_deadlines_fire_as_started),
	KUNIT_CASE(cancel_sync_stops_a_timer_that_restarts_itself),
	KUNIT_CASE(destroy_stops_a_timer_that_restarts_itself),
	KUNIT_CASE(a_callback_frees_its_timer),
	KUNIT_CASE(timers_follow_the_clock_and_the_cpus),
	KUNIT_CASE(timers_and_heads_work_under_raw_locks),
	{}
};

static struct kunit_suite suite = {
	.name = "pq_timer",
	.init = pq_test_init,
	.exit = pq_test_exit,
	.test_cases = cases,
};

kunit_test_suite(suite);
