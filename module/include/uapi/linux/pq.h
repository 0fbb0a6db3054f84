/* SPDX-License-Identifier: GPL-2.0 WITH Linux-syscall-note */
/*
 * The ABI of /dev/pq; see pq(4). Every struct has one layout for 32 and 64 bits.
 *
 * An ioctl's number carries the size of its struct, so structs can grow at the
 * end. Fields that the kernel does not know must be zero, and are read as zero.
 */
#ifndef _UAPI_LINUX_PQ_H
#define _UAPI_LINUX_PQ_H

#include <linux/ioctl.h>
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
 * @seq_run: seqheap: items in the insertion heap (m).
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

/* More flags for a queue, on the device only. */
#define PQ_PERSISTENT	0x10000	/* the named queue lives until it is unlinked */
#define PQ_UNSTABLE	0x20000	/* a clock queue does without PQ_STABLE */

/*
 * With a clock, keys are nanoseconds, and an item comes out once it is due.
 *
 * Beware: these are not the CLOCK_* numbers of <time.h>. CLOCK_REALTIME is 0, and
 * would give a queue with no clock. libpqmod's pqmod_clock_by_id() converts them.
 */
#define PQ_CLOCK_NONE		0
#define PQ_CLOCK_MONOTONIC	1
#define PQ_CLOCK_BOOTTIME	2
#define PQ_CLOCK_REALTIME	3

/*
 * A name is padded with zeroes, at least one, to this size. It holds neither
 * '/' nor an ASCII control character.
 */
#define PQ_NAME_SIZE	64

/* A timeout is a number of nanoseconds on CLOCK_MONOTONIC, or one of these. */
#define PQ_NO_WAIT	0ULL
#define PQ_FOREVER	(~0ULL)

/**
 * struct pq_create - argument of PQ_IOC_CREATE and PQ_IOC_CREATE_UNLINKED
 * @name: Empty for a queue that only this descriptor reaches.
 * @engine: One of ``PQ_ENGINE_*``.
 * @flags: Any of %PQ_STABLE, %PQ_HANDLES, %PQ_UNBUFFERED, %PQ_PERSISTENT and %PQ_UNSTABLE.
 * @clock: One of ``PQ_CLOCK_*``, and not a ``clockid_t``.
 * @mode: Who may attach, as for a file. The umask does not apply. Zero means 0600.
 * @max_items: The queue is full at this size. Zero means the module's limit.
 * @slack_ns: A clock queue may wake its readers so much later, to wake them less often.
 * @tuning: Parameters of the engine.
 *
 * All zeroes give a plain, unnamed queue on the default engine.
 */
struct pq_create {
	char name[PQ_NAME_SIZE];
	__u32 engine;
	__u32 flags;
	__u32 clock;
	__u32 mode;
	__aligned_u64 max_items;
	__aligned_u64 slack_ns;
	struct pq_tuning tuning;
};

/**
 * struct pq_name - argument of PQ_IOC_ATTACH and PQ_IOC_UNLINK
 * @name: The queue.
 * @flags: Must be zero.
 * @reserved: Must be zero.
 */
struct pq_name {
	char name[PQ_NAME_SIZE];
	__u32 flags;
	__u32 reserved;
};

/**
 * struct pq_info - result of PQ_IOC_INFO
 * @name: Empty if the queue has none, or has been unlinked.
 * @id: Names the queue in debugfs and in trace events.
 * @size: Items queued now.
 * @max_items: The queue is full at this size.
 * @slack_ns: As created.
 * @engine: The engine in use; never %PQ_ENGINE_AUTO.
 * @flags: As created, with %PQ_STABLE if a clock implied it.
 * @clock: As created.
 * @mode: Permission bits.
 * @uid: The owner, in the caller's user namespace.
 * @gid: The owner's group, likewise.
 */
struct pq_info {
	char name[PQ_NAME_SIZE];
	__aligned_u64 id;
	__aligned_u64 size;
	__aligned_u64 max_items;
	__aligned_u64 slack_ns;
	__u32 engine;
	__u32 flags;
	__u32 clock;
	__u32 mode;
	__u32 uid;
	__u32 gid;
};

