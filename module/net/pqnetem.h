/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A network emulator with the options and the behaviour of netem.
 *
 *	          duplicate, lose,    delay, rate,
 *	          corrupt, limit      keeporder           slot
 *	enqueue ------------------+-------------> line -------> child ---+--> dequeue
 *	                          |                                      |
 *	                          +---- reorder ----> sch->q ------------+
 *
 * qlen, backlog and the limit count the packets in all three places. The lock
 * of the root qdisc guards everything, and options change under the RTNL too.
 */
#ifndef _PQNETEM_H
#define _PQNETEM_H

#include <net/pkt_sched.h>
#include <uapi/linux/pqnetem.h>

#include "flows.h"
#include "line.h"
#include "random.h"

/* As struct tc_netem_rate, but of any speed. Zero bytes a second means no limit. */
struct pqnetem_rate {
	u64 bytes_per_second;
	s32 packet_overhead;
	u32 cell_size;
	s32 cell_overhead;
};

/**
 * struct pqnetem_slot - the moments at which packets may leave the line
 * @opens: When the next slot does, or 0 if there are no slots.
 * @packets: How many have left in this slot.
 * @bytes: Their size.
 * @options: As given, where a limit of 0 means none.
 * @table: The distribution of the time between slots, or %NULL.
 */
struct pqnetem_slot {
	u64 opens;
	u64 packets;
	u64 bytes;
	struct tc_netem_slot options;
	struct pqnetem_table *table;
};

/**
 * struct pqnetem - the private part of the qdisc
 * @line: The packets that wait for their time.
 * @child: Gets them then, unless it is %NULL.
 * @latency: The mean delay in nanoseconds.
 * @jitter: Its spread, at most %INT_MAX.
 * @ceiling: For "limit auto", in bytes. Zero leaves the limit to sch->limit.
 * @gap: At most every so many packets, one is reordered. Zero means never.
 * @delayed: The packets since the last one that was.
 * @ecn: Mark a packet instead of losing it, if it allows that.
 * @keeporder: Jitter does not reorder a flow.
 * @seed_chosen: A request gave the seed.
 * @limit_logged: The log has said that the limit drops packets.
 * @loss: Which packets are lost.
 * @duplicate: Which are sent twice.
 * @corrupt: Which have a bit flipped.
 * @reorder: Which pass all others, once @gap allows.
 * @delay_series: Correlates the delays.
 * @delay_table: Their distribution, or %NULL for a uniform one.
 * @rate: The link's speed.
 * @slot: When the link may send.
 * @random: Decides all of these.
 * @watchdog: Runs the qdisc when the first packet may leave.
 * @limit_drops: See &struct tc_pqnetem_xstats.
 * @memory_drops: Likewise.
 * @flows: For @keeporder.
 */
struct pqnetem {
	struct pqnetem_line line;
	struct Qdisc *child;

	u64 latency;
	u32 jitter;
	u32 ceiling;
	u32 gap;
	u32 delayed;
	u32 ecn;
	bool keeporder;
	bool seed_chosen;
	bool limit_logged;
	struct pqnetem_loss loss;
	struct pqnetem_chance duplicate;
	struct pqnetem_chance corrupt;
	struct pqnetem_chance reorder;
	struct pqnetem_series delay_series;
	struct pqnetem_table *delay_table;
	struct pqnetem_rate rate;
	struct pqnetem_slot slot;
	struct pqnetem_random random;

	struct qdisc_watchdog watchdog;
	u64 limit_drops;
	u64 memory_drops;
	struct pqnetem_flows flows;
};

/* @time + @delay + @deviation, kept from 0 to %KTIME_MAX. No term is above that. */
static inline u64 pqnetem_time_after(u64 time, u64 delay, s64 deviation)
{
	time = min_t(u64, time + delay, KTIME_MAX);
	if (deviation < 0 && time < -deviation)
		return 0;
	return min_t(u64, time + deviation, KTIME_MAX);
}

static inline bool pqnetem_slot_enabled(const struct tc_netem_slot *options)
{
	return options->min_delay || options->max_delay || options->dist_jitter;
}

int pqnetem_enqueue(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free);
struct sk_buff *pqnetem_dequeue(struct Qdisc *sch);
int pqnetem_change(struct Qdisc *sch, struct nlattr *opt, struct netlink_ext_ack *extack);
int pqnetem_dump(struct Qdisc *sch, struct sk_buff *skb);
int pqnetem_dump_stats(struct Qdisc *sch, struct gnet_dump *dump);

#endif /* _PQNETEM_H */
