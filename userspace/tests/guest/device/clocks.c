// SPDX-License-Identifier: GPL-2.0
/* Clock queues deliver an item when it is due, and never before. */
#include <sched.h>
#include <sys/epoll.h>

#include "common/device.h"

#define MONO PQ_CLOCK_MONOTONIC
#define SOON (10 * MS)

static struct pq_item item;

static void set_realtime(uint64_t ns)
{
	struct timespec time = { ns / SECOND, ns % SECOND };

	CHECK(!clock_settime(CLOCK_REALTIME, &time));
}

TEST(every_clock_and_every_way_to_wait)
{
	static long (*const calls[])(struct call *) = { call_pop, call_read, call_poll_in };

	for (uint32_t clock = MONO; clock <= PQ_CLOCK_REALTIME; clock++) {
		for (size_t i = 0; i < ARRAY_SIZE(calls); i++) {
			int fd = QUEUE(.clock = clock, .slack_ns = i * MS);
			struct call *call = start_blocked(calls[i], fd, PQ_FOREVER);
			uint64_t due = now(clock) + SOON;

			put(fd, due, 0);
			CHECK_GT(finish(call, NULL), 0);
			CHECK_GE(now(clock), due);
			close(fd);
		}
	}
}

TEST(only_peek_and_early_pops_see_the_future)
{
	int fd = QUEUE(.clock = MONO);
	uint64_t due = now(MONO) + HOUR;
	struct pq_item items[4];

	put(fd, 0, 0);
	put(fd, due, 1);
	put(fd, due + 1, 2);
	CHECK_EQ(pqmod_pop(fd, items, 4, PQ_NO_WAIT), 1);
	CHECK_EQ(pqmod_pop_until(fd, UINT64_MAX, items, 4, MS), -ETIMEDOUT);
	CHECK_EQ(poll_for(fd, POLLIN, 0), 0);
	CHECK(!pqmod_peek(fd, &item) && item.key == due);
	CHECK_EQ(pqmod_pop_early(fd, due, items, 4), 1);
	CHECK_EQ(pqmod_pop_early(fd, UINT64_MAX, items, 4), 1);
	close(fd);
}

TEST(clock_queues_are_stable_unless_told)
{
	int stable = QUEUE(.clock = MONO), unstable = QUEUE(.clock = MONO, .flags = PQ_UNSTABLE);

	for (int i = 0; i < 100; i++)
		put(stable, 5, i);
	for (int i = 0; i < 100; i++)
		CHECK_EQ(get(stable).value, i);
	CHECK_EQ(info_of(unstable).flags, PQ_UNSTABLE);
	close(stable);
	close(unstable);
}

static void wakes_for_the_earlier(struct pq_create config, bool by_update)
{
	int fd = make_queue(&config);
	uint64_t handle, due;
	struct call *call;

	put(fd, now(MONO) + HOUR, 0);
	handle = put_handle(fd, now(MONO) + 2 * HOUR, 1);
	call = start_blocked(call_pop, fd, PQ_FOREVER);
	due = now(MONO) + SOON;
	if (by_update)
		CHECK_EQ(move(fd, handle, due), 1);
	else
		put(fd, due, 1);
	CHECK_EQ(finish(call, &item), 1);
	CHECK(item.key == due && item.value == 1);
	CHECK_GE(now(MONO), due);
	close(fd);
}

ENGINE_TEST(a_sleeper_wakes_for_a_new_first_item, PQ_HANDLES)
{
	config.clock = MONO;
	wakes_for_the_earlier(config, false);
	wakes_for_the_earlier(config, true);
	config.flags |= PQ_UNSTABLE;
	wakes_for_the_earlier(config, false);
	wakes_for_the_earlier(config, true);
}

ENGINE_TEST(a_due_item_can_be_cancelled_or_moved, PQ_HANDLES)
{
	uint64_t cancelled, moved;
	int fd;

	config.clock = MONO;
	fd = make_queue(&config);
	cancelled = put_handle(fd, now(MONO), 0);
	moved = put_handle(fd, now(MONO), 1);
	CHECK_EQ(poll_for(fd, POLLIN, 0), POLLIN);
	CHECK_EQ(pqmod_cancel(fd, &cancelled, 1, NULL), 1);
	CHECK_EQ(move(fd, moved, now(MONO) + HOUR), 1);
	CHECK_EQ(poll_for(fd, POLLIN, 0), 0);
	CHECK_EQ(pqmod_pop(fd, &item, 1, PQ_NO_WAIT), -EAGAIN);
	close(fd);
}

TEST(a_parheap_can_have_a_clock)
{
	int fd = QUEUE(.engine = PQ_ENGINE_PARHEAP, .clock = MONO, .flags = PQ_UNSTABLE);
	struct call *call = start_blocked(call_pop, fd, PQ_FOREVER);
	uint64_t due = now(MONO) + SOON;

	CHECK_EQ(pqmod_create(NULL, CONFIG(.engine = PQ_ENGINE_PARHEAP, .clock = MONO), O_RDWR),
		 -EOPNOTSUPP);
	put(fd, due, 0);
	CHECK_EQ(finish(call, NULL), 1);
	CHECK_GE(now(MONO), due);
	close(fd);
}

