// SPDX-License-Identifier: GPL-2.0
/* A blocked call is stopped, frozen, killed or cancelled. */
#include <sys/ptrace.h>
#include <sys/stat.h>
#include <sys/wait.h>

#include "common/faults.h"

#define TIMEOUT (200 * MS)
#define FREEZER "/sys/fs/cgroup/pq-frozen"

static struct pq_item item;

static void stop(pid_t pid)
{
	int status;

	CHECK(!kill(pid, SIGSTOP));
	CHECK_EQ(waitpid(pid, &status, WUNTRACED), pid);
	CHECK(WIFSTOPPED(status));
}

static void stop_and_continue(pid_t pid)
{
	stop(pid);
	CHECK(!kill(pid, SIGCONT));
}

static void freeze_and_thaw(pid_t pid)
{
	char text[16];

	snprintf(text, sizeof(text), "%d", pid);
	CHECK(!mkdir(FREEZER, 0755) || errno == EEXIST);
	CHECK_EQ(write_text(text, FREEZER "/cgroup.procs"), 0);
	CHECK_EQ(write_text("1", FREEZER "/cgroup.freeze"), 0);
	WAIT_UNTIL(number_in(read_text(FREEZER "/cgroup.events"), "frozen"));
	CHECK_EQ(write_text("0", FREEZER "/cgroup.freeze"), 0);
}

static long call_exchange(struct call *call)
{
	return pqmod_exchange(call->fd, NULL, 0, NULL, &call->item, 1, call->arg);
}

static long call_lease(struct call *call)
{
	uint64_t handle;

	return pqmod_lease(call->fd, &call->item, 1, &handle, HOUR, call->arg);
}

static long call_timed_insert(struct call *call)
{
	return pqmod_insert(call->fd, &call->item, 1, NULL, call->arg);
}

/* The library would make a deadline of it. */
static long call_relative_pop(struct call *call)
{
	struct pq_pop pop = { (uintptr_t)&call->item, .timeout_ns = call->arg, .count = 1 };

	return SYS(ioctl(call->fd, PQ_IOC_POP, &pop));
}

/* Returns a child that sleeps in the call, and passes if that gives @result. */
static pid_t expect_in_child(long (*fn)(struct call *call), int fd, uint64_t arg, long result)
{
	pid_t pid = fork_child();

	if (!pid) {
		CHECK_EQ(fn(&(struct call){ .fd = fd, .arg = arg }), result);
		_exit(0);
	}
	wait_asleep(pid);
	return pid;
}

/* With a second thread, the library makes its calls in another way. */
static long call_pop_in_thread(struct call *call)
{
	return finish(start_blocked(call_pop, call->fd, call->arg), NULL);
}

TEST(a_timed_wait_goes_on_after_a_stop_or_a_freeze)
{
	static long (*const calls[])(struct call *) = { call_pop, call_exchange, call_pop_in_thread,
							call_timed_insert, call_lease };

	for (size_t i = 0; i < ARRAY_SIZE(calls); i++) {
		bool inserts = calls[i] == call_timed_insert;
		int fd = QUEUE(.max_items = 1, .clock = PQ_CLOCK_MONOTONIC, .flags = PQ_HANDLES);
		pid_t pid;

		if (inserts)
			put(fd, 0, 0);
		pid = expect_in_child(calls[i], fd, HOUR, 1);
		stop_and_continue(pid);
		wait_asleep(pid);
		freeze_and_thaw(pid);
		wait_asleep(pid);
		if (inserts)
			get(fd);
		else
			put(fd, 0, 0);
		wait_child(pid);
		close(fd);
	}
	CHECK(!rmdir(FREEZER));
}

static volatile struct {
	long first, second;
	uint64_t second_ns;
} * waits;

