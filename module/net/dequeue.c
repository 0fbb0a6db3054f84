// SPDX-License-Identifier: GPL-2.0
/* A packet's way out: its time, a slot, and the child. */
#include "pqnetem.h"

/*
 * The most packets that one dequeue hands to the child. More let the child
 * choose among more when very many are due at once; fewer free the lock sooner.
 */
#define CHILD_BATCH 1024

static void draw_next_slot(struct pqnetem *q, u64 now)
{
	struct pqnetem_slot *slot = &q->slot;
	const struct tc_netem_slot *options = &slot->options;
	struct pqnetem_series independent = {};
	u64 delay = slot->table ? options->dist_delay : options->min_delay;
	s64 deviation = 0;

	if (!slot->table)
		deviation = pqnetem_random_below(&q->random,
						 options->max_delay - options->min_delay);
	else if (options->dist_jitter)
		deviation = pqnetem_random_deviation(&q->random, &independent, slot->table,
						     options->dist_jitter);

	slot->opens = pqnetem_time_after(now, delay, deviation) ?: 1;
	slot->packets = 0;
	slot->bytes = 0;
}

static void charge_slot(struct pqnetem *q, const struct sk_buff *skb, u64 now)
{
	struct pqnetem_slot *slot = &q->slot;

	slot->packets++;
	slot->bytes += qdisc_pkt_len(skb);
	if ((slot->options.max_packets && slot->packets >= slot->options.max_packets) ||
	    (slot->options.max_bytes && slot->bytes >= slot->options.max_bytes))
		draw_next_slot(q, now);
}

/* When the first packet may leave the line. A slot takes only what was due when it opened. */
static u64 departure_time(struct pqnetem *q, u64 now)
{
	u64 due = pqnetem_line_first_due(&q->line);

	if (q->slot.opens && q->slot.opens < due)
		draw_next_slot(q, now);
	return max(due, q->slot.opens);
}

/* Returns the line's first packet if it may leave, and else sets @wake if there is one. */
static __always_inline struct sk_buff *pop_due(struct Qdisc *sch, u64 *wake)
{
	struct pqnetem *q = qdisc_priv(sch);
	struct sk_buff *skb;
	u64 now, departure;

	if (pqnetem_line_empty(&q->line))
		return NULL;
	now = ktime_get_ns();
	departure = departure_time(q, now);
	if (departure > now) {
		*wake = departure;
		return NULL;
	}

	skb = pqnetem_line_pop(&q->line);
	if (q->flows.count)
		pqnetem_flows_remove(&q->flows, skb, qdisc_dev(sch));
	skb_mark_not_on_list(skb);
	q->limit.held -= pqnetem_packet_memory(skb);
	if (q->slot.opens)
		charge_slot(q, skb, now);
	return skb;
}

static void hand_to_child(struct Qdisc *sch, struct sk_buff *skb)
{
	struct pqnetem *q = qdisc_priv(sch);
	unsigned int length = qdisc_pkt_len(skb);
	struct sk_buff *to_free = NULL;
	int verdict;

	if (!qdisc_qlen_sum(q->child))
		q->limit.child_overhead = 0;
	q->limit.child_overhead = max_t(s64, q->limit.child_overhead,
					(s64)pqnetem_packet_memory(skb) - length);
	verdict = qdisc_enqueue(skb, q->child, &to_free);
	kfree_skb_list(to_free);
	if (verdict == NET_XMIT_SUCCESS)
		return;
	if (net_xmit_drop_count(verdict))
		qdisc_qstats_drop(sch);
	/* Ours first: they tell the parents whether we have become empty. */
	sch->q.qlen--;
	sch->qstats.backlog -= length;
	qdisc_tree_reduce_backlog(sch, 1, length);
}

static noinline struct sk_buff *pop_through_child(struct Qdisc *sch, u64 *wake)
{
	struct pqnetem *q = qdisc_priv(sch);
	struct sk_buff *skb;
	unsigned int n;

	for (n = 0; n < CHILD_BATCH && (skb = pop_due(sch, wake)); n++)
		hand_to_child(sch, skb);
	if (n == CHILD_BATCH)
		*wake = ktime_get_ns();
	return q->child->dequeue(q->child);
}

struct sk_buff *pqnetem_dequeue(struct Qdisc *sch)
{
	struct sk_buff *skb = __qdisc_dequeue_head(&sch->q);
	struct pqnetem *q = qdisc_priv(sch);
	u64 wake = 0;

	if (skb) {
		q->limit.held -= pqnetem_packet_memory(skb);
	} else {
		skb = q->child ? pop_through_child(sch, &wake) : pop_due(sch, &wake);
		if (skb)
			sch->q.qlen--;
		else if (wake)
			qdisc_watchdog_schedule_ns(&q->watchdog, wake);
	}
	/* Even if no packet leaves, the child may have dropped some. */
	if (q->limit.ceiling)
		pqnetem_limit_charge(sch);
	if (!skb)
		return NULL;
	qdisc_qstats_backlog_dec(sch, skb);
	qdisc_bstats_update(sch, skb);
	return skb;
}
