// SPDX-License-Identifier: MIT
/*
 * A queue from io_uring: a write inserts items, and a read pops those that are
 * due. The read is submitted first, and completes when a deadline passes.
 */
#include <err.h>
#include <liburing.h>
#include <pqmod.h>
#include <stdio.h>
#include <string.h>

#define ITEMS 3
#define MS 1000000ULL

enum request { INSERT, POP };

static int check(int result, const char *what)
{
	if (result < 0)
		errx(1, "%s: %s", what, strerror(-result));
	return result;
}

static void submit(struct io_uring *ring, int queue, enum request request, struct pq_item *items)
{
	struct io_uring_sqe *sqe = io_uring_get_sqe(ring);

	if (request == INSERT)
		io_uring_prep_write(sqe, queue, items, ITEMS * sizeof(*items), 0);
	else
		io_uring_prep_read(sqe, queue, items, ITEMS * sizeof(*items), 0);
	sqe->user_data = request;
	check(io_uring_submit(ring), "submit");
}

int main(void)
{
	const struct pq_create config = { .clock = pqmod_clock_by_id(CLOCK_MONOTONIC) };
	int queue = check(pqmod_create(NULL, &config, O_RDWR), PQMOD_DEVICE);
	static const uint64_t delays[ITEMS] = { 30, 10, 20 };
	struct pq_item alarms[ITEMS], due[ITEMS];
	struct io_uring ring;
	uint64_t now = 0;

	check(io_uring_queue_init(4, &ring, 0), "io_uring");
	check(pqmod_now(config.clock, &now), "clock");
	for (int i = 0; i < ITEMS; i++)
		alarms[i] = (struct pq_item){ .key = now + delays[i] * MS, .value = delays[i] };
	submit(&ring, queue, POP, due);
	submit(&ring, queue, INSERT, alarms);

	for (int left = ITEMS; left;) {
		struct io_uring_cqe *cqe;
		int n;

		check(io_uring_wait_cqe(&ring, &cqe), "wait");
		n = check(cqe->res, "request") / (int)sizeof(struct pq_item);
		if (cqe->user_data == INSERT && n < ITEMS)
			errx(1, "only %d items went in", n);
		if (cqe->user_data == POP) {
			for (int i = 0; i < n; i++)
				printf("the alarm for %llu ms\n", (unsigned long long)due[i].value);
			left -= n;
			if (left)
				submit(&ring, queue, POP, due);
		}
		io_uring_cqe_seen(&ring, cqe);
	}
	io_uring_queue_exit(&ring);
	return 0;
}
