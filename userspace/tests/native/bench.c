// SPDX-License-Identifier: GPL-2.0
/* The benchmark's harness: it draws the keys it claims to, and notices a faulty queue. */
#include <linux/err.h>
#include <linux/kernel.h>
#include <linux/sched.h>
#include <math.h>
#include <shim.h>

#include "bench/bench.h"
#include "bench/queues/bare.h"
#include "tests/check.h"

void bench_pin(unsigned int index)
{
	shim_set_cpu(index);
}

void bench_run_due_timers(void)
{
	shim_hrtimer_run_due();
}

static struct bench_job job_for(const char *workload, const char *queue)
{
	struct bench_job job = {
		.size = 300,
		.ops = 1000,
		.warmup = 300,
		.seed = check_rand(),
		.flags = BENCH_VERIFY,
		.keys = strcmp(workload, "hold") ? BENCH_RANDOM : BENCH_EXPONENTIAL,
		.threads = 1,
		.batch = 1,
		.swing = 1,
	};

	snprintf(job.workload, sizeof(job.workload), "%s", workload);
	snprintf(job.queue, sizeof(job.queue), "%s", queue);
	return job;
}

static int try_run(const struct bench_job *job, const struct bench_queue *queue,
		   struct bench_result *result)
{
	struct bench *b = bench_start(job, queue);

	if (IS_ERR(b))
		return PTR_ERR(b);
	bench_measure(b);
	return bench_finish(b, result);
}

static struct bench_result run(const struct bench_job *job, const struct bench_queue *queue)
{
	struct bench_result result = { 0 };

	CHECK_EQ(try_run(job, queue, &result), 0);
	return result;
}

/* The binary heap, watched, and with one fault at its 100th pop. */
static enum fault { NONE, LOSES, DOUBLES, CHANGES_VALUE, SKIPS_FIRST } fault;
static unsigned long pops, inserts;

static int watched_insert(void *q, u64 key, u64 value)
{
	inserts++;
	return bench_binary.insert(q, key, value);
}

static bool watched_pop(void *q, struct pq_item *item)
{
	struct pq_item first;

	if (!bench_binary.pop(q, item))
		return false;
	if (++pops != 100 || fault == NONE)
		return true;
	first = *item;
	if (fault == CHANGES_VALUE)
		item->value++;
	if (fault == LOSES || fault == SKIPS_FIRST)
		bench_binary.pop(q, item);
	if (fault == DOUBLES || fault == SKIPS_FIRST)
		bench_binary.insert(q, first.key, first.value);
	return true;
}

static void *watched_create(const struct bench_job *job)
{
	struct bench_job roomy = *job;

	roomy.size++;
	return bench_binary.create(&roomy);
}

static struct bench_result run_watched(const struct bench_job *job, enum fault with)
{
	const struct bench_queue watched = {
		.create = watched_create,
		.destroy = bench_binary.destroy,
		.insert = watched_insert,
		.pop = watched_pop,
	};

	fault = with;
	pops = 0;
	inserts = 0;
	return run(job, &watched);
}

TEST(notices_faulty_queues)
{
	static const char *const workloads[] = { "hold", "sanders", "build", "sort" };

	for (size_t i = 0; i < ARRAY_SIZE(workloads); i++) {
		struct bench_job job = job_for(workloads[i], "");

		for (job.batch = 1; job.batch <= 8; job.batch *= 8) {
			CHECK_EQ(run_watched(&job, NONE).flags, 0);
			CHECK(run_watched(&job, LOSES).flags & BENCH_LOST);
			CHECK(run_watched(&job, DOUBLES).flags & BENCH_LOST);
			CHECK(run_watched(&job, CHANGES_VALUE).flags & BENCH_LOST);
		}
	}
}

TEST(notices_the_wrong_order)
{
	struct bench_job hold = job_for("hold", ""), sort = job_for("sort", "");

	CHECK_EQ(run_watched(&hold, SKIPS_FIRST).flags, BENCH_DISORDER);
	CHECK_EQ(run_watched(&sort, SKIPS_FIRST).flags, BENCH_DISORDER);
	CHECK_NE(run_watched(&sort, SKIPS_FIRST).checksum, run_watched(&sort, NONE).checksum);
}

