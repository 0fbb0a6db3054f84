// SPDX-License-Identifier: GPL-2.0
/* Bad input gets its errno and changes nothing, and the ABI can grow. */
#include "common/device.h"

#define RESIZED(cmd, size) _IOC(_IOC_DIR(cmd), _IOC_TYPE(cmd), _IOC_NR(cmd), size)
#define CALL(fd, cmd, type, ...) SYS(ioctl(fd, cmd, &(struct type){ __VA_ARGS__ }))
#define CREATE(...) pqmod_create(NULL, CONFIG(__VA_ARGS__), O_RDWR)

static const struct {
	unsigned int cmd;
	bool reads, writes;
} on_queue[] = {
	{ PQ_IOC_INSERT, false, true },		{ PQ_IOC_POP, true, false },
	{ PQ_IOC_EXCHANGE, true, true },	{ PQ_IOC_CANCEL, false, true },
	{ PQ_IOC_UPDATE, false, true },		{ PQ_IOC_PEEK, true, false },
	{ PQ_IOC_RESERVE, false, true },	{ PQ_IOC_INFO, false, false },
	{ PQ_IOC_STATS, false, false },		{ PQ_IOC_RESET_STATS, false, true },
	{ PQ_IOC_LEASE, true, false },		{ PQ_IOC_SNAPSHOT, true, false },
	{ PQ_IOC_SETTINGS, false, false },	{ PQ_IOC_LINK, false, false },
	{ PQ_IOC_INTERRUPTIBLE, false, false }, { PQ_IOC_DEADLINE, false, false },
	{ PQ_IOC_LEASE_ATTEMPTS, true, false }, { PQ_IOC_WITHDRAW, false, true },
	{ PQ_IOC_WATCH, false, false },		{ PQ_IOC_BACKLOG, false, false },
};

static struct pq_item item;

static long with_zeroes(int fd, unsigned int cmd)
{
	uint64_t zeroes[64] = { 0 };
	long ret = SYS(ioctl(fd, cmd, zeroes));

	return cmd == PQ_IOC_SNAPSHOT && ret >= 0 ? close(ret) : ret;
}

TEST(create_refuses)
{
	CHECK_EQ(CREATE(.engine = PQ_ENGINE_PARHEAP + 1), -EINVAL);
	CHECK_EQ(CREATE(.engine = UINT32_MAX), -EINVAL);
	CHECK_EQ(CREATE(.flags = PQ_STABLE | PQ_UNSTABLE), -EINVAL);
	CHECK_EQ(CREATE(.flags = PQ_PERSISTENT), -EINVAL);
	CHECK_EQ(CREATE(.clock = PQ_CLOCK_REALTIME + 1), -EINVAL);
	CHECK_EQ(CREATE(.slack_ns = 1), -EINVAL);
	CHECK_EQ(CREATE(.clock = PQ_CLOCK_MONOTONIC, .slack_ns = 1ULL << 63), -EINVAL);
	CHECK_EQ(CREATE(.mode = 01000), -EINVAL);
	CHECK_EQ(CREATE(.tuning.reserved[2] = 1), -EINVAL);
	CHECK_EQ(CREATE(.engine = PQ_ENGINE_SEQHEAP, .tuning.seq_ways = 3), -EINVAL);
	for (uint32_t flag = 1; flag; flag <<= 1)
		if (!(flag & (PQ_STABLE | PQ_HANDLES | PQ_UNBUFFERED | PQ_UNSTABLE)))
			CHECK_EQ(CREATE(.flags = flag), -EINVAL);
	CHECK_EQ(pqmod_create(NULL, NULL, O_RDWR | O_CREAT), -EINVAL);
	CHECK_EQ(SYS(open(PQMOD_DEVICE, O_ACCMODE)), -EINVAL);
	CHECK_EQ(my_limits().queues, 0);
}

