// SPDX-License-Identifier: GPL-2.0
/*
 * lease, and what work shares with it. A leased item stays queued, so dying with one
 * loses nothing. Unlike pop.c this may therefore sleep in the call, where waiters are
 * woken one at a time.
 */
#include <err.h>
#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/param.h>
#include <unistd.h>

#include "pqctl.h"

volatile sig_atomic_t lease_stopped;
static int leasing_fd;

/* A signal that comes just before the call would not interrupt it, so forbid waiting too. */
static void stop(int number)
{
	int saved = errno;

	lease_stopped = true;
	fcntl(leasing_fd, F_SETFL, O_NONBLOCK);
	errno = saved;
}

void lease_stop_on(int number)
{
	sigaction(number, &(struct sigaction){ .sa_handler = stop }, NULL);
}

void lease_open(struct queue *queue, const struct request *request, int oflags)
{
	if (!request->lease_ns)
		errx(STATUS_USAGE, "a lease needs --for TIME, such as --for 30s");
	queue_open(queue, request->args[0], oflags);
	if (!queue->info.clock || !(queue->info.flags & PQ_HANDLES))
		errx(STATUS_USAGE, "%s: leases need a queue created with --clock and --handles",
		     queue->name);
	leasing_fd = queue->fd;
}

static void *watch_output(void *leaser)
{
	struct pollfd output = { STDOUT_FILENO };

	while (poll(&output, 1, -1) < 0)
		if (errno != EINTR)
			return NULL;
	pthread_kill(*(pthread_t *)leaser, SIGPIPE);
	return NULL;
}

/* Once nobody reads the output, as when the shell that waits for it is killed, take no job. */
static void stop_with_reader(void)
{
	static pthread_t leaser, watcher;

	output_check();
	lease_stop_on(SIGPIPE);
	leaser = pthread_self();
	errno = pthread_create(&watcher, NULL, watch_output, &leaser);
	if (errno)
		err(STATUS_FAILED, "cannot watch standard output");
}

/* Jobs that nobody has heard of get their old keys again, if we may change the queue. */
static void give_back(const struct queue *queue, const struct pq_item *items,
		      const uint64_t *handles, size_t n)
{
	int fd = n ? pqmod_attach(queue->name, O_WRONLY) : -1;

	for (size_t i = 0; fd >= 0 && i < n; i++)
		pqmod_update(fd, &(struct pq_change){ handles[i], items[i].key }, 1, NULL);
}

enum status cmd_lease(const struct request *request)
{
	uint64_t timeout = request->has_timeout ? request->timeout_ns : PQ_FOREVER;
	uint64_t wanted = request->count ?: 1, got = 0, handles[BATCH];
	uint32_t room[BATCH], *attempts = request->attempt ? room : NULL;
	uint64_t ends = UINT64_MAX; /* none of our leases ends before this */
	struct pq_item items[BATCH];
	struct queue queue;

	lease_open(&queue, request, O_RDONLY);
	stop_with_reader();

	for (uint64_t now;
	     got < wanted && !lease_stopped && (now = time_after(queue.info.clock, 0)) < ends;) {
		int n = pqmod_lease_attempts(queue.fd, items, MIN(wanted - got, queue.batch),
					     handles, attempts, request->lease_ns,
					     got ? PQ_NO_WAIT : timeout);
		size_t fresh = 0, written;

		if (n == -EAGAIN || n == -ETIMEDOUT || n == -EINTR)
			break;
		if (n < 0)
			return explain(n, queue.name);
		if (!got &&
		    __builtin_add_overflow(MAX(now, items[n - 1].key), request->lease_ns, &ends))
			ends = UINT64_MAX;
		/* After a stall since reading the clock, the later ones may be our own. */
		while (fresh < n && items[fresh].key < ends)
			fresh++;
		written = output_with_handles(items, handles, attempts, fresh);
		give_back(&queue, items + written, handles + written, n - written);
		if (written < fresh)
			return STATUS_FAILED;
		got += fresh;
	}
	if (!got)
		output_check();
	return got ? STATUS_OK : STATUS_NOTHING;
}
