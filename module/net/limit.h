/* SPDX-License-Identifier: GPL-2.0 */
/*
 * When a packet is dropped for want of room.
 *
 * A fixed limit counts packets, as netem's does. "limit auto" counts memory
 * instead, against a ceiling for the qdisc and another for all such qdiscs.
 * Memory alone would let the queue before a slow link grow to minutes, so the
 * wait for that link, its buffer, is bounded too.
 */
#ifndef _PQNETEM_LIMIT_H
#define _PQNETEM_LIMIT_H

#include <net/sch_generic.h>

/* What tc and other tools send if their user names no limit. */
#define PQNETEM_USUAL_LIMIT 1000

enum pqnetem_full {
	PQNETEM_HAS_ROOM,
	PQNETEM_AT_LIMIT,
	PQNETEM_AT_CEILING,
	PQNETEM_AT_TOTAL_CEILING,
	PQNETEM_BUFFER_FULL,
	PQNETEM_OVERDUE,
};

/**
 * struct pqnetem_limit - the room that a qdisc has, and what it uses
 * @held: The memory of its packets, without those of the child.
 * @charged: Its part of the total for all qdiscs: a little above what it holds.
 * @max_wait: How long a packet may wait for the rate, or %U64_MAX.
 * @ceiling: For "limit auto", in bytes. Zero leaves the limit to sch->limit.
 * @child_overhead: The most that a packet now in the child may take beyond its length.
 * @buffer_type: The attribute that gave @buffer, or 0 if none did.
 * @logged: A bit for each &enum pqnetem_full that the log has explained.
 * @buffer: As given, in nanoseconds or bytes.
 */
struct pqnetem_limit {
	u64 held;
	u64 charged;
	u64 max_wait;
	u32 ceiling;
	u32 child_overhead;
	u16 buffer_type;
	u16 logged;
	u64 buffer;
};

/*
 * The memory that a packet takes, with the 64 bytes that an engine may need for
 * it. truesize is not enough, because TCP sets that of its bare ACKs to 2.
 */
static inline u32 pqnetem_packet_memory(const struct sk_buff *skb)
{
	return max_t(u32, skb->truesize, SKB_TRUESIZE(skb_end_offset(skb))) + 64;
}

u32 pqnetem_limit_default_ceiling(void);
void pqnetem_limit_set_max_wait(struct Qdisc *sch);
u64 pqnetem_limit_memory(struct Qdisc *sch);
void pqnetem_limit_charge(struct Qdisc *sch);
enum pqnetem_full pqnetem_limit_check(struct Qdisc *sch, const struct sk_buff *skb);
void pqnetem_limit_note_drop(struct Qdisc *sch, enum pqnetem_full why);

#endif /* _PQNETEM_LIMIT_H */
