// SPDX-License-Identifier: GPL-2.0
/* What pqnetem promises beyond netem. */
#include <arpa/inet.h>
#include <linux/tcp.h>
#include <sys/klog.h>

#include "common/net.h"

#define IDLE_BYTES 4096

/* Enough packets for the line to look ahead, and some that come too late for that. */
static void expect_flows_in_order(unsigned int flows)
{
	install(&ours, "delay 160ms 150ms keeporder limit auto");
	send_traffic(&ours, NULL, (struct traffic){ MAX_PACKETS, flows });
	CHECK_EQ(collect(&ours).packets, MAX_PACKETS);
	CHECK_EQ(count_overtaken(&ours, flows), 0);
	CHECK_EQ(count_overtaken(&ours, 1) > 0, flows > 1);
	for (size_t i = 0; i < ours.count; i++)
		CHECK_GE(ours.left[i].time - ours.sent[ours.left[i].number], 10 * MS);
}

TEST(keeporder_lets_only_flows_pass_each_other)
{
	run_on_cpu(0);
	expect_flows_in_order(1);
	expect_flows_in_order(8);
	expect_flows_in_order(MAX_FLOWS);
}

TEST(a_flow_does_not_wait_for_another)
{
	uint64_t deadline = now(PQ_CLOCK_MONOTONIC) + PATIENCE;

	install(&ours, "delay 250s keeporder");
	send_traffic(&ours, NULL, (struct traffic){ 250, 250 });
	configure(&ours, "qdisc change dev DEV root KIND delay 1ms keeporder");
	send_traffic(&ours, NULL, (struct traffic){ 500, 500 });
	while (report_of(&ours).packets < 250 && now(PQ_CLOCK_MONOTONIC) < deadline)
		sleep_ns(10 * MS);
	CHECK_EQ(report_of(&ours).packets, 250);
	CHECK_EQ(report_of(&ours).qlen, 500);
}

TEST(packets_in_time_order_never_touch_the_engine)
{
	const char *const options[] = { "delay 10ms", "delay 10ms 5ms rate 1gbit",
					"delay 10ms 5ms keeporder" };

	for (size_t i = 0; i < ARRAY_SIZE(options); i++) {
		install(&ours, options[i]);
		send_traffic(&ours, NULL, (struct traffic){ 500 });
		CHECK_EQ(collect(&ours).own.sorted, 0);
		CHECK_EQ(ours.count, 500);
	}
}

TEST(an_idle_qdisc_is_small)
{
	struct report report;

	install(&ours, "delay 100ms 90ms limit auto");
	CHECK(report_of(&ours).own.memory);
	CHECK_LE(report_of(&ours).own.memory, IDLE_BYTES);
	send_traffic(&ours, NULL, (struct traffic){ MAX_PACKETS });
	report = collect(&ours);
	CHECK_GT(report.own.sorted, MAX_PACKETS / 2);
	CHECK_LE(report.own.memory, IDLE_BYTES);
}

TEST(a_seed_repeats_everything)
{
	static struct departure first[2 * MAX_PACKETS];
	size_t count = 0;

	for (int run = 0; run < 2; run++) {
		install(&ours, "loss 40% 50% duplicate 40% 50% corrupt 40% 50% seed 7");
		send_traffic(&ours, NULL, (struct traffic){ 500 });
		collect(&ours);
		if (!run) {
			count = ours.count;
			memcpy(first, ours.left, sizeof(first));
		}
	}
	CHECK_EQ(ours.count, count);
	for (size_t i = 0; i < count; i++)
		CHECK(ours.left[i].number == first[i].number &&
		      ours.left[i].flipped == first[i].flipped);
}

static int count_in_log(const char *text)
{
	static char log[1 << 20];
	int size = klogctl(3, log, sizeof(log) - 1), count = 0;

	CHECK_GE(size, 0);
	log[size] = '\0';
	for (const char *at = log; (at = strstr(at, text)); at++)
		count++;
	return count;
}

/* Sends until the log says @message, which the kernel's rate limit may put off. */
static void expect_to_hold(const char *options, unsigned int held, const char *message)
{
	uint64_t deadline = now(PQ_CLOCK_MONOTONIC) + PATIENCE;
	int before = count_in_log(message);
	struct report report;

	install(&ours, options);
	send_traffic(&ours, NULL, (struct traffic){ 3000 });
	report = report_of(&ours);
	CHECK_EQ(report.qlen, held);
	CHECK_EQ(report.drops, 3000 - held);
	CHECK_EQ(report.own.limit_drops, 3000 - held);
	while (held < 3000 && count_in_log(message) == before &&
	       now(PQ_CLOCK_MONOTONIC) < deadline) {
		sleep_ns(100 * MS);
		send_traffic(&ours, NULL, (struct traffic){ 1 });
	}
	CHECK_EQ(count_in_log(message) - before, held < 3000);
}

/* What a packet takes depends on the kernel's allocator, but is more than its bytes and sk_buff. */
static unsigned int memory_of_a_packet(void)
{
	install(&ours, "delay 250s");
	send_traffic(&ours, NULL, (struct traffic){ 1 });
	CHECK_GT(report_of(&ours).own.packet_memory, FRAME + 256);
	return report_of(&ours).own.packet_memory;
}

