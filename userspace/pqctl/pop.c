// SPDX-License-Identifier: GPL-2.0
/*
 * pop, peek and wait. Between its pop and its printing an item exists only
 * here, so no pop sleeps, and a signal to stop is put off until the item is out.
 */
#include <err.h>
#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "pqctl.h"

static volatile sig_atomic_t holding_items, deferred_signal;

static void on_signal(int number)
{
	if (holding_items)
		deferred_signal = number;
	else
		raise(number);
}

/* The handler runs once, so a second signal ends a write that is stuck. */
static void defer_signal(int number)
{
	const struct sigaction action = { .sa_handler = on_signal,
					  .sa_flags = SA_RESETHAND | SA_RESTART };

	sigaction(number, &action, NULL);
}

void on_stop_signals(void (*install)(int number))
{
	static const int signals[] = { SIGHUP, SIGINT, SIGTERM };
	struct sigaction old;

	for (size_t i = 0; i < ARRAY_SIZE(signals); i++)
		if (!sigaction(signals[i], NULL, &old) && old.sa_handler != SIG_IGN)
			install(signals[i]);
}

static void catch_signals(void)
{
	on_stop_signals(defer_signal);
	signal(SIGPIPE, SIG_IGN);
	signal(SIGXFSZ, SIG_IGN);
}

/* Putting them back would change their handles, and their order among equal keys. */
static void report_unwritten(const char *lines)
{
	int count = 0;

	if (errno != EPIPE)
		errx(STATUS_FAILED,
		     "standard output: %s; these items were popped but not written:\n%.*s",
		     strerror(errno), (int)strlen(lines) - 1, lines);
	/* The reader wanted no more, so spare the terminal. */
	for (; *lines; lines++)
		count += *lines == '\n';
	errx(STATUS_FAILED, "standard output: %s; at least %d popped items are lost; use --count",
	     strerror(EPIPE), count);
}

/* Pops and prints one batch, and returns its size. */
static size_t deliver(const struct queue *queue, uint64_t most, uint64_t until, bool early)
{
	size_t room = most < queue->batch ? most : queue->batch;
	struct pq_item items[BATCH];
	const char *unwritten;
	struct output out;
	int n;

	output_check();
	holding_items = true;
	n = early ? pqmod_pop_early(queue->fd, until, items, room) :
		    pqmod_pop_until(queue->fd, until, items, room, PQ_NO_WAIT);
	out.length = 0;
	for (int i = 0; i < n; i++) {
		output_add(&out, items[i].key, ' ');
		output_add(&out, items[i].value, '\n');
	}
	unwritten = output_write(&out);
	if (unwritten)
		report_unwritten(unwritten);
	holding_items = false;
	if (deferred_signal)
		raise(deferred_signal);

	if (n < 0 && n != -EAGAIN)
		exit(explain(n, queue->name));
	return n < 0 ? 0 : n;
}

static uint64_t items_wanted(const struct request *request)
{
	return request->all ? UINT64_MAX : request->count ?: 1;
}

enum status cmd_pop(const struct request *request)
{
	uint64_t wanted = items_wanted(request), got = 0, until = UINT64_MAX;
	const char *cause;
	struct queue queue;
	size_t n;

	queue_open(&queue, request->args[0], O_RDONLY);
	cause = request->until ? keys_parse(request->until, queue.info.clock, &until) : NULL;
	if (cause)
		return complain(STATUS_USAGE, "--until '%s' %s", request->until, cause);

	catch_signals();
	while (got < wanted && (n = deliver(&queue, wanted - got, until, request->early)))
		got += n;
	return got ? STATUS_OK : STATUS_NOTHING;
}

static enum status peek(const struct queue *queue, bool only_if_due)
{
	struct pq_item item;
	int err = pqmod_peek(queue->fd, &item);
	uint64_t now;

	if (err)
		return err == -EAGAIN ? STATUS_NOTHING : explain(err, queue->name);
	if (only_if_due && !pqmod_now(queue->info.clock, &now) && item.key > now)
		return STATUS_NOTHING;
	printf("%llu %llu\n", (unsigned long long)item.key, (unsigned long long)item.value);
	return STATUS_OK;
}

enum status cmd_peek(const struct request *request)
{
	struct queue queue;

	queue_open(&queue, request->args[0], O_RDONLY);
	return peek(&queue, false);
}

/*
 * Returns whether an item can be popped before @deadline. Exits once nobody
 * reads our output, as after "| head -1": the next item would be lost.
 */
static bool await_item(const struct queue *queue, uint64_t deadline)
{
	struct pollfd fds[] = { { queue->fd, POLLIN }, { STDOUT_FILENO } };

	do {
		struct timespec timeout = to_timespec(time_left(deadline));

		if (ppoll(fds, ARRAY_SIZE(fds), &timeout, NULL) < 0 && errno != EINTR)
			err(STATUS_FAILED, "poll");
		if (fds[1].revents) {
			signal(SIGPIPE, SIG_DFL);
			raise(SIGPIPE);
			exit(STATUS_FAILED);
		}
		if (fds[0].revents & POLLHUP)
			exit(explain(-EIDRM, queue->name));
	} while (!fds[0].revents && time_left(deadline));
	return fds[0].revents;
}

enum status cmd_wait(const struct request *request)
{
	uint64_t wanted = items_wanted(request), got = 0, deadline;
	struct queue queue;

	if (request->keep && wanted > 1)
		return complain(STATUS_USAGE, "--keep shows only the first item");
	queue_open(&queue, request->args[0], O_RDONLY);
	output_check();
	deadline = time_after(PQ_CLOCK_MONOTONIC,
			      request->has_timeout ? request->timeout_ns : PQ_FOREVER);

	catch_signals();
	while (got < wanted && await_item(&queue, deadline)) {
		size_t n = 0;

		if (request->keep) {
			/* Another reader may have popped what the poll saw. */
			enum status status = peek(&queue, true);

			if (status != STATUS_NOTHING)
				return status;
		} else {
			n = deliver(&queue, wanted - got, UINT64_MAX, false);
		}
		got += n;
		/* Items that are there take no waiting, but --all might never run out of them. */
		if ((request->all || !n) && !time_left(deadline))
			break;
	}
	return got == wanted || (request->all && got) ? STATUS_OK : STATUS_NOTHING;
}
