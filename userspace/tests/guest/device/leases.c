// SPDX-License-Identifier: GPL-2.0
/* A leased item stays queued until it is acknowledged, and has one valid handle at a time. */
#include <sys/epoll.h>
#include <sys/mman.h>
#include <sys/prctl.h>

#include "common/faults.h"

#define MONO PQ_CLOCK_MONOTONIC
#define SOON (20 * MS)
#define JOB_QUEUE(...) QUEUE(.clock = MONO, .flags = PQ_HANDLES, __VA_ARGS__)

static struct pq_item item;
static uint64_t handle;

static int lease(int fd, uint64_t duration_ns, uint64_t timeout_ns)
{
	return pqmod_lease(fd, &item, 1, &handle, duration_ns, timeout_ns);
}

ENGINE_TEST(acknowledge_extend_and_release, PQ_HANDLES)
{
	uint64_t start = now(MONO), first, second;
	int fd;

	config.clock = MONO;
	fd = make_queue(&config);
	first = put_handle(fd, 5, 42);
	CHECK_EQ(lease(fd, HOUR, PQ_NO_WAIT), 1);
	CHECK(item.key == 5 && item.value == 42);
	CHECK_EQ(pqmod_cancel(fd, &first, 1, NULL), -ENOENT);
	CHECK(!pqmod_peek(fd, &item) && item.key >= start + HOUR && item.key <= now(MONO) + HOUR);
	CHECK_EQ(poll_for(fd, POLLIN, 0), 0);
	CHECK_EQ(lease(fd, HOUR, PQ_NO_WAIT), -EAGAIN);
	CHECK_EQ(lease(fd, HOUR, MS), -ETIMEDOUT);

	second = handle;
	CHECK_EQ(move(fd, second, start + 2 * HOUR), 1);
	CHECK_EQ(move(fd, second, 0), 1);
	CHECK_EQ(lease(fd, PQ_FOREVER, PQ_NO_WAIT), 1);
	CHECK(!pqmod_peek(fd, &item) && item.key == UINT64_MAX);
	CHECK_EQ(move(fd, second, 0), -ENOENT);
	CHECK_EQ(pqmod_cancel(fd, &handle, 1, NULL), 1);
	CHECK_EQ(info_of(fd).size, 0);
	close(fd);
}

static long call_lease(struct call *call)
{
	uint64_t unused;

	return pqmod_lease(call->fd, &call->item, 1, &unused, call->arg, PQ_FOREVER);
}

TEST(a_lease_that_runs_out_wakes_the_next_worker_and_a_poller)
{
	int fd = JOB_QUEUE(), epoll;
	struct call *first = start_blocked(call_lease, fd, SOON);
	struct call *second = start_blocked(call_lease, fd, SOON);
	uint64_t start = now(MONO);
	struct epoll_event event;

	put(fd, 0, 0);
	CHECK_EQ(finish(first, NULL), 1);
	CHECK_EQ(finish(second, &item), 1);
	CHECK(item.key >= start + SOON && item.key <= now(MONO));

	epoll = watch(fd, EPOLLIN | EPOLLET);
	for (int i = 0; i < 2; i++) {
		struct pq_item items[2];
		uint64_t handles[2];

		CHECK_EQ(epoll_wait(epoll, &event, 1, PATIENCE / MS), 1);
		CHECK_EQ(pqmod_lease(fd, items, 2, handles, SOON, PQ_NO_WAIT), 1);
	}
	close(epoll);
	close(fd);
}

TEST(a_batch_gives_each_item_once_and_keeps_their_order)
{
	enum { N = 1500 };
	static struct pq_item items[2 * N];
	static uint64_t handles[2 * N];
	int fd = JOB_QUEUE(.max_items = N);

	put_numbered(fd, 0, N, NULL);
	CHECK_EQ(pqmod_lease(fd, items, 2 * N, handles, 1, PQ_NO_WAIT), N);
	expect_numbered(items, 0, N);
	CHECK_EQ(poll_for(fd, POLLOUT, 0), 0);
	CHECK_EQ(pqmod_lease(fd, items, N, handles + N, HOUR, PATIENCE), N);
	for (int i = 0; i < N; i++)
		CHECK_EQ(items[i].value, numbered(i).value);
	CHECK_EQ(pqmod_cancel(fd, handles, N, NULL), -ENOENT);
	CHECK_EQ(pqmod_cancel(fd, handles + N, N, NULL), N);
	close(fd);
}

TEST(what_cannot_be_delivered_is_not_leased)
{
	struct pq_item items[8], *three = before_guard(3 * sizeof(*items));
	uint64_t old[8], handles[8], *two = before_guard(2 * sizeof(*old));
	int fd = JOB_QUEUE();

	put_numbered(fd, 0, 8, old);
	CHECK_EQ(pqmod_lease(fd, items, 8, NULL, HOUR, PQ_NO_WAIT), -EFAULT);
	CHECK_EQ(pqmod_lease(fd, three + 3, 8, handles, HOUR, PQ_NO_WAIT), -EFAULT);
	CHECK_EQ(pqmod_lease(fd, items, 8, two, HOUR, PQ_NO_WAIT), 2);
	CHECK_EQ(pqmod_lease(fd, three, 8, handles, HOUR, PQ_NO_WAIT), 3);
	expect_numbered(three, 2, 3);
	CHECK_EQ(pqmod_cancel(fd, old, 8, NULL), 3);
	close(fd);
}

