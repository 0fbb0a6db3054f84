// SPDX-License-Identifier: MIT
/*
 * A job queue shared by processes. Workers find it by its name, and each job
 * goes to exactly one of them, the most urgent first.
 */
#include <err.h>
#include <pqmod.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define WORKERS 3
#define JOBS 12
#define STOP UINT64_MAX /* the least urgent key: it comes out after every job */

static int check(int result, const char *what)
{
	if (result < 0)
		errx(1, "%s: %s", what, strerror(-result));
	return result;
}

/* Any process that the queue's mode admits could do this, related or not. */
static void work(const char *name, int worker)
{
	int queue = check(pqmod_attach(name, O_RDONLY), name);
	struct pq_item job;

	for (;;) {
		check(pqmod_pop(queue, &job, 1, PQ_FOREVER), "pop");
		if (job.key == STOP)
			exit(0);
		dprintf(STDOUT_FILENO, "worker %d: job %llu, priority %llu\n", worker,
			(unsigned long long)job.value, (unsigned long long)job.key);
		usleep(10000);
	}
}

static void submit(int queue, uint64_t priority, uint64_t job)
{
	const struct pq_item item = { .key = priority, .value = job };

	check(pqmod_insert(queue, &item, 1, NULL, PQ_FOREVER), "insert");
}

int main(void)
{
	/* Stable: jobs of one priority start in the order submitted. */
	const struct pq_create config = { .flags = PQ_STABLE, .mode = 0600 };
	int queue, status, failed = 0;
	char name[PQ_NAME_SIZE];

	/* Without PQ_PERSISTENT, the queue and its name go with its last descriptor. */
	snprintf(name, sizeof(name), "jobs.%d", getpid());
	queue = check(pqmod_create(name, &config, O_WRONLY), PQMOD_DEVICE);
	for (int job = 0; job < JOBS; job++)
		submit(queue, job * 7 % 4, job);

	for (int worker = 0; worker < WORKERS; worker++) {
		pid_t pid = fork();

		if (pid < 0)
			err(1, "fork");
		if (!pid)
			work(name, worker);
		submit(queue, STOP, 0);
	}
	while (wait(&status) > 0)
		failed |= status;
	return failed != 0;
}
