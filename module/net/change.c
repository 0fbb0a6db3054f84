// SPDX-License-Identifier: GPL-2.0
/* Takes options from netlink. A request is checked whole before anything changes. */
#include <linux/mm.h>
#include <linux/moduleparam.h>
#include <linux/slab.h>
#include <net/netlink.h>

#include "pqnetem.h"

static bool netem_keeporder;
module_param(netem_keeporder, bool, 0644);
MODULE_PARM_DESC(netem_keeporder, "With as_netem, give qdiscs of the kind netem 'keeporder'");

static bool netem_limit_auto;
module_param(netem_limit_auto, bool, 0644);
MODULE_PARM_DESC(netem_limit_auto,
		 "With as_netem, give qdiscs of the kind netem 'limit auto' in place of 'limit 1000'");

struct request {
	const struct tc_netem_qopt *basic;
	struct nlattr *attrs[TCA_PQNETEM_MAX + 1];
	const struct nlattr *loss_model;
	struct pqnetem_table *delay_table;
	struct pqnetem_table *slot_table;
};

static const struct nla_policy policy[TCA_PQNETEM_MAX + 1] = {
	[TCA_NETEM_CORR]		= NLA_POLICY_EXACT_LEN(sizeof(struct tc_netem_corr)),
	[TCA_NETEM_DELAY_DIST]		= NLA_POLICY_MIN_LEN(sizeof(s16)),
	[TCA_NETEM_REORDER]		= NLA_POLICY_EXACT_LEN(sizeof(struct tc_netem_reorder)),
	[TCA_NETEM_CORRUPT]		= NLA_POLICY_EXACT_LEN(sizeof(struct tc_netem_corrupt)),
	[TCA_NETEM_LOSS]		= { .type = NLA_NESTED },
	[TCA_NETEM_RATE]		= NLA_POLICY_EXACT_LEN(sizeof(struct tc_netem_rate)),
	[TCA_NETEM_ECN]			= { .type = NLA_U32 },
	[TCA_NETEM_RATE64]		= { .type = NLA_U64 },
	[TCA_NETEM_PAD]			= { .type = NLA_BINARY },
	[TCA_NETEM_LATENCY64]		= NLA_POLICY_MIN(NLA_S64, 0),
	[TCA_NETEM_JITTER64]		= NLA_POLICY_MIN(NLA_S64, 0),
	[TCA_NETEM_SLOT]		= NLA_POLICY_EXACT_LEN(sizeof(struct tc_netem_slot)),
	[TCA_NETEM_SLOT_DIST]		= NLA_POLICY_MIN_LEN(sizeof(s16)),
	[TCA_PQNETEM_SEED]		= { .type = NLA_U64 },
	[TCA_PQNETEM_KEEPORDER]		= { .type = NLA_FLAG },
	[TCA_PQNETEM_LIMIT_AUTO]	= { .type = NLA_U32 },
	[TCA_PQNETEM_SEED_CHOSEN]	= { .type = NLA_FLAG },
	[TCA_PQNETEM_BUFFER_TIME]	= NLA_POLICY_MIN(NLA_S64, 0),
	[TCA_PQNETEM_BUFFER_SIZE]	= { .type = NLA_U32 },
	[TCA_PQNETEM_MARK_DELAY]	= NLA_POLICY_MIN(NLA_S64, 0),
	[TCA_PQNETEM_MARK_MASK]		= NLA_POLICY_MIN(NLA_U32, 1),
	/* Refuses the numbers between netem's and ours. */
	[TCA_NETEM_UNSPEC]		= { .strict_start_type = TCA_PQNETEM_SEED + 1 },
};

static const struct nla_policy loss_policy[NETEM_LOSS_GE + 1] = {
	[NETEM_LOSS_GI]	= NLA_POLICY_EXACT_LEN(sizeof(struct tc_netem_gimodel)),
	[NETEM_LOSS_GE]	= NLA_POLICY_EXACT_LEN(sizeof(struct tc_netem_gemodel)),
};

