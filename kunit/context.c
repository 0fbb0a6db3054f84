// SPDX-License-Identifier: GPL-2.0
/* Interrupts, and CPUs that come and go. */
#include <linux/cpu.h>
#include <linux/smp.h>

#include "engines.h"
#include "storm/storm.h"

#define ITEMS 4000

static struct pq_storm *start_storm(struct kunit *test, u32 engine, bool stable)
{
	struct pq_storm *storm = pq_storm_start(engine, stable);

	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, storm);
	return storm;
}

static void finish_storm(struct kunit *test, struct pq_storm *storm)
{
	const char *trouble = pq_storm_finish(storm);

	KUNIT_EXPECT_NULL_MSG(test, trouble, "%s", trouble);
}

static void every_context_at_once(struct kunit *test)
{
	finish_storm(test, start_storm(test, pq_test_engine(test), false));
}

static void every_context_at_once_when_stable(struct kunit *test)
{
	finish_storm(test, start_storm(test, PQ_ENGINE_AUTO, true));
}

static unsigned int spare_cpu(struct kunit *test)
{
	unsigned int cpu = cpumask_last(cpu_online_mask);

	if (!IS_ENABLED(CONFIG_HOTPLUG_CPU) || !cpu)
		kunit_skip(test, "no CPU can go offline");
	return cpu;
}

struct filling {
	struct pq *q;
	const struct pq_item *items;
};

static long fill(void *data)
{
	const struct filling *f = data;
	int err = 0;

	for (int i = 0; !err && i < ITEMS; i++)
		err = pq_insert(f->q, f->items[i].key, f->items[i].value, GFP_KERNEL);
	return err;
}

static void an_offline_cpu_keeps_no_item(struct kunit *test)
{
	struct pq_item *out = pq_test_array(test, ITEMS, sizeof(*out));
	struct pq_item *in = pq_test_items(test, ITEMS);
	struct filling filling = { pq_test_queue(test, NULL), in };
	unsigned int cpu = spare_cpu(test);
	struct pq_stats stats;
	size_t popped;

	/* The last item goes to the buffer, and is due before most of the engine's. */
	in[0].key = 0;
	in[ITEMS - 1].key = 1000;
	KUNIT_ASSERT_EQ(test, work_on_cpu(cpu, fill, &filling), 0);
	pq_get_stats(filling.q, &stats);
	KUNIT_EXPECT_GT(test, stats.buffered, ITEMS / 2);

	KUNIT_ASSERT_EQ(test, remove_cpu(cpu), 0);
	popped = pq_pop_batch(filling.q, U64_MAX, out, ITEMS);
	KUNIT_EXPECT_EQ(test, add_cpu(cpu), 0);
	KUNIT_ASSERT_EQ(test, popped, ITEMS);
	pq_test_expect_sorted(test, in, out, ITEMS);
}

static void a_cpu_comes_and_goes_in_a_storm(struct kunit *test)
{
	unsigned int cpu = spare_cpu(test);
	struct pq_storm *storm = start_storm(test, PQ_ENGINE_AUTO, false);

	for (int i = 0; i < 2; i++) {
		KUNIT_EXPECT_EQ(test, remove_cpu(cpu), 0);
		KUNIT_EXPECT_EQ(test, add_cpu(cpu), 0);
	}
	finish_storm(test, storm);
}

static struct kunit_case cases[] = {
	PQ_ENGINE_CASE(every_context_at_once),
	KUNIT_CASE(every_context_at_once_when_stable),
	KUNIT_CASE(an_offline_cpu_keeps_no_item),
	KUNIT_CASE(a_cpu_comes_and_goes_in_a_storm),
	{}
};

static struct kunit_suite suite = {
	.name = "pq_context",
	.init = pq_test_init,
	.exit = pq_test_exit,
	.test_cases = cases,
};

kunit_test_suite(suite);