TEST(a_descriptor_is_bound_once)
{
	int fd = open_device(O_RDWR);

	for (size_t i = 0; i < ARRAY_SIZE(on_queue); i++)
		CHECK_EQ(with_zeroes(fd, on_queue[i].cmd), -ENOTCONN);
	CHECK_EQ(SYS(read(fd, &item, sizeof(item))), -ENOTCONN);
	CHECK_EQ(SYS(write(fd, &item, sizeof(item))), -ENOTCONN);
	CHECK_EQ(poll_for(fd, POLLIN | POLLOUT, 0), POLLERR);

	CHECK_EQ(CALL(fd, PQ_IOC_ATTACH, pq_name, .name = "once"), -ENOENT);
	CHECK_EQ(CALL(fd, PQ_IOC_CREATE, pq_create, .name = "once"), 0);
	CHECK_EQ(CALL(fd, PQ_IOC_CREATE, pq_create, .name = "twice"), -EISCONN);
	CHECK_EQ(CALL(fd, PQ_IOC_ATTACH, pq_name, .name = "once"), -EISCONN);
	close(fd);
}

TEST(the_open_mode_limits_the_calls)
{
	int reader = pqmod_create(NULL, CONFIG(.flags = PQ_HANDLES), O_RDONLY);
	int writer = pqmod_create(NULL, CONFIG(.flags = PQ_HANDLES), O_WRONLY);

	put(writer, 1, 1);
	for (size_t i = 0; i < ARRAY_SIZE(on_queue); i++) {
		CHECK_EQ(with_zeroes(reader, on_queue[i].cmd) == -EBADF, on_queue[i].writes);
		CHECK_EQ(with_zeroes(writer, on_queue[i].cmd) == -EBADF, on_queue[i].reads);
	}
	CHECK_EQ(poll_for(reader, POLLIN | POLLOUT, 0), 0);
	CHECK_EQ(poll_for(writer, POLLIN | POLLOUT, 0), POLLOUT);
	close(reader);
	close(writer);
}

TEST(unknown_flags_are_refused)
{
	int fd = QUEUE(.name = "flags", .flags = PQ_HANDLES, .clock = PQ_CLOCK_MONOTONIC);
	uint64_t at = (uintptr_t)&item;

	item.key = put_handle(fd, 1, 1);
	for (uint32_t flag = 1; flag; flag <<= 1) {
		CHECK_EQ(CALL(fd, PQ_IOC_INSERT, pq_insert, at, .count = 1, flag), -EINVAL);
		CHECK_EQ(CALL(fd, PQ_IOC_CANCEL, pq_edit, at, .count = 1, flag), -EINVAL);
		CHECK_EQ(CALL(fd, PQ_IOC_UPDATE, pq_edit, at, .count = 1, flag), -EINVAL);
		CHECK_EQ(CALL(fd, PQ_IOC_ATTACH, pq_name, "flags", .flags = flag), -EINVAL);
		CHECK_EQ(CALL(fd, PQ_IOC_ATTACH, pq_name, "flags", .reserved = flag), -EINVAL);
		CHECK_EQ(CALL(fd, PQ_IOC_UNLINK, pq_name, "flags", .flags = flag), -EINVAL);
		CHECK_EQ(CALL(fd, PQ_IOC_UNLINK, pq_name, "flags", .reserved = flag), -EINVAL);
		CHECK_EQ(CALL(fd, PQ_IOC_LEASE, pq_lease, at, at, HOUR, .count = 1, flag), -EINVAL);
		CHECK_EQ(CALL(fd, PQ_IOC_SNAPSHOT, pq_snapshot_open, .flags = flag), -EINVAL);
		CHECK_EQ(CALL(fd, PQ_IOC_SNAPSHOT, pq_snapshot_open, .reserved = flag), -EINVAL);
		CHECK_EQ(CALL(fd, PQ_IOC_WITHDRAW, pq_edit, at, .count = 1, flag), -EINVAL);
		CHECK_EQ(CALL(fd, PQ_IOC_WATCH, pq_watch, .reserved = flag), -EINVAL);
		CHECK_EQ(pqmod_watch(fd, flag), flag == PQ_WATCH_UNLINK ? 0 : -EINVAL);
		if (flag <= PQ_POP_EARLY)
			continue;
		CHECK_EQ(CALL(fd, PQ_IOC_POP, pq_pop, at, .count = 1, flag), -EINVAL);
		CHECK_EQ(CALL(fd, PQ_IOC_EXCHANGE, pq_exchange, { at, .count = 1 },
			      { at, .count = 1, flag }),
			 -EINVAL);
	}
	CHECK_EQ(CALL(fd, PQ_IOC_POP, pq_pop, at, .limit = 5, .count = 1), -EINVAL);
	CHECK_EQ(CALL(fd, PQ_IOC_POP, pq_pop, at, .timeout_ns = 1, 1, PQ_POP_EARLY), -EINVAL);
	CHECK_EQ(get(fd).key, 1);
	CHECK_EQ(info_of(fd).size, 0);
	close(fd);
}

