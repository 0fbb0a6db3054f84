// SPDX-License-Identifier: GPL-2.0
/* What a job queue is trusted for: a job's identity, news of an unlink, and a visible backlog. */
#include <sys/epoll.h>

#include "common/faults.h"

#define MONO PQ_CLOCK_MONOTONIC
#define JOB_QUEUE(...) QUEUE(.clock = MONO, .flags = PQ_HANDLES, __VA_ARGS__)
#define N 700

static struct pq_item item, items[N];
static uint64_t first[N], handles[N];
static uint32_t attempts[N];

static int lease_all(int fd, uint32_t *counts)
{
	return pqmod_lease_attempts(fd, items, N, handles, counts, 1, PATIENCE);
}

TEST(handles_of_another_queue_or_rounded_ones_are_refused)
{
	int gone = JOB_QUEUE(), fd = JOB_QUEUE();

	put_numbered(gone, 0, N, handles);
	close(gone);
	put_numbered(fd, 0, N, first);
	CHECK_EQ(pqmod_cancel(fd, handles, N, NULL), -ENOENT);
	CHECK_EQ(pqmod_withdraw(fd, handles, N, NULL), -ENOENT);
	CHECK_EQ(move(fd, handles[0], 0), -ENOENT);

	for (int i = 0; i < 20; i++)
		CHECK_EQ(lease_all(fd, NULL), N);
	for (int i = 0; i < N; i++)
		handles[i] ^= 1 + check_below(15);
	CHECK_EQ(pqmod_withdraw(fd, handles, N, NULL), -ENOENT);
	close(fd);
}

ENGINE_TEST(a_job_keeps_its_count_and_its_first_handle, PQ_HANDLES)
{
	int fd;

	config.clock = MONO;
	fd = make_queue(&config);
	/* The second round's jobs have the slots of the first's. */
	for (uint32_t leases = 70; leases >= 2; leases /= 35) {
		put_numbered(fd, 0, N, handles);
		CHECK_EQ(pqmod_withdraw(fd, first, N, NULL), -ENOENT);
		memcpy(first, handles, sizeof(first));
		for (uint32_t attempt = 1; attempt <= leases; attempt++) {
			CHECK_EQ(lease_all(fd, attempts), N);
			for (int i = 0; i < N; i++)
				CHECK_EQ(attempts[i], attempt);
		}
		CHECK_EQ(move(fd, handles[0], now(MONO) + HOUR), 1);
		CHECK_EQ(pqmod_cancel(fd, first, N, NULL), -ENOENT);
		CHECK_EQ(pqmod_withdraw(fd, first, N, NULL), N);
		CHECK_EQ(pqmod_cancel(fd, handles, N, NULL), -ENOENT);
	}
	close(fd);
}

TEST(an_attempt_that_cannot_be_reported_is_not_made)
{
	uint32_t *two = before_guard(2 * sizeof(*two));
	int fd = JOB_QUEUE();

	put_numbered(fd, 0, 5, NULL);
	CHECK_EQ(lease_all(fd, two + 2), -EFAULT);
	CHECK_EQ(lease_all(fd, two), 2);
	CHECK_EQ(lease_all(fd, attempts), 5);
	CHECK(attempts[0] == 1 && attempts[2] == 1 && attempts[3] == 2 && attempts[4] == 2);
	close(fd);
}

TEST(only_a_descriptor_that_asked_hears_of_an_unlink)
{
	int deaf = JOB_QUEUE(.name = "gone", .max_items = 1), fd = pqmod_attach("gone", O_RDWR);
	int late = pqmod_attach("gone", O_RDWR);
	uint64_t handle = put_handle(fd, UINT64_MAX, 0);
	struct call *calls[4], *unaware;

	CHECK_EQ(pqmod_watch(fd, PQ_WATCH_UNLINK), 0);
	unaware = start_blocked(call_pop, deaf, PQ_FOREVER);
	calls[0] = start_blocked(call_pop, fd, HOUR);
	calls[1] = start_blocked(call_read, fd, 0);
	calls[2] = start_blocked(call_insert, fd, 0);
	calls[3] = start_blocked(call_poll_in, fd, 0);
	CHECK_EQ(pqmod_unlink("gone"), 0);
	for (int i = 0; i < 4; i++)
		CHECK_EQ(finish(calls[i], NULL), i < 3 ? -EIDRM : POLLHUP);

	calls[0] = start_blocked(call_pop, late, PQ_FOREVER);
	CHECK_EQ(pqmod_watch(late, PQ_WATCH_UNLINK), 0);
	CHECK_EQ(finish(calls[0], NULL), -EIDRM);
	CHECK_EQ(move(fd, handle, 0), 1);
	CHECK_EQ(finish(unaware, NULL), 1);

	put(deaf, 0, 0);
	CHECK_EQ(lease_all(fd, NULL), -EIDRM);
	CHECK_EQ(poll_for(deaf, POLLIN, 0), POLLIN);
	CHECK_EQ(pqmod_watch(fd, 0), 0);
	get(fd);
	close(deaf);
	close(late);
	close(fd);
}

