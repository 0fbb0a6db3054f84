// SPDX-License-Identifier: GPL-2.0
/*
 * Pins the ABI. It runs as a 64-bit and as a 32-bit program, against the same
 * numbers. A line here may be added, but never changed.
 */
#include <linux/pq.h>
#include <stddef.h>

#include "tests/check.h"

/* The fields must follow each other with no hole, and fill the struct. */
#define STRUCT(name)                \
	typedef struct name pinned; \
	size_t end = 0

#define FIELD(name, offset, size)                            \
	do {                                                 \
		CHECK_EQ(end, offset);                       \
		CHECK_EQ(offsetof(pinned, name), offset);    \
		CHECK_EQ(sizeof(((pinned *)0)->name), size); \
		end += size;                                 \
	} while (0)

#define END(size) CHECK(end == size && sizeof(pinned) == size)

TEST(pq_item)
{
	STRUCT(pq_item);

	FIELD(key, 0, 8);
	FIELD(value, 8, 8);
	END(16);
}

TEST(pq_tuning)
{
	STRUCT(pq_tuning);

	FIELD(seq_run, 0, 4);
	FIELD(seq_front, 4, 4);
	FIELD(seq_ways, 8, 4);
	FIELD(par_batch, 12, 4);
	FIELD(par_workers, 16, 4);
	FIELD(reserved, 20, 12);
	END(32);
}

TEST(pq_change)
{
	STRUCT(pq_change);

	FIELD(handle, 0, 8);
	FIELD(key, 8, 8);
	END(16);
}

TEST(pq_stats)
{
	STRUCT(pq_stats);

	FIELD(size, 0, 8);
	FIELD(peak, 8, 8);
	FIELD(bytes, 16, 8);
	FIELD(inserts, 24, 8);
	FIELD(pops, 32, 8);
	FIELD(cancels, 40, 8);
	FIELD(updates, 48, 8);
	FIELD(buffered, 56, 8);
	FIELD(flushes, 64, 8);
	FIELD(drains, 72, 8);
	FIELD(locks, 80, 8);
	FIELD(merges, 88, 8);
	FIELD(moves, 96, 8);
	FIELD(max_moves, 104, 8);
	FIELD(fail_nomem, 112, 8);
	FIELD(fail_full, 120, 8);
	FIELD(fail_handle, 128, 8);
	END(136);
}

TEST(pq_create)
{
	STRUCT(pq_create);

	FIELD(name, 0, 64);
	FIELD(engine, 64, 4);
	FIELD(flags, 68, 4);
	FIELD(clock, 72, 4);
	FIELD(mode, 76, 4);
	FIELD(max_items, 80, 8);
	FIELD(slack_ns, 88, 8);
	FIELD(tuning, 96, 32);
	END(128);
}

TEST(pq_name)
{
	STRUCT(pq_name);

	FIELD(name, 0, 64);
	FIELD(flags, 64, 4);
	FIELD(reserved, 68, 4);
	END(72);
}

TEST(pq_info)
{
	STRUCT(pq_info);

	FIELD(name, 0, 64);
	FIELD(id, 64, 8);
	FIELD(size, 72, 8);
	FIELD(max_items, 80, 8);
	FIELD(slack_ns, 88, 8);
	FIELD(engine, 96, 4);
	FIELD(flags, 100, 4);
	FIELD(clock, 104, 4);
	FIELD(mode, 108, 4);
	FIELD(uid, 112, 4);
	FIELD(gid, 116, 4);
	END(120);
}

TEST(pq_list)
{
	STRUCT(pq_list);

	FIELD(after, 0, 64);
	FIELD(info, 64, 120);
	END(184);
}

TEST(pq_limits)
{
	STRUCT(pq_limits);

	FIELD(max_items, 0, 8);
	FIELD(max_batch, 8, 4);
	FIELD(max_workers, 12, 4);
	FIELD(max_queues, 16, 4);
	FIELD(queues, 20, 4);
	END(24);
}

