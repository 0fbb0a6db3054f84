// SPDX-License-Identifier: MIT
/*
 * A job queue that survives its workers. A job is leased, not popped: it stays
 * queued, and comes out again unless its worker acknowledges it in time.
 */
#include <err.h>
#include <errno.h>
#include <pqmod.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define WORKERS 3
#define JOBS 12
#define LEASE 500000000 /* half a second */

static int check(int result, const char *what)
{
	if (result < 0)
		errx(1, "%s: %s", what, strerror(-result));
	return result;
}

/* Any process that the queue's mode admits could do this, related or not. */
static void work(const char *name, int worker)
{
	int queue = check(pqmod_attach(name, O_RDWR), name);
	struct pq_info info;

	do {
		struct pq_item job;
		uint64_t handle;
		int n = pqmod_lease(queue, &job, 1, &handle, LEASE, LEASE / 5);

		if (n != -ETIMEDOUT && check(n, "lease")) {
			unsigned long long number = job.value;

			if (!worker) {
				dprintf(STDOUT_FILENO, "worker 0: dies with job %llu\n", number);
				raise(SIGKILL);
			}
			usleep(10000); /* the work */
			/* This fails if we were so slow that another worker has the job now. */
			if (pqmod_cancel(queue, &handle, 1, NULL) == 1)
				dprintf(STDOUT_FILENO, "worker %d: did job %llu\n", worker, number);
		}
		check(pqmod_info(queue, &info), "info");
	} while (info.size); /* leased jobs count too */
	exit(0);
}

static void start_worker(const char *name, int worker)
{
	pid_t pid = fork();

	if (pid < 0)
		err(1, "fork");
	if (!pid)
		work(name, worker);
}

int main(void)
{
	const struct pq_create config = {
		.clock = pqmod_clock_by_id(CLOCK_MONOTONIC),
		.flags = PQ_HANDLES,
	};
	int queue, status, failed = 0;
	char name[PQ_NAME_SIZE];

	/* Without PQ_PERSISTENT, the queue and its name go with its last descriptor. */
	snprintf(name, sizeof(name), "jobs.%d", getpid());
	queue = check(pqmod_create(name, &config, O_WRONLY), PQMOD_DEVICE);
	/* A key says when a job is due. Small ones are long past, and act as priorities. */
	for (int i = 0; i < JOBS; i++) {
		const struct pq_item job = { .key = i * 7 % 4, .value = i };

		check(pqmod_insert(queue, &job, 1, NULL, PQ_FOREVER), "insert");
	}

	start_worker(name, 0);
	wait(NULL);
	for (int worker = 1; worker < WORKERS; worker++)
		start_worker(name, worker);
	while (wait(&status) > 0)
		failed |= status;
	return failed != 0;
}
