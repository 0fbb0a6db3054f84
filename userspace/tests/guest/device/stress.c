// SPDX-License-Identifier: GPL-2.0
/*
 * Processes insert, pop, exchange, reserve and reopen on one small queue, while
 * they are killed and replaced. No wait of theirs has a timeout that could hide a
 * lost wake-up.
 *
 * The kernel writes handles and popped items straight to shared memory, so that
 * tells what each process did up to the moment when it was killed.
 */
#include <sys/epoll.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include "common/faults.h"

#define ITEMS 6000
#define SIZE 24
#define BATCH 10
#define PRODUCERS 3
#define PROCESSES 6
#define STOP UINT64_MAX

static struct shared {
	size_t claimed;
	uint64_t handles[ITEMS + 2 * PROCESSES * BATCH]; /* set once the item has gone in */
	struct pq_item popped[PROCESSES][ITEMS + 2 * BATCH];
} * shared;

static size_t total;

struct process {
	int fd, epoll; /* it polls for edges, or else it blocks */
	uint32_t events;
	struct pq_item *log;
};

static void reopen(struct process *p)
{
	if (p->fd >= 0)
		close(p->fd);
	p->fd = pqmod_attach("stress", O_RDWR | (p->events ? O_NONBLOCK : 0));
	CHECK_GE(p->fd, 0);
	if (p->events)
		CHECK(!epoll_ctl(p->epoll, EPOLL_CTL_ADD, p->fd,
				 &(struct epoll_event){ .events = p->events }));
}

/* Follows each call. As epoll(7) allows, a poller sleeps after any short one. */
static void pause_if(struct process *p, bool was_short)
{
	struct epoll_event event;

	if (!check_below(40))
		reopen(p);
	if (!check_below(40))
		CHECK_EQ(pqmod_reserve(p->fd, check_below(SIZE + 1)), 0);
	if (p->events && was_short)
		CHECK_EQ(epoll_wait(p->epoll, &event, 1, -1), 1);
}

static long count_of(long ret)
{
	CHECK_MSG(ret > 0 || ret == -EAGAIN, "a call returned %ld", ret);
	return ret > 0 ? ret : 0;
}

/* Numbers the next @n items, and returns the place for their handles, or NULL at the end. */
static uint64_t *claim(struct pq_item *items, size_t n)
{
	size_t first;

	if (__atomic_load_n(&shared->claimed, __ATOMIC_RELAXED) >= total)
		return NULL;
	first = __atomic_fetch_add(&shared->claimed, n, __ATOMIC_RELAXED);
	number_items(items, first, n);
	return shared->handles + first;
}

static void produce(struct process *p)
{
	struct pq_item items[BATCH];
	uint64_t *handles;

	for (size_t n; n = 1 + check_below(BATCH), handles = claim(items, n);) {
		for (size_t done = 0; done < n;) {
			done += count_of(pqmod_insert(p->fd, items + done, n - done, handles + done,
						      PQ_FOREVER));
			pause_if(p, done < n);
		}
	}
}

/* Returns how many items a call of any kind popped, and sets @n above that if it was short. */
static size_t pop_somehow(struct process *p, size_t *n)
{
	size_t bytes = *n * sizeof(*p->log) + check_below(2) * check_below(sizeof(*p->log));
	struct pq_item items[2];
	uint64_t *handles;
	long ret;

	if (check_below(2)) {
		*n += bytes % sizeof(*p->log) != 0;
		return count_of(SYS(read(p->fd, p->log, bytes))) / sizeof(*p->log);
	}
	handles = check_below(2) ? claim(items, 2) : NULL;
	if (!handles)
		return count_of(pqmod_pop(p->fd, p->log, *n, PQ_FOREVER));
	ret = count_of(pqmod_exchange(p->fd, items, 2, handles, p->log, *n, PQ_NO_WAIT));
	return ret > 2 ? ret - 2 : 0;
}

static void consume(struct process *p)
{
	while (p->log->value)
		p->log++;
	for (;;) {
		size_t n = 1 + check_below(BATCH), got = pop_somehow(p, &n);

		p->log += got;
		if (got && p->log[-1].key == STOP)
			return;
		pause_if(p, got < n);
	}
}

/* In @percent of a hundred cases, the process polls. */
static pid_t start(int index, unsigned int percent)
{
	uint64_t seed = check_rand();
	pid_t pid = fork_child();
	struct process p = { .fd = -1, .log = shared->popped[index] };

	if (pid)
		return pid;
	prctl(PR_SET_PDEATHSIG, SIGKILL);
	check_state.random = seed;
	p.epoll = epoll_create1(0);
	if (check_below(100) < percent)
		p.events = (index < PRODUCERS ? EPOLLOUT : EPOLLIN) | EPOLLET |
			   (check_below(2) ? EPOLLEXCLUSIVE : 0);
	reopen(&p);
	(index < PRODUCERS ? produce : consume)(&p);
	_exit(0);
}

static void expect_an_exit(void)
{
	int status;

	WAIT_UNTIL(waitpid(-1, &status, WNOHANG) > 0);
	CHECK_EQ(status, 0);
}

static void audit(int fd)
{
	struct tally *tally = tally_create(shared->claimed);

	for (int i = 0; i < PROCESSES; i++)
		for (struct pq_item *item = shared->popped[i]; item->value; item++)
			if (item->key != STOP)
				tally_add(tally, item, 1);
	/* Count those that never went in, so that each number must come up once. */
	for (size_t i = 0; i < shared->claimed; i++)
		if (!shared->handles[i])
			tally_add(tally, (struct pq_item[]){ numbered(i) }, 1);
	tally_finish(tally, fd);
}

static void run(unsigned int percent)
{
	int fd = QUEUE(.name = "stress", .flags = PQ_HANDLES, .max_items = SIZE), status;
	pid_t pids[PROCESSES];

	total = scaled(ITEMS);
	shared = shared_memory(sizeof(*shared));
	for (int i = 0; i < PROCESSES; i++)
		pids[i] = start(i, percent);
	/* The last third has no kills, whose replacements would cover for a lost wake-up. */
	for (size_t at = 0; at < total * 2 / 3; at += check_below(200)) {
		int victim = check_below(PROCESSES);

		WAIT_UNTIL(__atomic_load_n(&shared->claimed, __ATOMIC_RELAXED) >= at);
		kill(pids[victim], SIGKILL);
		CHECK_EQ(waitpid(pids[victim], &status, 0), pids[victim]);
		CHECK(!status || WTERMSIG(status) == SIGKILL);
		pids[victim] = start(victim, percent);
	}

	for (int i = 0; i < PRODUCERS; i++)
		expect_an_exit();
	for (int i = PRODUCERS; i < PROCESSES; i++) {
		WAIT_UNTIL(!info_of(fd).size);
		CHECK_EQ(pqmod_insert(fd, &(struct pq_item){ STOP, 1 }, 1, NULL, PATIENCE), 1);
		expect_an_exit();
	}
	audit(fd);
	munmap(shared, sizeof(*shared));
	close(fd);
}

TEST(with_edge_triggered_pollers)
{
	run(100);
}

TEST(with_blocking_calls)
{
	run(0);
}

TEST(with_both)
{
	run(50);
}

CHECK_MAIN()
