/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the qdisc's tests share. They run in a network namespace of their own,
 * and send numbered UDP packets out of dummy devices, where they end.
 */
#ifndef PQ_TESTS_NET_H
#define PQ_TESTS_NET_H

#include <linux/pkt_sched.h>
#include <linux/pqnetem.h>
#include <linux/rtnetlink.h>

#include "tests/guest/device/common/device.h"

#define PAYLOAD 200
#define FRAME (42 + PAYLOAD)
#define MAX_PACKETS 4000
#define MAX_FLOWS 1000

/* A packet or a segment, as it left the device. */
struct departure {
	uint32_t number;
	bool marked;
	bool whole; /* not part of a GSO packet */
	int flipped; /* bits of the payload */
	int64_t time;
};

/* A device, and the last traffic through it. Times are nanoseconds of the real-time clock. */
struct path {
	const char *kind;
	const char *device;
	const char *network;
	int ifindex;
	int capture;
	int64_t sent[MAX_PACKETS];
	size_t count;
	struct departure left[2 * MAX_PACKETS];
};

/* With the qdiscs pqnetem and netem. */
extern struct path ours, theirs;

/*
 * Packet i belongs to flow i / segments % flows. Both default to 1. If it is
 * marked, bits 8 to 17 of its mark are the flow, and all others are set.
 */
struct traffic {
	unsigned int packets;
	unsigned int flows;
	unsigned int segments;
	bool marked;
};

/* The emulator on a device, as netlink reports it. */
struct report {
	uint32_t handle;
	uint32_t packets;
	uint32_t drops;
	uint32_t requeues;
	uint32_t qlen;
	union {
		struct tc_pqnetem_xstats own;
		unsigned char stats[128]; /* of any kind */
	};
	size_t stats_size;
	/* Summed over all the device's qdiscs. */
	uint64_t all_qlen;
	uint64_t all_backlog;
	size_t size;
	char options[512] __attribute__((aligned(NLA_ALIGNTO)));
};

/* Enters a new namespace with both devices, unless that is done. */
void prepare_paths(void);
/* Runs lines of commands through "ip" or "tc". */
void run_batch(const char *tool, const char *lines);
/* Gives tc @lines, in which DEV and KIND stand for those of @path. */
void configure(const struct path *path, const char *lines);
/* As configure(), after removing all qdiscs. Mere options are for an emulator at the root. */
void install(const struct path *path, const char *lines);

struct report report_of(const struct path *path);
/* The option @type, or NULL. */
struct rtattr *find_option(struct report *report, int type);
/* Changes the emulator to @report's options. Returns 0 or a negative errno, and says @why. */
int request_change(const struct path *path, const struct report *report, char why[128]);

/* Forgets what has left so far. send_traffic() does so itself. */
void start_capture(struct path *path);
/* Sends the same packets through both paths in turn. @b may be NULL. */
void send_traffic(struct path *a, struct path *b, struct traffic traffic);
/* Waits until every qdisc on the device is empty, and fails if their counts say otherwise. */
struct report wait_until_empty(const struct path *path);
/* Does that, and fills in what has left since send_traffic(). */
struct report collect(struct path *path);
/* How many packets left after a later one of their own flow, among so many @flows. */
unsigned int count_overtaken(const struct path *path, unsigned int flows);

#endif /* PQ_TESTS_NET_H */
