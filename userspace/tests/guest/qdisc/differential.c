// SPDX-License-Identifier: GPL-2.0
/*
 * The same packets go through netem and pqnetem in turn, so that a busy host
 * holds both up alike. For each option:
 *
 * - Neither lets a packet leave early.
 * - Their counts (of packets, drops, marks, runs of loss, overtaken packets and
 *   so on) differ by at most SIGMAS standard deviations.
 * - Their delays have one distribution: the two curves are within EPSILON of
 *   each other in probability and SLACK in time. By the inequality of Dvoretzky,
 *   Kiefer and Wolfowitz, chance alone breaks that less than once in 10^4.
 * - Where netem takes a seed and it settles everything, the very same packets
 *   are lost, copied and marked, and 90% have the same delay to within SLACK.
 *
 * What depends on the clock gets several tries, since the host can only add noise.
 */
#include <math.h>

#include "common/net.h"

#define PACKETS 1200
#define SIGMAS 5
#define EPSILON 0.1
#define SLACK (2 * MS)
#define TRIES 6

/**
 * struct scenario - qdiscs, and what they promise
 * @name: Of the case.
 * @setup: For install().
 * @least_ms: No packet has less delay, unless it is reordered.
 * @spacing_us: Packet i leaves no sooner than i - @burst of these after the start.
 * @burst: See @spacing_us.
 * @slack_ms: Is added to SLACK, where random times add up.
 * @clumps: Multiplies a count's variance, where events come in runs.
 * @segments: Of each packet.
 * @inexact: A seed does not settle which packet meets what.
 * @shows: The counts that must not be zero.
 */
struct scenario {
	const char *name;
	const char *setup;
	unsigned int least_ms;
	unsigned int spacing_us;
	unsigned int burst;
	unsigned int slack_ms;
	unsigned int clumps;
	unsigned int segments;
	bool inexact;
	unsigned int shows;
};

enum { LOST, RUNS, COPIED, MARKED, CORRUPT, CUT, JUMPED, DROPS, OVERTAKEN, COUNTS };
static const char *const count_names[COUNTS] = {
	"lost", "runs of loss", "copied", "marked",    "corrupt",
	"cut",	"jumped",	"drops",  "overtaken",
};

#define ALL "limit 9999 "
#define CHILD "\nqdisc add dev DEV parent 1:1 handle 2: "
#define UNDER_HTB                                          \
	"qdisc add dev DEV root handle 1: htb default 1\n" \
	"class add dev DEV parent 1: classid 1:1 htb rate 10gbit quantum 1514" CHILD "KIND " ALL
#define UNDER_TBF \
	"qdisc add dev DEV root handle 1: tbf rate 1gbit burst 1mb limit 9mb" CHILD "KIND " ALL

