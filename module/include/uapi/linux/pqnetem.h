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
 * that leaves one of the first two out turns it off.
 */
#define TCA_PQNETEM_KEEPORDER	64	/* flag */
#define TCA_PQNETEM_LIMIT_AUTO	65	/* __u32: the ceiling in bytes, or 0 for the default */
#define TCA_PQNETEM_SEED_CHOSEN	66	/* flag, in a dump: a request gave the seed */
#define TCA_PQNETEM_MAX		66

/**
 * struct tc_pqnetem_xstats - the qdisc's own statistics; may grow at the end
 * @memory: Bytes that the qdisc holds, without packets and distribution tables.
 * @sorted: Packets that were due before an earlier one, and so needed the engine.
 * @limit_drops: Packets dropped at the limit.
 * @memory_drops: Packets dropped because an allocation failed.
 */
struct tc_pqnetem_xstats {
	__aligned_u64 memory;
	__aligned_u64 sorted;
	__aligned_u64 limit_drops;
	__aligned_u64 memory_drops;
};

#endif /* _UAPI_LINUX_PQNETEM_H */
