// SPDX-License-Identifier: GPL-2.0
/* Sleeping and waking, in both directions: blocking calls, timeouts, poll and epoll. */
#include <sys/epoll.h>
#include <sys/uio.h>

#include "common/device.h"

static struct pq_item item, items[8];

static long call_write(struct call *call)
{
	return SYS(write(call->fd, &call->item, sizeof(call->item)));
}

static long call_exchange(struct call *call)
{
	return pqmod_exchange(call->fd, NULL, 0, NULL, &call->item, 1, PQ_FOREVER);
}

ENGINE_TEST(an_insert_wakes_a_reader, 0)
{
	static long (*const calls[])(struct call *) = { call_pop, call_read, call_exchange };
	int fd = make_queue(&config);

	for (size_t i = 0; i < ARRAY_SIZE(calls); i++) {
		struct call *call = start_blocked(calls[i], fd, PQ_FOREVER);

		/* The key that is most likely to stay in a per-CPU buffer. */
		put(fd, UINT64_MAX, i);
		CHECK_GT(finish(call, &item), 0);
		CHECK_EQ(item.value, i);
	}
	close(fd);
}

TEST(a_batch_wakes_as_many_readers)
{
	struct call *calls[4];
	int fd = QUEUE();

	for (int i = 0; i < 4; i++)
		calls[i] = start_blocked(call_pop, fd, i % 2 ? PQ_FOREVER : PQ_FOREVER - 1);
	CHECK_EQ(pqmod_insert(fd, items, 4, NULL, PQ_NO_WAIT), 4);
	for (int i = 0; i < 4; i++)
		CHECK_EQ(finish(calls[i], NULL), 1);
	close(fd);
}

TEST(a_reader_with_a_limit_waits_for_a_small_key)
{
	int fd = QUEUE(.flags = PQ_HANDLES);
	struct call *call = start_blocked(call_pop_until, fd, 10);
	uint64_t handle = put_handle(fd, 12, 1);

	put(fd, 11, 2);
	wait_asleep(call->tid);
	CHECK_EQ(move(fd, handle, 10), 1);
	CHECK_EQ(finish(call, &item), 1);
	CHECK_EQ(item.value, 1);
	close(fd);
}

ENGINE_TEST(a_pop_wakes_a_writer, 0)
{
	struct call *call;
	int fd;

	config.max_items = 3;
	fd = make_queue(&config);
	CHECK_EQ(write(fd, items, sizeof(items)), 3 * sizeof(item));
	call = start_blocked(call_insert, fd, 1);
	get(fd);
	CHECK_EQ(finish(call, NULL), 1);
	call = start_blocked(call_write, fd, 0);
	get(fd);
	CHECK_EQ(finish(call, NULL), sizeof(item));
	close(fd);
}

TEST(a_cancel_wakes_a_writer)
{
	int fd = QUEUE(.max_items = 1, .flags = PQ_HANDLES);
	uint64_t handle = put_handle(fd, 1, 1);
	struct call *call = start_blocked(call_insert, fd, 7);

	CHECK_EQ(pqmod_cancel(fd, &handle, 1, NULL), 1);
	CHECK_EQ(finish(call, NULL), 1);
	CHECK_EQ(get(fd).key, 7);
	close(fd);
}

TEST(o_nonblock_overrides_any_timeout)
{
	int fd = pqmod_create(NULL, CONFIG(.max_items = 1), O_RDWR | O_NONBLOCK);

	CHECK_EQ(pqmod_pop(fd, &item, 1, PQ_FOREVER), -EAGAIN);
	CHECK_EQ(SYS(read(fd, &item, sizeof(item))), -EAGAIN);
	put(fd, 1, 1);
	CHECK_EQ(pqmod_insert(fd, &item, 1, NULL, PQ_FOREVER), -EAGAIN);
	CHECK_EQ(SYS(write(fd, &item, sizeof(item))), -EAGAIN);
	close(fd);
}

