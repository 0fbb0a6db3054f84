// SPDX-License-Identifier: GPL-2.0
/* Devices and their qdiscs, through ip, tc and netlink. */
#include <linux/gen_stats.h>
#include <net/if.h>
#include <sched.h>
#include <sys/socket.h>

#include "net.h"

struct path ours = { .kind = "pqnetem", .device = "ours", .network = "192.0.2" };
struct path theirs = { .kind = "netem", .device = "theirs", .network = "198.51.100" };

void run_batch(const char *tool, const char *lines)
{
	char command[64];
	FILE *input;

	snprintf(command, sizeof(command), "exec %s -batch - 2>&1", tool);
	input = popen(command, "w");
	CHECK(input);
	fprintf(input, "%s\n", lines);
	CHECK_MSG(!pclose(input), "%s failed on: %s", tool, lines);
}

/* A waiting packet holds its socket, and so the namespace, the qdisc and the module. */
static void drop_waiting_packets(void)
{
	run_batch("ip", "link set group default down");
}

void prepare_paths(void)
{
	static bool entered;
	struct path *paths[] = { &ours, &theirs };
	char lines[256];

	if (!entered) {
		CHECK_MSG(getenv("PQ_KERNEL"), "this runs only in a test guest");
		/* The receiver of a burst must not drop what the qdisc has kept. */
		CHECK_EQ(write_text("10000", "/proc/sys/net/core/netdev_max_backlog"), 0);
		CHECK_EQ(SYS(unshare(CLONE_NEWNET)), 0);
		/* IPv6, where there is any, would send packets of its own. */
		write_text("1", "/proc/sys/net/ipv6/conf/default/disable_ipv6");
		CHECK(!atexit(drop_waiting_packets));
		entered = true;
	}
	for (size_t i = 0; i < ARRAY_SIZE(paths); i++) {
		struct path *path = paths[i];

		if (if_nametoindex(path->device))
			continue;
		snprintf(lines, sizeof(lines),
			 "link add %s up type dummy\naddress add %s.1/24 dev %s", path->device,
			 path->network, path->device);
		run_batch("ip", lines);
		path->ifindex = (int)if_nametoindex(path->device);
	}
}

void configure(const struct path *path, const char *lines)
{
	char *text;
	size_t size;
	FILE *out = open_memstream(&text, &size);

	CHECK(out);
	while (*lines) {
		if (!strncmp(lines, "DEV", 3)) {
			fputs(path->device, out);
			lines += 3;
		} else if (!strncmp(lines, "KIND", 4)) {
			fputs(path->kind, out);
			lines += 4;
		} else {
			fputc(*lines++, out);
		}
	}
	CHECK_EQ(fclose(out), 0);
	run_batch("tc", text);
	free(text);
}

void install(const struct path *path, const char *lines)
{
	char all[1024];

	prepare_paths();
	snprintf(all, sizeof(all),
		 "qdisc replace dev DEV root handle 99: pfifo\nqdisc del dev DEV root\n%s%s",
		 strncmp(lines, "qdisc ", 6) ? "qdisc add dev DEV root handle 1: KIND " : "",
		 lines);
	configure(path, all);
}

static struct rtattr *find_attr(void *first, int left, int type)
{
	for (struct rtattr *attr = first; RTA_OK(attr, left); attr = RTA_NEXT(attr, left))
		if ((attr->rta_type & NLA_TYPE_MASK) == type)
			return attr;
	return NULL;
}

struct rtattr *find_option(struct report *report, int type)
{
	return find_attr(report->options + sizeof(struct tc_netem_qopt),
			 (int)(report->size - sizeof(struct tc_netem_qopt)), type);
}

/* Copies at most @size bytes of the attribute, and returns how many. */
static size_t copy_attr(void *to, size_t size, const struct rtattr *attr)
{
	if (!attr)
		return 0;
	if (size > RTA_PAYLOAD(attr))
		size = RTA_PAYLOAD(attr);
	memcpy(to, RTA_DATA(attr), size);
	return size;
}