static const struct scenario scenarios[] = {
	{ "nothing", ALL },
	{ "limit", "limit 100 delay 300ms", 300, .inexact = true, .shows = 1 << LOST },
	{ "delay", ALL "delay 30ms", 30 },
	{ "jitter", ALL "delay 60ms 40ms", 20, .shows = 1 << OVERTAKEN },
	{ "jitter_above_delay", ALL "delay 10ms 50ms", .shows = 1 << OVERTAKEN },
	{ "correlation", ALL "delay 60ms 40ms 50%", 20, .shows = 1 << OVERTAKEN },
	{ "normal", ALL "delay 90ms 20ms distribution normal", 10, .shows = 1 << OVERTAKEN },
	{ "pareto", ALL "delay 40ms 20ms distribution pareto", 26, .shows = 1 << OVERTAKEN },
	{ "loss", ALL "loss 20%", .shows = 1 << LOST },
	{ "correlated_loss", ALL "loss 40% 60%", .clumps = 4, .inexact = true, .shows = 1 << LOST },
	{ "loss_state", ALL "loss state 10% 30% 20% 40% 5%", .clumps = 4, .shows = 1 << LOST },
	{ "loss_gemodel", ALL "loss gemodel 10% 30% 80% 5%", .clumps = 4, .shows = 1 << LOST },
	{ "ecn", ALL "loss 20% ecn", .shows = 1 << MARKED },
	{ "duplicate", ALL "duplicate 20%", .shows = 1 << COPIED },
	{ "duplicate_all", ALL "duplicate 100%", .shows = 1 << COPIED },
	{ "duplicate_and_loss", ALL "duplicate 30% loss 30%", .shows = 1 << COPIED | 1 << LOST },
	{ "corrupt", ALL "corrupt 30%", .inexact = true, .shows = 1 << CORRUPT },
	{ "reorder", ALL "delay 40ms reorder 25%", 40, .shows = 1 << JUMPED },
	{ "correlated_reorder", ALL "delay 40ms reorder 40% 50%", 40, .clumps = 4, .inexact = true,
	  .shows = 1 << JUMPED },
	{ "gap", ALL "delay 40ms reorder 50% gap 5", 40, .shows = 1 << JUMPED },
	{ "rate", ALL "rate 1210kbps", .spacing_us = 200 },
	{ "rate_overhead", ALL "rate 1000kbps -42", .spacing_us = 200 },
	{ "rate_cells", ALL "rate 1590kbps 10 48 5", .spacing_us = 200 },
	{ "rate_and_jitter", ALL "delay 40ms 20ms rate 1210kbps", 20, .spacing_us = 200 },
	{ "slot_packets", ALL "slot 20ms packets 100", .spacing_us = 200, .burst = 200,
	  .slack_ms = 20 },
	{ "slot_bytes", ALL "slot 20ms bytes 24200", .spacing_us = 200, .burst = 200,
	  .slack_ms = 20 },
	{ "slot_range", ALL "slot 1ms 5ms packets 10", .spacing_us = 100, .burst = 20,
	  .slack_ms = 60 },
	{ "slot_table", ALL "slot distribution normal 10ms 2ms packets 50", .spacing_us = 40,
	  .burst = 100, .slack_ms = 40 },
	{ "child", ALL "delay 30ms 10ms" CHILD "tbf rate 1210kbps burst 2420 limit 9mb", 20,
	  .spacing_us = 200, .burst = 11, .slack_ms = 10, .inexact = true },
	{ "dropping_child", UNDER_HTB "delay 10ms\nqdisc add dev DEV parent 2:1 pfifo limit 0",
	  .shows = 1 << LOST },
	{ "under_htb", UNDER_HTB "delay 30ms 10ms duplicate 20% loss 10%", 20, .inexact = true,
	  .shows = 1 << COPIED },
	{ "under_tbf", UNDER_TBF "delay 30ms 10ms loss 10%", 20, .shows = 1 << LOST },
	{ "gso", ALL "delay 30ms loss 20%", 30, .clumps = 4, .segments = 4, .shows = 1 << LOST },
	{ "gso_corrupt", UNDER_HTB "delay 30ms corrupt 30%", 30, .clumps = 4, .segments = 4,
	  .inexact = true, .shows = 1 << CUT },
};

struct outcome {
	unsigned int counts[COUNTS];
	/* By the packet's number. */
	unsigned char copies[PACKETS];
	bool marked[PACKETS];
	int64_t delay[PACKETS];
	size_t n;
	int64_t sorted_delays[2 * PACKETS];
};

static int compare_times(const void *a, const void *b)
{
	return (*(const int64_t *)a > *(const int64_t *)b) -
	       (*(const int64_t *)a < *(const int64_t *)b);
}

static void observe(struct outcome *o, struct path *path, const struct scenario *s)
{
	struct report report = collect(path);
	unsigned int early = 0;

	CHECK_LE(path->count, ARRAY_SIZE(o->sorted_delays));
	*o = (struct outcome){ .n = path->count };
	for (size_t i = 0; i < o->n; i++) {
		const struct departure *d = &path->left[i];
		int64_t delay = d->time - path->sent[d->number];

		CHECK(d->number < PACKETS && d->flipped <= 1 && delay >= 0);
		CHECK_MSG(d->time - path->sent[0] >= ((int64_t)i - s->burst) * s->spacing_us * 1000,
			  "%s sent packet %zu too soon", path->kind, i);
		early += delay < (int64_t)(s->least_ms * MS);
		o->counts[COPIED] += o->copies[d->number]++ != 0;
		o->counts[MARKED] += d->marked;
		o->counts[CORRUPT] += d->flipped;
		o->counts[CUT] += s->segments && d->whole;
		o->marked[d->number] |= d->marked;
		o->delay[d->number] = delay;
		o->sorted_delays[i] = delay;
	}
	CHECK_MSG(early <= report.requeues, "%s sent %u packets early", path->kind, early);
	for (int i = 0; i < PACKETS; i++) {
		o->counts[LOST] += !o->copies[i];
		o->counts[RUNS] += !o->copies[i] && (!i || o->copies[i - 1]);
	}
	o->counts[JUMPED] = report.requeues;
	o->counts[DROPS] = report.drops;
	o->counts[OVERTAKEN] = count_overtaken(path, 1);
	qsort(o->sorted_delays, o->n, sizeof(int64_t), compare_times);
}

