// SPDX-License-Identifier: GPL-2.0
/* Signals, deaths, and descriptors that are closed, inherited or passed on. */
#include <sys/mman.h>
#include <sys/socket.h>

#include "common/faults.h"

#define ITEMS 1000
#define BATCH 5

struct party {
	int fd;
	struct tally *tally;
	pthread_t thread;
	unsigned int interrupted;
	bool done;
};

/* Returns the count of a call that a signal may have interrupted. */
static int count_of(struct party *party, int ret)
{
	if (ret == -EINTR) {
		__atomic_fetch_add(&party->interrupted, 1, __ATOMIC_RELAXED);
		return 0;
	}
	CHECK_GT(ret, 0);
	return ret;
}

static void *produce(void *arg)
{
	struct pq_item items[BATCH];
	struct party *party = arg;

	for (int sent = 0; sent < ITEMS;) {
		int n = ITEMS - sent < BATCH ? ITEMS - sent : BATCH;

		number_items(items, sent, n);
		sent += count_of(party, pqmod_insert(party->fd, items, n, NULL, PQ_FOREVER));
	}
	return NULL;
}

static void *consume(void *arg)
{
	struct pq_item items[BATCH];
	struct party *party = arg;

	for (int received = 0, got; received < ITEMS; received += got) {
		got = count_of(party, pqmod_pop(party->fd, items, BATCH, HOUR));
		tally_add(party->tally, items, got);
	}
	__atomic_store_n(&party->done, true, __ATOMIC_RELEASE);
	return NULL;
}

/* @first blocks alone until a signal has hit it. Then both run, under a hail of signals. */
static void hail(bool producer_first)
{
	int fd = QUEUE(.max_items = 8);
	struct party producer = { fd }, consumer = { fd, tally_create(ITEMS) };
	struct party *first = producer_first ? &producer : &consumer;
	struct party *second = producer_first ? &consumer : &producer;

	CHECK(!pthread_create(&first->thread, NULL, producer_first ? produce : consume, first));
	while (!__atomic_load_n(&first->interrupted, __ATOMIC_RELAXED)) {
		pthread_kill(first->thread, SIGUSR1);
		sleep_ns(MS);
	}
	CHECK(!pthread_create(&second->thread, NULL, producer_first ? consume : produce, second));
	while (!__atomic_load_n(&consumer.done, __ATOMIC_ACQUIRE)) {
		pthread_kill(check_below(2) ? first->thread : second->thread, SIGUSR1);
		sleep_ns(MS / 10);
	}
	pthread_join(producer.thread, NULL);
	pthread_join(consumer.thread, NULL);
	tally_finish(consumer.tally, fd);
	close(fd);
}

TEST(signals_in_blocking_calls)
{
	catch_signal(SIGUSR1);
	hail(true);
	hail(false);
}

TEST(a_killed_sleeper_takes_no_item_and_no_wake_up)
{
	int fd = QUEUE(.max_items = 1);
	pid_t victim = block_in_child(call_pop, fd, PQ_FOREVER);
	struct call *other = start_blocked(call_pop, fd, PQ_FOREVER);
	struct pq_item item;

	kill_child(victim);
	put_numbered(fd, 1, 1, NULL);
	CHECK_EQ(finish(other, &item), 1);
	expect_numbered(&item, 1, 1);

	put_numbered(fd, 2, 1, NULL);
	victim = block_in_child(call_insert, fd, 3);
	other = start_blocked(call_insert, fd, 4);
	kill_child(victim);
	CHECK_EQ(get(fd).key, 2);
	CHECK_EQ(finish(other, NULL), 1);
	CHECK_EQ(get(fd).key, 4);
	expect_left(fd, 0, 0);
	close(fd);
}

/* The buffer outlives the reader, so it shows what was delivered. */
TEST(a_reader_is_killed_in_the_middle_of_a_batch)
{
	enum { MANY = 20000 };
	int fd = QUEUE();

	for (int round = 0; round < 3; round++) {
		struct pq_item *items = shared_memory(MANY * sizeof(*items));
		size_t delivered = 0;
		pid_t pid;

		put_numbered(fd, 0, MANY, NULL);
		pid = fork_child();
		if (!pid) {
			pqmod_pop(fd, items, MANY, PQ_FOREVER);
			pause();
		}
		while (!__atomic_load_n(&items->value, __ATOMIC_RELAXED))
			sleep_ns(MS / 20);
		kill_child(pid);

		while (delivered < MANY && items[delivered].value)
			delivered++;
		expect_numbered(items, 0, delivered);
		expect_left(fd, delivered, MANY - delivered);
		munmap(items, MANY * sizeof(*items));
	}
	close(fd);
}

