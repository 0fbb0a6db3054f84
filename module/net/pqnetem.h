/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A network emulator with the options and the behaviour of netem.
 *
 *	          duplicate, lose,    delay, rate, mark,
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
#include "limit.h"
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
 * struct pqnetem_link - how far the rate is booked
 * @free_at: When the last packet would be due if there were no jitter and no
 *	markdelay. What this exceeds the delay by is the wait in the buffer.
 * @last_due: When it would be due if there were only no markdelay.
 */
struct pqnetem_link {
	u64 free_at;
	u64 last_due;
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
 * @mark_mask: The bits of a packet's mark that count. Never zero.
 * @mark_delay: Nanoseconds for each unit of those bits, or 0.
 * @limit: When to drop.
 * @gap: At most every so many packets, one is reordered. Zero means never.
 * @delayed: The packets since the last one that was.
 * @ecn: Mark a packet instead of losing it, if it allows that.
 * @keeporder: Jitter does not reorder a flow.
 * @seed_chosen: A request gave the seed.
 * @loss: Which packets are lost.
 * @duplicate: Which are sent twice.
 * @corrupt: Which have a bit flipped.
 * @reorder: Which pass all others, once @gap allows.
 * @delay_series: Correlates the delays.
 * @delay_table: Their distribution, or %NULL for a uniform one.
 * @rate: The link's speed.
 * @link: What it has been given.
 * @slot: When the link may send.
 * @random: Decides all of these.
 * @watchdog: Runs the qdisc when the first packet may leave.
 * @stats: Only the drops are kept here. A dump fills in the rest.
 * @netem_stats: What netem would count, on kernels where it does.
 * @flows: For @keeporder.
 */
struct pqnetem {
	struct pqnetem_line line;
	struct Qdisc *child;

	u64 latency;
	u32 jitter;
	u32 mark_mask;
	u64 mark_delay;
	struct pqnetem_limit limit;
	u32 gap;
	u32 delayed;
	u32 ecn;
	bool keeporder;
	bool seed_chosen;
	struct pqnetem_loss loss;
	struct pqnetem_chance duplicate;
	struct pqnetem_chance corrupt;
	struct pqnetem_chance reorder;
	struct pqnetem_series delay_series;
	struct pqnetem_table *delay_table;
	struct pqnetem_rate rate;
	struct pqnetem_link link;
	struct pqnetem_slot slot;
	struct pqnetem_random random;

	struct qdisc_watchdog watchdog;
	struct tc_pqnetem_xstats stats;
	struct tc_netem_xstats netem_stats;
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

/* Whether the qdisc was made under the name netem, by a program that knows no other. */
static inline bool pqnetem_is_netem(const struct Qdisc *sch)
{
	return !strcmp(sch->ops->id, "netem");
}

int pqnetem_enqueue(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free);
struct sk_buff *pqnetem_dequeue(struct Qdisc *sch);
int pqnetem_change(struct Qdisc *sch, struct nlattr *opt, struct netlink_ext_ack *extack);
int pqnetem_dump(struct Qdisc *sch, struct sk_buff *skb);
int pqnetem_dump_stats(struct Qdisc *sch, struct gnet_dump *dump);

#endif /* _PQNETEM_H */
