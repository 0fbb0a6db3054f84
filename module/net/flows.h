/* SPDX-License-Identifier: GPL-2.0 */
/*
 * For keeporder: the last packet of each flow that has any in the delay line.
 *
 * A hash table of red-black trees, whose nodes are those packets themselves
 * (skb->rbnode). So a flow takes no memory, cannot fail to be made, and ends
 * with its last packet. A flow's key is a 32-bit hash, and never zero.
 */
#ifndef _PQNETEM_FLOWS_H
#define _PQNETEM_FLOWS_H

#include <linux/rbtree.h>
#include <linux/siphash.h>

#include "line.h"

/* More trees are shallower, but take from the 4 KiB that an idle qdisc may hold. */
#define PQNETEM_FLOW_TREES 64

struct pqnetem_flows {
	unsigned int count;
	siphash_key_t secret;
	struct rb_root trees[PQNETEM_FLOW_TREES];
};

int pqnetem_flows_insert(struct pqnetem_flows *flows, struct pqnetem_line *line,
			 struct sk_buff *skb, u64 due);
void pqnetem_flows_remove(struct pqnetem_flows *flows, struct sk_buff *skb, struct net_device *dev);
void pqnetem_flows_init(struct pqnetem_flows *flows);
void pqnetem_flows_reset(struct pqnetem_flows *flows);

#endif /* _PQNETEM_FLOWS_H */
