// SPDX-License-Identifier: GPL-2.0
/* The ceiling that all "limit auto" qdiscs share. Each link is a process, in its own namespace. */
#include "common/net.h"
#include "tests/guest/device/common/faults.h"

#define TOTAL (4 << 20)
#define LINKS 10

struct link {
	pid_t pid;
	bool filled, stop;
	struct report report;
};

static void set_total(const char *megabytes)
{
	CHECK_EQ(write_text(megabytes, "/sys/module/sch_pqnetem/parameters/total_ceiling_mb"), 0);
}

/* Returns once the link has been offered more than the total. It keeps what it took. */
static struct link *fill_link(const char *setup)
{
	struct link *link = shared_memory(sizeof(*link));
	pid_t pid = fork_child();

	if (!pid) {
		install(&ours, setup);
		do
			send_traffic(&ours, NULL, (struct traffic){ 500 });
		while (!report_of(&ours).drops && report_of(&ours).qlen < TOTAL / FRAME);
		link->report = report_of(&ours);
		__atomic_store_n(&link->filled, true, __ATOMIC_RELEASE);
		while (!__atomic_load_n(&link->stop, __ATOMIC_RELAXED))
			sleep_ns(50 * MS);
		configure(&ours, "qdisc del dev DEV root");
		_exit(0);
	}
	link->pid = pid;
	for (int i = 0; !__atomic_load_n(&link->filled, __ATOMIC_ACQUIRE); i++) {
		CHECK_LT(i, 6000);
		sleep_ns(20 * MS);
	}
	return link;
}

static struct report end_link(struct link *link)
{
	__atomic_store_n(&link->stop, true, __ATOMIC_RELAXED);
	wait_child(link->pid);
	return link->report;
}

TEST(links_share_one_ceiling_and_none_starves)
{
	struct report reports[LINKS], again;
	struct link *links[LINKS];
	uint64_t total = 0;

	set_total("4");
	for (int i = 0; i < LINKS; i++)
		links[i] = fill_link(i % 2 ? "delay 250s limit auto 1gb" : "delay 250s limit auto");
	for (int i = 0; i < LINKS; i++)
		reports[i] = end_link(links[i]);
	again = end_link(fill_link("delay 250s limit auto"));
	set_total("0");

	for (int i = 0; i < LINKS; i++) {
		total += reports[i].own.packet_memory;
		CHECK_GE(reports[i].qlen, 8);
	}
	CHECK_LE(total, TOTAL);
	CHECK_GE(reports[0].own.packet_memory, TOTAL * 3 / 4);
	/* All has been given back. */
	CHECK_EQ(again.qlen, reports[0].qlen);
}

TEST(packets_in_a_child_count_too)
{
	struct report alone, with_child;

	set_total("4");
	alone = end_link(fill_link("delay 250s limit auto"));
	with_child = end_link(fill_link("limit auto\nqdisc add dev DEV parent 1:1 "
					"tbf rate 8bit burst 300 limit 99mb"));
	set_total("0");
	CHECK(with_child.own.limit_drops);
	CHECK_LE(with_child.qlen, alone.qlen + alone.qlen / 10);
}

CHECK_MAIN()