static void add_to_report(struct report *report, const char *kind, struct nlmsghdr *message)
{
	struct tcmsg *tcm = NLMSG_DATA(message);
	struct rtattr *first = TCA_RTA(tcm);
	int size = (int)TCA_PAYLOAD(message);
	struct tc_stats totals = { 0 };
	struct gnet_stats_queue queue = { 0 };
	struct rtattr *stats = find_attr(first, size, TCA_STATS2);

	CHECK(stats && copy_attr(&totals, sizeof(totals), find_attr(first, size, TCA_STATS)));
	report->all_qlen += totals.qlen;
	report->all_backlog += totals.backlog;
	if (strcmp(RTA_DATA(find_attr(first, size, TCA_KIND)), kind) != 0)
		return;

	copy_attr(&queue, sizeof(queue),
		  find_attr(RTA_DATA(stats), (int)RTA_PAYLOAD(stats), TCA_STATS_QUEUE));
	report->handle = tcm->tcm_handle;
	report->packets = totals.packets;
	report->drops = totals.drops;
	report->qlen = totals.qlen;
	report->requeues = queue.requeues;
	report->stats_size =
		copy_attr(report->stats, sizeof(report->stats), find_attr(first, size, TCA_XSTATS));
	report->size = copy_attr(report->options, sizeof(report->options),
				 find_attr(first, size, TCA_OPTIONS));
}

struct request {
	struct nlmsghdr header;
	struct tcmsg tcm;
	struct rtattr attr;
	char options[512];
};

/* Returns the socket that has the answer. */
static int ask(const struct request *request)
{
	int fd = socket(AF_NETLINK, SOCK_RAW | SOCK_CLOEXEC, NETLINK_ROUTE), on = 1;

	CHECK(fd >= 0);
	CHECK_EQ(setsockopt(fd, SOL_NETLINK, NETLINK_EXT_ACK, &on, sizeof(on)), 0);
	CHECK_EQ(setsockopt(fd, SOL_NETLINK, NETLINK_CAP_ACK, &on, sizeof(on)), 0);
	CHECK_EQ(send(fd, request, request->header.nlmsg_len, 0), request->header.nlmsg_len);
	return fd;
}

struct report report_of(const struct path *path)
{
	int fd = ask(&(struct request){ .header = { NLMSG_LENGTH(sizeof(struct tcmsg)),
						    RTM_GETQDISC, NLM_F_REQUEST | NLM_F_DUMP } });
	struct report report = { 0 };
	struct nlmsghdr answer[2048];

	for (;;) {
		int left = (int)recv(fd, answer, sizeof(answer), 0);

		CHECK_GT(left, 0);
		for (struct nlmsghdr *m = answer; NLMSG_OK(m, left); m = NLMSG_NEXT(m, left)) {
			if (m->nlmsg_type == NLMSG_DONE) {
				close(fd);
				return report;
			}
			CHECK_EQ(m->nlmsg_type, RTM_NEWQDISC);
			if (((struct tcmsg *)NLMSG_DATA(m))->tcm_ifindex == path->ifindex)
				add_to_report(&report, path->kind, m);
		}
	}
}

int request_change(const struct path *path, const struct report *report, char why[128])
{
	struct request request = {
		.header = { offsetof(struct request, options) + RTA_ALIGN(report->size),
			    RTM_NEWQDISC, NLM_F_REQUEST | NLM_F_ACK },
		.tcm = { .tcm_ifindex = path->ifindex, .tcm_handle = report->handle },
		.attr = { RTA_LENGTH(report->size), TCA_OPTIONS },
	};
	struct {
		struct nlmsghdr header;
		struct nlmsgerr body;
		char attrs[512];
	} answer;
	int fd, size;

	memcpy(request.options, report->options, report->size);
	fd = ask(&request);
	size = (int)recv(fd, &answer, sizeof(answer), 0) - (int)NLMSG_LENGTH(sizeof(answer.body));
	close(fd);
	CHECK_GE(size, 0);
	why[copy_attr(why, 127, find_attr(answer.attrs, size, NLMSGERR_ATTR_MSG))] = '\0';
	return answer.body.error;
}

struct report wait_until_empty(const struct path *path)
{
	uint64_t deadline = now(PQ_CLOCK_MONOTONIC) + PATIENCE;

	for (;;) {
		struct report report = report_of(path);

		if (!report.all_qlen && !report.all_backlog &&
		    (!report.own.packet_memory || strcmp(path->kind, "pqnetem") != 0))
			return report;
		CHECK_MSG(now(PQ_CLOCK_MONOTONIC) < deadline,
			  "%s still counts %llu packets, %llu bytes or their memory", path->kind,
			  (unsigned long long)report.all_qlen,
			  (unsigned long long)report.all_backlog);
		sleep_ns(20 * MS);
	}
}
