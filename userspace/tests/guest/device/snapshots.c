// SPDX-License-Identifier: GPL-2.0
/* What saving a queue takes: its items and settings out, and a copy that appears whole. */
#include "common/faults.h"

#define N 1200

static struct pq_item copy[N + 1], popped[N + 1];

static int snapshot_of(int fd)
{
	int snapshot = pqmod_snapshot(fd);

	CHECK_GE(snapshot, 0);
	return snapshot;
}

/* Reads to the end, in pieces of any size, and closes @snapshot. */
static size_t read_all(int snapshot)
{
	size_t n = 0;

	for (long bytes = 1; bytes; n += bytes / sizeof(*copy)) {
		size_t room = (ARRAY_SIZE(copy) - n - 1) * sizeof(*copy);

		bytes = read(snapshot, copy + n, sizeof(*copy) + check_below(room + 1));
		CHECK(bytes >= 0 && !(bytes % sizeof(*copy)) && n + bytes / sizeof(*copy) <= N);
	}
	close(snapshot);
	return n;
}

ENGINE_TEST(ties_and_items_not_due_show_in_the_order_of_pops, PQ_STABLE | PQ_HANDLES)
{
	uint64_t handles[N];
	int fd;

	config.clock = PQ_CLOCK_MONOTONIC;
	fd = make_queue(&config);
	for (int i = 0; i < N; i++)
		popped[i] = (struct pq_item){ check_below(8) << 61, i };
	CHECK_EQ(pqmod_insert(fd, popped, N, handles, PQ_NO_WAIT), N);
	CHECK_EQ(read_all(snapshot_of(fd)), N);
	CHECK_EQ(pqmod_pop_early(fd, UINT64_MAX, popped, N / 2), N / 2);
	CHECK(!memcmp(copy, popped, N / 2 * sizeof(*copy)));
	for (int i = N / 2; i < N; i++)
		CHECK(copy[i - 1].key < copy[i].key || copy[i - 1].value < copy[i].value);
	CHECK_EQ(pqmod_cancel(fd, handles, N, NULL), N / 2);
	close(fd);
}

ENGINE_TEST(a_snapshot_outlives_the_items_and_the_queue, 0)
{
	int fd = make_queue(&config), empty = snapshot_of(fd), full;

	put_numbered(fd, 0, N, NULL);
	full = snapshot_of(fd);
	CHECK_EQ(fcntl(full, F_GETFD), FD_CLOEXEC);
	expect_left(fd, 0, N);
	close(fd);
	CHECK_EQ(read_all(empty), 0);
	CHECK_EQ(read_all(full), N);
	expect_numbered(copy, 0, N);
}

TEST(a_bad_read_loses_nothing)
{
	struct pq_item *two = before_guard(2 * sizeof(*two) + 8);
	int fd = QUEUE(), snapshot;

	put_numbered(fd, 0, 10, NULL);
	snapshot = snapshot_of(fd);
	CHECK_EQ(SYS(write(snapshot, copy, sizeof(*copy))), -EBADF);
	CHECK_EQ(SYS(read(snapshot, copy, sizeof(*copy) - 1)), -EINVAL);
	CHECK_EQ(SYS(read(snapshot, two + 2, sizeof(*two))), -EFAULT);
	CHECK_EQ(read(snapshot, two, 5 * sizeof(*two)), 2 * sizeof(*two));
	CHECK_EQ(read_all(snapshot), 8);
	expect_numbered(copy, 2, 8);
	close(fd);
}

/* Items with odd numbers come and go. */
static long churn(struct call *call)
{
	while (!__atomic_load_n(&call->arg, __ATOMIC_RELAXED)) {
		uint64_t odd = call->item.key++ * 74 % N + 1;
		uint64_t handle = put_handle(call->fd, odd, numbered(odd).value);

		CHECK_EQ(pqmod_cancel(call->fd, &handle, 1, NULL), 1);
	}
	return 0;
}

TEST(an_untouched_item_shows_once_while_others_come_and_go)
{
	int fd = QUEUE(.flags = PQ_HANDLES);
	struct call *call;

	for (int i = 0; i < N; i += 2)
		put_numbered(fd, i, 1, NULL);
	call = start_call(churn, fd, 0);
	for (size_t round = 0; round < scaled(100); round++) {
		size_t n = read_all(snapshot_of(fd)), even = 0;

		CHECK_LE(n, N / 2 + 1);
		for (size_t i = 0; i < n; i++)
			if (!(copy[i].key % 2))
				expect_numbered(copy + i, 2 * even++, 1);
		CHECK_EQ(even, N / 2);
	}
	__atomic_store_n(&call->arg, 1, __ATOMIC_RELAXED);
	CHECK_EQ(finish(call, NULL), 0);
	close(fd);
}

TEST(settings_come_back_as_given)
{
	struct pq_create config = { .name = "set",
				    .engine = PQ_ENGINE_DHEAP4,
				    .clock = PQ_CLOCK_BOOTTIME,
				    .slack_ns = 7,
				    .tuning.seq_ways = 4 };
	struct pq_settings settings;
	int fd = make_queue(&config);

	CHECK_EQ(pqmod_reserve(fd, 100), 0);
	CHECK_EQ(pqmod_reserve(fd, UINT64_MAX), -EINVAL);
	CHECK_EQ(pqmod_settings(fd, &settings), 0);
	CHECK(!memcmp(&settings.create, &config, sizeof(config)));
	CHECK_EQ(settings.reserved_items, 100);
	close(fd);
}

static int create_unlinked(const char *name)
{
	return pqmod_create_unlinked(name, CONFIG(.flags = PQ_PERSISTENT), O_RDWR);
}

TEST(an_unlinked_queue_appears_whole_or_not_at_all)
{
	int fd = create_unlinked("whole"), rival = create_unlinked("whole");
	struct pq_info info;

	put_numbered(fd, 0, 10, NULL);
	CHECK_EQ(pqmod_attach("whole", O_RDWR), -ENOENT);
	CHECK_EQ(pqmod_list(NULL, &info), -ENOENT);
	IN_CHILD(become(1000, 1000), CHECK(pqmod_link(fd) == -EPERM));
	CHECK_EQ(pqmod_link(fd), 0);
	CHECK_EQ(pqmod_link(fd), -EINVAL);
	CHECK_EQ(pqmod_link(rival), -EEXIST);
	CHECK_EQ(create_unlinked("whole"), -EEXIST);
	CHECK_EQ(pqmod_create_unlinked(NULL, NULL, O_RDWR), -EINVAL);
	close(fd);
	close(rival);

	fd = pqmod_attach("whole", O_RDWR);
	expect_left(fd, 0, 10);
	CHECK_EQ(pqmod_unlink("whole"), 0);
	CHECK_EQ(pqmod_link(fd), -EINVAL);
	close(fd);
	CHECK_EQ(my_limits().queues, 0);
}

CHECK_MAIN()
