// SPDX-License-Identifier: GPL-2.0
/* read, write and poll from io_uring. Raw system calls, as 32-bit builds have no liburing. */
#include <linux/io_uring.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/uio.h>

#include "common/device.h"

#define ITEM sizeof(struct pq_item)

/* Holds one request at a time. */
struct ring {
	int fd;
	struct io_uring_params params;
	void *rings;
	struct io_uring_sqe *sqe;
};

#define N 600

/* Anonymous memory: older kernels register no other. */
static struct pq_item *items;

static void *map(int fd, off_t offset)
{
	void *at = mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_SHARED, fd, offset);

	CHECK(at != MAP_FAILED);
	return at;
}

static struct ring open_ring(void)
{
	struct ring ring = { 0 };

	items = before_guard(N * ITEM);
	ring.fd = SYS(syscall(SYS_io_uring_setup, 1, &ring.params));
	CHECK_GE(ring.fd, 0);
	ring.rings = map(ring.fd, IORING_OFF_SQ_RING);
	ring.sqe = map(ring.fd, IORING_OFF_SQES);
	return ring;
}

static void close_ring(struct ring *ring)
{
	munmap(ring->rings, 4096);
	munmap(ring->sqe, 4096);
	close(ring->fd);
}

static unsigned int *word(struct ring *ring, unsigned int offset)
{
	return ring->rings + offset;
}

static void submit(struct ring *ring, struct io_uring_sqe sqe)
{
	*ring->sqe = sqe;
	__atomic_fetch_add(word(ring, ring->params.sq_off.tail), 1, __ATOMIC_RELEASE);
	CHECK_EQ(SYS(syscall(SYS_io_uring_enter, ring->fd, 1, 0, 0, NULL, 0)), 1);
}

static void submit_rw(struct ring *ring, int opcode, int fd, size_t n)
{
	submit(ring,
	       (struct io_uring_sqe){
		       .opcode = opcode, .fd = fd, .addr = (uintptr_t)items, .len = n * ITEM });
}

/* The request's result, or -ETIME. */
static int result(struct ring *ring, uint64_t timeout_ns)
{
	struct io_uring_cqe *cqes = ring->rings + ring->params.cq_off.cqes;
	unsigned int *head = word(ring, ring->params.cq_off.head);
	uint64_t deadline = now(PQ_CLOCK_MONOTONIC) + timeout_ns;
	int res;

	while (*head == __atomic_load_n(word(ring, ring->params.cq_off.tail), __ATOMIC_ACQUIRE)) {
		if (now(PQ_CLOCK_MONOTONIC) > deadline)
			return -ETIME;
		sleep_ns(MS);
	}
	res = cqes[*head % ring->params.cq_entries].res;
	__atomic_fetch_add(head, 1, __ATOMIC_RELEASE);
	return res;
}

TEST(reads_and_writes_wait_without_blocking_the_submitter)
{
	struct ring ring = open_ring();
	int fd = QUEUE(.max_items = 1);

	submit_rw(&ring, IORING_OP_READ, fd, 4);
	CHECK_EQ(result(&ring, 10 * MS), -ETIME);
	put(fd, 1, 2);
	CHECK_EQ(result(&ring, PATIENCE), ITEM);
	CHECK_EQ(items->value, 2);

	put(fd, 3, 4);
	submit_rw(&ring, IORING_OP_WRITE, fd, 1);
	CHECK_EQ(result(&ring, 10 * MS), -ETIME);
	CHECK_EQ(get(fd).value, 4);
	CHECK_EQ(result(&ring, PATIENCE), ITEM);
	CHECK_EQ(get(fd).value, 2);
	close(fd);
	close_ring(&ring);
}

TEST(registered_buffers)
{
	struct ring ring = open_ring();
	struct iovec buffer = { items, N * ITEM };
	int fd = QUEUE();

	CHECK(!syscall(SYS_io_uring_register, ring.fd, IORING_REGISTER_BUFFERS, &buffer, 1));
	for (size_t i = 0; i < N; i++)
		items[i].key = N - i;
	submit_rw(&ring, IORING_OP_WRITE_FIXED, fd, N);
	CHECK_EQ(result(&ring, PATIENCE), N * ITEM);
	submit_rw(&ring, IORING_OP_READ_FIXED, fd, N);
	CHECK_EQ(result(&ring, PATIENCE), N * ITEM);
	for (size_t i = 0; i < N; i++)
		CHECK_EQ(items[i].key, i + 1);
	close(fd);
	close_ring(&ring);
}

TEST(a_cancelled_deadline_completes_nothing)
{
	struct ring ring = open_ring();
	int fd = QUEUE(.clock = PQ_CLOCK_MONOTONIC, .flags = PQ_HANDLES);
	struct io_uring_sqe poll = { .opcode = IORING_OP_POLL_ADD,
				     .fd = fd,
				     .poll_events = POLLIN };
	uint64_t due = now(PQ_CLOCK_MONOTONIC) + 300 * MS, handle = put_handle(fd, due, 0);

	submit(&ring, poll);
	CHECK_EQ(pqmod_cancel(fd, &handle, 1, NULL), 1);
	if (now(PQ_CLOCK_MONOTONIC) >= due)
		SKIP("the machine stalled until the deadline had passed");
	put(fd, due + 50 * MS, 0);
	CHECK_EQ(result(&ring, PATIENCE) & ~POLLRDNORM, POLLIN);
	CHECK_GE(now(PQ_CLOCK_MONOTONIC), due + 50 * MS);
	close(fd);
	close_ring(&ring);
}

CHECK_MAIN()
