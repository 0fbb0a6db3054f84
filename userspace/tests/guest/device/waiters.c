// SPDX-License-Identifier: GPL-2.0
/* Many blocked calls on one queue: who is woken, in which order, and how often. */
#include <sched.h>

#include "common/faults.h"

#define WORKERS 64

static struct pq_item item;

TEST(readers_are_served_in_the_order_that_they_came)
{
	struct call *calls[8];
	int fd = QUEUE();

	for (size_t i = 0; i < ARRAY_SIZE(calls); i++)
		calls[i] =
			start_blocked(i % 2 ? call_pop : call_read, fd, i % 4 ? HOUR : PQ_FOREVER);
	put_numbered(fd, 0, 1, NULL);
	put_numbered(fd, 1, ARRAY_SIZE(calls) - 1, NULL);
	for (size_t i = 0; i < ARRAY_SIZE(calls); i++) {
		CHECK_GT(finish(calls[i], &item), 0);
		expect_numbered(&item, i, 1);
	}
	close(fd);
}

TEST(a_reader_with_a_limit_holds_up_nobody)
{
	int fd = QUEUE(.clock = PQ_CLOCK_MONOTONIC);
	struct call *choosy = start_blocked(call_pop_until, fd, 5);
	struct call *second = start_blocked(call_pop, fd, PQ_FOREVER);

	/* The alarm wakes the oldest reader, which has no use for the item. */
	put(fd, now(PQ_CLOCK_MONOTONIC) + 20 * MS, 0);
	CHECK_EQ(finish(second, NULL), 1);
	put(fd, 6, 0);
	CHECK_EQ(pqmod_pop(fd, &item, 1, 1), 1);
	put(fd, 5, 0);
	CHECK_EQ(finish(choosy, NULL), 1);
	close(fd);
}

static long keep_inserting(struct call *call)
{
	while (call_insert(call) == 1)
		;
	return -1;
}

static void cancel(struct call *call)
{
	CHECK(!pthread_cancel(call->thread));
	finish(call, NULL);
}

TEST(a_writer_waits_for_no_more_pops_than_there_are_writers)
{
	enum { WRITERS = 10, SIZE = 4 };
	int fd = QUEUE(.max_items = SIZE, .flags = PQ_STABLE);
	struct call *calls[WRITERS];
	struct pq_item out[SIZE];

	/* Larger keys stay queued, so each pop makes room for one, and shows who had it. */
	for (int i = 0; i < SIZE - 1; i++)
		put(fd, UINT64_MAX, 0);
	put(fd, WRITERS, 0);
	for (int i = 0; i < WRITERS; i++)
		calls[i] = start_blocked(keep_inserting, fd, i);
	CHECK_EQ(get(fd).key, WRITERS);
	for (int i = 0; i < 5 * WRITERS; i++) {
		WAIT_UNTIL(info_of(fd).size == SIZE);
		wait_asleep(calls[i % WRITERS]->tid);
		CHECK_EQ(pqmod_pop(fd, out, 1, PQ_NO_WAIT), 1);
		CHECK_EQ(out->key, i % WRITERS);
	}
	for (int i = 0; i < WRITERS; i++)
		cancel(calls[i]);
	close(fd);
}

/* On one CPU the woken reader has had no chance to run when the new call arrives. */
static void try_to_overtake(void)
{
	struct sched_param first = { 1 };
	int fd = QUEUE(.max_items = 1);
	struct call *call;

	run_on_cpu(0);
	call = start_blocked(call_pop, fd, PQ_FOREVER);
	CHECK(!pthread_setschedparam(pthread_self(), SCHED_FIFO, &first));
	put(fd, 1, 0);
	CHECK_EQ(pqmod_pop(fd, &item, 1, 10 * MS), -ETIMEDOUT);
	CHECK_EQ(finish(call, NULL), 1);

	put(fd, 2, 0);
	call = start_blocked(call_insert, fd, 3);
	get(fd);
	CHECK_EQ(pqmod_insert(fd, &item, 1, NULL, 10 * MS), -ETIMEDOUT);
	CHECK_EQ(finish(call, NULL), 1);
}

TEST(a_call_that_can_wait_does_not_overtake)
{
	IN_CHILD(try_to_overtake());
}

static bool *served;

static long call_pop_first(struct call *call)
{
	CHECK(!pthread_setschedparam(pthread_self(), SCHED_FIFO, &(struct sched_param){ 2 }));
	return __atomic_exchange_n(&call->arg, call_pop(call), __ATOMIC_RELEASE);
}