TEST(a_call_outlives_the_last_descriptor)
{
	int fd = QUEUE(.name = "closed");
	struct call *call = start_blocked(call_pop, fd, PQ_FOREVER);
	struct pq_item item;

	close(fd);
	fd = pqmod_attach("closed", O_WRONLY);
	put_numbered(fd, 1, 1, NULL);
	close(fd);
	CHECK_EQ(finish(call, &item), 1);
	expect_numbered(&item, 1, 1);
	CHECK_EQ(pqmod_attach("closed", O_RDWR), -ENOENT);
}

/* dup2() closes as close() does, and no other file can take the number meanwhile. */
TEST(close_races_ioctls)
{
	int kept = QUEUE(.name = "raced", .max_items = 8), fd = dup(kept);
	struct party producer = { fd }, consumer = { fd, tally_create(ITEMS) };

	CHECK(!pthread_create(&producer.thread, NULL, produce, &producer));
	CHECK(!pthread_create(&consumer.thread, NULL, consume, &consumer));
	while (!__atomic_load_n(&consumer.done, __ATOMIC_ACQUIRE)) {
		int fresh = pqmod_attach("raced", O_RDWR);

		CHECK_EQ(dup2(fresh, fd), fd);
		close(fresh);
	}
	pthread_join(producer.thread, NULL);
	pthread_join(consumer.thread, NULL);
	tally_finish(consumer.tally, kept);
	close(fd);
	close(kept);
}

TEST(the_last_close_races_the_clock)
{
	for (int i = 0; i < 50; i++) {
		int fd = QUEUE(.name = "ringing", .clock = PQ_CLOCK_MONOTONIC);

		put(fd, now(PQ_CLOCK_MONOTONIC) + check_below(2 * MS), 0);
		poll_for(fd, POLLIN, 0);
		CHECK(!close(fd));
	}
	CHECK_EQ(pqmod_attach("ringing", O_RDWR), -ENOENT);
}

static void pop_some(int fd, struct tally *tally)
{
	for (int i = 0; i < ITEMS / 4; i++) {
		struct pq_item item = get(fd);

		tally_add(tally, &item, 1);
	}
}

TEST(children_share_the_queue_and_its_handles)
{
	struct tally *tally = tally_create(ITEMS);
	int fd = QUEUE(.flags = PQ_HANDLES);
	uint64_t handles[ITEMS];
	pid_t pids[3];

	put_numbered(fd, 0, ITEMS, handles);
	for (size_t i = 0; i < ARRAY_SIZE(pids); i++) {
		pids[i] = fork_child();
		if (!pids[i]) {
			pop_some(fd, tally);
			CHECK_EQ(move(fd, handles[ITEMS - 1], ITEMS - 1), 1);
			_exit(0);
		}
	}
	for (size_t i = 0; i < ARRAY_SIZE(pids); i++)
		wait_child(pids[i]);
	tally_finish(tally, fd);
	close(fd);
}

/* Sends @fd, or for -1 receives a descriptor and returns it. */
static int carry(int socket, int fd)
{
	_Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(fd))] = { 0 };
	struct msghdr message = { .msg_control = control, .msg_controllen = sizeof(control) };
	struct cmsghdr *header = CMSG_FIRSTHDR(&message);

	header->cmsg_len = CMSG_LEN(sizeof(fd));
	header->cmsg_level = SOL_SOCKET;
	header->cmsg_type = SCM_RIGHTS;
	memcpy(CMSG_DATA(header), &fd, sizeof(fd));
	CHECK_EQ(fd < 0 ? recvmsg(socket, &message, 0) : sendmsg(socket, &message, 0), 0);
	memcpy(&fd, CMSG_DATA(header), sizeof(fd));
	return fd;
}

static void send_a_reader(int socket)
{
	become(1000, 1000);
	put_numbered(QUEUE(.name = "passed"), 0, ITEMS, NULL);
	carry(socket, pqmod_attach("passed", O_RDONLY));
}

static void receive_a_reader(int socket)
{
	struct pq_item item = numbered(0);
	int fd;

	become(1001, 1001);
	CHECK_EQ(pqmod_attach("passed", O_RDONLY), -EACCES);
	fd = carry(socket, -1);
	CHECK_EQ(pqmod_insert(fd, &item, 1, NULL, PQ_NO_WAIT), -EBADF);
	expect_left(fd, 0, ITEMS);
}

TEST(a_passed_descriptor_keeps_the_queue_and_its_own_rights)
{
	int pair[2];

	CHECK(!socketpair(AF_UNIX, SOCK_DGRAM, 0, pair));
	IN_CHILD(send_a_reader(pair[0]));
	IN_CHILD(receive_a_reader(pair[1]));
	close(pair[0]);
	close(pair[1]);
}

CHECK_MAIN()
