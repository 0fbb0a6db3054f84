// SPDX-License-Identifier: GPL-2.0
/*
 * work: runs a command for each job.
 *
 *	lease --> run, and renew the lease --> exit status 0: cancel the job
 *	  |                                    otherwise: update it to a later time,
 *	  +-- no attempt is left ------------> or insert it in the dead queue, then cancel it
 *
 * A job leaves its queue only once it is done or safe in the dead queue. So the worker may
 * die at any point: the lease ends, and the next worker goes on from the count of attempts.
 */
#include <err.h>
#include <errno.h>
#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <sys/wait.h>
#include <unistd.h>

#include "child.h"
#include "pqctl.h"

/* A lease is renewed so often in its length: one renewal may be late without harm. */
#define RENEWALS 3
/* The delay doubles up to this, so a job runs within an hour of its fault being mended. */
#define LONGEST_RETRY_NS (3600 * NSEC_PER_SEC)
/* With --dead. Without it there is no limit, unless one is given. */
#define DEFAULT_ATTEMPTS 5

struct worker {
	const struct request *request;
	struct queue queue;
	uint64_t max_attempts;
	/* The job in hand. */
	struct pq_item job;
	uint64_t handle;
	uint32_t attempt;
};

#define tell(w, format, ...)                                               \
	warnx("%s: job %" PRIu64 ", attempt %u: " format, (w)->queue.name, \
	      (uint64_t)(w)->job.value, (w)->attempt, ##__VA_ARGS__)

/* Takes the result of a cancel or an update, and returns whether the job was still ours. */
static bool was_ours(const struct worker *w, int result)
{
	if (result == -ENOENT)
		tell(w, "the lease is lost: it ran out, or the job was removed");
	else if (result < 0)
		exit(explain(result, w->queue.name));
	return result > 0;
}

static bool set_key(const struct worker *w, uint64_t key)
{
	return was_ours(w,
			pqmod_update(w->queue.fd, &(struct pq_change){ w->handle, key }, 1, NULL));
}

static bool renew(const struct worker *w)
{
	return set_key(w, time_after(w->queue.info.clock, w->request->lease_ns));
}

static void acknowledge(const struct worker *w)
{
	was_ours(w, pqmod_cancel(w->queue.fd, &w->handle, 1, NULL));
}

static void retry_later(const struct worker *w)
{
	uint64_t delay = w->request->retry_ns;

	for (uint32_t i = 1; i < w->attempt && delay && delay < LONGEST_RETRY_NS; i++)
		delay = MIN(2 * delay, LONGEST_RETRY_NS);
	set_key(w, time_after(w->queue.info.clock, delay));
}

/* Attaches anew each time: the dead queue may have been emptied by making it again. */
static int insert_dead(const struct worker *w)
{
	struct pq_item item = w->job;
	struct queue dead;
	int err = queue_attach(&dead, w->request->dead, O_WRONLY);

	if (err)
		return err;
	if (dead.info.clock)
		item.key = time_after(dead.info.clock, 0);
	err = pqmod_insert(dead.fd, &item, 1, NULL, PQ_NO_WAIT);
	close(dead.fd);
	return MIN(err, 0);
}

static void give_up(const struct worker *w)
{
	const char *dead = w->request->dead;
	int err;

	if (!dead) {
		if (set_key(w, UINT64_MAX))
			tell(w,
			     "no attempt is left; it stays queued, never due, with handle %" PRIu64,
			     w->handle);
		return;
	}
	if (!renew(w))
		return;
	err = insert_dead(w);
	if (!err) {
		acknowledge(w);
		tell(w, "no attempt is left; moved to %s", dead);
		return;
	}
	if (err == -EAGAIN)
		warnx("%s: the queue is full", dead);
	else
		explain(err, dead);
	tell(w, "no attempt is left; it stays queued until it can be moved to %s", dead);
	retry_later(w);
}

static void set_variable(const char *name, uint64_t number)
{
	char text[24];

	snprintf(text, sizeof(text), "%" PRIu64, number);
	if (setenv(name, text, 1))
		err(STATUS_FAILED, "%s", name);
}

static pid_t start(const struct worker *w)
{
	char *const *command = w->request->args + 1;
	pid_t pid;

	set_variable("PQ_KEY", w->job.key);
	set_variable("PQ_VALUE", w->job.value);
	set_variable("PQ_ATTEMPT", w->attempt);
	pid = child_start(command);
	if (pid > 0)
		return pid;
	/* The job is not at fault, and every other would fail in the same way. */
	set_key(w, w->job.key);
	errx(STATUS_FAILED, "cannot run '%s': %s", *command, strerror(-pid));
}

/* Returns whether the command ended within @ns. */
static bool ends_within(pid_t pid, uint64_t ns, int *status)
{
	uint64_t deadline = time_after(PQ_CLOCK_MONOTONIC, ns);

	while (!child_wait(pid, time_left(deadline), status))
		if (!time_left(deadline))
			return false;
	return true;
}

/* Another worker may have the job by now, so the command gets one lease's length to end. */
static void abandon(const struct worker *w, pid_t pid)
{
	int status;
	bool ended;

	kill(-pid, SIGTERM);
	ended = ends_within(pid, w->request->lease_ns, &status);
	kill(-pid, SIGKILL);
	if (!ended)
		ends_within(pid, UINT64_MAX, &status);
}

static void run(const struct worker *w)
{
	pid_t pid = start(w);
	int status;

	while (!ends_within(pid, w->request->lease_ns / RENEWALS, &status)) {
		if (!renew(w)) {
			abandon(w, pid);
			return;
		}
	}
	if (!status) {
		acknowledge(w);
		return;
	}
	if (WIFSIGNALED(status))
		tell(w, "killed by signal %d", WTERMSIG(status));
	else
		tell(w, "exit status %d", WEXITSTATUS(status));
	if (w->attempt < w->max_attempts)
		retry_later(w);
	else
		give_up(w);
}

static void check_dead_queue(const struct request *request)
{
	struct queue dead;

	if (!strcmp(request->dead, request->args[0]))
		errx(STATUS_USAGE, "--dead must name another queue");
	queue_open(&dead, request->dead, O_WRONLY);
	close(dead.fd);
}

enum status cmd_work(const struct request *request)
{
	uint64_t timeout = request->has_timeout ? request->timeout_ns : PQ_FOREVER;
	struct worker w = { request };

	w.max_attempts = request->max_attempts ?: request->dead ? DEFAULT_ATTEMPTS : UINT64_MAX;
	child_prepare(request->args[1]);
	lease_open(&w.queue, request, O_RDWR);
	if (request->dead)
		check_dead_queue(request);
	on_stop_signals(lease_stop_on);

	for (uint64_t left = request->count ?: UINT64_MAX; left && !lease_stopped; left--) {
		int n = pqmod_lease_attempts(w.queue.fd, &w.job, 1, &w.handle, &w.attempt,
					     request->lease_ns, timeout);

		if (n == -EAGAIN || n == -ETIMEDOUT || n == -EINTR)
			break;
		if (n < 0)
			return explain(n, w.queue.name);
		/* The last attempt may have ended with its worker. */
		if (w.attempt > w.max_attempts)
			give_up(&w);
		else
			run(&w);
	}
	return STATUS_OK;
}
