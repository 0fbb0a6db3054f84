// SPDX-License-Identifier: GPL-2.0
/* The qdisc under change and short of memory. The guest looks for warnings and leaks. */
#include <arpa/inet.h>
#include <netinet/udp.h>

#include "common/faults.h"
#include "tests/guest/qdisc/common/net.h"

#define SENDERS 2
#define MOST_PACKETS 20000

#define EVERYTHING \
	"delay 20ms 15ms markdelay 1ms keeporder duplicate 20% corrupt 20% loss 5% reorder 10%"
#define UNDER_HTB                                                                \
	"qdisc add dev DEV root handle 1: htb default 1\n"                       \
	"class add dev DEV parent 1: classid 1:1 htb rate 10gbit quantum 1514\n" \
	"qdisc add dev DEV parent 1:1 handle 2: KIND "

/* Plain and GSO packets of many flows, whatever becomes of them, until told to @stop. */
static void send_until(const bool *stop)
{
	int fd = socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK, 0), size = PAYLOAD;
	struct sockaddr_in to = { AF_INET, 0, { inet_addr("192.0.2.2") } };
	static const char zeros[3 * PAYLOAD];
	int sent = 0;

	CHECK(!setsockopt(fd, IPPROTO_UDP, UDP_SEGMENT, &size, sizeof(size)));
	for (int i = 0; i < MOST_PACKETS && !__atomic_load_n(stop, __ATOMIC_RELAXED); i++) {
		to.sin_port = htons(1024 + i % 100);
		sent += sendto(fd, zeros, i % 4 ? PAYLOAD : sizeof(zeros), 0, (void *)&to,
			       sizeof(to)) > 0;
		if (i % 16 == 15)
			sleep_ns(2 * MS);
	}
	CHECK(sent);
}

/* Gives @tool the @lines while packets flow. */
static void under_traffic(const char *tool, const char *lines)
{
	uint32_t before = report_of(&ours).packets;
	bool *stop = shared_memory(sizeof(*stop));
	pid_t senders[SENDERS];

	for (int i = 0; i < SENDERS; i++) {
		senders[i] = fork_child();
		if (!senders[i]) {
			run_on_cpu(i);
			send_until(stop);
			_exit(0);
		}
	}
	for (int i = 0; report_of(&ours).packets < before + 100; i++) {
		CHECK_LT(i, 1000);
		sleep_ns(20 * MS);
	}
	run_batch(tool, lines);
	__atomic_store_n(stop, true, __ATOMIC_RELAXED);
	for (int i = 0; i < SENDERS; i++)
		wait_child(senders[i]);
}

TEST(options_and_children_change_under_traffic)
{
	install(&ours, UNDER_HTB EVERYTHING);
	under_traffic(
		"tc",
		"qdisc change dev ours handle 2: pqnetem delay 5ms 4ms distribution normal\n"
		"qdisc add dev ours parent 2:1 handle 3: tbf rate 8mbit burst 5kb limit 9kb\n"
		"qdisc replace dev ours parent 1:1 pqnetem limit 20 " EVERYTHING "\n"
		"qdisc replace dev ours parent 2:1 handle 4: pqnetem " EVERYTHING "\n"
		"qdisc change dev ours handle 2: pqnetem rate 50mbit slot 1ms 2ms limit auto\n"
		"qdisc del dev ours parent 2:1\n"
		"qdisc change dev ours handle 2: pqnetem limit auto " EVERYTHING);
	wait_until_empty(&ours);
}

TEST(nested_emulators_do_not_copy_for_ever)
{
	install(&ours, "duplicate 100% delay 1ms\n"
		       "qdisc add dev DEV parent 1:1 KIND duplicate 100%");
	send_traffic(&ours, NULL, (struct traffic){ 10 });
	CHECK_LE(wait_until_empty(&ours).packets, 40);
}

TEST(the_qdisc_and_the_device_go_under_traffic)
{
	install(&ours, UNDER_HTB EVERYTHING);
	under_traffic("tc", "qdisc replace dev ours parent 1:1 handle 3: pqnetem " EVERYTHING "\n"
			    "qdisc del dev ours root\n"
			    "qdisc add dev ours root pqnetem " EVERYTHING);
	wait_until_empty(&ours);
	under_traffic("ip", "link set ours down\nlink set ours up\nlink del ours");
}

TEST(a_reset_forgets_packets_and_flows)
{
	run_on_cpu(0);
	install(&ours, "delay 250s 2s keeporder");
	send_traffic(&ours, NULL, (struct traffic){ 400, 200 });
	CHECK_EQ(report_of(&ours).qlen, 400);
	CHECK(report_of(&ours).own.sorted);
	run_batch("ip", "link set ours down\nlink set ours up");
	CHECK_LE(wait_until_empty(&ours).own.memory, 4096);

	configure(&ours, "qdisc change dev DEV root KIND delay 50ms 40ms keeporder");
	send_traffic(&ours, NULL, (struct traffic){ 400, 200 });
	CHECK_EQ(collect(&ours).packets, 400);
	CHECK_EQ(count_overtaken(&ours, 200), 0);
}

/* The first to leave makes a long line take others out of its engine. */
TEST(a_long_line_is_freed_whole)
{
	install(&ours, "delay 250s 2s limit auto");
	send_traffic(&ours, NULL, (struct traffic){ 1200 });
	configure(&ours, "qdisc change dev DEV root KIND limit auto");
	send_traffic(&ours, NULL, (struct traffic){ 10 });
	for (int i = 0; report_of(&ours).packets < 10; i++) {
		CHECK_LT(i, 1000);
		sleep_ns(20 * MS);
	}
	CHECK_EQ(report_of(&ours).qlen, 1200);
	configure(&ours, "qdisc del dev DEV root");
}

static void set_failslab(const char *name, const char *value)
{
	CHECK_EQ(write_text(value, "/sys/kernel/debug/failslab/%s", name), 0);
}

/* Sends while @percent of this task's atomic allocations fail. */
static void send_short_of_memory(const char *percent, struct traffic traffic)
{
	set_failslab("ignore-gfp-wait", "Y");
	set_failslab("task-filter", "Y");
	set_failslab("times", "-1");
	set_failslab("probability", percent);
	CHECK_EQ(write_text("1", "/proc/self/make-it-fail"), 0);
	send_traffic(&ours, NULL, traffic);
	CHECK_EQ(write_text("0", "/proc/self/make-it-fail"), 0);
	set_failslab("probability", "0");
	set_failslab("task-filter", "N");
}

TEST(a_failed_allocation_drops_one_packet)
{
	const char *const percents[] = { "100", "60" };
	struct report report;

	if (access("/sys/kernel/debug/failslab", F_OK))
		SKIP("this kernel injects no faults");
	for (size_t i = 0; i < ARRAY_SIZE(percents); i++) {
		install(&ours, UNDER_HTB "delay 300ms 200ms keeporder");
		send_short_of_memory(percents[i], (struct traffic){ 500, 250 });
		report = wait_until_empty(&ours);
		CHECK(report.packets && report.drops);
		CHECK_EQ(report.own.memory_drops, report.drops);
		CHECK_EQ(report.packets + report.drops, 500);
	}

	install(&ours, UNDER_HTB EVERYTHING " duplicate 50% corrupt 50%");
	send_short_of_memory("20", (struct traffic){ 900, 10, 3 });
	report = wait_until_empty(&ours);
	CHECK(report.packets && report.own.memory_drops);
}

CHECK_MAIN()