TEST(pq_insert)
{
	STRUCT(pq_insert);

	FIELD(items, 0, 8);
	FIELD(handles, 8, 8);
	FIELD(timeout_ns, 16, 8);
	FIELD(count, 24, 4);
	FIELD(flags, 28, 4);
	END(32);
}

TEST(pq_pop)
{
	STRUCT(pq_pop);

	FIELD(items, 0, 8);
	FIELD(limit, 8, 8);
	FIELD(timeout_ns, 16, 8);
	FIELD(count, 24, 4);
	FIELD(flags, 28, 4);
	END(32);
}

TEST(pq_exchange)
{
	STRUCT(pq_exchange);

	FIELD(insert, 0, 32);
	FIELD(pop, 32, 32);
	END(64);
}

TEST(pq_edit)
{
	STRUCT(pq_edit);

	FIELD(entries, 0, 8);
	FIELD(done, 8, 8);
	FIELD(count, 16, 4);
	FIELD(flags, 20, 4);
	END(24);
}

TEST(pq_reserve)
{
	STRUCT(pq_reserve);

	FIELD(items, 0, 8);
	END(8);
}

TEST(pq_lease)
{
	STRUCT(pq_lease);

	FIELD(items, 0, 8);
	FIELD(handles, 8, 8);
	FIELD(duration_ns, 16, 8);
	FIELD(timeout_ns, 24, 8);
	FIELD(count, 32, 4);
	FIELD(flags, 36, 4);
	END(40);
}

TEST(pq_snapshot_open)
{
	STRUCT(pq_snapshot_open);

	FIELD(flags, 0, 4);
	FIELD(reserved, 4, 4);
	END(8);
}

TEST(pq_settings)
{
	STRUCT(pq_settings);

	FIELD(create, 0, 128);
	FIELD(reserved_items, 128, 8);
	END(136);
}

TEST(pq_quota)
{
	STRUCT(pq_quota);

	FIELD(max_bytes, 0, 8);
	FIELD(bytes, 8, 8);
	END(16);
}

TEST(pq_interruptible)
{
	STRUCT(pq_interruptible);

	FIELD(argument, 0, 8);
	FIELD(command, 8, 4);
	FIELD(signal, 12, 4);
	END(16);
}

TEST(pq_deadline)
{
	STRUCT(pq_deadline);

	FIELD(argument, 0, 8);
	FIELD(deadline_ns, 8, 8);
	FIELD(command, 16, 4);
	FIELD(signal, 20, 4);
	END(24);
}

TEST(pq_lease_attempts)
{
	STRUCT(pq_lease_attempts);

	FIELD(lease, 0, 40);
	FIELD(attempts, 40, 8);
	END(48);
}

TEST(pq_watch)
{
	STRUCT(pq_watch);

	FIELD(events, 0, 4);
	FIELD(reserved, 4, 4);
	END(8);
}

TEST(pq_backlog)
{
	STRUCT(pq_backlog);

	FIELD(readers, 0, 4);
	FIELD(writers, 4, 4);
	FIELD(pollers, 8, 4);
	FIELD(reserved, 12, 4);
	FIELD(overdue_ns, 16, 8);
	FIELD(leases, 24, 8);
	FIELD(repeats, 32, 8);
	FIELD(worst_ns, 40, 8);
	FIELD(late, 48, 192);
	END(240);
}