TEST(a_lease_needs_a_clock_handles_and_a_duration)
{
	int fds[] = { QUEUE(.clock = MONO), QUEUE(.flags = PQ_HANDLES), JOB_QUEUE() };

	for (size_t i = 0; i < ARRAY_SIZE(fds); i++) {
		put(fds[i], 0, 0);
		CHECK_EQ(lease(fds[i], i == 2 ? 0 : HOUR, PQ_NO_WAIT), -EINVAL);
		CHECK_EQ(get(fds[i]).key, 0);
		close(fds[i]);
	}
}

#define WORKERS 8
#define JOBS 100000
#define BATCH 48
#define DURATION (100 * MS)
#define LOG_SIZE (2 * JOBS)

/* A worker's leases. The kernel writes all but @start, so a kill leaves them complete. */
static struct log {
	struct pq_item items[LOG_SIZE];
	uint64_t handles[LOG_SIZE];
	uint64_t start[LOG_SIZE]; /* the lease began no earlier */
	uint8_t acknowledged[LOG_SIZE];
} * logs;

static void work(int fd, struct log *log)
{
	size_t at = 0;

	while (log->handles[at])
		at++;
	for (int got;; at += got) {
		size_t n = 1 + check_below(BATCH);
		uint64_t start = now(MONO);

		CHECK_LT(at + n, LOG_SIZE);
		for (size_t i = 0; i < n; i++)
			log->start[at + i] = start;
		got = pqmod_lease(fd, log->items + at, n, log->handles + at, DURATION, PQ_FOREVER);
		CHECK_GT(got, 0);
		CHECK_LE(log->items[at + got - 1].key, now(MONO));
		if (!check_below(16))
			sleep_ns(check_below(16) ? MS : 2 * DURATION);
		pqmod_cancel(fd, log->handles + at, got, log->acknowledged + at);
	}
}

static pid_t start_worker(int fd, int index)
{
	uint64_t seed = check_rand();
	pid_t pid = fork_child();

	if (!pid) {
		prctl(PR_SET_PDEATHSIG, SIGKILL);
		check_state.random = seed;
		work(fd, &logs[index]);
	}
	return pid;
}

struct record {
	uint64_t job, due, start;
	bool acknowledged;
};

static int by_job_and_time(const void *left, const void *right)
{
	const struct record *a = left, *b = right;

	if (a->job != b->job)
		return a->job < b->job ? -1 : 1;
	return (a->due > b->due) - (a->due < b->due);
}

/* Each job's leases follow one another, and just the last was acknowledged. */
static void audit(size_t jobs)
{
	struct record *records = calloc(WORKERS * (size_t)LOG_SIZE, sizeof(*records));
	size_t n = 0, job = 0;

	CHECK(records);
	for (const struct log *log = logs; log < logs + WORKERS; log++)
		for (size_t i = 0; log->handles[i]; i++)
			records[n++] = (struct record){ ~log->items[i].value, log->items[i].key,
							log->start[i], log->acknowledged[i] };
	qsort(records, n, sizeof(*records), by_job_and_time);
	for (size_t i = 0; i < n; i++) {
		CHECK_EQ(records[i].job, job);
		if (records[i].acknowledged)
			job++;
		else
			CHECK_GE(records[i + 1].due, records[i].start + DURATION);
	}
	CHECK_EQ(job, jobs);
	printf("# %zu leases of %zu jobs\n", n, jobs);
	CHECK_GT(n, jobs);
	free(records);
}

TEST(workers_killed_at_random_acknowledge_every_job_once)
{
	size_t jobs = scaled(JOBS);
	pid_t pids[WORKERS];
	int fd = JOB_QUEUE();

	logs = shared_memory(WORKERS * sizeof(*logs));
	put_numbered(fd, 0, jobs, NULL);
	/* So that at least one job comes round again, however the kills fall. */
	logs->start[0] = now(MONO);
	CHECK_EQ(pqmod_lease(fd, logs->items, 1, logs->handles, DURATION, PQ_NO_WAIT), 1);
	for (int i = 0; i < WORKERS; i++)
		pids[i] = start_worker(fd, i);
	for (size_t done = 0; done < jobs; done += check_below(4000)) {
		int victim = check_below(WORKERS);

		WAIT_UNTIL(info_of(fd).size <= jobs - done);
		kill_child(pids[victim]);
		pids[victim] = start_worker(fd, victim);
	}
	WAIT_UNTIL(!info_of(fd).size);
	for (int i = 0; i < WORKERS; i++)
		kill_child(pids[i]);
	audit(jobs);
	munmap(logs, WORKERS * sizeof(*logs));
	close(fd);
}

CHECK_MAIN()