TEST(limits_hold_what_they_say_and_log_once)
{
	expect_to_hold("delay 250s", 1000, "limit of 1000; raise the limit, or use");
	expect_to_hold("delay 250s limit auto", 3000, "drops packets");
	expect_to_hold("delay 250s limit auto 1mb", (1 << 20) / memory_of_a_packet(),
		       "ceiling of 1048576");
}

/* The link sends one packet in @interval, and @waiting may wait behind it. */
static void expect_buffer(const char *options, uint64_t interval, unsigned int waiting)
{
	struct report report;
	uint64_t start;

	install(&ours, options);
	start = now(PQ_CLOCK_MONOTONIC);
	send_traffic(&ours, NULL, (struct traffic){ 600 });
	report = report_of(&ours);
	CHECK_GE(600 - report.drops, waiting + 1);
	CHECK_LE(600 - report.drops, waiting + 2 + (now(PQ_CLOCK_MONOTONIC) - start) / interval);
	CHECK_EQ(report.own.buffer_drops, report.drops);
	CHECK_EQ(report.own.limit_drops, report.drops);
}

TEST(the_buffer_bounds_the_wait_for_the_rate)
{
	expect_buffer("rate 242bps delay 200s buffer 30s", SECOND, 30);
	expect_buffer("rate 242bps delay 200s 2s buffer 4840 limit auto", SECOND, 20);
	expect_buffer("rate 242bps buffer 0", SECOND, 0);
	/* By default one delay's worth, or else 64 KiB, but not more than a second for that. */
	expect_buffer("rate 242bps delay 100s limit auto", SECOND, 100);
	expect_buffer("rate 121kbps delay 1ms limit auto", 2 * MS, 65536 / FRAME);
	expect_buffer("rate 2420bps limit auto", 100 * MS, 10);
}

TEST(packets_in_flight_take_none_of_the_buffer)
{
	install(&ours, "delay 250s 2s rate 100gbit buffer 1ms limit auto");
	send_traffic(&ours, NULL, (struct traffic){ 3000 });
	CHECK_EQ(report_of(&ours).qlen, 3000);
}

TEST(limit_auto_is_not_bottomless_under_a_slow_parent)
{
	struct report before, after;

	install(&ours, "qdisc add dev DEV root handle 1: tbf rate 8bit burst 300 limit 1mb\n"
		       "qdisc add dev DEV parent 1:1 KIND delay 1ms limit auto");
	send_traffic(&ours, NULL, (struct traffic){ 1100 });
	sleep_ns(150 * MS);
	before = report_of(&ours);
	CHECK_GE(before.qlen, 1000);
	send_traffic(&ours, NULL, (struct traffic){ 100 });
	after = report_of(&ours);
	CHECK_EQ(after.own.buffer_drops - before.own.buffer_drops, 100);
}

/* Adds an attribute to a request that would also change the limit. */
static void expect_refused(int type, const void *data, size_t size)
{
	struct report before = report_of(&ours), request = before, after;
	struct rtattr *attr = (void *)(request.options + request.size);
	char why[128];

	((struct tc_netem_qopt *)request.options)->limit++;
	*attr = (struct rtattr){ RTA_LENGTH(size), type };
	memcpy(RTA_DATA(attr), data, size);
	request.size += RTA_SPACE(size);
	CHECK_MSG(request_change(&ours, &request, why) < 0, "attribute %d is taken", type);
	CHECK_MSG(*why, "attribute %d is refused without a word", type);
	after = report_of(&ours);
	CHECK(after.size == before.size && !memcmp(after.options, before.options, before.size));
}

TEST(what_is_unknown_or_wrong_is_refused)
{
	const struct {
		struct rtattr attr;
		struct tc_netem_gemodel model;
	} unknown_model = { { sizeof(unknown_model), NETEM_LOSS_GE + 1 } },
	  short_model = { { sizeof(short_model), NETEM_LOSS_GI } };
	const uint32_t zeros[16] = { 0 };

	install(&ours, "delay 10ms 2ms loss gemodel 1%");
	for (int type = TCA_PQNETEM_SEED + 1; type < 300; type++)
		if (type < TCA_PQNETEM_KEEPORDER || type > TCA_PQNETEM_MAX)
			expect_refused(type, zeros, 4);
	expect_refused(TCA_NETEM_UNSPEC, zeros, 4);
	expect_refused(TCA_NETEM_CORR, zeros, sizeof(struct tc_netem_corr) - 4);
	expect_refused(TCA_NETEM_CORR, zeros, sizeof(struct tc_netem_corr) + 4);
	expect_refused(TCA_NETEM_DELAY_DIST, zeros, 0);
	expect_refused(TCA_PQNETEM_KEEPORDER, zeros, 4);
	expect_refused(TCA_PQNETEM_MARK_MASK, zeros, 4);
	expect_refused(TCA_PQNETEM_MARK_DELAY, &(int64_t){ -1 }, 8);
	expect_refused(TCA_PQNETEM_BUFFER_TIME, &(int64_t){ -1 }, 8);
	expect_refused(TCA_NETEM_LOSS, &unknown_model, sizeof(unknown_model));
	expect_refused(TCA_NETEM_LOSS, &short_model, sizeof(short_model));
	expect_refused(TCA_NETEM_LATENCY64, &(int64_t){ -1 }, 8);
	expect_refused(TCA_NETEM_JITTER64, &(int64_t){ INT64_MIN }, 8);
	expect_refused(TCA_NETEM_SLOT, &(struct tc_netem_slot){ 2, 1 }, 40);
	expect_refused(TCA_NETEM_SLOT, &(struct tc_netem_slot){ .max_bytes = -1 }, 40);
	install(&ours, "rate 1mbit buffer 1s");
	expect_refused(TCA_PQNETEM_BUFFER_SIZE, zeros, 4);
}