/* This thread spins on their only CPU, and so keeps it from all but the last reader. */
static void starve_the_oldest(uint32_t clock)
{
	int fd = QUEUE(.clock = clock);
	struct call *slow[5], *fast;
	uint64_t give_up;

	run_on_cpu(0);
	for (size_t i = 0; i < ARRAY_SIZE(slow); i++)
		slow[i] = start_blocked(call_pop, fd, PQ_FOREVER);
	fast = start_blocked(call_pop_first, fd, PQ_FOREVER);
	CHECK(!pthread_setschedparam(pthread_self(), SCHED_FIFO, &(struct sched_param){ 1 }));
	give_up = now(PQ_CLOCK_MONOTONIC) + PATIENCE;
	put(fd, clock ? now(clock) + MS : 0, 0);
	/* It yields only to its equals, such as the thread that runs timers on PREEMPT_RT. */
	while (info_of(fd).size && !sched_yield())
		CHECK_LT(now(PQ_CLOCK_MONOTONIC), give_up);
	*served = __atomic_load_n(&fast->arg, __ATOMIC_ACQUIRE) == 1;
	put_numbered(fd, 0, ARRAY_SIZE(slow), NULL);
	for (size_t i = 0; i < ARRAY_SIZE(slow); i++)
		finish(slow[i], NULL);
	finish(fast, NULL);
}

/* The scheduler may let a starved reader run after all, so one round in three will do. */
TEST(readers_that_get_no_cpu_hold_up_nobody)
{
	served = shared_memory(sizeof(*served));
	for (uint32_t clock = PQ_CLOCK_NONE; clock <= PQ_CLOCK_MONOTONIC; clock++) {
		*served = false;
		for (int round = 0; round < 3 && !*served; round++)
			IN_CHILD(starve_the_oldest(clock));
		CHECK(*served);
	}
}

static long jobs_done;

static long keep_popping(struct call *call)
{
	while (call_pop(call) == 1)
		__atomic_fetch_add(&jobs_done, 1, __ATOMIC_RELEASE);
	return -1;
}

static long all_switches(struct call **calls)
{
	long sum = 0;

	for (int i = 0; i < WORKERS; i++) {
		wait_asleep(calls[i]->tid);
		sum += switches_of(calls[i]->tid);
	}
	return sum;
}

TEST(a_job_wakes_one_of_many_idle_workers)
{
	enum { JOBS = WORKERS + 8 };

	for (uint32_t clock = PQ_CLOCK_NONE; clock <= PQ_CLOCK_MONOTONIC; clock++) {
		struct call *calls[WORKERS];
		int fd = QUEUE(.clock = clock);
		long switches;

		jobs_done = 0;
		for (int i = 0; i < WORKERS; i++)
			calls[i] = start_blocked(keep_popping, fd, PQ_FOREVER);
		switches = -all_switches(calls);
		for (long job = 1; job <= JOBS; job++) {
			put(fd, clock ? now(clock) + MS / 2 : 0, 0);
			WAIT_UNTIL(__atomic_load_n(&jobs_done, __ATOMIC_ACQUIRE) == job);
		}
		switches += all_switches(calls);
		printf("# %ld switches for %d jobs\n", switches, JOBS);
		CHECK_LE(switches, 2 * JOBS);
		for (int i = 0; i < WORKERS; i++)
			cancel(calls[i]);
		close(fd);
	}
}

/* Each job leaves one to follow it, until its value has counted down. */
static int work(struct pq_item *jobs, int n)
{
	int made = 0;

	for (int i = 0; i < n; i++)
		if (jobs[i].value)
			jobs[made++] = (struct pq_item){ jobs[i].key, jobs[i].value - 1 };
	__atomic_fetch_add(&jobs_done, n, __ATOMIC_RELEASE);
	return made;
}

/* The manual shows this loop. */
static long run_worker(struct call *call)
{
	int fd = call->fd;
	struct pq_item jobs[256] = { 0 };
	int n = 0;

	for (;;) {
		int done = pqmod_exchange(fd, jobs, n, NULL, jobs, 256, PQ_NO_WAIT);

		if (done == -EAGAIN)
			done = 0;
		if (done < 0)
			return done;
		if (done < n) { /* the queue is full: do the rest here */
			n -= done;
			memmove(jobs, jobs + done, n * sizeof(*jobs));
		} else {
			n = done > n ? done - n : pqmod_pop(fd, jobs, 256, PQ_FOREVER);
		}
		if (n < 0)
			return n;
		n = work(jobs, n); /* replaces them with up to 256 new jobs */
	}
	/* end of the manual's excerpt */
}

TEST(the_manuals_worker_loop_survives_a_full_queue)
{
	enum { STEPS = 4 };
	long chains = scaled(1000);
	int fd = QUEUE(.max_items = 2);
	struct call *calls[3];

	jobs_done = 0;
	for (size_t i = 0; i < ARRAY_SIZE(calls); i++)
		calls[i] = start_blocked(run_worker, fd, 0);
	for (long i = 0; i < chains; i++)
		CHECK_EQ(pqmod_insert(fd, &(struct pq_item){ i, STEPS - 1 }, 1, NULL, PATIENCE), 1);
	WAIT_UNTIL(__atomic_load_n(&jobs_done, __ATOMIC_ACQUIRE) == chains * STEPS);
	for (size_t i = 0; i < ARRAY_SIZE(calls); i++)
		cancel(calls[i]);
	close(fd);
}

CHECK_MAIN()