static int parse_loss_model(struct request *r, struct netlink_ext_ack *extack)
{
	const struct nlattr *nest = r->attrs[TCA_NETEM_LOSS];
	struct nlattr *models[NETEM_LOSS_GE + 1];
	int err;

	if (!nest)
		return 0;
	err = nla_parse_deprecated_strict(models, NETEM_LOSS_GE, nla_data(nest), nla_len(nest),
					  loss_policy, extack);
	if (err)
		return err;
	if (models[NETEM_LOSS_GI] && models[NETEM_LOSS_GE]) {
		NL_SET_ERR_MSG_ATTR(extack, nest, "Only one loss model can be used");
		return -EINVAL;
	}
	r->loss_model = models[NETEM_LOSS_GI] ?: models[NETEM_LOSS_GE];
	return 0;
}

static int check_slot(const struct nlattr *attr, struct netlink_ext_ack *extack)
{
	struct tc_netem_slot slot;

	if (!attr)
		return 0;
	nla_memcpy(&slot, attr, sizeof(slot));
	if ((slot.min_delay | slot.dist_delay | slot.dist_jitter) < 0 ||
	    (slot.max_packets | slot.max_bytes) < 0) {
		NL_SET_ERR_MSG_ATTR(extack, attr, "A slot's times and limits cannot be negative");
		return -EINVAL;
	}
	if (slot.max_delay < slot.min_delay) {
		NL_SET_ERR_MSG_ATTR(extack, attr, "A slot's longest delay is below its shortest");
		return -EINVAL;
	}
	return 0;
}

static int check_buffer(const struct request *r, struct netlink_ext_ack *extack)
{
	if (r->attrs[TCA_PQNETEM_BUFFER_TIME] && r->attrs[TCA_PQNETEM_BUFFER_SIZE]) {
		NL_SET_ERR_MSG_MOD(extack, "A buffer is a time or a size, not both");
		return -EINVAL;
	}
	return 0;
}

static int copy_table(struct pqnetem_table **table, const struct nlattr *attr,
		      struct netlink_ext_ack *extack)
{
	size_t size;

	if (!attr)
		return 0;
	size = nla_len(attr) / sizeof(s16);
	if (size > NETEM_DIST_MAX) {
		NL_SET_ERR_MSG_ATTR(extack, attr, "A distribution has at most "
				    __stringify(NETEM_DIST_MAX) " entries");
		return -EINVAL;
	}
	*table = kvmalloc(struct_size(*table, deviations, size), GFP_KERNEL_ACCOUNT);
	if (!*table)
		return -ENOMEM;
	(*table)->size = size;
	memcpy((*table)->deviations, nla_data(attr), size * sizeof(s16));
	return 0;
}

static int parse(struct request *r, const struct nlattr *opt, struct netlink_ext_ack *extack)
{
	const int basic_size = sizeof(*r->basic);

	if (!opt || nla_len(opt) < basic_size) {
		NL_SET_ERR_MSG_MOD(extack, "The options are missing; does tc find q_pqnetem.so?");
		return -EINVAL;
	}
	r->basic = nla_data(opt);
	return nla_parse_deprecated_strict(r->attrs, TCA_PQNETEM_MAX, nla_data(opt) + basic_size,
					   nla_len(opt) - basic_size, policy, extack) ?:
	       parse_loss_model(r, extack) ?:
	       check_slot(r->attrs[TCA_NETEM_SLOT], extack) ?:
	       check_buffer(r, extack) ?:
	       copy_table(&r->delay_table, r->attrs[TCA_NETEM_DELAY_DIST], extack) ?:
	       copy_table(&r->slot_table, r->attrs[TCA_NETEM_SLOT_DIST], extack);
}