/**
 * struct pq_list - argument and result of PQ_IOC_LIST
 * @after: Empty to get the first queue; then the name last returned.
 * @info: Returns the next queue, in the byte order of names, that the caller
 *	owns or may attach to.
 */
struct pq_list {
	char after[PQ_NAME_SIZE];
	struct pq_info info;
};

/**
 * struct pq_limits - result of PQ_IOC_LIMITS
 * @max_items: The most that &pq_create.max_items may be.
 * @max_batch: The most items that one call takes from, or puts in, one array.
 * @max_workers: The most that &pq_tuning.par_workers may be.
 * @max_queues: The most queues that one user may have.
 * @queues: How many the caller has.
 */
struct pq_limits {
	__aligned_u64 max_items;
	__u32 max_batch;
	__u32 max_workers;
	__u32 max_queues;
	__u32 queues;
};

/**
 * struct pq_insert - argument of PQ_IOC_INSERT
 * @items: Address of @count &struct pq_item.
 * @handles: Zero, or the address of @count ``__u64`` for the items' handles.
 * @timeout_ns: How long to wait for room for the first item.
 * @count: How many to insert.
 * @flags: Must be zero.
 */
struct pq_insert {
	__aligned_u64 items;
	__aligned_u64 handles;
	__aligned_u64 timeout_ns;
	__u32 count;
	__u32 flags;
};

#define PQ_POP_LIMIT	0x1	/* only items whose keys are at most the limit */
#define PQ_POP_EARLY	0x2	/* due or not; needs PQ_NO_WAIT */

/**
 * struct pq_pop - argument of PQ_IOC_POP
 * @items: Address of room for @count &struct pq_item.
 * @limit: With %PQ_POP_LIMIT, the largest key to pop. Otherwise zero.
 * @timeout_ns: How long to wait for the first item.
 * @count: The most to pop.
 * @flags: Any of ``PQ_POP_*``.
 */
struct pq_pop {
	__aligned_u64 items;
	__aligned_u64 limit;
	__aligned_u64 timeout_ns;
	__u32 count;
	__u32 flags;
};

/**
 * struct pq_exchange - argument of PQ_IOC_EXCHANGE
 * @insert: Done first.
 * @pop: Done if every item was inserted. Its array may be that of @insert.
 *
 * The call returns the number inserted plus the number popped.
 */
struct pq_exchange {
	struct pq_insert insert;
	struct pq_pop pop;
};

/**
 * struct pq_edit - argument of PQ_IOC_CANCEL, PQ_IOC_WITHDRAW and PQ_IOC_UPDATE
 * @entries: Address of @count handles (``__u64``) to cancel, or of @count
 *	&struct pq_change.
 * @done: Zero, or the address of @count bytes, each set to 1 if its entry took
 *	effect and to 0 if its item had gone.
 * @count: How many entries.
 * @flags: Must be zero.
 */
struct pq_edit {
	__aligned_u64 entries;
	__aligned_u64 done;
	__u32 count;
	__u32 flags;
};

/**
 * struct pq_reserve - argument of PQ_IOC_RESERVE
 * @items: While the queue holds at most so many, no insert lacks memory.
 */
struct pq_reserve {
	__aligned_u64 items;
};

/**
 * struct pq_lease - argument of PQ_IOC_LEASE
 * @items: Address of room for @count &struct pq_item. Each gets the key that was due.
 * @handles: Address of room for @count ``__u64``. These replace the items' old handles.
 * @duration_ns: How long from now the items are due again. Not zero.
 * @timeout_ns: How long to wait for the first item.
 * @count: The most to lease.
 * @flags: Must be zero.
 */
struct pq_lease {
	__aligned_u64 items;
	__aligned_u64 handles;
	__aligned_u64 duration_ns;
	__aligned_u64 timeout_ns;
	__u32 count;
	__u32 flags;
};