/* A time is divided by these. */
TEST(an_op_is_a_pop_and_an_insert)
{
	struct bench_job job = job_for("sanders", "");

	job.warmup = 0;
	for (job.keys = BENCH_FALLING; job.keys <= BENCH_SAWTOOTH; job.keys++)
		for (job.batch = 1; job.batch <= 49; job.batch *= 7)
			for (job.swing = 0; job.swing <= 4; job.swing += 2) {
				u64 ops = run_watched(&job, NONE).ops;

				CHECK_GE(ops, job.ops);
				CHECK_EQ(pops, ops);
				CHECK_EQ(inserts, ops);
			}

	job = job_for("hold", "");
	for (job.batch = 1; job.batch <= 2401; job.batch *= 7) {
		CHECK_EQ(run_watched(&job, NONE).ops, job.ops);
		CHECK_EQ(pops, job.size + job.warmup + job.ops);
	}
}

TEST(inlined_and_counted_loops_agree)
{
	struct bench_job job = job_for("hold", "dheap4");

	for (job.outside = 0; job.outside < 2; job.outside++) {
		struct bench_job counted = job;
		struct bench_result result;

		counted.flags |= BENCH_COUNT;
		result = run(&counted, bench_common_queue(&counted));
		CHECK_EQ(result.checksum, run(&job, bench_common_queue(&job)).checksum);
		/* 300 items make five levels. */
		CHECK_GE(result.max_moves, 5);
		CHECK_GE(result.bytes, job.size * sizeof(struct pq_item));
	}
}

static bool slow_pop(void *q, struct pq_item *item)
{
	u64 start = ktime_get_ns();

	if (++pops == 100)
		while (ktime_get_ns() - start < NSEC_PER_MSEC)
			;
	return bench_binary.pop(q, item);
}

TEST(each_call_is_timed_in_its_place)
{
	struct bench_job job = job_for("hold", "");
	struct bench_queue slow = bench_binary;
	struct bench_result result;
	struct bench *b;
	double share;

	slow.pop = slow_pop;
	slow.loop = NULL;
	pops = 0;
	job.warmup = 90;
	job.times = 1;
	job.calls = 50;
	b = bench_start(&job, &slow);
	CHECK(!IS_ERR(b));
	CHECK_EQ(bench_measure(b), 0);
	CHECK_EQ(bench_times_size(b), 50 * sizeof(u32));
	/* Nine pops and nine inserts come before it. */
	share = (double)b->watch.times[18] / (double)b->result.ticks;
	CHECK_EQ(bench_finish(b, &result), 0);
	CHECK_EQ(result.calls, 2 * job.ops);
	CHECK(share * (double)result.ns > NSEC_PER_MSEC / 100.0 && share <= 1);
}

/* The bare engine's timers, with a count of the calls. */
static unsigned long arms, cancels, settled;

static int counted_arm(void *q, u32 id, u64 key)
{
	arms++;
	return bench_bare_nodes.arm(q, id, key);
}

static void counted_cancel(void *q, u32 id)
{
	cancels++;
	bench_bare_nodes.cancel(q, id);
}

static void counted_settle(void *q, u32 id, u32 n)
{
	settled += n;
}

TEST(deferred_moves_are_settled_in_the_timed_part)
{
	struct bench_job job = job_for("rearm", "dheap4");
	struct bench_queue counted = bench_bare_nodes;

	counted.arm = counted_arm;
	counted.cancel = counted_cancel;
	counted.settle = counted_settle;
	job.ops = 20 * job.size;
	for (job.pattern = BENCH_ANYWHERE; job.pattern <= BENCH_RESTART; job.pattern++) {
		struct bench *b = bench_start(&job, &counted);
		bool restarts = job.pattern == BENCH_RESTART;

		CHECK(!IS_ERR(b));
		arms = 0;
		cancels = 0;
		settled = 0;
		CHECK_EQ(bench_measure(b), 0);
		CHECK_EQ(arms, job.ops);
		CHECK_EQ(cancels, restarts ? job.ops : 0);
		/* After 8 n and 16 n ops, and at the end. */
		CHECK_EQ(settled, restarts ? 0 : 3 * job.size);
		bench_abandon(b);
	}
}

