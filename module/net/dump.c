// SPDX-License-Identifier: GPL-2.0
/* Gives options and statistics to netlink. Like netem, it leaves the distributions out. */
#include <linux/slab.h>
#include <net/netlink.h>

#include "pqnetem.h"

static u32 ticks(u64 ns)
{
	return min_t(u64, PSCHED_NS2TICKS(ns), U32_MAX);
}

static int put_chances(struct sk_buff *skb, const struct pqnetem *q)
{
	struct tc_netem_corr corr = {
		.delay_corr = q->delay_series.correlation,
		.loss_corr = q->loss.chance.series.correlation,
		.dup_corr = q->duplicate.series.correlation,
	};
	struct tc_netem_reorder reorder = { q->reorder.probability, q->reorder.series.correlation };
	struct tc_netem_corrupt corrupt = { q->corrupt.probability, q->corrupt.series.correlation };

	return nla_put(skb, TCA_NETEM_CORR, sizeof(corr), &corr) ||
	       nla_put(skb, TCA_NETEM_REORDER, sizeof(reorder), &reorder) ||
	       nla_put(skb, TCA_NETEM_CORRUPT, sizeof(corrupt), &corrupt);
}

static int put_rate(struct sk_buff *skb, const struct pqnetem_rate *rate)
{
	struct tc_netem_rate narrow = {
		.rate = min_t(u64, rate->bytes_per_second, U32_MAX),
		.packet_overhead = rate->packet_overhead,
		.cell_size = rate->cell_size,
		.cell_overhead = rate->cell_overhead,
	};

	return (rate->bytes_per_second > U32_MAX &&
		nla_put_u64_64bit(skb, TCA_NETEM_RATE64, rate->bytes_per_second, TCA_NETEM_PAD)) ||
	       nla_put(skb, TCA_NETEM_RATE, sizeof(narrow), &narrow);
}

static int put_loss_model(struct sk_buff *skb, const struct pqnetem_loss *loss)
{
	struct nlattr *nest = nla_nest_start_noflag(skb, TCA_NETEM_LOSS);
	int size = loss->model == NETEM_LOSS_GI ? sizeof(loss->chain.gi) : sizeof(loss->chain.ge);

	if (!nest || nla_put(skb, loss->model, size, &loss->chain))
		return -EMSGSIZE;
	nla_nest_end(skb, nest);
	return 0;
}

static int put_additions(struct sk_buff *skb, const struct pqnetem *q)
{
	const struct pqnetem_limit *limit = &q->limit;

	return (q->keeporder && nla_put_flag(skb, TCA_PQNETEM_KEEPORDER)) ||
	       (limit->ceiling && nla_put_u32(skb, TCA_PQNETEM_LIMIT_AUTO, limit->ceiling)) ||
	       (q->seed_chosen && nla_put_flag(skb, TCA_PQNETEM_SEED_CHOSEN)) ||
	       (limit->buffer_type == TCA_PQNETEM_BUFFER_TIME &&
		nla_put_s64(skb, TCA_PQNETEM_BUFFER_TIME, limit->buffer, TCA_NETEM_PAD)) ||
	       (limit->buffer_type == TCA_PQNETEM_BUFFER_SIZE &&
		nla_put_u32(skb, TCA_PQNETEM_BUFFER_SIZE, limit->buffer)) ||
	       (q->mark_delay &&
		(nla_put_s64(skb, TCA_PQNETEM_MARK_DELAY, q->mark_delay, TCA_NETEM_PAD) ||
		 nla_put_u32(skb, TCA_PQNETEM_MARK_MASK, q->mark_mask)));
}

/* Some programs for netem give up a whole listing at an attribute that they do not know. */
static int put_attributes(struct sk_buff *skb, const struct pqnetem *q, bool only_netems)
{
	const struct tc_netem_slot *slot = &q->slot.options;

	return nla_put_s64(skb, TCA_NETEM_LATENCY64, q->latency, TCA_NETEM_PAD) ||
	       nla_put_s64(skb, TCA_NETEM_JITTER64, q->jitter, TCA_NETEM_PAD) ||
	       put_chances(skb, q) ||
	       put_rate(skb, &q->rate) ||
	       (q->ecn && nla_put_u32(skb, TCA_NETEM_ECN, q->ecn)) ||
	       (q->loss.model && put_loss_model(skb, &q->loss)) ||
	       (pqnetem_slot_enabled(slot) && nla_put(skb, TCA_NETEM_SLOT, sizeof(*slot), slot)) ||
	       ((!only_netems || TCA_PQNETEM_SEED <= TCA_NETEM_MAX) &&
		nla_put_u64_64bit(skb, TCA_PQNETEM_SEED, q->random.seed, TCA_NETEM_PAD)) ||
	       (!only_netems && put_additions(skb, q));
}

int pqnetem_dump(struct Qdisc *sch, struct sk_buff *skb)
{
	const struct pqnetem *q = qdisc_priv(sch);
	struct tc_netem_qopt basic = {
		.latency = ticks(q->latency),
		.limit = sch->limit,
		.loss = q->loss.chance.probability,
		.gap = q->gap,
		.duplicate = q->duplicate.probability,
		.jitter = ticks(q->jitter),
	};
	struct nlattr *options = nla_nest_start_noflag(skb, TCA_OPTIONS);

	if (!options)
		return -EMSGSIZE;
	if (nla_put_nohdr(skb, sizeof(basic), &basic) ||
	    put_attributes(skb, q, pqnetem_is_netem(sch))) {
		nla_nest_cancel(skb, options);
		return -EMSGSIZE;
	}
	return nla_nest_end(skb, options);
}

int pqnetem_dump_stats(struct Qdisc *sch, struct gnet_dump *dump)
{
	const struct pqnetem *q = qdisc_priv(sch);
	struct tc_pqnetem_xstats stats;
	struct tc_netem_xstats netem;

	sch_tree_lock(sch);
	netem = q->netem_stats;
	stats = q->stats;
	stats.memory = kmalloc_size_roundup(sizeof(*sch) + sizeof(*q)) +
		       pqnetem_line_bytes(&q->line);
	stats.sorted = q->line.sorted;
	stats.packet_memory = pqnetem_limit_memory(sch);
	sch_tree_unlock(sch);

	if (pqnetem_is_netem(sch))
		return sizeof(netem) ? gnet_stats_copy_app(dump, &netem, sizeof(netem)) : 0;
	return gnet_stats_copy_app(dump, &stats, sizeof(stats));
}