static struct pq_backlog backlog_of(int fd)
{
	struct pq_backlog backlog;

	CHECK_EQ(pqmod_backlog(fd, &backlog), 0);
	return backlog;
}

static uint64_t shown(int fd, const char *file, const char *name)
{
	return number_in(read_text("/sys/kernel/debug/pq/%llu/%s", info_of(fd).id, file), name);
}

TEST(the_backlog_shows_lateness_and_repeats)
{
	int fd = QUEUE(.clock = PQ_CLOCK_REALTIME, .flags = PQ_HANDLES);
	uint64_t start = now(PQ_CLOCK_REALTIME), delivered = 0;
	struct pq_backlog backlog;

	put(fd, start + HOUR, 0);
	CHECK_EQ(backlog_of(fd).overdue_ns, 0);
	put_numbered(fd, start - HOUR, 3, NULL);
	CHECK_GE(backlog_of(fd).overdue_ns, HOUR);
	CHECK_LE(backlog_of(fd).overdue_ns, HOUR + PATIENCE);
	CHECK_GE(shown(fd, "backlog", "overdue_ns"), HOUR);
	get(fd);
	CHECK_EQ(lease_all(fd, NULL), 2);
	CHECK_EQ(lease_all(fd, NULL), 2);
	CHECK_EQ(pqmod_pop_early(fd, UINT64_MAX, items, N), 3);

	backlog = backlog_of(fd);
	for (int i = 0; i < PQ_BACKLOG_BUCKETS; i++)
		delivered += backlog.late[i];
	CHECK(delivered == 5 && backlog.late[PQ_BACKLOG_BUCKETS - 1] >= 3);
	CHECK(backlog.leases == 4 && backlog.repeats == 2 && backlog.worst_ns >= HOUR);
	CHECK(shown(fd, "backlog", "leases") == 4 && shown(fd, "backlog", "repeats") == 2);
	CHECK_EQ(shown(fd, "lateness", "worst"), backlog.worst_ns);

	CHECK_EQ(pqmod_reset_stats(fd), 0);
	backlog = backlog_of(fd);
	CHECK(!memcmp(&backlog, &(struct pq_backlog){ 0 }, sizeof(backlog)));
	close(fd);
}

TEST(the_backlog_counts_waiters)
{
	int fd = JOB_QUEUE(.max_items = 1), epoll = watch(fd, EPOLLIN | EPOLLOUT);
	struct call *calls[3];

	put(fd, UINT64_MAX, 0);
	for (int i = 0; i < 3; i++)
		calls[i] = start_blocked(i ? call_pop : call_insert, fd, i ? HOUR : 0);
	WAIT_UNTIL(backlog_of(fd).readers == 2 && backlog_of(fd).writers == 1);
	CHECK_EQ(backlog_of(fd).pollers, 1);
	CHECK_EQ(shown(fd, "backlog", "readers"), 2);
	CHECK_EQ(pqmod_pop_early(fd, UINT64_MAX, &item, 1), 1);
	CHECK_EQ(finish(calls[0], NULL), 1);
	CHECK_EQ(pqmod_insert(fd, &(struct pq_item){ 0 }, 1, NULL, PATIENCE), 1);
	CHECK(finish(calls[1], NULL) == 1 && finish(calls[2], NULL) == 1);
	CHECK_EQ(backlog_of(fd).readers, 0);
	close(epoll);
	close(fd);
}

CHECK_MAIN()
