/* SPDX-License-Identifier: GPL-2.0 */
/*
 * For keeporder: the last packet of each flow that has any in the delay line.
 *
 * A hash table of red-black trees, whose nodes are those packets themselves
 * (skb->rbnode). So a flow takes no memory, cannot fail to be made, and ends
 * with its last packet. A flow's key is a 32-bit hash, and never zero.
 *
 * Only a datagram's first fragment has its ports. So the flows of the last few
 * first fragments are remembered, for the other fragments to join. One that
 * finds none, because it came too early or too late, is a stray. The strays
 * between two hosts form a flow for which all packets between those hosts wait.
 */
#ifndef _PQNETEM_FLOWS_H
#define _PQNETEM_FLOWS_H

#include <linux/rbtree.h>

#include "line.h"

/* More trees are shallower, but take from the 4 KiB that an idle qdisc may hold. */
#define PQNETEM_FLOW_TREES 64

/* With more, fragments of more datagrams may be interleaved before some become strays. */
#define PQNETEM_DATAGRAMS 16

/**
 * struct pqnetem_flows - the flows in a delay line; all zero if there are none
 * @count: How many there are.
 * @newest: The last entry that was written in @datagrams.
 * @strays_due: No stray is due later than this.
 * @datagrams: A ring of fragmented datagrams: a hash that names each, and its flow.
 * @trees: The last packets.
 */
struct pqnetem_flows {
	unsigned int count;
	unsigned int newest;
	u64 strays_due;
	struct {
		u32 name;
		u32 flow;
	} datagrams[PQNETEM_DATAGRAMS];
	struct rb_root trees[PQNETEM_FLOW_TREES];
};

int pqnetem_flows_insert(struct pqnetem_flows *flows, struct pqnetem_line *line,
			 struct sk_buff *skb, u64 due);
void pqnetem_flows_remove(struct pqnetem_flows *flows, struct sk_buff *skb, struct net_device *dev);

#endif /* _PQNETEM_FLOWS_H */
