// SPDX-License-Identifier: GPL-2.0
/* Limits, ceilings and buffers; see limit.h. */
#include <linux/math64.h>
#include <linux/mm.h>
#include <linux/moduleparam.h>
#include <linux/sizes.h>

#include "pqnetem.h"

/*
 * On a short path the default buffer still takes a burst: one GSO packet's worth,
 * within these times. More would lose fewer bursts, and add delay under overload.
 */
#define BURST_BYTES	SZ_64K
#define BURST_MIN_NS	(10 * NSEC_PER_MSEC)
#define BURST_MAX_NS	NSEC_PER_SEC

/* A packet that is less late than this may only have met a busy CPU. */
#define OVERDUE_MIN_NS	(100 * NSEC_PER_MSEC)

static unsigned int total_ceiling_mb;
module_param(total_ceiling_mb, uint, 0644);
MODULE_PARM_DESC(total_ceiling_mb,
		 "MiB for the packets of all 'limit auto' qdiscs (default 0: a quarter of the memory)");

/* The sum of every qdisc's limit.charged, in all namespaces. */
static atomic64_t total_charged;

static u64 quarter_of_memory(void)
{
	return (u64)totalram_pages() / 4 * PAGE_SIZE;
}

u32 pqnetem_limit_default_ceiling(void)
{
	return min_t(u64, SZ_1G, quarter_of_memory());
}

/* Follows a change of the limit, the buffer, the rate or the delay. */
void pqnetem_limit_set_max_wait(struct Qdisc *sch)
{
	struct pqnetem *q = qdisc_priv(sch);
	struct pqnetem_limit *limit = &q->limit;
	u64 rate = q->rate.bytes_per_second;

	if (!rate || !(limit->buffer_type || limit->ceiling))
		limit->max_wait = U64_MAX;
	else if (limit->buffer_type == TCA_PQNETEM_BUFFER_TIME)
		limit->max_wait = limit->buffer;
	else if (limit->buffer_type == TCA_PQNETEM_BUFFER_SIZE)
		limit->max_wait = div64_u64(limit->buffer * NSEC_PER_SEC, rate);
	else
		limit->max_wait = max(q->latency,
				      clamp_t(u64, div64_u64((u64)BURST_BYTES * NSEC_PER_SEC, rate),
					      BURST_MIN_NS, BURST_MAX_NS));
}

/* A child cuts and drops packets unseen, so its part is an estimate from above. */
u64 pqnetem_limit_memory(struct Qdisc *sch)
{
	const struct pqnetem *q = qdisc_priv(sch);
	u32 packets, bytes;

	if (!q->child)
		return q->limit.held;
	qdisc_qstats_qlen_backlog(q->child, &packets, &bytes);
	return q->limit.held + bytes + (u64)packets * q->limit.child_overhead;
}

/* Brings the total up to date. Charging a sixteenth more spares most packets the write. */
void pqnetem_limit_charge(struct Qdisc *sch)
{
	struct pqnetem *q = qdisc_priv(sch);
	u64 bytes = q->limit.ceiling ? pqnetem_limit_memory(sch) : 0;

	if (bytes <= q->limit.charged && q->limit.charged <= bytes + bytes / 8)
		return;
	bytes += bytes / 16;
	atomic64_add(bytes - q->limit.charged, &total_charged);
	q->limit.charged = bytes;
}

/*
 * Whether a qdisc may hold @bytes of the total. Its allowance depends on what
 * would stay free, so that a qdisc which holds much is refused before one which
 * holds little, and those that want more end up with equal shares. One alone gets
 * about three quarters.
 *
 * Packets may stay for hours, so waiting for them is not enough. The last eighth
 * is therefore given out in small parts, and lasts for dozens of latecomers.
 */
