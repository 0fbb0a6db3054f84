// SPDX-License-Identifier: GPL-2.0
/* The order within a flow; see flows.h. */
#include <linux/random.h>
#include <net/flow_dissector.h>

#include "flows.h"

/*
 * The kernel's own hashes will not do. TCP draws a new one, and with it a new
 * flow label, after a timeout, and the dissector's joins the two directions.
 */
static u32 flow_of(const struct pqnetem_flows *flows, const struct sk_buff *skb)
{
	struct flow_keys keys;

	skb_flow_dissect_flow_keys(skb, &keys, 0);
	keys.tags.flow_label = 0;
	return (u32)siphash((void *)&keys + FLOW_KEYS_HASH_OFFSET,
			    sizeof(keys) - FLOW_KEYS_HASH_OFFSET, &flows->secret) ?: 1;
}

static struct rb_root *tree_of(struct pqnetem_flows *flows, u32 flow)
{
	return &flows->trees[flow % PQNETEM_FLOW_TREES];
}

/* Gives @skb back the fields that its node has overwritten. */
static void release_node(struct sk_buff *skb, struct net_device *dev)
{
	pqnetem_cb(skb)->flow = 0;
	skb->next = NULL;
	skb->prev = NULL;
	skb->dev = dev;
}

/* As pqnetem_line_insert(), but @skb leaves after the other packets of its flow. */
int pqnetem_flows_insert(struct pqnetem_flows *flows, struct pqnetem_line *line,
			 struct sk_buff *skb, u64 due)
{
	u32 flow = flow_of(flows, skb);
	struct rb_root *tree = tree_of(flows, flow);
	struct rb_node **place = &tree->rb_node, *parent = NULL;
	struct net_device *dev = skb->dev;
	struct sk_buff *last;
	int err;

	while ((last = rb_to_skb(*place)) && pqnetem_cb(last)->flow != flow) {
		parent = *place;
		place = flow < pqnetem_cb(last)->flow ? &parent->rb_left : &parent->rb_right;
	}
	if (last && due <= pqnetem_cb(last)->due)
		due = min_t(u64, pqnetem_cb(last)->due + 1, KTIME_MAX);

	err = pqnetem_line_insert(line, skb, due);
	if (err)
		return err;

	pqnetem_cb(skb)->flow = flow;
	if (last) {
		rb_replace_node(&last->rbnode, &skb->rbnode, tree);
		release_node(last, dev);
	} else {
		rb_link_node(&skb->rbnode, parent, place);
		rb_insert_color(&skb->rbnode, tree);
		flows->count++;
	}
	return 0;
}

/* @skb has left the line. Its flow ends if it was the last. */
void pqnetem_flows_remove(struct pqnetem_flows *flows, struct sk_buff *skb, struct net_device *dev)
{
	u32 flow = pqnetem_cb(skb)->flow;

	if (!flow)
		return;
	rb_erase(&skb->rbnode, tree_of(flows, flow));
	release_node(skb, dev);
	flows->count--;
}

/* @flows is zeroed. */
void pqnetem_flows_init(struct pqnetem_flows *flows)
{
	get_random_bytes(&flows->secret, sizeof(flows->secret));
}

void pqnetem_flows_reset(struct pqnetem_flows *flows)
{
	memset(flows->trees, 0, sizeof(flows->trees));
	flows->count = 0;
}
