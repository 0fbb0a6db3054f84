// SPDX-License-Identifier: MIT
/*
 * A million connection timeouts behind one descriptor, in an epoll loop.
 * A quarter of the connections close in time, and a quarter get an extension.
 *
 * Usage: deadlines [CONNECTIONS]
 */
#include <err.h>
#include <errno.h>
#include <pqmod.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>

#define BATCH 1024
#define SECOND 1000000000ULL

static int check(int result, const char *what)
{
	if (result < 0)
		errx(1, "%s: %s", what, strerror(-result));
	return result;
}

static uint64_t now(void)
{
	uint64_t ns = 0;

	check(pqmod_now(pqmod_clock_by_id(CLOCK_MONOTONIC), &ns), "clock");
	return ns;
}

/* Sets the timeouts of @n connections, and returns how many are left pending. */
static long connect_some(int queue, long first, int n)
{
	struct pq_change extensions[BATCH];
	uint64_t handles[BATCH], start = now();
	struct pq_item timeouts[BATCH] = { 0 };
	int quarter = n / 4, closed;

	for (int i = 0; i < n; i++)
		timeouts[i] =
			(struct pq_item){ .key = start + random() % SECOND, .value = first + i };
	/* A batch says how many it did. Only an empty result is an error. */
	for (int done = 0; done < n;)
		done += check(
			pqmod_insert(queue, timeouts + done, n - done, handles + done, PQ_NO_WAIT),
			"insert");

	closed = check(pqmod_cancel(queue, handles, quarter, NULL), "cancel");
	for (int i = 0; i < quarter; i++)
		extensions[i] =
			(struct pq_change){ .handle = handles[quarter + i], .key = start + SECOND };
	check(pqmod_update(queue, extensions, quarter, NULL), "update");
	return n - closed;
}

/* Handles the timeouts that are due, and returns how many. */
static long expire(int queue)
{
	static uint64_t previous;
	struct pq_item due[BATCH];
	int n = pqmod_pop(queue, due, BATCH, PQ_NO_WAIT);
	uint64_t time = now();

	if (n == -EAGAIN)
		return 0;
	check(n, "pop");
	for (int i = 0; i < n; i++) {
		/* A server would close connection due[i].value here. */
		if (due[i].key < previous || due[i].key > time)
			errx(1, "a timeout came out of order, or early");
		previous = due[i].key;
	}
	return n;
}

int main(int argc, char **argv)
{
	const struct pq_create config = {
		.clock = pqmod_clock_by_id(CLOCK_MONOTONIC),
		.flags = PQ_HANDLES,
		.slack_ns = SECOND / 1000, /* at most a thousand wake-ups a second */
	};
	long total = argc > 1 ? strtol(argv[1], NULL, 10) : 1000000;
	int queue = check(pqmod_create(NULL, &config, O_RDWR), PQMOD_DEVICE);
	struct epoll_event event = { .events = EPOLLIN };
	int loop = epoll_create1(EPOLL_CLOEXEC);
	long pending = 0, expired = 0;

	if (loop < 0 || epoll_ctl(loop, EPOLL_CTL_ADD, queue, &event))
		err(1, "epoll");
	for (long i = 0; i < total; i += BATCH)
		pending += connect_some(queue, i, total - i < BATCH ? (int)(total - i) : BATCH);

	/* The queue is readable once its first deadline has passed. */
	while (expired < pending) {
		if (epoll_wait(loop, &event, 1, -1) < 0 && errno != EINTR)
			err(1, "epoll_wait");
		expired += expire(queue);
	}
	printf("%ld connections: %ld closed in time, %ld timed out\n", total, total - pending,
	       expired);
	return 0;
}
