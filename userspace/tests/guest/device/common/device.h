/* SPDX-License-Identifier: GPL-2.0 */
/* What the device tests share. A helper that cannot do its job fails the case. */
#ifndef PQ_TESTS_DEVICE_H
#define PQ_TESTS_DEVICE_H

#include <errno.h>
#include <poll.h>
#include <pqmod.h>
#include <pthread.h>
#include <sys/ioctl.h>

#include "tests/check.h"

#define ARRAY_SIZE(a) (sizeof(a) / sizeof((a)[0]))
#define MS 1000000ULL
#define SECOND (1000 * MS)
/* For what should happen at once, on an emulator that is short of CPUs. */
#define PATIENCE (20 * SECOND)
#define HOUR (3600 * SECOND)

/* A system call's result as the library would give it: a negative errno on failure. */
#define SYS(call)                               \
	({                                      \
		long sys_ret = (call);          \
		sys_ret < 0 ? -errno : sys_ret; \
	})

/* Queues, open for reading and writing: QUEUE(.flags = PQ_HANDLES, .max_items = 4) */
#define CONFIG(...) (&(struct pq_create){ __VA_ARGS__ })
#define QUEUE(...) make_queue(CONFIG(__VA_ARGS__))
int make_queue(const struct pq_create *config);
/* A descriptor that is bound to no queue. */
int open_device(int oflags);

/* None of these waits. */
void put(int fd, uint64_t key, uint64_t value);
uint64_t put_handle(int fd, uint64_t key, uint64_t value);
struct pq_item get(int fd);
int move(int fd, uint64_t handle, uint64_t key);
struct pq_info info_of(int fd);
struct pq_stats stats_of(int fd);
struct pq_limits my_limits(void);
/* Which of @events come up within @timeout_ns. */
int poll_for(int fd, int events, uint64_t timeout_ns);
/* A new epoll instance that watches @fd, and the events that one has to report now. */
int watch(int fd, uint32_t events);
uint32_t events_of(int epoll);

/* Adds the case NAME/ENGINE for each engine that takes @flags. @fn gets a struct pq_create. */
void add_for_engines(void (*fn)(const void *config), const char *name, uint32_t flags);

#define ENGINE_TEST(name, flags)                                                      \
	static void test_##name(struct pq_create config);                             \
	static void call_##name(const void *config)                                   \
	{                                                                             \
		test_##name(*(const struct pq_create *)config);                       \
	}                                                                             \
	__attribute__((constructor(1000 + __COUNTER__))) static void add_##name(void) \
	{                                                                             \
		add_for_engines(call_##name, #name, flags);                           \
	}                                                                             \
	static void test_##name(struct pq_create config)

/* Waits for something that no call can sleep on. */
#define WAIT_UNTIL(condition)                                                                   \
	for (uint64_t give_up = now(PQ_CLOCK_MONOTONIC) + PATIENCE; !(condition); sleep_ns(MS)) \
	CHECK_MSG(now(PQ_CLOCK_MONOTONIC) < give_up, "never: %s", #condition)

/* @n, or a fraction of it on the debug kernel, which is so much slower. */
size_t scaled(size_t n);
uint64_t now(uint32_t clock);
void sleep_ns(uint64_t ns);

/* A thread that makes one call, which may block. */
struct call {
	long (*fn)(struct call *call);
	int fd;
	struct pq_item item;
	uint64_t arg;

	pthread_t thread;
	pid_t tid;
	long result;
};

struct call *start_call(long (*fn)(struct call *call), int fd, uint64_t arg);
/* Returns once the thread sleeps in the call. */
struct call *start_blocked(long (*fn)(struct call *call), int fd, uint64_t arg);
/* Waits for the call's result, and its item if @item is set. Frees @call. */
long finish(struct call *call, struct pq_item *item);
bool is_asleep(pid_t tid);
void wait_asleep(pid_t tid);
/* How often the thread has gone to sleep. */
long switches_of(pid_t tid);

/* Calls for start_blocked(). The insert takes its key from arg, and the pop its timeout. */
long call_insert(struct call *call);
long call_pop(struct call *call);
long call_pop_until(struct call *call); /* arg is the limit */
long call_read(struct call *call);
long call_poll_in(struct call *call);

/* Runs the statements in a child process, and waits until they have passed. */
#define IN_CHILD(...)                       \
	do {                                \
		pid_t child = fork_child(); \
                                            \
		if (!child) {               \
			__VA_ARGS__;        \
			_exit(0);           \
		}                           \
		wait_child(child);          \
	} while (0)
pid_t fork_child(void);
void wait_child(pid_t pid);
/* Returns a child that sleeps in a call, from which it must not return. */
pid_t block_in_child(long (*fn)(struct call *call), int fd, uint64_t arg);
/* Gives up root for good, having let everybody open the device. */
void become(uid_t uid, gid_t gid);
/* Binds the calling thread to the @n-th CPU, modulo their number. */
void run_on_cpu(unsigned int n);

/* The file's text, until the thread's next call. */
__attribute__((format(printf, 1, 2))) const char *read_text(const char *path, ...);
/* Returns 0 or a negative errno. */
__attribute__((format(printf, 2, 3))) int write_text(const char *text, const char *path, ...);
/* The number that follows @name at the start of a line. */
uint64_t number_in(const char *text, const char *name);
/* Runs @check in a child with a module parameter set, which is put back even if that fails. */
void with_parameter(const char *name, uint64_t value, void (*check)(void));
/* Takes a CPU offline or brings it back. Returns 0 or a negative errno. */
int set_online(unsigned int cpu, bool online);

/* @bytes of zeroed memory, right before a page that cannot be touched. Never freed. */
void *before_guard(size_t bytes);

#endif /* PQ_TESTS_DEVICE_H */