/**
 * struct pq_snapshot_open - argument of PQ_IOC_SNAPSHOT
 * @flags: Must be zero.
 * @reserved: Must be zero.
 */
struct pq_snapshot_open {
	__u32 flags;
	__u32 reserved;
};

/**
 * struct pq_settings - result of PQ_IOC_SETTINGS
 * @create: What the queue was created with, zeroes for defaults included.
 * @reserved_items: Its reservation.
 */
struct pq_settings {
	struct pq_create create;
	__aligned_u64 reserved_items;
};

/**
 * struct pq_quota - result of PQ_IOC_QUOTA
 * @max_bytes: The most memory that one user's queues and snapshots may hold.
 * @bytes: How much the caller's hold.
 */
struct pq_quota {
	__aligned_u64 max_bytes;
	__aligned_u64 bytes;
};

/**
 * struct pq_interruptible - argument of PQ_IOC_INTERRUPTIBLE
 * @argument: Address of the argument of @command.
 * @command: An ioctl that can wait: one that inserts, pops or leases.
 * @signal: A signal that the caller blocks. It ends the wait all the same, and
 *	stays blocked and pending.
 *
 * So a handler that never returns, as for pthread_cancel(), can be held back
 * until the caller has seen the result.
 */
struct pq_interruptible {
	__aligned_u64 argument;
	__u32 command;
	__u32 signal;
};

/**
 * struct pq_deadline - argument of PQ_IOC_DEADLINE
 * @argument: Address of the argument of @command.
 * @deadline_ns: When to stop waiting, on the caller's ``CLOCK_MONOTONIC``, or
 *	%PQ_FOREVER. It replaces each timeout in @argument that is not %PQ_NO_WAIT.
 * @command: An ioctl that can wait.
 * @signal: Zero, or as in &struct pq_interruptible.
 */
struct pq_deadline {
	__aligned_u64 argument;
	__aligned_u64 deadline_ns;
	__u32 command;
	__u32 signal;
};

/**
 * struct pq_lease_attempts - argument of PQ_IOC_LEASE_ATTEMPTS
 * @lease: As for %PQ_IOC_LEASE.
 * @attempts: Address of room for ``lease.count`` ``__u32``. Each gets how often its
 *	item has been leased, this time included.
 */
struct pq_lease_attempts {
	struct pq_lease lease;
	__aligned_u64 attempts;
};

#define PQ_WATCH_UNLINK	0x1	/* once the queue is unlinked, give EIDRM and POLLHUP */

/**
 * struct pq_watch - argument of PQ_IOC_WATCH
 * @events: Any of ``PQ_WATCH_*``. They replace those that the descriptor had.
 * @reserved: Must be zero.
 */
struct pq_watch {
	__u32 events;
	__u32 reserved;
};

#define PQ_BACKLOG_BUCKETS	24

/**
 * struct pq_backlog - result of PQ_IOC_BACKLOG
 * @readers: Pops and leases that wait for an item now.
 * @writers: Inserts that wait for room now.
 * @pollers: Calls of poll() or select() that wait now, and entries in epoll sets.
 * @reserved: Zero.
 * @overdue_ns: How long the first item has been due. Zero if none is due.
 * @leases: Items leased.
 * @repeats: Those of @leases whose item had been leased before.
 * @worst_ns: The longest that an item had been due when it was popped or leased.
 * @late: A histogram of how long such items had been due. Entry 0 counts times below
 *	1,024 ns, and entry i those from ``512 << i`` ns up to where the next entry begins.
 *
 * A queue without a clock only counts its waiters. %PQ_IOC_RESET_STATS clears @leases,
 * @repeats, @worst_ns and @late.
 */
struct pq_backlog {
	__u32 readers;
	__u32 writers;
	__u32 pollers;
	__u32 reserved;
	__aligned_u64 overdue_ns;
	__aligned_u64 leases;
	__aligned_u64 repeats;
	__aligned_u64 worst_ns;
	__aligned_u64 late[PQ_BACKLOG_BUCKETS];
};

