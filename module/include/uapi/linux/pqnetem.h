/* SPDX-License-Identifier: GPL-2.0 WITH Linux-syscall-note */
/*
 * What the qdisc pqnetem adds to netem's netlink interface; see tc-pqnetem(8).
 * Its TCA_OPTIONS are netem's: a struct tc_netem_qopt, and then attributes.
 */
#ifndef _UAPI_LINUX_PQNETEM_H
#define _UAPI_LINUX_PQNETEM_H

#include <linux/types.h>

/* TCA_NETEM_PRNG_SEED, which headers before Linux 6.6 lack. */
#define TCA_PQNETEM_SEED	14

/*
 * These are numbered well above netem's attributes, which may grow. A change
 * that leaves one out turns it off. A qdisc of the kind netem dumps none.
 */
#define TCA_PQNETEM_KEEPORDER	64	/* flag */
#define TCA_PQNETEM_LIMIT_AUTO	65	/* __u32: the ceiling in bytes, or 0 for the default */
#define TCA_PQNETEM_SEED_CHOSEN	66	/* flag, in a dump: a request gave the seed */
#define TCA_PQNETEM_BUFFER_TIME	67	/* __s64: nanoseconds that a packet may wait for the rate */
#define TCA_PQNETEM_BUFFER_SIZE	68	/* __u32: or the bytes that may wait ahead of it */
#define TCA_PQNETEM_MARK_DELAY	69	/* __s64: nanoseconds for each unit of a packet's mark */
#define TCA_PQNETEM_MARK_MASK	70	/* __u32, not 0: the bits of the mark; by default all */
#define TCA_PQNETEM_MAX		70

/**
 * struct tc_pqnetem_xstats - the qdisc's own statistics; may grow at the end
 * @memory: Bytes that the qdisc holds, without packets and distribution tables.
 * @sorted: Packets that were due before an earlier one, and so needed the engine.
 * @limit_drops: Packets dropped at the limit, a ceiling or the buffer.
 * @memory_drops: Packets dropped because an allocation failed.
 * @buffer_drops: Those of @limit_drops that would have waited too long for a bottleneck.
 * @packet_memory: Bytes that the queued packets take, as the ceilings count them.
 */
struct tc_pqnetem_xstats {
	__aligned_u64 memory;
	__aligned_u64 sorted;
	__aligned_u64 limit_drops;
	__aligned_u64 memory_drops;
	__aligned_u64 buffer_drops;
	__aligned_u64 packet_memory;
};

#endif /* _UAPI_LINUX_PQNETEM_H */
