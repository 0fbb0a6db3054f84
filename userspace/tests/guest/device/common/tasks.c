// SPDX-License-Identifier: GPL-2.0
#include <grp.h>
#include <sched.h>
#include <sys/stat.h>
#include <sys/wait.h>

#include "device.h"

void sleep_ns(uint64_t ns)
{
	struct timespec time = { ns / SECOND, ns % SECOND };

	while (nanosleep(&time, &time))
		CHECK_EQ(errno, EINTR);
}

bool is_asleep(pid_t tid)
{
	const char *name_end = strrchr(read_text("/proc/%d/stat", tid), ')');

	return name_end && name_end[2] == 'S';
}

void wait_asleep(pid_t tid)
{
	WAIT_UNTIL(is_asleep(tid));
}

long switches_of(pid_t tid)
{
	return number_in(read_text("/proc/%d/status", tid), "voluntary_ctxt_switches:");
}

static void *run_call(void *arg)
{
	struct call *call = arg;

	__atomic_store_n(&call->tid, gettid(), __ATOMIC_RELEASE);
	call->result = call->fn(call);
	return NULL;
}

struct call *start_call(long (*fn)(struct call *call), int fd, uint64_t arg)
{
	struct call *call = calloc(1, sizeof(*call));

	CHECK(call);
	*call = (struct call){ .fn = fn, .fd = fd, .arg = arg };
	CHECK_EQ(pthread_create(&call->thread, NULL, run_call, call), 0);
	return call;
}

struct call *start_blocked(long (*fn)(struct call *call), int fd, uint64_t arg)
{
	struct call *call = start_call(fn, fd, arg);

	while (!__atomic_load_n(&call->tid, __ATOMIC_ACQUIRE))
		sched_yield();
	wait_asleep(call->tid);
	return call;
}

/* musl can only go by the clock that some tests set. */
#ifdef __GLIBC__
#define JOIN_CLOCK CLOCK_MONOTONIC
#define join_by(thread, deadline) pthread_clockjoin_np(thread, NULL, JOIN_CLOCK, deadline)
#else
#define JOIN_CLOCK CLOCK_REALTIME
#define join_by(thread, deadline) pthread_timedjoin_np(thread, NULL, deadline)
#endif

long finish(struct call *call, struct pq_item *item)
{
	struct timespec deadline;
	long result;

	clock_gettime(JOIN_CLOCK, &deadline);
	deadline.tv_sec += PATIENCE / SECOND;
	CHECK_MSG(!join_by(call->thread, &deadline), "the call still blocks");
	result = call->result;
	if (item)
		*item = call->item;
	free(call);
	return result;
}

long call_insert(struct call *call)
{
	call->item.key = call->arg;
	return pqmod_insert(call->fd, &call->item, 1, NULL, PQ_FOREVER);
}

long call_pop(struct call *call)
{
	return pqmod_pop(call->fd, &call->item, 1, call->arg);
}

long call_pop_until(struct call *call)
{
	return pqmod_pop_until(call->fd, call->arg, &call->item, 1, PQ_FOREVER);
}

long call_read(struct call *call)
{
	return SYS(read(call->fd, &call->item, sizeof(call->item)));
}

long call_poll_in(struct call *call)
{
	return poll_for(call->fd, POLLIN, HOUR);
}

pid_t fork_child(void)
{
	pid_t pid = fork();

	CHECK_GE(pid, 0);
	return pid;
}

void wait_child(pid_t pid)
{
	int status;

	CHECK_EQ(waitpid(pid, &status, 0), pid);
	CHECK_MSG(!status, "the child ended with status %#x", status);
}

pid_t block_in_child(long (*fn)(struct call *call), int fd, uint64_t arg)
{
	pid_t pid = fork_child();

	if (!pid)
		FAIL("the call returned %ld", fn(&(struct call){ .fd = fd, .arg = arg }));
	wait_asleep(pid);
	return pid;
}

void become(uid_t uid, gid_t gid)
{
	CHECK(!chmod(PQMOD_DEVICE, 0666));
	CHECK(!setgroups(0, NULL) && !setgid(gid) && !setuid(uid));
}

void run_on_cpu(unsigned int n)
{
	cpu_set_t set;

	CPU_ZERO(&set);
	CPU_SET(n % sysconf(_SC_NPROCESSORS_ONLN), &set);
	CHECK(!sched_setaffinity(0, sizeof(set), &set));
}