static void check_increments(enum bench_distribution distribution, double deviation)
{
	struct bench_job job = { .size = 1 << 20, .seed = check_rand(), .keys = distribution };
	double sum = 0, squares = 0, n = 200000;
	u32 quantiles[BENCH_QUANTILES + 1];
	struct bench_keys keys;

	bench_fill_quantiles(quantiles);
	bench_keys_init(&keys, &job, 0, quantiles);
	for (int i = 0; i < n; i++) {
		double x = (double)(bench_key(&keys, 1000) - 1000) / (40.0 * (double)job.size);

		sum += x;
		squares += x * x;
	}
	CHECK_MSG(fabs(sum / n - 1) < 0.02, "the mean is %f times 40 n", sum / n);
	CHECK(fabs(sqrt(squares / n - sum * sum / n / n) - deviation) < 0.02);
}

TEST(increments_have_their_mean_and_deviation)
{
	check_increments(BENCH_EXPONENTIAL, 1);
	check_increments(BENCH_UNIFORM, 1 / sqrt(3));
}

TEST(every_allocation_may_fail)
{
	static const struct {
		const char *workload, *queue;
		enum bench_layer layer;
	} cases[] = {
		{ "hold", "binary" },
		{ "sort", "splay" },
		{ "hold", "dheap4" },
		{ "rearm", "dheap4" },
		{ "rearm", "dheap4", BENCH_QUEUE },
		{ "rearm", "dheap4", BENCH_TIMER },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct bench_job job = job_for(cases[i].workload, cases[i].queue);
		struct bench_result result = { 0 };
		unsigned long nth = 0, failures = 0;

		job.layer = cases[i].layer;
		job.keys = BENCH_DEADLINES;
		do {
			int err;

			shim_fail_nth(++nth);
			err = try_run(&job, bench_common_queue(&job), &result);
			CHECK(err == -ENOMEM || !(err || result.flags & BENCH_LOST));
			failures += !!err;
		} while (!shim_fail_pending());
		shim_fail_nth(0);
		CHECK_GE(failures, 4);
	}
}

TEST(a_killed_task_stops_making_its_queue)
{
	struct bench_job job = job_for("rearm", "dheap4");

	job.flags |= BENCH_COUNT;
	shim_set_fatal_signal(true);
	CHECK_EQ(PTR_ERR(bench_timers.create(&job)), -EINTR);
	CHECK_EQ(PTR_ERR(bench_skew.create(&job)), -EINTR);
	shim_set_fatal_signal(false);
}

/* pqbench.ko takes jobs and steps from userspace. */
TEST(refuses_bad_jobs_and_steps)
{
	struct bench_job good = job_for("replay", "dheap4"), job;
	struct bench_step step = { .id = good.size };
	struct bench_result result;
	struct bench *b;

#define REFUSES(change)          \
	(job = good, job.change, \
	 CHECK_MSG(try_run(&job, &bench_locked, &result) == -EINVAL, #change))
	REFUSES(size = 0);
	REFUSES(size = PQ_MAX_ITEMS + 1);
	REFUSES(threads = 0);
	REFUSES(threads = 2);
	REFUSES(batch = 0);
	REFUSES(batch = BENCH_MAX_BATCH + 1);
	REFUSES(keys = BENCH_DISTRIBUTIONS);
	REFUSES(layer = BENCH_LAYERS);
	REFUSES(pattern = BENCH_PATTERNS);
	REFUSES(flags = ~0U);

	b = bench_start(&good, bench_common_queue(&good));
	CHECK(!IS_ERR(b));
	CHECK_EQ(bench_play(b, &step, 1, NULL), -EINVAL);
	step = (struct bench_step){ .kind = BENCH_CLEAR + 1 };
	CHECK_EQ(bench_play(b, &step, 1, NULL), -EINVAL);
	CHECK_EQ(bench_measure(b), -EINVAL);
	bench_abandon(b);
}

CHECK_MAIN()