/* The alarm stays set for the cancelled item, and must then move on to the next. */
TEST(epoll_gets_every_deadline_and_none_early)
{
	for (uint32_t edge = 0; edge < 2; edge++) {
		struct epoll_event event = { .events = EPOLLIN | (edge ? EPOLLET : 0) };
		int fd = QUEUE(.clock = MONO, .flags = PQ_HANDLES), epoll = epoll_create1(0);
		uint64_t start = now(MONO) + SOON, handle;
		struct pq_item items[32];
		int left = 20, n;

		CHECK(!epoll_ctl(epoll, EPOLL_CTL_ADD, fd, &event));
		handle = put_handle(fd, start, 0);
		for (int i = 1; i <= left; i++)
			put(fd, start + 2 * i * MS, i);
		CHECK_EQ(pqmod_cancel(fd, &handle, 1, NULL), 1);
		for (; left; left -= n) {
			CHECK_EQ(epoll_wait(epoll, &event, 1, PATIENCE / MS), 1);
			n = pqmod_pop(fd, items, ARRAY_SIZE(items), PQ_NO_WAIT);
			CHECK_GT(n, 0);
			CHECK_LE(items[n - 1].key, now(MONO));
		}
		close(epoll);
		close(fd);
	}
}

TEST(keys_beyond_the_clock_let_a_reader_sleep)
{
	static const uint64_t keys[] = { UINT64_MAX, 1ULL << 63, INT64_MAX, INT64_MAX - 1 };
	int fd = QUEUE(.clock = MONO, .slack_ns = INT64_MAX);
	struct call *call = start_blocked(call_pop, fd, PQ_FOREVER);
	long switches = switches_of(call->tid);

	for (size_t i = 0; i < ARRAY_SIZE(keys); i++) {
		put(fd, keys[i], 0);
		sleep_ns(SOON);
		CHECK(is_asleep(call->tid));
	}
	/* It may have been seen asleep just before its switch was counted. */
	CHECK_LE(switches_of(call->tid), switches + 1);
	put(fd, 0, 7);
	CHECK(finish(call, &item) == 1 && item.value == 7);
	close(fd);
}

TEST(a_reader_that_rearms_for_now_lets_older_items_through)
{
	int fd = QUEUE(.clock = MONO);
	uint64_t due = now(MONO) + SOON;

	put(fd, due, 1);
	do {
		put(fd, now(MONO), 0);
		item = get(fd);
		CHECK(item.value || item.key < due);
	} while (!item.value);
	close(fd);
}

TEST(setting_the_clock_forward_wakes_a_reader)
{
	int fd = QUEUE(.clock = PQ_CLOCK_REALTIME);
	struct call *call;

	put(fd, now(PQ_CLOCK_REALTIME) + HOUR, 0);
	call = start_blocked(call_pop, fd, PQ_FOREVER);
	set_realtime(now(PQ_CLOCK_REALTIME) + HOUR);
	CHECK_EQ(finish(call, NULL), 1);
	set_realtime(now(PQ_CLOCK_REALTIME) - HOUR);
	close(fd);
}

TEST(setting_the_clock_back_makes_an_item_wait_again)
{
	int fd = QUEUE(.clock = PQ_CLOCK_REALTIME);
	struct call *call;

	put(fd, now(PQ_CLOCK_REALTIME), 0);
	CHECK_EQ(poll_for(fd, POLLIN, 0), POLLIN);
	set_realtime(now(PQ_CLOCK_REALTIME) - HOUR);
	CHECK_EQ(poll_for(fd, POLLIN, SOON), 0);
	call = start_blocked(call_pop, fd, PQ_FOREVER);
	set_realtime(now(PQ_CLOCK_REALTIME) + HOUR);
	CHECK_EQ(finish(call, NULL), 1);
	close(fd);
}

static void inside_the_namespace(uint32_t clock)
{
	int fd = QUEUE(.clock = clock);
	uint64_t due = now(clock) + SOON;

	put(fd, due, 0);
	/* A timeout would look once more, and so hide an alarm that is set wrong. */
	CHECK_EQ(finish(start_call(call_pop, fd, PQ_FOREVER), NULL), 1);
	CHECK_GE(now(clock), due);
	put(fd, now(clock) + SECOND / 2, 0);
	CHECK(pqmod_pop(fd, &item, 1, PQ_NO_WAIT) == -EAGAIN || now(clock) >= item.key);

	CHECK_EQ(pqmod_attach("outside", O_RDWR), -EXDEV);
	CHECK_GE(pqmod_attach("wall", O_RDWR), 0);
}

static void shift_clocks(const char *offsets, uint32_t clock)
{
	CHECK(!unshare(CLONE_NEWTIME));
	CHECK_EQ(write_text(offsets, "/proc/self/timens_offsets"), 0);
	IN_CHILD(inside_the_namespace(clock));
}

TEST(keys_are_in_the_creators_time_namespace)
{
	int wall;

	if (access("/proc/self/ns/time", F_OK))
		SKIP("this kernel has no time namespaces");
	wall = QUEUE(.name = "wall", .clock = PQ_CLOCK_REALTIME);
	while (now(MONO) < SECOND)
		sleep_ns(SOON);
	for (uint32_t clock = MONO; clock <= PQ_CLOCK_BOOTTIME; clock++) {
		int fd = QUEUE(.name = "outside", .clock = clock);

		IN_CHILD(shift_clocks("monotonic 100000 0\nboottime -1 0", clock));
		IN_CHILD(shift_clocks("monotonic -1 0\nboottime 200000 0", clock));
		close(fd);
	}
	close(wall);
}

CHECK_MAIN()