TEST(handles_must_be_asked_for)
{
	int fd = QUEUE();
	uint64_t handle = 1;

	CHECK_EQ(pqmod_insert(fd, &item, 1, &handle, PQ_NO_WAIT), -EINVAL);
	CHECK_EQ(pqmod_cancel(fd, &handle, 1, NULL), -EINVAL);
	CHECK_EQ(move(fd, handle, 1), -EINVAL);
	CHECK_EQ(info_of(fd).size, 0);
	close(fd);
}

TEST(bad_addresses_change_nothing)
{
	int fd = QUEUE(.flags = PQ_HANDLES);
	uint64_t handle = put_handle(fd, 1, 1);
	struct pq_change change = { handle, 2 };
	void *bad = before_guard(0);

	for (size_t i = 0; i < ARRAY_SIZE(on_queue); i++)
		if (_IOC_SIZE(on_queue[i].cmd))
			CHECK_EQ(SYS(ioctl(fd, on_queue[i].cmd, bad)), -EFAULT);
	CHECK_EQ(pqmod_insert(fd, bad, 1, NULL, PQ_NO_WAIT), -EFAULT);
	CHECK_EQ(pqmod_insert(fd, &item, 1, bad, PQ_NO_WAIT), -EFAULT);
	CHECK_EQ(pqmod_pop(fd, bad, 1, PQ_NO_WAIT), -EFAULT);
	CHECK_EQ(pqmod_exchange(fd, bad, 1, NULL, &item, 1, PQ_NO_WAIT), -EFAULT);
	CHECK_EQ(pqmod_exchange(fd, &item, 1, NULL, bad, 1, PQ_NO_WAIT), -EFAULT);
	CHECK_EQ(pqmod_cancel(fd, bad, 1, NULL), -EFAULT);
	CHECK_EQ(pqmod_cancel(fd, &handle, 1, bad), -EFAULT);
	CHECK_EQ(pqmod_update(fd, &change, 1, bad), -EFAULT);
	CHECK_EQ(SYS(read(fd, bad, sizeof(item))), -EFAULT);
	CHECK_EQ(SYS(write(fd, bad, sizeof(item))), -EFAULT);
	CHECK_EQ(CALL(fd, PQ_IOC_POP, pq_pop, -4096ULL, .count = 1), -EFAULT);
	CHECK_EQ(CALL(fd, PQ_IOC_INSERT, pq_insert, -8ULL, .count = 1), -EFAULT);
	CHECK_EQ(get(fd).key, 1);
	CHECK_EQ(info_of(fd).size, 0);
	close(fd);
}

TEST(unknown_commands_are_refused)
{
	int fd = QUEUE();

	CHECK_EQ(with_zeroes(fd, _IO(PQ_IOC_MAGIC, _IOC_NR(PQ_IOC_BACKLOG) + 1)), -ENOTTY);
	CHECK_EQ(with_zeroes(fd, _IO(PQ_IOC_MAGIC + 1, _IOC_NR(PQ_IOC_RESET_STATS))), -ENOTTY);
	CHECK_EQ(with_zeroes(fd, _IOWR(PQ_IOC_MAGIC, _IOC_NR(PQ_IOC_POP), struct pq_pop)), -ENOTTY);
	CHECK_EQ(with_zeroes(fd, RESIZED(PQ_IOC_RESET_STATS, 8)), -ENOTTY);
	close(fd);
}

TEST(structs_can_grow)
{
	struct {
		struct pq_insert known;
		uint64_t later;
	} insert = { { (uintptr_t)&item, .count = 1 }, 1 };
	struct {
		struct pq_stats known;
		uint64_t later, untouched;
	} stats = { .later = 1, .untouched = 1 };
	int fd = QUEUE();

	CHECK_EQ(SYS(ioctl(fd, RESIZED(PQ_IOC_INSERT, sizeof(insert)), &insert)), -E2BIG);
	insert.later = 0;
	CHECK_EQ(SYS(ioctl(fd, RESIZED(PQ_IOC_INSERT, sizeof(insert)), &insert)), 1);
	CHECK_EQ(SYS(ioctl(fd, RESIZED(PQ_IOC_INSERT, sizeof(insert.known) - 1), &insert)),
		 -EINVAL);

	CHECK_EQ(SYS(ioctl(fd, RESIZED(PQ_IOC_STATS, sizeof(stats) - 8), &stats)), 0);
	CHECK(stats.known.size == 1 && !stats.later && stats.untouched);
	close(fd);
}