/* Returns whether the emulator has a seed to set. */
static bool set_seed(const struct path *path, uint64_t seed)
{
	struct report report = report_of(path);
	struct rtattr *option = find_option(&report, TCA_PQNETEM_SEED);
	char why[128];

	if (!option)
		return false;
	memcpy(RTA_DATA(option), &seed, sizeof(seed));
	CHECK_MSG(!request_change(path, &report, why), "%s refuses its own dump: %s", path->kind,
		  why);
	return true;
}

/* These three say why not. */
static bool counts_agree(const struct outcome *a, const struct outcome *b, const struct scenario *s)
{
	for (int i = 0; i < COUNTS; i++) {
		double x = a->counts[i], y = b->counts[i];

		/* One may not do what the other never does, though a flipped bit can be a mark. */
		if (fabs(x - y) > SIGMAS * sqrt((s->clumps ?: 1) * (x + y)) ||
		    (!x != !y && i != MARKED) || (s->shows & 1 << i && !(x && y))) {
			printf("# %s: %.0f against %.0f\n", count_names[i], x, y);
			return false;
		}
	}
	return true;
}

static bool no_slower(const struct outcome *a, const struct outcome *b, int64_t slack)
{
	for (size_t i = 0; i < a->n; i++) {
		double share = (double)i / (double)a->n;
		size_t j = (size_t)((share + EPSILON) * (double)b->n);

		if (j < b->n && a->sorted_delays[i] > b->sorted_delays[j] + slack) {
			printf("# delay at %.0f%%: %.1f ms against %.1f\n", 100 * share,
			       (double)a->sorted_delays[i] / MS, (double)b->sorted_delays[j] / MS);
			return false;
		}
	}
	return true;
}

static bool same_delays(const struct outcome *a, const struct outcome *b, int64_t slack)
{
	int unlike = 0;

	for (int i = 0; i < PACKETS; i++)
		unlike += llabs(a->delay[i] - b->delay[i]) > slack;
	if (unlike > PACKETS / 10)
		printf("# %d packets differ in delay\n", unlike);
	return unlike <= PACKETS / 10;
}

static bool try_scenario(const struct scenario *s)
{
	int64_t slack = (int64_t)(SLACK + s->slack_ms * MS);
	uint64_t seed = check_rand();
	static struct outcome a, b;
	bool exact;

	install(&ours, s->setup);
	install(&theirs, s->setup);
	CHECK(set_seed(&ours, seed));
	exact = set_seed(&theirs, seed) && !s->inexact;

	send_traffic(&ours, &theirs, (struct traffic){ PACKETS, .segments = s->segments });
	/* Reading one's packets must not hold the other up. */
	wait_until_empty(&theirs);
	observe(&a, &ours, s);
	observe(&b, &theirs, s);

	if (exact) {
		CHECK(!memcmp(a.copies, b.copies, sizeof(a.copies)));
		CHECK(!memcmp(a.marked, b.marked, sizeof(a.marked)));
		CHECK_EQ(a.counts[DROPS], b.counts[DROPS]);
		CHECK_EQ(a.counts[JUMPED], b.counts[JUMPED]);
	}
	return counts_agree(&a, &b, s) && no_slower(&a, &b, slack) && no_slower(&b, &a, slack) &&
	       (!exact || same_delays(&a, &b, slack));
}

static void run_scenario(const void *scenario)
{
	/* Packets that leave on several CPUs may pass each other after the qdisc. */
	run_on_cpu(0);
	for (int tries = 1; !try_scenario(scenario); tries++)
		CHECK_LT(tries, TRIES);
}

int main(int argc, char **argv)
{
	for (size_t i = 0; i < ARRAY_SIZE(scenarios); i++)
		check_add(run_scenario, &scenarios[i], "%s", scenarios[i].name);
	return check_main(argc, argv);
}
