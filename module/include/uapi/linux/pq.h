/* SPDX-License-Identifier: GPL-2.0 WITH Linux-syscall-note */
/*
 * The ABI of /dev/pq. Every struct has one layout for 32 and 64 bits.
 */
#ifndef _UAPI_LINUX_PQ_H
#define _UAPI_LINUX_PQ_H

#include <linux/types.h>

/**
 * struct pq_item - what a queue holds
 * @key: The smallest comes out first. Every value is legal.
 * @value: Yours; the queue never looks at it.
 */
struct pq_item {
	__aligned_u64 key;
	__aligned_u64 value;
};

#define PQ_ENGINE_AUTO		0
#define PQ_ENGINE_DHEAP2	1
#define PQ_ENGINE_DHEAP4	2
#define PQ_ENGINE_DHEAP8	3
#define PQ_ENGINE_DHEAP16	4
#define PQ_ENGINE_SEQHEAP	5
#define PQ_ENGINE_TRIE		6
#define PQ_ENGINE_PARHEAP	7

#define PQ_STABLE	0x1	/* equal keys come out in the order queued */
#define PQ_HANDLES	0x2	/* items can be cancelled and updated */
#define PQ_UNBUFFERED	0x4	/* no per-CPU insertion buffers */

/* No queue holds more. */
#define PQ_MAX_ITEMS	0x10000000

/* No item ever has this handle. */
#define PQ_NO_HANDLE	0

/**
 * struct pq_tuning - parameters of the engines
 * @seq_run: seqheap: items in the insertion heap and in a group's buffer (m).
 * @seq_front: seqheap: items in the deletion buffer (m').
 * @seq_ways: seqheap: runs in a merge group (k).
 * @par_batch: parheap: items in a node (r).
 * @par_workers: parheap: maintenance workers. With none, the caller does the work.
 * @reserved: Must be zero.
 *
 * Zero chooses the default. An engine ignores the parameters of the others.
 */
struct pq_tuning {
	__u32 seq_run;
	__u32 seq_front;
	__u32 seq_ways;
	__u32 par_batch;
	__u32 par_workers;
	__u32 reserved[3];
};

/**
 * struct pq_change - a new key for a queued item
 * @handle: The item.
 * @key: Its new key, earlier or later.
 */
struct pq_change {
	__aligned_u64 handle;
	__aligned_u64 key;
};

/**
 * struct pq_stats - a queue's counters
 * @size: Items queued now.
 * @peak: The most items queued at once.
 * @bytes: Memory held now.
 * @inserts: Items inserted.
 * @pops: Items popped.
 * @cancels: Items cancelled.
 * @updates: Items given a new key.
 * @buffered: Inserts that went to a per-CPU buffer.
 * @flushes: Times that a buffer's items were moved to the engine.
 * @drains: Times that all buffers were emptied.
 * @locks: Acquisitions of the queue's lock.
 * @merges: The engine's bulk steps: merges of runs or nodes, and bursts of leaves.
 * @moves: Entries copied, scanned or discarded.
 * @max_moves: The most moves in one hold of the queue's lock.
 * @fail_nomem: Inserts and reservations that failed for want of memory.
 * @fail_full: Inserts refused because the queue was full.
 * @fail_handle: Cancels and updates refused because the item had gone.
 *
 * All but @size and @bytes count from the last reset.
 */
struct pq_stats {
	__aligned_u64 size;
	__aligned_u64 peak;
	__aligned_u64 bytes;
	__aligned_u64 inserts;
	__aligned_u64 pops;
	__aligned_u64 cancels;
	__aligned_u64 updates;
	__aligned_u64 buffered;
	__aligned_u64 flushes;
	__aligned_u64 drains;
	__aligned_u64 locks;
	__aligned_u64 merges;
	__aligned_u64 moves;
	__aligned_u64 max_moves;
	__aligned_u64 fail_nomem;
	__aligned_u64 fail_full;
	__aligned_u64 fail_handle;
};

#endif /* _UAPI_LINUX_PQ_H */
