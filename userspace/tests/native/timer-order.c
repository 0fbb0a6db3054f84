// SPDX-License-Identifier: GPL-2.0
/* The order in which timers fire, against a reference for each CPU, and against real kernels. */
#include <glob.h>
#include <inttypes.h>
#include <linux/err.h>
#include <linux/pq_timer.h>
#include <linux/smp.h>
#include <shim.h>

#include "common/lockstep.h"
#include "engine/engine.h"
#include "tests/check.h"
#include "timerqueue/stock.h"

#define START NSEC_PER_SEC
#define COUNT 2000
#define CPUS 4
/* Deadlines are multiples of this, so that many are equal. */
#define TICK 50000

static struct pq_timer_queue *tq;
static struct pq_timer timers[COUNT];
static struct reference refs[CPUS];
static u32 flags, most_moves, ticks_ahead;

static struct reference *local_ref(void)
{
	return &refs[flags & PQ_TIMER_PERCPU ? raw_smp_processor_id() : 0];
}

/* The reference in which @id is pending, or NULL. */
static struct reference *ref_of(u32 id)
{
	for (struct reference *ref = refs; ref < refs + CPUS; ref++)
		if (reference_has(ref, id))
			return ref;
	return NULL;
}

static void set_up(u32 engine, u32 timer_flags, pq_timer_fn fn)
{
	const struct pq_timer_config config = {
		.clock = CLOCK_MONOTONIC,
		.engine = engine,
		.flags = timer_flags,
	};

	shim_clock_simulate(START);
	shim_set_cpu(0);
	flags = timer_flags;
	pq_stock_init();
	most_moves = engine == PQ_ENGINE_TRIE ? PQ_DEFAULT_MAX_MOVES : PQ_MAX_MOVES;
	tq = pq_timer_queue_create(&config, GFP_KERNEL);
	CHECK(!IS_ERR(tq));
	for (int i = 0; i < COUNT; i++)
		CHECK_EQ(pq_timer_init(&timers[i], tq, fn, GFP_KERNEL), 0);
	for (int cpu = 0; cpu < CPUS; cpu++)
		reference_init(&refs[cpu], COUNT);
}

static void tear_down(void)
{
	struct pq_stats stats;

	pq_timer_queue_stats(tq, &stats);
	CHECK_EQ(stats.size, refs[0].size + refs[1].size + refs[2].size + refs[3].size);
	CHECK_EQ(stats.size, stats.inserts - stats.pops - stats.cancels);
	CHECK_LE(stats.max_moves, most_moves);
	pq_timer_queue_destroy(tq, NULL);
	pq_stock_exit();
	for (int cpu = 0; cpu < CPUS; cpu++)
		reference_free(&refs[cpu]);
	CHECK_EQ(shim_hrtimer_elapsed_starts(), 0);
}

static void expect_idle(u32 id)
{
	if (ref_of(id))
		reference_remove(ref_of(id), id);
	CHECK(!pq_timer_pending(&timers[id]));
}

static void expect_started(u32 id, ktime_t expires)
{
	if (ref_of(id))
		reference_remove(ref_of(id), id);
	reference_set(local_ref(), id, expires);
	CHECK(pq_timer_pending(&timers[id]));
	CHECK_EQ(timers[id].expires, expires);
}

static void expect_fired(u32 id)
{
	CHECK_GE(ktime_get(), timers[id].expires);
	reference_check_first(local_ref(), id, timers[id].expires, !(flags & PQ_TIMER_UNSTABLE));
	expect_idle(id);
}

static void meddle(int earliest_tick)
{
	ktime_t when = (ktime_get() / TICK + earliest_tick + (s64)check_below(ticks_ahead)) * TICK;
	u32 id = check_below(COUNT), choice = check_below(16);
	struct pq_timer *timer = &timers[id];
	bool pending = ref_of(id);

	if (choice < 5) {
		CHECK_EQ(pq_timer_start(timer, when), pending);
		expect_started(id, when);
	} else if (choice < 11) {
		/* A push-back, perhaps by nothing. */
		if (pending && timer->expires >= when)
			when = timer->expires + (s64)check_below(3) * TICK;
		CHECK_EQ(pq_timer_update(timer, when), pending);
		if (pending)
			expect_started(id, when);
	} else if (choice < 13) {
		bool moves = !pending || when < timer->expires;

		CHECK_EQ(pq_timer_reduce(timer, when), pending);
		if (moves)
			expect_started(id, when);
	} else if (choice < 14) {
		pq_timer_settle(timer);
	} else {
		CHECK_EQ(pq_timer_cancel(timer), pending);
		expect_idle(id);
	}
}

static void check_order(struct pq_timer *timer)
{
	expect_fired(timer - timers);
	CHECK_LE(ktime_get() - timer->expires, 10L * TICK);
	if (check_below(2))
		meddle(1);
}

/* If not, a start for the past would rightly wait for the pass that is under way. */
static bool nothing_is_due(void)
{
	for (struct reference *ref = refs; ref < refs + CPUS; ref++)
		if (ref->size && ref->key[reference_first(ref)] <= ktime_get())
			return false;
	return true;
}

