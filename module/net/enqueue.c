// SPDX-License-Identifier: GPL-2.0
/* What happens to a packet on its way in, and when it will be due. */
#include <linux/math64.h>
#include <linux/netdevice.h>
#include <net/inet_ecn.h>
#ifdef PQ_HAVE_NET_GSO_H
#include <net/gso.h>
#endif

#include "pqnetem.h"

/**
 * struct arrival - one call of enqueue, which may queue several packets or none
 * @sch: The qdisc.
 * @to_free: Gets the dropped packets.
 * @packets: How many the call has queued.
 * @bytes: Their size.
 */
struct arrival {
	struct Qdisc *sch;
	struct sk_buff **to_free;
	int packets;
	int bytes;
};

static void admit_more(struct arrival *a, struct sk_buff *skb, bool is_copy);

/* @skb is %NULL if it is gone already, or was never made. */
static int drop_on_error(struct arrival *a, struct sk_buff *skb, int err)
{
	struct pqnetem *q = qdisc_priv(a->sch);

	q->stats.memory_drops += err == -ENOMEM;
	pq_netem_count(q->netem_stats.allocation_errors, err == -ENOMEM);
	qdisc_qstats_drop(a->sch);
	if (skb)
		__qdisc_drop(skb, a->to_free);
	return NET_XMIT_DROP;
}

static __always_inline enum pqnetem_full check_room(struct Qdisc *sch, const struct sk_buff *skb)
{
	const struct pqnetem *q = qdisc_priv(sch);

	if (!q->limit.ceiling && !q->limit.buffer_type && sch->q.qlen < sch->limit)
		return PQNETEM_HAS_ROOM;
	return pqnetem_limit_check(sch, skb);
}

/* How long the link takes to send @length bytes. */
static u64 sending_time(const struct pqnetem_rate *rate, unsigned int length)
{
	s64 bytes = clamp_t(s64, (s64)length + rate->packet_overhead, 0, U32_MAX);

	if (rate->cell_size) {
		u64 cell = clamp_t(s64, (s64)rate->cell_size + rate->cell_overhead, 0, U32_MAX);

		bytes = min_t(u64, DIV_ROUND_UP_ULL(bytes, rate->cell_size) * cell, U32_MAX);
	}
	return div64_u64(bytes * NSEC_PER_SEC, rate->bytes_per_second);
}

/* The link sends one packet at a time. Returns when one that was @due has been sent. */
static u64 book_link(struct pqnetem *q, const struct sk_buff *skb, u64 now, u64 due)
{
	u64 sending = sending_time(&q->rate, qdisc_pkt_len(skb));
	struct pqnetem_link *link = &q->link;

	link->free_at = max(link->free_at, pqnetem_time_after(now, q->latency, 0));
	link->free_at = pqnetem_time_after(link->free_at, sending, 0);

	/* A packet for a near peer must not wait until one for a far peer has arrived. */
	if (!pqnetem_line_empty(&q->line))
		due = max(due, q->mark_delay ? link->last_due : pqnetem_line_last_due(&q->line));
	link->last_due = pqnetem_time_after(due, sending, 0);
	return link->last_due;
}

static u64 delay_of_mark(const struct pqnetem *q, u32 mark)
{
	u64 units = (mark & q->mark_mask) >> __ffs(q->mark_mask), delay;

	return check_mul_overflow(units, q->mark_delay, &delay) ? KTIME_MAX :
								  min_t(u64, delay, KTIME_MAX);
}

static __always_inline u64 draw_due_time(struct pqnetem *q, const struct sk_buff *skb)
{
	s64 deviation = 0;
	u64 now, due;

	if (q->jitter)
		deviation = pqnetem_random_deviation(&q->random, &q->delay_series, q->delay_table,
						     q->jitter);
	now = ktime_get_ns();
	due = pqnetem_time_after(now, q->latency, deviation);
	if (q->rate.bytes_per_second)
		due = book_link(q, skb, now, due);
	if (q->mark_delay)
		due = pqnetem_time_after(due, delay_of_mark(q, skb->mark), 0);
	pq_netem_count(q->netem_stats.delayed, due != now);
	return due;
}

static __always_inline bool draw_reorder(struct pqnetem *q)
{
	if (!q->gap)
		return false;
	if (q->delayed < q->gap - 1) {
		q->delayed++;
		return false;
	}
	/* netem draws even at a probability of zero. */
	if (pqnetem_random_next(&q->random, &q->reorder.series) > q->reorder.probability)
		return false;
	q->delayed = 0;
	return true;
}

static __always_inline int queue_packet(struct arrival *a, struct sk_buff *skb)
{
	struct Qdisc *sch = a->sch;
	struct pqnetem *q = qdisc_priv(sch);

	if (draw_reorder(q)) {
		__qdisc_enqueue_head(skb, &sch->q);
		sch->qstats.requeues++;
		pq_netem_count(q->netem_stats.reordered, 1);
	} else {
		u64 due = draw_due_time(q, skb);
		int err = q->keeporder ? pqnetem_flows_insert(&q->flows, &q->line, skb, due) :
					 pqnetem_line_insert(&q->line, skb, due);

		if (unlikely(err))
			return drop_on_error(a, skb, err);
		sch->q.qlen++;
	}
	qdisc_qstats_backlog_inc(sch, skb);
	q->limit.held += pqnetem_packet_memory(skb);
	if (q->limit.ceiling)
		pqnetem_limit_charge(sch);
	a->packets++;
	a->bytes += qdisc_pkt_len(skb);
	return NET_XMIT_SUCCESS;
}

/*
 * A copy starts again at the root, marked so that no emulator copies it once
 * more. Where packets have no such mark, it stays here: two emulators in one
 * tree could otherwise copy each other's copies for ever.
 */