/* After the delay and the rate, on which the buffer depends. */
static void set_limit(struct Qdisc *sch, const struct request *r)
{
	const struct nlattr *automatic = r->attrs[TCA_PQNETEM_LIMIT_AUTO];
	const struct nlattr *time = r->attrs[TCA_PQNETEM_BUFFER_TIME];
	const struct nlattr *size = r->attrs[TCA_PQNETEM_BUFFER_SIZE];
	struct pqnetem *q = qdisc_priv(sch);
	struct pqnetem_limit *limit = &q->limit;

	/* netem_limit_auto keeps the 1000, for programs that send back what they have read. */
	sch->limit = automatic ? INT_MAX : r->basic->limit;
	if (automatic)
		limit->ceiling = nla_get_u32(automatic) ?: pqnetem_limit_default_ceiling();
	else if (READ_ONCE(netem_limit_auto) && pqnetem_is_netem(sch) &&
		 sch->limit == PQNETEM_USUAL_LIMIT)
		limit->ceiling = pqnetem_limit_default_ceiling();
	else
		limit->ceiling = 0;

	limit->buffer_type = time || size ? nla_type(time ?: size) : 0;
	limit->buffer = time ? nla_get_s64(time) : size ? nla_get_u32(size) : 0;
	pqnetem_limit_set_max_wait(sch);
	pqnetem_limit_charge(sch);
}

static void set_delay(struct pqnetem *q, struct request *r)
{
	const struct nlattr *latency = r->attrs[TCA_NETEM_LATENCY64];
	const struct nlattr *jitter = r->attrs[TCA_NETEM_JITTER64];
	const struct nlattr *mark_delay = r->attrs[TCA_PQNETEM_MARK_DELAY];
	const struct nlattr *mark_mask = r->attrs[TCA_PQNETEM_MARK_MASK];

	q->latency = latency ? nla_get_s64(latency) : PSCHED_TICKS2NS(r->basic->latency);
	q->jitter = min_t(s64, jitter ? nla_get_s64(jitter) : PSCHED_TICKS2NS(r->basic->jitter),
			  INT_MAX);
	q->mark_delay = mark_delay ? nla_get_s64(mark_delay) : 0;
	q->mark_mask = mark_mask ? nla_get_u32(mark_mask) : U32_MAX;
	if (r->delay_table)
		swap(q->delay_table, r->delay_table);
}

static void set_loss(struct pqnetem *q, const struct request *r)
{
	struct pqnetem_loss *loss = &q->loss;

	loss->chance.probability = r->basic->loss;
	if (r->loss_model) {
		loss->model = nla_type(r->loss_model);
		loss->state = 0;
		nla_memcpy(&loss->chain, r->loss_model, sizeof(loss->chain));
	} else if (!r->attrs[TCA_NETEM_LOSS]) {
		loss->model = 0;
	}
	if (r->attrs[TCA_NETEM_ECN])
		q->ecn = nla_get_u32(r->attrs[TCA_NETEM_ECN]);
}

static void set_chances(struct pqnetem *q, const struct request *r)
{
	struct pqnetem_random *random = &q->random;

	q->duplicate.probability = r->basic->duplicate;
	q->gap = r->basic->gap;
	q->delayed = 0;

	if (r->attrs[TCA_NETEM_CORR]) {
		const struct tc_netem_corr *corr = nla_data(r->attrs[TCA_NETEM_CORR]);

		pqnetem_random_correlate(random, &q->delay_series, corr->delay_corr);
		pqnetem_random_correlate(random, &q->loss.chance.series, corr->loss_corr);
		pqnetem_random_correlate(random, &q->duplicate.series, corr->dup_corr);
	}
	if (r->attrs[TCA_NETEM_CORRUPT]) {
		const struct tc_netem_corrupt *corrupt = nla_data(r->attrs[TCA_NETEM_CORRUPT]);

		q->corrupt.probability = corrupt->probability;
		pqnetem_random_correlate(random, &q->corrupt.series, corrupt->correlation);
	}
	if (r->attrs[TCA_NETEM_REORDER]) {
		const struct tc_netem_reorder *reorder = nla_data(r->attrs[TCA_NETEM_REORDER]);

		q->reorder.probability = reorder->probability;
		pqnetem_random_correlate(random, &q->reorder.series, reorder->correlation);
	} else if (q->gap) {
		q->reorder.probability = U32_MAX;
	}
}

