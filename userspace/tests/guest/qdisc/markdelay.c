// SPDX-License-Identifier: GPL-2.0
/* A delay for each peer. A flow is a peer here, and its number is in its packets' marks. */
#include "common/net.h"

#define PEERS 1000
#define PACKETS (2 * PEERS)
#define MARKDELAY "markdelay 500us mask 0x3ff00 "
#define UNIT_NS 500000

static int64_t delay_of(uint32_t number, int64_t base)
{
	return base + (int64_t)(number % PEERS) * UNIT_NS;
}

/*
 * Packets should be due @base and their peer's delay after they were sent, and at
 * most @spread later. A busy host makes them late, so beside the clock their order
 * is checked: none may leave after one that was certainly due later.
 */
static void expect_delays(const char *options, int64_t base, int64_t spread)
{
	int64_t latest_due = 0, least_late = INT64_MAX;

	run_on_cpu(0);
	install(&ours, options);
	send_traffic(&ours, NULL, (struct traffic){ PACKETS, PEERS, .marked = true });
	ours.sent[PACKETS] = (int64_t)now(PQ_CLOCK_REALTIME);
	CHECK_EQ(collect(&ours).packets, PACKETS);
	for (size_t i = 0; i < ours.count; i++) {
		uint32_t number = ours.left[i].number;
		int64_t due = ours.sent[number] + delay_of(number, base);

		CHECK_GE(ours.left[i].time, due);
		CHECK_LE(latest_due, ours.sent[number + 1] + delay_of(number, base) + spread);
		if (due > latest_due)
			latest_due = due;
		if (number % PEERS >= PEERS / 2 && ours.left[i].time - due < least_late)
			least_late = ours.left[i].time - due;
	}
	CHECK_LT(least_late, spread + 10 * (int64_t)MS);
}

TEST(a_thousand_peers_get_their_delays)
{
	expect_delays(MARKDELAY "limit auto", 0, 0);
	expect_delays(MARKDELAY "delay 30ms limit auto", 30 * MS, 0);
}

TEST(jitter_adds_and_keeporder_holds)
{
	expect_delays(MARKDELAY "delay 60ms 50ms limit auto keeporder", 10 * MS, 100 * MS + 1);
	CHECK_EQ(count_overtaken(&ours, PEERS), 0);
}

/* The link takes 10 us for a packet. */
TEST(under_a_rate_near_peers_do_not_wait_for_far_ones)
{
	expect_delays(MARKDELAY "delay 30ms rate 24200kbps limit auto", 30 * MS + 10000,
		      PACKETS * 10000LL);
}

TEST(peers_share_the_rate)
{
	install(&ours, "markdelay 1us mask 0x3ff00 rate 242kbps");
	send_traffic(&ours, NULL, (struct traffic){ 200, 200, .marked = true });
	CHECK_EQ(collect(&ours).packets, 200);
	CHECK_GE(ours.left[199].time - ours.sent[0], 200 * MS);
}

/* 2^62 ns times any mark but 0 or 1 overflows, and times 4 it would wrap to nothing. */
TEST(a_product_that_overflows_is_a_long_time)
{
	struct report report;
	char why[128];

	install(&ours, MARKDELAY "delay 1ms rate 1gbit keeporder");
	report = report_of(&ours);
	memcpy(RTA_DATA(find_option(&report, TCA_PQNETEM_MARK_DELAY)), &(int64_t){ 1LL << 62 }, 8);
	CHECK_EQ(request_change(&ours, &report, why), 0);
	send_traffic(&ours, NULL, (struct traffic){ 101, 100, .marked = true });
	WAIT_UNTIL(report_of(&ours).packets >= 2);
	CHECK_EQ(report_of(&ours).qlen, 99);
}

CHECK_MAIN()