/* Stays afterwards, so that a parent that is late still has a child to signal. */
static long time_out_twice(struct call *call)
{
	long (*pop)(struct call * call) = call->arg ? call_relative_pop : call_pop;
	struct call timed = { .fd = call->fd, .arg = TIMEOUT };
	uint64_t start;
	sigset_t all;
	long ret;

	waits->first = pop(&timed);
	sigfillset(&all);
	sigprocmask(SIG_BLOCK, &all, NULL);
	start = now(PQ_CLOCK_MONOTONIC);
	ret = pop(&timed);
	waits->second_ns = now(PQ_CLOCK_MONOTONIC) - start;
	__atomic_store_n(&waits->second, ret, __ATOMIC_RELEASE);
	return pause();
}

static void expect_a_whole_second_wait(pid_t pid)
{
	WAIT_UNTIL(__atomic_load_n(&waits->second, __ATOMIC_ACQUIRE));
	kill_child(pid);
	CHECK_EQ(waits->second, -ETIMEDOUT);
	CHECK_GE(waits->second_ns, TIMEOUT);
}

/* If each stop began the timeout anew, the call would never end. */
static void stop_often(bool relative)
{
	int fd = QUEUE();
	pid_t pid;

	waits = shared_memory(sizeof(*waits));
	pid = block_in_child(time_out_twice, fd, relative);
	WAIT_UNTIL(waits->first || (stop_and_continue(pid), sleep_ns(TIMEOUT / 20), false));
	expect_a_whole_second_wait(pid);
	CHECK_EQ(waits->first, -ETIMEDOUT);
	close(fd);
}

TEST(stops_do_not_extend_a_timeout_or_shorten_the_next)
{
	stop_often(false);
	stop_often(true);
}

TEST(a_handler_that_runs_after_a_stop_ends_the_wait)
{
	uint64_t start = now(PQ_CLOCK_MONOTONIC);
	int fd = QUEUE();
	bool in_time;
	pid_t pid;

	waits = shared_memory(sizeof(*waits));
	catch_signal(SIGUSR1);
	pid = block_in_child(time_out_twice, fd, 0);
	stop(pid);
	in_time = now(PQ_CLOCK_MONOTONIC) - start < TIMEOUT;
	sleep_ns(TIMEOUT / 4);
	CHECK(!kill(pid, SIGUSR1) && !kill(pid, SIGCONT));
	expect_a_whole_second_wait(pid);
	CHECK(waits->first == -EINTR || !in_time);
	close(fd);
}

/* Sends a signal that has a handler and suppresses it. Returns false once the child has passed. */
static bool suppress_a_signal(pid_t pid)
{
	int status;

	sleep_ns(TIMEOUT / 20);
	CHECK(!kill(pid, SIGUSR1) && waitpid(pid, &status, 0) == pid);
	CHECK(WIFSTOPPED(status) ? !ptrace(PTRACE_CONT, pid, 0, 0) : !status);
	return WIFSTOPPED(status);
}

/* If each signal began the timeout anew, the call would never end. */
TEST(signals_that_a_debugger_suppresses_do_not_extend_a_timeout)
{
	static long (*const calls[])(struct call *) = { call_pop, call_relative_pop };
	int fd = QUEUE();

	catch_signal(SIGUSR1);
	for (size_t i = 0; i < ARRAY_SIZE(calls); i++) {
		pid_t pid = fork_child();

		if (!pid) {
			CHECK(!ptrace(PTRACE_TRACEME, 0, 0, 0) && !raise(SIGUSR1));
			_exit(calls[i](&(struct call){ .fd = fd, .arg = TIMEOUT }) != -ETIMEDOUT);
		}
		CHECK(waitpid(pid, NULL, 0) == pid && !ptrace(PTRACE_CONT, pid, 0, 0));
		WAIT_UNTIL(!suppress_a_signal(pid));
	}
	close(fd);
}

TEST(a_stopped_reader_holds_up_nobody)
{
	int fd = QUEUE();
	pid_t first = block_in_child(call_pop, fd, PQ_FOREVER);
	struct call *second = start_blocked(call_pop, fd, PQ_FOREVER);

	CHECK(!kill(first, SIGSTOP));
	put(fd, 0, 0);
	CHECK_EQ(finish(second, NULL), 1);
	kill_child(first);
	close(fd);
}