static void set_rate(struct pqnetem_rate *rate, const struct request *r)
{
	if (r->attrs[TCA_NETEM_RATE]) {
		const struct tc_netem_rate *given = nla_data(r->attrs[TCA_NETEM_RATE]);

		*rate = (struct pqnetem_rate) {
			.bytes_per_second = given->rate,
			.packet_overhead = given->packet_overhead,
			.cell_size = given->cell_size,
			.cell_overhead = given->cell_overhead,
		};
	}
	if (r->attrs[TCA_NETEM_RATE64])
		rate->bytes_per_second = max(rate->bytes_per_second,
					     nla_get_u64(r->attrs[TCA_NETEM_RATE64]));
}

static void set_slot(struct pqnetem_slot *slot, struct request *r)
{
	if (r->slot_table)
		swap(slot->table, r->slot_table);
	if (!r->attrs[TCA_NETEM_SLOT])
		return;
	nla_memcpy(&slot->options, r->attrs[TCA_NETEM_SLOT], sizeof(slot->options));
	slot->options.dist_jitter = min_t(s64, slot->options.dist_jitter, INT_MAX);
	slot->opens = pqnetem_slot_enabled(&slot->options) ? ktime_get_ns() : 0;
	slot->packets = 0;
	slot->bytes = 0;
}

static bool is_correlated(const struct pqnetem_chance *chance)
{
	return chance->probability && chance->probability != U32_MAX && chance->series.correlation;
}

/*
 * tc prints the message of a request that succeeds as a warning. A correlated draw
 * is a mean of several, and so is seldom near 0 or 1: a small chance all but vanishes.
 */
static void warn_of_surprises(const struct pqnetem *q, struct netlink_ext_ack *extack)
{
	if (!q->loss.model && is_correlated(&q->loss.chance))
		NL_SET_ERR_MSG_MOD(extack,
				   "As in netem, a correlation changes the rate of loss, often to 0; for bursts, use 'loss gemodel'");
	else if (q->limit.buffer_type && !q->rate.bytes_per_second)
		NL_SET_ERR_MSG_MOD(extack, "'buffer' has no effect without 'rate'");
	else if (is_correlated(&q->duplicate) || is_correlated(&q->corrupt) ||
		 (q->gap && is_correlated(&q->reorder)))
		NL_SET_ERR_MSG_MOD(extack,
				   "As in netem, a correlation changes how often packets are duplicated, corrupted or reordered");
}

/* As in netem, an attribute of netem's that is left out keeps its value, but for the loss model. */
int pqnetem_change(struct Qdisc *sch, struct nlattr *opt, struct netlink_ext_ack *extack)
{
	struct pqnetem *q = qdisc_priv(sch);
	struct request r = {};
	int err = parse(&r, opt, extack);

	if (!err) {
		sch_tree_lock(sch);
		if (r.attrs[TCA_PQNETEM_SEED]) {
			pqnetem_random_seed(&q->random, nla_get_u64(r.attrs[TCA_PQNETEM_SEED]));
			q->seed_chosen = true;
		}
		q->keeporder = r.attrs[TCA_PQNETEM_KEEPORDER] ||
			       (READ_ONCE(netem_keeporder) && pqnetem_is_netem(sch));
		set_delay(q, &r);
		set_loss(q, &r);
		set_chances(q, &r);
		set_rate(&q->rate, &r);
		set_slot(&q->slot, &r);
		set_limit(sch, &r);
		sch_tree_unlock(sch);
		warn_of_surprises(q, extack);
	}
	/* The old tables, or after an error the new ones. */
	kvfree(r.delay_table);
	kvfree(r.slot_table);
	return err;
}