static void take_a_cpu_offline(void)
{
	u32 cpu = (raw_smp_processor_id() + 1 + check_below(CPUS - 1)) % CPUS;

	shim_cpu_offline(cpu);
	while (flags & PQ_TIMER_PERCPU && refs[cpu].size) {
		u32 id = reference_first(&refs[cpu]);

		expect_started(id, timers[id].expires);
	}
}

static void follow_the_reference(const struct pq_config *config, u32 more_flags)
{
	set_up(config->engine, more_flags | (config->flags & PQ_STABLE ? 0 : PQ_TIMER_UNSTABLE),
	       check_order);
	for (int round = 0; round < 150; round++) {
		int earliest_tick = nothing_is_due() ? -3 : 1;

		/* Some deadlines lie within the lead that so many timers need, and some beyond it. */
		ticks_ahead = round % 50 < 25 ? 40 : 200;
		/* The first rounds find no engine on any CPU, and later ones too little. */
		shim_fail_all(round < 15 || round % 20 > 15);
		if (earliest_tick < 0 && round % 4 == 0)
			take_a_cpu_offline();
		for (u32 n = check_below(round % 10 ? 200 : 5000); n; n--) {
			if (!check_below(20))
				lockstep_migrate();
			meddle(earliest_tick);
		}
		shim_clock_advance(check_below(round % 25 ? 4 * TICK : 100 * TICK));
	}
	shim_clock_advance(NSEC_PER_SEC);
	for (int cpu = 0; cpu < CPUS; cpu++)
		CHECK_EQ(refs[cpu].size, 0);
	tear_down();
}

QUEUE_TEST(a_queue_follows_the_reference, LOCKSTEP_NODES)
{
	follow_the_reference(config, 0);
}

QUEUE_TEST(each_cpu_follows_its_reference, LOCKSTEP_NODES)
{
	follow_the_reference(config, PQ_TIMER_PERCPU);
}

/* A trace is played from the callbacks: each "pop" waits for the next one. */
static FILE *ops, *expected;
static u64 ids[COUNT];
static u32 id_count;
static bool expiring;
static u64 expire_limit;

static u32 index_of(u64 id)
{
	u32 i = 0;

	while (i < id_count && ids[i] != id)
		i++;
	CHECK_LT(i, COUNT);
	ids[i] = id;
	id_count += i == id_count;
	return i;
}

static void play_until_a_timer_must_fire(void)
{
	char line[256], verb[16];

	for (;;) {
		uint64_t first = 0, second = 0;

		if (expiring && refs->size && refs->key[reference_first(refs)] <= expire_limit)
			return;
		expiring = false;
		if (!fgets(line, sizeof(line), ops))
			break;
		/* NOLINTNEXTLINE(cert-err34-c): a misread number fails the comparison. */
		if (sscanf(line, " %15[a-z] %" SCNu64 " %" SCNu64, verb, &first, &second) < 1)
			continue;
		if (!strcmp(verb, "arm")) {
			pq_timer_start(&timers[index_of(first)], second);
			expect_started(index_of(first), second);
		} else if (!strcmp(verb, "cancel")) {
			pq_timer_cancel(&timers[index_of(first)]);
			expect_idle(index_of(first));
		} else if (!strcmp(verb, "expire")) {
			expiring = true;
			expire_limit = first;
		} else if (refs->size) {
			return;
		}
	}
	for (u32 i = 0; i < id_count; i++) {
		pq_timer_cancel(&timers[i]);
		expect_idle(i);
	}
}

static void compare_with_linux(struct pq_timer *timer)
{
	char want[64], got[64];

	snprintf(got, sizeof(got), "%llu %lld\n", (unsigned long long)ids[timer - timers],
		 (long long)timer->expires);
	CHECK(fgets(want, sizeof(want), expected));
	CHECK_STREQ(got, want);
	expect_fired(timer - timers);
	play_until_a_timer_must_fire();
}

static void play(const char *expected_path, u32 timer_flags)
{
	char path[PATH_MAX];

	snprintf(path, sizeof(path), "%.*s.ops", (int)(strlen(expected_path) - strlen(".expected")),
		 expected_path);
	ops = fopen(path, "r");
	expected = fopen(expected_path, "r");
	CHECK(ops && expected);
	id_count = 0;

	set_up(PQ_ENGINE_TRIE, timer_flags, compare_with_linux);
	play_until_a_timer_must_fire();
	shim_clock_advance(KTIME_MAX / 2);
	CHECK_EQ(fgetc(expected), EOF);
	CHECK(feof(ops));
	tear_down();
	fclose(ops);
	fclose(expected);
}

TEST(outside_traces_fire_in_the_order_of_linux)
{
	const char *folder = getenv("PQ_EXTRA_TRACES");
	char pattern[PATH_MAX];
	glob_t found;

	if (!folder || !*folder)
		SKIP("PQ_EXTRA_TRACES is not set");
	snprintf(pattern, sizeof(pattern), "%s/*.expected", folder);
	CHECK_EQ(glob(pattern, 0, NULL, &found), 0);
	for (size_t i = 0; i < found.gl_pathc; i++) {
		play(found.gl_pathv[i], 0);
		play(found.gl_pathv[i], PQ_TIMER_PERCPU);
	}
	globfree(&found);
}

CHECK_MAIN()