static bool within_share(const struct pqnetem_limit *limit, s64 bytes)
{
	s64 ceiling = (u64)READ_ONCE(total_ceiling_mb) * SZ_1M ?: quarter_of_memory();
	s64 free = ceiling - (atomic64_read(&total_charged) - limit->charged) - bytes;

	return bytes <= 8 * free - ceiling || 16 * bytes <= free;
}

/*
 * Whether packets pile up before a bottleneck whose speed we do not know: a parent
 * such as htb, the device, or slots of a limited size. All that shows is that the
 * first packet is late. Up to netem's usual limit that is left alone.
 */
static bool is_overdue(struct Qdisc *sch)
{
	const struct pqnetem *q = qdisc_priv(sch);

	if (sch->q.qlen < PQNETEM_USUAL_LIMIT || pqnetem_line_empty(&q->line))
		return false;
	if (sch->parent == TC_H_ROOT && !netif_xmit_stopped(sch->dev_queue) &&
	    !q->slot.options.max_packets && !q->slot.options.max_bytes)
		return false;
	return ktime_get_ns() > pqnetem_time_after(pqnetem_line_first_due(&q->line),
						   max_t(u64, q->latency, OVERDUE_MIN_NS), 0);
}

enum pqnetem_full pqnetem_limit_check(struct Qdisc *sch, const struct sk_buff *skb)
{
	const struct pqnetem *q = qdisc_priv(sch);
	const struct pqnetem_limit *limit = &q->limit;
	u64 bytes;

	if (limit->max_wait != U64_MAX &&
	    q->link.free_at > pqnetem_time_after(ktime_get_ns(), q->latency, limit->max_wait))
		return PQNETEM_BUFFER_FULL;
	if (!limit->ceiling)
		return sch->q.qlen >= sch->limit ? PQNETEM_AT_LIMIT : PQNETEM_HAS_ROOM;

	bytes = pqnetem_limit_memory(sch) + pqnetem_packet_memory(skb);
	if (bytes > limit->ceiling)
		return PQNETEM_AT_CEILING;
	/* Whatever the others hold, one packet at a time gets through. */
	if (sch->q.qlen && !within_share(limit, bytes))
		return PQNETEM_AT_TOTAL_CEILING;
	return is_overdue(sch) ? PQNETEM_OVERDUE : PQNETEM_HAS_ROOM;
}

static __printf(2, 3) void log_drops(const struct Qdisc *sch, const char *format, ...)
{
	va_list args;
	struct va_format why = { .fmt = format, .va = &args };

	va_start(args, format);
	netdev_notice(qdisc_dev(sch), "%s %x: drops packets %pV\n", sch->ops->id,
		      TC_H_MAJ(sch->handle) >> 16, &why);
	va_end(args);
}

void pqnetem_limit_note_drop(struct Qdisc *sch, enum pqnetem_full why)
{
	struct pqnetem *q = qdisc_priv(sch);
	struct pqnetem_limit *limit = &q->limit;

	q->stats.limit_drops++;
	q->stats.buffer_drops += why == PQNETEM_BUFFER_FULL || why == PQNETEM_OVERDUE;
	if (limit->logged & BIT(why) || !net_ratelimit())
		return;
	limit->logged |= BIT(why);

	if (why == PQNETEM_AT_LIMIT)
		log_drops(sch, "at its limit of %u; raise the limit, or use pqnetem's 'limit auto'",
			  sch->limit);
	else if (why == PQNETEM_AT_CEILING)
		log_drops(sch, "at its ceiling of %u bytes; to hold more, use 'limit auto SIZE'",
			  limit->ceiling);
	else if (why == PQNETEM_AT_TOTAL_CEILING)
		log_drops(sch, "at its share of the memory; raise sch_pqnetem's total_ceiling_mb");
	else if (why == PQNETEM_BUFFER_FULL)
		log_drops(sch, "that would wait over %llu us for its rate; 'buffer' sets that time",
			  div_u64(limit->max_wait, NSEC_PER_USEC));
	else
		log_drops(sch, "because its parent, device or slots take them too slowly");
}