TEST(timeouts_are_never_short)
{
	int fd = QUEUE(.max_items = 1);
	uint64_t start = now(PQ_CLOCK_MONOTONIC);

	CHECK_EQ(pqmod_pop(fd, &item, 1, 1), -ETIMEDOUT);
	CHECK_EQ(pqmod_pop(fd, &item, 1, 20 * MS), -ETIMEDOUT);
	put(fd, 1, 1);
	CHECK_EQ(pqmod_insert(fd, &item, 1, NULL, 20 * MS), -ETIMEDOUT);
	CHECK_GE(now(PQ_CLOCK_MONOTONIC) - start, 40 * MS);
	close(fd);
}

static long pop_by(int fd, uint64_t timeout_ns, uint64_t deadline_ns)
{
	struct pq_pop pop = { (uintptr_t)&item, .timeout_ns = timeout_ns, .count = 1 };
	struct pq_deadline outer = { (uintptr_t)&pop, deadline_ns, PQ_IOC_POP };

	return SYS(ioctl(fd, PQ_IOC_DEADLINE, &outer));
}

TEST(a_deadline_replaces_the_timeout)
{
	uint64_t deadline = now(PQ_CLOCK_MONOTONIC) + 20 * MS;
	int fd = QUEUE();

	CHECK_EQ(pop_by(fd, 1, deadline), -ETIMEDOUT);
	CHECK_GE(now(PQ_CLOCK_MONOTONIC), deadline);
	CHECK_EQ(pop_by(fd, PQ_FOREVER, 0), -ETIMEDOUT);
	CHECK_EQ(pop_by(fd, PQ_NO_WAIT, PQ_FOREVER), -EAGAIN);
	put(fd, 1, 1);
	CHECK_EQ(pop_by(fd, PQ_FOREVER, deadline), 1);
	CHECK_EQ(SYS(ioctl(fd, PQ_IOC_DEADLINE, &(struct pq_deadline){ 0, 1, PQ_IOC_DEADLINE })),
		 -EINVAL);
	close(fd);
}

static long call_exchange_late(struct call *call)
{
	struct pq_item late = { .key = UINT64_MAX };

	return pqmod_exchange(call->fd, &late, 1, NULL, &call->item, 1, call->arg);
}

TEST(each_half_of_an_exchange_has_the_whole_timeout)
{
	int fd = QUEUE(.clock = PQ_CLOCK_MONOTONIC, .max_items = 1);
	struct call *call;
	uint64_t room_at;

	put(fd, 0, 0);
	call = start_blocked(call_exchange_late, fd, 500 * MS);
	sleep_ns(100 * MS);
	room_at = now(PQ_CLOCK_MONOTONIC);
	get(fd);
	if (finish(call, NULL) == -ETIMEDOUT)
		SKIP("the machine stalled until the insert had timed out");
	CHECK_GE(now(PQ_CLOCK_MONOTONIC), room_at + 500 * MS);
	CHECK_EQ(info_of(fd).size, 1);
	close(fd);
}

static long call_pop_zero(struct call *call)
{
	long ret = pqmod_pop_until(call->fd, 0, &call->item, 1, 50 * MS);

	__atomic_store_n(&call->arg, 1, __ATOMIC_RELEASE);
	return ret;
}

TEST(idle_wake_ups_do_not_extend_a_timeout)
{
	int fd = QUEUE();
	uint64_t key = UINT64_MAX, deadline = now(PQ_CLOCK_MONOTONIC) + PATIENCE;
	struct call *running = start_call(call_pop_zero, fd, 0);

	while (!__atomic_load_n(&running->arg, __ATOMIC_ACQUIRE)) {
		CHECK_LT(now(PQ_CLOCK_MONOTONIC), deadline);
		put(fd, key--, 0);
		sleep_ns(MS);
	}
	CHECK_EQ(finish(running, NULL), -ETIMEDOUT);
	close(fd);
}

static volatile sig_atomic_t signals;

static void count_signal(int sig)
{
	signals++;
}

static struct call *interrupted(int fd, uint64_t timeout_ns, int flags)
{
	struct sigaction action = { .sa_handler = count_signal, .sa_flags = flags };
	struct call *call = start_blocked(call_pop, fd, timeout_ns);

	signals = 0;
	CHECK(!sigaction(SIGUSR1, &action, NULL) && !pthread_kill(call->thread, SIGUSR1));
	while (!signals)
		sleep_ns(MS);
	return call;
}