static void queue_copy(struct arrival *a, struct sk_buff *copy)
{
	if (!copy)
		drop_on_error(a, NULL, -ENOMEM);
	else if (pq_skb_mark_duplicate(copy))
		qdisc_enqueue(copy, qdisc_root_bh(a->sch), a->to_free);
	else
		admit_more(a, copy, true);
}

/* Cuts a GSO packet up. Returns the list of segments, or %NULL after dropping it. */
static struct sk_buff *segment(struct arrival *a, struct sk_buff *skb)
{
	struct sk_buff *segments, *each;

	segments = skb_gso_segment(skb, netif_skb_features(skb) & ~NETIF_F_GSO_MASK);
	if (IS_ERR_OR_NULL(segments)) {
		drop_on_error(a, skb, PTR_ERR_OR_ZERO(segments));
		return NULL;
	}
	consume_skb(skb);
	for (each = segments; each; each = each->next) {
		qdisc_skb_cb(each)->pkt_len = each->len;
		pq_qdisc_set_one_segment(each);
	}
	return segments;
}

/* Returns @skb or a copy with one bit flipped, or %NULL after dropping it. */
static struct sk_buff *flip_bit(struct arrival *a, struct sk_buff *skb)
{
	struct pqnetem *q = qdisc_priv(a->sch);
	u32 bit;
	int err;

	skb = skb_unshare(skb, GFP_ATOMIC);
	if (!skb) {
		drop_on_error(a, NULL, -ENOMEM);
		return NULL;
	}
	err = PQ_NETEM_CORRUPTS_PAGES ? skb_linearize(skb) : 0;
	/* A checksum that the device made later would vouch for the damage. */
	if (!err && skb->ip_summed == CHECKSUM_PARTIAL)
		err = skb_checksum_help(skb);
	if (err) {
		drop_on_error(a, skb, err);
		return NULL;
	}
	if (skb_headlen(skb)) {
		bit = pqnetem_random_below(&q->random, skb_headlen(skb) * BITS_PER_BYTE);
		skb->data[bit / BITS_PER_BYTE] ^= BIT(bit % BITS_PER_BYTE);
	}
	return skb;
}

/* Of a GSO packet the first segment is corrupted, and the others arrive anew. */
static noinline int queue_altered(struct arrival *a, struct sk_buff *skb, bool duplicate,
				  bool corrupt, bool is_copy)
{
	struct sk_buff *copy = duplicate ? skb_clone(skb, GFP_ATOMIC) : NULL;
	struct sk_buff *others = NULL, *next;

	if (corrupt && skb_is_gso(skb)) {
		skb = segment(a, skb);
		if (skb) {
			others = skb->next;
			skb_mark_not_on_list(skb);
		}
	}
	if (corrupt && skb)
		skb = flip_bit(a, skb);

	if (duplicate)
		queue_copy(a, copy);
	if (skb)
		queue_packet(a, skb);
	skb_list_walk_safe(others, skb, next) {
		skb_mark_not_on_list(skb);
		admit_more(a, skb, is_copy);
	}
	return a->packets ? NET_XMIT_SUCCESS : NET_XMIT_DROP;
}

static __always_inline int admit(struct arrival *a, struct sk_buff *skb, bool is_copy)
{
	struct Qdisc *sch = a->sch;
	struct pqnetem *q = qdisc_priv(sch);
	bool duplicate, corrupt;
	enum pqnetem_full full;

	duplicate = q->duplicate.probability && !is_copy && !pq_skb_is_duplicate(skb) &&
		    pqnetem_random_hit(&q->random, &q->duplicate);
	pq_netem_count(q->netem_stats.duplicated, duplicate);

	if (pqnetem_random_lose(&q->random, &q->loss)) {
		bool marked = q->ecn && INET_ECN_set_ce(skb);

		pq_netem_count(q->netem_stats.ecn_marked, marked);
		pq_netem_count(q->netem_stats.dropped, !marked);
		if (marked) {
			if (PQ_NETEM_MARKS_ARE_DROPS)
				qdisc_qstats_drop(sch);
		} else if (duplicate) {
			duplicate = false;
		} else {
			/* The sender must not learn of a loss on the path. */
			qdisc_drop(skb, sch, a->to_free);
			return NET_XMIT_SUCCESS | __NET_XMIT_BYPASS;
		}
	}
	corrupt = pqnetem_random_hit(&q->random, &q->corrupt);
	pq_netem_count(q->netem_stats.corrupted, corrupt);

	full = check_room(sch, skb);
	if (unlikely(full)) {
		pqnetem_limit_note_drop(sch, full);
		return qdisc_drop(skb, sch, a->to_free);
	}

	/* A packet on the path no longer counts against its socket's buffer. */
	if (q->latency || q->jitter || q->rate.bytes_per_second || q->mark_delay)
		skb_orphan_partial(skb);

	if (unlikely(duplicate || corrupt))
		return queue_altered(a, skb, duplicate, corrupt, is_copy);
	return queue_packet(a, skb);
}

/* Recurses at most twice: a copy is not copied, and a segment is not cut. */
static noinline void admit_more(struct arrival *a, struct sk_buff *skb, bool is_copy)
{
	admit(a, skb, is_copy);
}

int pqnetem_enqueue(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free)
{
	struct arrival a = { .sch = sch, .to_free = to_free };
	int bytes = qdisc_pkt_len(skb);
	int verdict = admit(&a, skb, false);

	/* On success the parents will count one packet, of the size that they saw. */
	if (unlikely(a.packets && (a.packets != 1 || a.bytes != bytes)))
		qdisc_tree_reduce_backlog(sch, 1 - a.packets, bytes - a.bytes);
	return verdict;
}