#define PQ_IOC_MAGIC		0xBF

/* These bind a new descriptor to a queue, for good. */
#define PQ_IOC_CREATE		_IOW(PQ_IOC_MAGIC, 0x00, struct pq_create)
#define PQ_IOC_ATTACH		_IOW(PQ_IOC_MAGIC, 0x01, struct pq_name)

/* These work on any descriptor. */
#define PQ_IOC_UNLINK		_IOW(PQ_IOC_MAGIC, 0x02, struct pq_name)
#define PQ_IOC_LIST		_IOWR(PQ_IOC_MAGIC, 0x03, struct pq_list)
#define PQ_IOC_LIMITS		_IOR(PQ_IOC_MAGIC, 0x04, struct pq_limits)

/* These return how many items they did, and fail only if that is none. */
#define PQ_IOC_INSERT		_IOW(PQ_IOC_MAGIC, 0x05, struct pq_insert)
#define PQ_IOC_POP		_IOW(PQ_IOC_MAGIC, 0x06, struct pq_pop)
#define PQ_IOC_EXCHANGE		_IOW(PQ_IOC_MAGIC, 0x07, struct pq_exchange)
#define PQ_IOC_CANCEL		_IOW(PQ_IOC_MAGIC, 0x08, struct pq_edit)
#define PQ_IOC_UPDATE		_IOW(PQ_IOC_MAGIC, 0x09, struct pq_edit)

#define PQ_IOC_PEEK		_IOR(PQ_IOC_MAGIC, 0x0a, struct pq_item)
#define PQ_IOC_RESERVE		_IOW(PQ_IOC_MAGIC, 0x0b, struct pq_reserve)
#define PQ_IOC_INFO		_IOR(PQ_IOC_MAGIC, 0x0c, struct pq_info)
#define PQ_IOC_STATS		_IOR(PQ_IOC_MAGIC, 0x0d, struct pq_stats)
#define PQ_IOC_RESET_STATS	_IO(PQ_IOC_MAGIC, 0x0e)

/* Like a pop, but the items stay queued for later, under new handles. */
#define PQ_IOC_LEASE		_IOW(PQ_IOC_MAGIC, 0x0f, struct pq_lease)
/* Returns a descriptor, from which to read() a copy of the items, in order. */
#define PQ_IOC_SNAPSHOT		_IOW(PQ_IOC_MAGIC, 0x10, struct pq_snapshot_open)
#define PQ_IOC_SETTINGS		_IOR(PQ_IOC_MAGIC, 0x11, struct pq_settings)
/* Like PQ_IOC_CREATE, but the queue takes its name only at PQ_IOC_LINK. */
#define PQ_IOC_CREATE_UNLINKED	_IOW(PQ_IOC_MAGIC, 0x12, struct pq_create)
#define PQ_IOC_LINK		_IO(PQ_IOC_MAGIC, 0x13)
/* Works on any descriptor. */
#define PQ_IOC_QUOTA		_IOR(PQ_IOC_MAGIC, 0x14, struct pq_quota)
#define PQ_IOC_INTERRUPTIBLE	_IOW(PQ_IOC_MAGIC, 0x15, struct pq_interruptible)

#define PQ_IOC_DEADLINE		_IOW(PQ_IOC_MAGIC, 0x16, struct pq_deadline)
#define PQ_IOC_LEASE_ATTEMPTS	_IOW(PQ_IOC_MAGIC, 0x17, struct pq_lease_attempts)
/* Like PQ_IOC_CANCEL, but it also takes the handles that an item had before its leases. */
#define PQ_IOC_WITHDRAW		_IOW(PQ_IOC_MAGIC, 0x18, struct pq_edit)
#define PQ_IOC_WATCH		_IOW(PQ_IOC_MAGIC, 0x19, struct pq_watch)
#define PQ_IOC_BACKLOG		_IOR(PQ_IOC_MAGIC, 0x1a, struct pq_backlog)

#endif /* _UAPI_LINUX_PQ_H */