/* On one CPU and at a higher priority, the insert comes before the victim can run. */
static void kill_then_insert(long (*fn)(struct call *call), int sig, bool alone)
{
	struct call *next = NULL;
	int fd = QUEUE();
	pid_t victim;

	run_on_cpu(0);
	victim = block_in_child(fn, fd, HOUR);
	if (!alone)
		next = start_blocked(call_pop, fd, PQ_FOREVER);
	CHECK(!pthread_setschedparam(pthread_self(), SCHED_FIFO, &(struct sched_param){ 1 }));
	CHECK(!kill(victim, sig));
	put(fd, 0, 0);
	CHECK_EQ(waitpid(victim, NULL, 0), victim);
	CHECK_EQ(alone ? pqmod_pop(fd, &item, 1, PQ_NO_WAIT) : finish(next, NULL), 1);
}

TEST(a_killed_reader_leaves_a_later_item_to_the_next)
{
	IN_CHILD(kill_then_insert(call_pop, SIGKILL, true));
	IN_CHILD(kill_then_insert(call_pop, SIGKILL, false));
	IN_CHILD(kill_then_insert(call_read, SIGKILL, true));
	IN_CHILD(kill_then_insert(call_exchange, SIGTERM, true));
	/* One that dumps core is not fatal until it is delivered. */
	IN_CHILD(kill_then_insert(call_pop, SIGQUIT, true));
}

/* Returns whether the thread was cancelled in its call. If not, the call did one item. */
static bool was_cancelled(struct call *call)
{
	long result = finish(call, NULL);

	CHECK(result == 0 || result == 1);
	return !result;
}

TEST(every_call_that_waits_can_be_cancelled)
{
	static long (*const calls[])(struct call *) = { call_pop, call_pop_until, call_exchange,
							call_timed_insert, call_lease };

	for (size_t i = 0; i < 2 * ARRAY_SIZE(calls); i++) {
		int fd = QUEUE(.max_items = 1, .clock = PQ_CLOCK_MONOTONIC, .flags = PQ_HANDLES);
		struct call *call;

		if (calls[i / 2] == call_timed_insert)
			put(fd, 0, 0);
		call = start_blocked(calls[i / 2], fd, i % 2 ? HOUR : PQ_FOREVER);
		CHECK(!pthread_cancel(call->thread));
		CHECK(was_cancelled(call));
		close(fd);
	}
}

static long call_pop_uncancellable(struct call *call)
{
	pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, NULL);
	return call_pop(call);
}

/* musl signals such a thread all the same. */
TEST(a_thread_that_has_disabled_cancellation_waits_on)
{
	int fd = QUEUE();

	for (int i = 0; i < 2; i++) {
		struct call *call =
			start_blocked(call_pop_uncancellable, fd, i ? HOUR : PQ_FOREVER);

		CHECK(!pthread_cancel(call->thread));
		sleep_ns(10 * MS);
		put(fd, 0, 0);
		CHECK_EQ(finish(call, NULL), 1);
	}
	close(fd);
}

TEST(a_cancelled_thread_has_taken_nothing)
{
	int fd = QUEUE();

	for (size_t i = 0; i < scaled(100); i++) {
		struct call *call = start_blocked(i % 2 ? call_pop : call_exchange, fd, PQ_FOREVER);
		uint64_t until;

		put(fd, 0, 0);
		for (until = now(PQ_CLOCK_MONOTONIC) + check_below(MS / 10);
		     now(PQ_CLOCK_MONOTONIC) < until;)
			;
		pthread_cancel(call->thread);
		if (was_cancelled(call))
			get(fd);
		CHECK_EQ(info_of(fd).size, 0);
	}
	close(fd);
}

CHECK_MAIN()