TEST(the_library_leaves_errno_alone)
{
	errno = EDOM;
	CHECK_EQ(pqmod_attach("missing", O_RDWR), -ENOENT);
	CHECK_EQ(pqmod_peek(-1, &item), -EBADF);
	CHECK_EQ(errno, EDOM);
}

TEST(the_library_names_engines_and_clocks)
{
	uint64_t ns;

	for (uint32_t engine = 0; pqmod_engine_name(engine); engine++)
		CHECK_EQ(pqmod_engine_by_name(pqmod_engine_name(engine)), engine);
	for (uint32_t clock = 0; clock <= PQ_CLOCK_REALTIME; clock++)
		CHECK_EQ(pqmod_clock_by_name(pqmod_clock_name(clock)), clock);
	CHECK(!pqmod_engine_name(PQ_ENGINE_PARHEAP + 1));
	CHECK(!pqmod_clock_name(PQ_CLOCK_REALTIME + 1));
	CHECK_EQ(pqmod_engine_by_name("dheap3"), -EINVAL);
	CHECK_EQ(pqmod_now(PQ_CLOCK_NONE, &ns), -EINVAL);
}

TEST(the_library_takes_a_clockid)
{
	CHECK_EQ(pqmod_clock_by_id(CLOCK_REALTIME), PQ_CLOCK_REALTIME);
	CHECK_EQ(pqmod_clock_by_id(CLOCK_MONOTONIC), PQ_CLOCK_MONOTONIC);
	CHECK_EQ(pqmod_clock_by_id(CLOCK_BOOTTIME), PQ_CLOCK_BOOTTIME);
	CHECK_EQ(pqmod_clock_by_id(CLOCK_TAI), -EINVAL);
	CHECK_EQ(CREATE(.clock = pqmod_clock_by_id(CLOCK_PROCESS_CPUTIME_ID)), -EINVAL);
}

TEST(only_a_blocked_signal_can_interrupt_only_a_call_that_waits)
{
	struct pq_pop pop = { (uintptr_t)&item, .timeout_ns = PQ_FOREVER, .count = 1 };
	uint64_t at = (uintptr_t)&pop;
	int fd = QUEUE(), reader, sig;
	sigset_t set;

	sigemptyset(&set);
	sigaddset(&set, SIGUSR2);
	CHECK_EQ(CALL(fd, PQ_IOC_INTERRUPTIBLE, pq_interruptible, at, PQ_IOC_POP, SIGUSR2),
		 -EINVAL);
	CHECK(!sigprocmask(SIG_BLOCK, &set, NULL));
	CHECK_EQ(CALL(fd, PQ_IOC_INTERRUPTIBLE, pq_interruptible, at, PQ_IOC_POP, 0), -EINVAL);
	CHECK_EQ(CALL(fd, PQ_IOC_INTERRUPTIBLE, pq_interruptible, at, PQ_IOC_POP, 200), -EINVAL);
	CHECK_EQ(
		CALL(fd, PQ_IOC_INTERRUPTIBLE, pq_interruptible, at, PQ_IOC_INTERRUPTIBLE, SIGUSR2),
		-EINVAL);

	/* With no handler, it would end the program if it were delivered. */
	raise(SIGUSR2);
	CHECK_EQ(CALL(fd, PQ_IOC_INTERRUPTIBLE, pq_interruptible, at, PQ_IOC_POP, SIGUSR2), -EINTR);
	put(fd, 1, 1);
	reader = pqmod_create(NULL, NULL, O_RDONLY);
	CHECK_EQ(CALL(reader, PQ_IOC_INTERRUPTIBLE, pq_interruptible, at, PQ_IOC_INSERT, SIGUSR2),
		 -EBADF);
	close(reader);
	CHECK_EQ(CALL(fd, PQ_IOC_INTERRUPTIBLE, pq_interruptible, at, PQ_IOC_POP, SIGUSR2), 1);
	CHECK(!sigwait(&set, &sig) && !sigprocmask(SIG_UNBLOCK, &set, NULL));
	close(fd);
}

CHECK_MAIN()