TEST(only_a_call_without_a_timeout_restarts)
{
	int fd = QUEUE();
	struct call *call;

	CHECK_EQ(finish(interrupted(fd, PQ_FOREVER, 0), NULL), -EINTR);
	CHECK_EQ(finish(interrupted(fd, HOUR, SA_RESTART), NULL), -EINTR);
	call = interrupted(fd, PQ_FOREVER, SA_RESTART);
	put(fd, 1, 1);
	CHECK_EQ(finish(call, NULL), 1);
	close(fd);
}

ENGINE_TEST(poll_follows_the_size, 0)
{
	struct call *call;
	int fd;

	config.max_items = 2;
	fd = make_queue(&config);
	CHECK_EQ(poll_for(fd, POLLIN | POLLOUT, 0), POLLOUT);
	call = start_blocked(call_poll_in, fd, 0);
	put(fd, UINT64_MAX, 1);
	CHECK_EQ(finish(call, NULL), POLLIN);
	CHECK_EQ(poll_for(fd, POLLIN | POLLOUT, 0), POLLIN | POLLOUT);
	put(fd, 1, 1);
	CHECK_EQ(poll_for(fd, POLLIN | POLLOUT, 0), POLLIN);
	close(fd);
}

TEST(epoll_reports_levels)
{
	int fd = QUEUE(.max_items = 1), epoll = watch(fd, EPOLLOUT);
	struct epoll_event both = { .events = EPOLLIN | EPOLLOUT };

	CHECK(!epoll_ctl(epoll, EPOLL_CTL_MOD, fd, &both));
	for (int round = 0; round < 3; round++) {
		CHECK_EQ(events_of(epoll), EPOLLOUT);
		put(fd, 1, 1);
		CHECK_EQ(events_of(epoll), EPOLLIN);
		CHECK_EQ(events_of(epoll), EPOLLIN);
		get(fd);
	}
	close(epoll);
	close(fd);
}

TEST(epoll_reports_an_edge_after_a_short_count)
{
	int fd = QUEUE(.max_items = 4);
	int in = watch(fd, EPOLLIN | EPOLLET), out = watch(fd, EPOLLOUT | EPOLLET);

	for (uint64_t key = 1; key <= 3; key++) {
		for (size_t i = 0; i < ARRAY_SIZE(items); i++)
			items[i].key = key << 40;
		CHECK_EQ(events_of(out), EPOLLOUT);
		CHECK_EQ(events_of(out), 0);
		CHECK_EQ(pqmod_insert(fd, items, 8, NULL, PQ_NO_WAIT), 4);
		CHECK_EQ(events_of(in), EPOLLIN);
		CHECK_EQ(events_of(in), 0);
		CHECK_EQ(pqmod_pop(fd, items, 8, PQ_NO_WAIT), 4);
	}
	close(in);
	close(out);
	close(fd);
}

static void cut_short_by_max_batch(void)
{
	int fd = QUEUE(.max_items = 6);
	int in = watch(fd, EPOLLIN | EPOLLET), out = watch(fd, EPOLLOUT | EPOLLET);

	for (int i = 0; i < 3; i++) {
		CHECK_EQ(events_of(out), EPOLLOUT);
		CHECK_EQ(write(fd, items, sizeof(items)), 2 * sizeof(item));
	}
	CHECK_EQ(events_of(out), 0);
	for (int i = 0; i < 3; i++) {
		CHECK_EQ(events_of(in), EPOLLIN);
		if (i % 2)
			CHECK_EQ(pqmod_pop(fd, items, ARRAY_SIZE(items), PQ_NO_WAIT), 2);
		else
			CHECK_EQ(read(fd, items, sizeof(items)), 2 * sizeof(item));
	}
	CHECK_EQ(events_of(in), 0);
}

static void cut_short_by_a_fault(void)
{
	struct pq_item *two = before_guard(2 * sizeof(item));
	int fd = QUEUE(), in = watch(fd, EPOLLIN | EPOLLET), out = watch(fd, EPOLLOUT | EPOLLET);

	for (int i = 0; i < 3; i++) {
		CHECK_EQ(events_of(out), EPOLLOUT);
		CHECK_EQ(pqmod_insert(fd, two, 3, NULL, PQ_NO_WAIT), 2);
	}
	for (int i = 0; i < 3; i++) {
		CHECK_EQ(events_of(in), EPOLLIN);
		CHECK_EQ(pqmod_pop(fd, two, 3, PQ_NO_WAIT), 2);
	}
}