TEST(ioctl_numbers)
{
	if (_IOC_SIZEBITS != 14)
		SKIP("this architecture encodes ioctls in a way of its own");
	CHECK_EQ(PQ_IOC_CREATE, 0x4080bf00);
	CHECK_EQ(PQ_IOC_ATTACH, 0x4048bf01);
	CHECK_EQ(PQ_IOC_UNLINK, 0x4048bf02);
	CHECK_EQ(PQ_IOC_LIST, 0xc0b8bf03);
	CHECK_EQ(PQ_IOC_LIMITS, 0x8018bf04);
	CHECK_EQ(PQ_IOC_INSERT, 0x4020bf05);
	CHECK_EQ(PQ_IOC_POP, 0x4020bf06);
	CHECK_EQ(PQ_IOC_EXCHANGE, 0x4040bf07);
	CHECK_EQ(PQ_IOC_CANCEL, 0x4018bf08);
	CHECK_EQ(PQ_IOC_UPDATE, 0x4018bf09);
	CHECK_EQ(PQ_IOC_PEEK, 0x8010bf0a);
	CHECK_EQ(PQ_IOC_RESERVE, 0x4008bf0b);
	CHECK_EQ(PQ_IOC_INFO, 0x8078bf0c);
	CHECK_EQ(PQ_IOC_STATS, 0x8088bf0d);
	CHECK_EQ(PQ_IOC_RESET_STATS, 0x0000bf0e);
	CHECK_EQ(PQ_IOC_LEASE, 0x4028bf0f);
	CHECK_EQ(PQ_IOC_SNAPSHOT, 0x4008bf10);
	CHECK_EQ(PQ_IOC_SETTINGS, 0x8088bf11);
	CHECK_EQ(PQ_IOC_CREATE_UNLINKED, 0x4080bf12);
	CHECK_EQ(PQ_IOC_LINK, 0x0000bf13);
	CHECK_EQ(PQ_IOC_QUOTA, 0x8010bf14);
	CHECK_EQ(PQ_IOC_INTERRUPTIBLE, 0x4010bf15);
	CHECK_EQ(PQ_IOC_DEADLINE, 0x4018bf16);
	CHECK_EQ(PQ_IOC_LEASE_ATTEMPTS, 0x4030bf17);
	CHECK_EQ(PQ_IOC_WITHDRAW, 0x4018bf18);
	CHECK_EQ(PQ_IOC_WATCH, 0x4008bf19);
	CHECK_EQ(PQ_IOC_BACKLOG, 0x80f0bf1a);
}

TEST(constants)
{
	CHECK_EQ(PQ_ENGINE_AUTO, 0);
	CHECK_EQ(PQ_ENGINE_DHEAP2, 1);
	CHECK_EQ(PQ_ENGINE_DHEAP4, 2);
	CHECK_EQ(PQ_ENGINE_DHEAP8, 3);
	CHECK_EQ(PQ_ENGINE_DHEAP16, 4);
	CHECK_EQ(PQ_ENGINE_SEQHEAP, 5);
	CHECK_EQ(PQ_ENGINE_TRIE, 6);
	CHECK_EQ(PQ_ENGINE_PARHEAP, 7);
	CHECK_EQ(PQ_STABLE, 0x1);
	CHECK_EQ(PQ_HANDLES, 0x2);
	CHECK_EQ(PQ_UNBUFFERED, 0x4);
	CHECK_EQ(PQ_MAX_ITEMS, 0x10000000);
	CHECK_EQ(PQ_NO_HANDLE, 0);
	CHECK_EQ(PQ_PERSISTENT, 0x10000);
	CHECK_EQ(PQ_UNSTABLE, 0x20000);
	CHECK_EQ(PQ_CLOCK_NONE, 0);
	CHECK_EQ(PQ_CLOCK_MONOTONIC, 1);
	CHECK_EQ(PQ_CLOCK_BOOTTIME, 2);
	CHECK_EQ(PQ_CLOCK_REALTIME, 3);
	CHECK_EQ(PQ_NAME_SIZE, 64);
	CHECK_EQ(PQ_NO_WAIT, 0);
	CHECK_EQ(PQ_FOREVER, UINT64_MAX);
	CHECK_EQ(PQ_POP_LIMIT, 0x1);
	CHECK_EQ(PQ_POP_EARLY, 0x2);
	CHECK_EQ(PQ_WATCH_UNLINK, 0x1);
}

CHECK_MAIN()
