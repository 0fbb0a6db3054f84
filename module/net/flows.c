// SPDX-License-Identifier: GPL-2.0
/* The order within a flow; see flows.h. */
#include <linux/in.h>
#include <linux/ip.h>
#include <linux/siphash.h>
#include <net/flow_dissector.h>

#include "flows.h"

/* A tunnel is one flow, since its fragments do not show what is inside. */
static void dissect(const struct sk_buff *skb, struct flow_keys *keys, unsigned int flags)
{
	skb_flow_dissect_flow_keys(skb, keys, flags | FLOW_DISSECTOR_F_STOP_BEFORE_ENCAP);
	keys->tags.flow_label = 0;
}

/*
 * The kernel's own hashes will not do. TCP draws a new one, and with it a new
 * flow label, after a timeout, and the dissector's joins the two directions.
 */
static u32 hash_of(const struct flow_keys *keys)
{
	static siphash_aligned_key_t secret;

	net_get_random_once(&secret, sizeof(secret));
	return (u32)siphash((const void *)keys + FLOW_KEYS_HASH_OFFSET,
			    sizeof(*keys) - FLOW_KEYS_HASH_OFFSET, &secret) ?: 1;
}

/* The flow of the strays between the hosts of @keys. */
static u32 strays_of(const struct flow_keys *keys)
{
	struct flow_keys hosts = { .basic.ip_proto = IPPROTO_FRAGMENT, .addrs = keys->addrs };

	return hash_of(&hosts);
}

/* A hash that all fragments of a datagram share, or 0 if its IP header is out of reach. */
static u32 name_of_datagram(const struct sk_buff *skb, const struct flow_keys *keys)
{
	struct flow_keys name = *keys;
	int offset, size;

	if (keys->control.addr_type == FLOW_DISSECTOR_KEY_IPV6_ADDRS) {
		/* The dissector has stopped after the fragment header, which ends in the ID. */
		size = sizeof(__be32);
		offset = keys->control.thoff - size;
	} else if (skb->protocol == htons(ETH_P_IP)) {
		size = sizeof_field(struct iphdr, id);
		offset = skb_network_offset(skb) + offsetof(struct iphdr, id);
	} else {
		return 0;
	}
	return skb_copy_bits(skb, offset, &name.ports, size) ? 0 : hash_of(&name);
}

/* The flow that the datagram would have if it were whole. The dissector omits its ports. */
static u32 flow_of_first_fragment(const struct sk_buff *skb)
{
	struct flow_keys keys;
	int offset;

	dissect(skb, &keys, FLOW_DISSECTOR_F_PARSE_1ST_FRAG);
	offset = proto_ports_offset(keys.basic.ip_proto);
	if (offset >= 0 &&
	    skb_copy_bits(skb, keys.control.thoff + offset, &keys.ports, sizeof(keys.ports)))
		return 0;
	return hash_of(&keys);
}

/* Returns 0 for a stray. */
static noinline u32 flow_of_fragment(struct pqnetem_flows *flows, const struct sk_buff *skb,
				     const struct flow_keys *keys)
{
	u32 name = name_of_datagram(skb, keys);
	unsigned int age, i;

	if (keys->control.flags & FLOW_DIS_FIRST_FRAG) {
		i = ++flows->newest % PQNETEM_DATAGRAMS;
		flows->datagrams[i].name = name;
		flows->datagrams[i].flow = flow_of_first_fragment(skb);
		return flows->datagrams[i].flow;
	}
	for (age = 0; name && age < PQNETEM_DATAGRAMS; age++) {
		i = (flows->newest - age) % PQNETEM_DATAGRAMS;
		if (flows->datagrams[i].name == name)
			return flows->datagrams[i].flow;
	}
	return 0;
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

/* Returns the link to the last packet of @flow, or the empty one below @parent where it belongs. */
static struct rb_node **find(struct pqnetem_flows *flows, u32 flow, struct rb_node **parent)
{
	struct rb_node **place = &tree_of(flows, flow)->rb_node;
	struct sk_buff *last;

	*parent = NULL;
	while ((last = rb_to_skb(*place)) && pqnetem_cb(last)->flow != flow) {
		*parent = *place;
		place = flow < pqnetem_cb(last)->flow ? &(*place)->rb_left : &(*place)->rb_right;
	}
	return place;
}

/* @due, or just after the packet at @node if there is one and that is later. */
static u64 due_after(struct rb_node *node, u64 due)
{
	if (node && due <= pqnetem_cb(rb_to_skb(node))->due)
		return min_t(u64, pqnetem_cb(rb_to_skb(node))->due + 1, KTIME_MAX);
	return due;
}

/* As pqnetem_line_insert(), but @skb leaves after the other packets of its flow. */
int pqnetem_flows_insert(struct pqnetem_flows *flows, struct pqnetem_line *line,
			 struct sk_buff *skb, u64 due)
{
	struct net_device *dev = skb->dev;
	struct rb_node **place, *parent;
	struct flow_keys keys;
	struct sk_buff *last;
	bool stray;
	u32 flow;
	int err;

	dissect(skb, &keys, 0);
	flow = keys.control.flags & FLOW_DIS_IS_FRAGMENT ? flow_of_fragment(flows, skb, &keys) :
							   hash_of(&keys);
	stray = !flow;
	if (unlikely(stray))
		flow = strays_of(&keys);
	else if (unlikely(due <= flows->strays_due))
		due = due_after(*find(flows, strays_of(&keys), &parent), due);

	place = find(flows, flow, &parent);
	last = rb_to_skb(*place);
	err = pqnetem_line_insert(line, skb, due_after(*place, due));
	if (err)
		return err;
	if (unlikely(stray))
		flows->strays_due = max(flows->strays_due, pqnetem_cb(skb)->due);

	pqnetem_cb(skb)->flow = flow;
	if (last) {
		rb_replace_node(&last->rbnode, &skb->rbnode, tree_of(flows, flow));
		release_node(last, dev);
	} else {
		rb_link_node(&skb->rbnode, parent, place);
		rb_insert_color(&skb->rbnode, tree_of(flows, flow));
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