TEST(the_longest_delay_does_not_wrap)
{
	struct report report;
	char why[128];

	install(&ours, "delay 1s 1s keeporder rate 8bit 2000000000");
	report = report_of(&ours);
	memcpy(RTA_DATA(find_option(&report, TCA_NETEM_LATENCY64)), &(int64_t){ INT64_MAX }, 8);
	CHECK_EQ(request_change(&ours, &report, why), 0);
	send_traffic(&ours, NULL, (struct traffic){ 100 });
	sleep_ns(20 * MS);
	CHECK_EQ(report_of(&ours).qlen, 100);
}

#define TRANSFER (4 << 20)

static void connect_over_loopback(int *sender, int *receiver)
{
	struct sockaddr_in address = { AF_INET, 0, { htonl(INADDR_LOOPBACK) } };
	int listener = socket(AF_INET, SOCK_STREAM, 0), room = 4 * TRANSFER;
	socklen_t size = sizeof(address);

	*receiver = socket(AF_INET, SOCK_STREAM, 0);
	CHECK(!setsockopt(listener, SOL_SOCKET, SO_SNDBUFFORCE, &room, sizeof(room)));
	CHECK(!setsockopt(*receiver, SOL_SOCKET, SO_RCVBUFFORCE, &room, sizeof(room)));
	CHECK(!bind(listener, (void *)&address, size) && !listen(listener, 1));
	CHECK(!getsockname(listener, (void *)&address, &size));
	CHECK(!connect(*receiver, (void *)&address, size));
	/* This end has the window of the third packet, the first that can be large. */
	*sender = accept(listener, NULL, NULL);
	CHECK(*sender >= 0);
	close(listener);
}

/* A connection that waits for its peer's last word would hold the namespace for minutes. */
static void close_at_once(int fd)
{
	CHECK(!setsockopt(fd, SOL_SOCKET, SO_LINGER, &(struct linger){ 1, 0 },
			  sizeof(struct linger)));
	close(fd);
}

/* Ends early once there is both disorder and a drop. Returns the segments out of order. */
static unsigned int transfer(const struct path *loopback, const char *options)
{
	uint64_t deadline = now(PQ_CLOCK_MONOTONIC) + PATIENCE;
	static char data[TRANSFER];
	struct tcp_info info = { 0 };
	int sender, receiver;
	size_t received = 0;

	install(loopback, options);
	connect_over_loopback(&sender, &receiver);
	CHECK_EQ(SYS(send(sender, data, TRANSFER, MSG_DONTWAIT)), TRANSFER);
	while (received < TRANSFER && !(info.tcpi_rcv_ooopack && report_of(loopback).drops)) {
		ssize_t got = recv(receiver, data, TRANSFER, MSG_DONTWAIT);

		CHECK_LT(now(PQ_CLOCK_MONOTONIC), deadline);
		received += got > 0 ? got : 0;
		CHECK(!getsockopt(receiver, IPPROTO_TCP, TCP_INFO, &info,
				  &(socklen_t){ sizeof(info) }));
		sleep_ns(10 * MS);
	}
	close_at_once(sender);
	close_at_once(receiver);
	return info.tcpi_rcv_ooopack;
}

TEST(tcp_sees_no_disorder_and_no_drop)
{
	static struct path loopback = { .device = "lo", .ifindex = 1 };

	prepare_paths();
	run_on_cpu(0);
	/* A long, fast path: Ethernet's packets, and a window of more than netem holds. */
	run_batch("ip", "link set lo up mtu 1500 gso_max_segs 1\n"
			"route replace table local local 127.0.0.1 dev lo"
			" initcwnd 4000 initrwnd 4000");

	loopback.kind = "pqnetem";
	CHECK_EQ(transfer(&loopback, "delay 50ms 20ms keeporder limit auto"), 0);
	CHECK_EQ(report_of(&loopback).drops, 0);

	/* A sender that the host holds up may never have 1,000 packets in flight. */
	loopback.kind = "netem";
	for (int tries = 1; !transfer(&loopback, "delay 50ms 20ms") || !report_of(&loopback).drops;
	     tries++)
		CHECK_LT(tries, 5);
}

CHECK_MAIN()