TEST(a_short_count_that_leaves_more_to_do_gives_an_edge)
{
	with_parameter("max_batch", 2, cut_short_by_max_batch);
	IN_CHILD(cut_short_by_a_fault());
}

/* Whatever kind of poller stops at the first short read, it gets all the items. */
TEST(a_read_into_part_of_an_item_is_short_too)
{
	static const uint32_t kinds[] = { EPOLLET, EPOLLET | EPOLLEXCLUSIVE, EPOLLONESHOT,
					  EPOLLET | EPOLLONESHOT };

	for (size_t i = 0; i < ARRAY_SIZE(kinds); i++) {
		struct epoll_event event = { .events = EPOLLIN | kinds[i] };
		struct iovec split[] = { { items, sizeof(item) + 8 }, { items + 2, 8 } };
		int fd = QUEUE(), in = watch(fd, event.events);

		CHECK_EQ(write(fd, items, sizeof(items)), sizeof(items));
		for (size_t left = ARRAY_SIZE(items); left; left--) {
			CHECK_EQ(events_of(in), EPOLLIN);
			CHECK_EQ(left % 2 ? read(fd, items, sizeof(item) + left) :
					    readv(fd, split, 2),
				 sizeof(item));
			if (kinds[i] & EPOLLONESHOT)
				CHECK(!epoll_ctl(in, EPOLL_CTL_MOD, fd, &event));
		}
		CHECK_EQ(events_of(in), 0);
		close(in);
		close(fd);
	}
}

TEST(an_exchange_that_does_not_get_to_pop_gives_an_edge)
{
	int fd = QUEUE(.max_items = 2), in = watch(fd, EPOLLIN | EPOLLET);

	memset(items, 0, sizeof(items));
	put(fd, 0, 0);
	CHECK_EQ(events_of(in), EPOLLIN);
	CHECK_EQ(pqmod_exchange(fd, items, 2, NULL, items, 8, PQ_NO_WAIT), 1);
	CHECK_EQ(events_of(in), EPOLLIN);
	CHECK_EQ(pqmod_exchange(fd, items, 1, NULL, items, 8, PQ_NO_WAIT), -EAGAIN);
	CHECK_EQ(events_of(in), EPOLLIN);
	close(in);
	close(fd);
}

TEST(a_pop_that_stops_at_its_limit_gives_no_edge)
{
	int fd = QUEUE(), in = watch(fd, EPOLLIN | EPOLLET);

	put(fd, 11, 0);
	CHECK_EQ(events_of(in), EPOLLIN);
	CHECK_EQ(pqmod_pop_until(fd, 10, &item, 1, PQ_NO_WAIT), -EAGAIN);
	CHECK_EQ(events_of(in), 0);
	put(fd, 10, 0);
	CHECK_EQ(events_of(in), EPOLLIN);
	close(in);
	close(fd);
}

static long call_epoll(struct call *call)
{
	struct epoll_event event;

	return SYS(epoll_wait(call->fd, &event, 1, -1));
}

static void wakes_exclusive_pollers(int fd, uint32_t events, ssize_t (*act)(int fd))
{
	struct call *calls[2];
	int epolls[2];

	for (int i = 0; i < 2; i++) {
		epolls[i] = watch(fd, events | EPOLLEXCLUSIVE);
		calls[i] = start_blocked(call_epoll, epolls[i], 0);
	}
	CHECK_EQ(act(fd), 2 * sizeof(item));
	for (int i = 0; i < 2; i++) {
		CHECK_EQ(finish(calls[i], NULL), 1);
		close(epolls[i]);
	}
}

static ssize_t write_two(int fd)
{
	return write(fd, items, 2 * sizeof(item));
}

static ssize_t read_two(int fd)
{
	return read(fd, items, 2 * sizeof(item));
}

TEST(a_batch_wakes_exclusive_pollers_too)
{
	int fd = QUEUE(.max_items = 2);

	wakes_exclusive_pollers(fd, EPOLLIN, write_two);
	wakes_exclusive_pollers(fd, EPOLLOUT, read_two);
	close(fd);
}

CHECK_MAIN()
