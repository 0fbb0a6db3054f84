// SPDX-License-Identifier: MIT
/* The calls that go to /dev/pq. */
#include <errno.h>
#include <limits.h>
#include <pthread.h>
#include <signal.h>
#include <stdbool.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#if __has_include(<sys/single_threaded.h>)
#include <sys/single_threaded.h>
#define SINGLE_THREADED __libc_single_threaded
#else
#define SINGLE_THREADED false
#endif

#include "pqmod.h"

/* The signal that pthread_cancel() sends: glibc's, or else musl's. */
#ifdef __GLIBC__
#define CANCEL_SIGNAL 32
#else
#define CANCEL_SIGNAL 33
#endif

/* Turns a system call's failure into a negative errno, and puts errno back. */
static int result(int ret, int saved_errno)
{
	if (ret < 0)
		ret = -errno;
	errno = saved_errno;
	return ret;
}

static int call(int fd, unsigned long request, void *arg)
{
	int saved_errno = errno;

	return result(ioctl(fd, request, arg), saved_errno);
}

/* The C library's own sigprocmask() would leave this signal out. */
static void mask_cancel_signal(int how)
{
	unsigned long set[_NSIG / LONG_BIT] = { 0 };

	set[(CANCEL_SIGNAL - 1) / LONG_BIT] = 1UL << (CANCEL_SIGNAL - 1) % LONG_BIT;
	syscall(SYS_rt_sigprocmask, how, set, NULL, sizeof(set));
}

/* A call that may wait. */
struct waiting {
	int fd;
	unsigned long request;
	void *arg;
	uint64_t deadline_ns; /* zero to go by the timeouts in @arg */
};

/* Only a deadline ends at the same time however often the kernel restarts the call. */
static uint64_t deadline_of(uint64_t timeout_ns)
{
	uint64_t now;

	if (timeout_ns == PQ_FOREVER || pqmod_now(PQ_CLOCK_MONOTONIC, &now))
		return PQ_FOREVER;
	return timeout_ns < PQ_FOREVER - now ? now + timeout_ns : PQ_FOREVER - 1;
}

/* Unless it is zero, the blocked @signal ends the wait. */
static int call_until(const struct waiting *w, uint32_t signal)
{
	struct pq_deadline outer = { (uintptr_t)w->arg, w->deadline_ns, w->request, signal };
	struct pq_interruptible older = { outer.argument, outer.command, signal };
	struct pq_info unused;
	int ret = w->deadline_ns ? call(w->fd, PQ_IOC_DEADLINE, &outer) : -ENOTTY;

	if (ret != -ENOTTY)
		return ret;
	/* There is no deadline, or the module is older than the library and knows none. */
	if (signal)
		ret = call(w->fd, PQ_IOC_INTERRUPTIBLE, &older);
	if (!signal || ret == -ENOTTY)
		ret = call(w->fd, w->request, w->arg);
	/* The next call is a new one, and must not inherit this one's time; see pq(4). */
	if (ret == -EINTR)
		call(w->fd, PQ_IOC_INFO, &unused);
	return ret;
}

/*
 * glibc's pthread_cancel() signals a thread only if that has asked for asynchronous
 * cancellation, and the handler would then end it even if the call had just taken
 * items. So the signal is blocked for as long as that holds, and only ends the wait.
 * musl's also signals a thread that has disabled cancellation, whose wait must go on.
 */
static int call_cancellable(const struct waiting *w)
{
	int state, type, ret;

	pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &state);
	pthread_setcancelstate(state, NULL);
	/* NOLINTNEXTLINE(cert-pos47-c,concurrency-thread-canceltype-asynchronous) */
	pthread_setcanceltype(PTHREAD_CANCEL_ASYNCHRONOUS, &type);
	mask_cancel_signal(SIG_BLOCK);
	ret = call_until(w, state == PTHREAD_CANCEL_DISABLE ? 0 : CANCEL_SIGNAL);
	pthread_setcanceltype(type, NULL);
	mask_cancel_signal(SIG_UNBLOCK);

	if (ret == -EINTR)
		pthread_testcancel();
	return ret;
}

/* Makes a call that may wait, as a cancellation point. */
static int call_waiting(int fd, unsigned long request, void *arg, uint64_t timeout_ns)
{
	struct waiting w = { fd, request, arg };

	if (timeout_ns == PQ_NO_WAIT)
		return call(fd, request, arg);
	pthread_testcancel();
	if (SINGLE_THREADED && timeout_ns == PQ_FOREVER)
		return call(fd, request, arg);
	/* Each half of an exchange has the whole timeout, which one deadline cannot say. */
	if (request != PQ_IOC_EXCHANGE)
		w.deadline_ns = deadline_of(timeout_ns);
	return SINGLE_THREADED ? call_until(&w, 0) : call_cancellable(&w);
}

/*
 * The same, in one system call unless it does wait. @timeout_ns points into @arg.
 * Unlike PQ_NO_WAIT, the shortest timeout does not overtake calls that are waiting.
 */
static int try_then_wait(int fd, unsigned long request, void *arg, __u64 *timeout_ns)
{
	uint64_t timeout = *timeout_ns;

	if (timeout != PQ_NO_WAIT && !SINGLE_THREADED) {
		int ret;

		pthread_testcancel();
		*timeout_ns = 1;
		ret = call(fd, request, arg);
		/* A signal this early counts as one before the call, whatever SA_RESTART says. */
		if (ret != -ETIMEDOUT && ret != -EINTR)
			return ret;
		*timeout_ns = timeout;
	}
	return call_waiting(fd, request, arg, timeout);
}

/* Makes the call on a new descriptor, and returns that. */
static int open_and_call(int oflags, unsigned long request, void *arg)
{
	int saved_errno = errno;
	int fd, err;

	if (oflags & ~(O_ACCMODE | O_NONBLOCK | O_CLOEXEC))
		return -EINVAL;
	fd = result(open(PQMOD_DEVICE, oflags | O_CLOEXEC), saved_errno);
	/* To our callers, ENOENT means that a queue is missing. */
	if (fd < 0)
		return fd == -ENOENT ? -ENODEV : fd;
	err = call(fd, request, arg);
	if (err >= 0)
		return fd;
	close(fd);
	return err;
}

static int call_once(unsigned long request, void *arg)
{
	int fd = open_and_call(O_RDONLY, request, arg);

	if (fd < 0)
		return fd;
	close(fd);
	return 0;
}

static int set_name(char field[PQ_NAME_SIZE], const char *name)
{
	size_t length;

	if (!name)
		return 0;
	length = strnlen(name, PQ_NAME_SIZE);
	if (length == PQ_NAME_SIZE)
		return -ENAMETOOLONG;
	memset(field, 0, PQ_NAME_SIZE);
	memcpy(field, name, length);
	return 0;
}

/* A count that does not fit stays too large, for the kernel to refuse or to cut. */
static uint32_t count(size_t n)
{
	return n < UINT32_MAX ? n : UINT32_MAX;
}

static int create(unsigned long request, const char *name, const struct pq_create *config,
		  int oflags)
{
	struct pq_create arg = { 0 };

	if (config)
		arg = *config;
	return set_name(arg.name, name) ?: open_and_call(oflags, request, &arg);
}

int pqmod_create(const char *name, const struct pq_create *config, int oflags)
{
	return create(PQ_IOC_CREATE, name, config, oflags);
}

int pqmod_create_unlinked(const char *name, const struct pq_create *config, int oflags)
{
	return create(PQ_IOC_CREATE_UNLINKED, name, config, oflags);
}

int pqmod_link(int fd)
{
	return call(fd, PQ_IOC_LINK, NULL);
}

int pqmod_attach(const char *name, int oflags)
{
	struct pq_name arg = { 0 };

	return set_name(arg.name, name) ?: open_and_call(oflags, PQ_IOC_ATTACH, &arg);
}

int pqmod_unlink(const char *name)
{
	struct pq_name arg = { 0 };

	return set_name(arg.name, name) ?: call_once(PQ_IOC_UNLINK, &arg);
}

int pqmod_watch(int fd, uint32_t events)
{
	struct pq_watch arg = { .events = events };

	return call(fd, PQ_IOC_WATCH, &arg);
}

int pqmod_list(const char *after, struct pq_info *info)
{
	struct pq_list arg = { 0 };
	int err = set_name(arg.after, after) ?: call_once(PQ_IOC_LIST, &arg);

	if (!err)
		*info = arg.info;
	return err;
}

int pqmod_limits(struct pq_limits *limits)
{
	return call_once(PQ_IOC_LIMITS, limits);
}

int pqmod_quota(struct pq_quota *quota)
{
	return call_once(PQ_IOC_QUOTA, quota);
}

static struct pq_insert insert_arg(const struct pq_item *items, size_t n, uint64_t *handles,
				   uint64_t timeout_ns)
{
	return (struct pq_insert){
		.items = (uintptr_t)items,
		.handles = (uintptr_t)handles,
		.timeout_ns = timeout_ns,
		.count = count(n),
	};
}

static struct pq_pop pop_arg(struct pq_item *items, size_t n, uint64_t timeout_ns)
{
	return (struct pq_pop){
		.items = (uintptr_t)items,
		.timeout_ns = timeout_ns,
		.count = count(n),
	};
}

int pqmod_insert(int fd, const struct pq_item *items, size_t n, uint64_t *handles,
		 uint64_t timeout_ns)
{
	struct pq_insert arg = insert_arg(items, n, handles, timeout_ns);

	return try_then_wait(fd, PQ_IOC_INSERT, &arg, &arg.timeout_ns);
}

static int pop(int fd, struct pq_pop arg, uint32_t flags, uint64_t limit)
{
	arg.flags = flags;
	arg.limit = limit;
	return try_then_wait(fd, PQ_IOC_POP, &arg, &arg.timeout_ns);
}

int pqmod_pop(int fd, struct pq_item *items, size_t n, uint64_t timeout_ns)
{
	return pop(fd, pop_arg(items, n, timeout_ns), 0, 0);
}

int pqmod_pop_until(int fd, uint64_t limit, struct pq_item *items, size_t n, uint64_t timeout_ns)
{
	return pop(fd, pop_arg(items, n, timeout_ns), PQ_POP_LIMIT, limit);
}

int pqmod_pop_early(int fd, uint64_t limit, struct pq_item *items, size_t n)
{
	return pop(fd, pop_arg(items, n, PQ_NO_WAIT), PQ_POP_LIMIT | PQ_POP_EARLY, limit);
}

int pqmod_exchange(int fd, const struct pq_item *in, size_t n_in, uint64_t *handles,
		   struct pq_item *out, size_t n_out, uint64_t timeout_ns)
{
	struct pq_exchange arg = {
		.insert = insert_arg(in, n_in, handles, timeout_ns),
		.pop = pop_arg(out, n_out, timeout_ns),
	};

	return call_waiting(fd, PQ_IOC_EXCHANGE, &arg, timeout_ns);
}

int pqmod_lease_attempts(int fd, struct pq_item *items, size_t n, uint64_t *handles,
			 uint32_t *attempts, uint64_t duration_ns, uint64_t timeout_ns)
{
	struct pq_lease_attempts arg = {
		.lease.items = (uintptr_t)items,
		.lease.handles = (uintptr_t)handles,
		.lease.duration_ns = duration_ns,
		.lease.timeout_ns = timeout_ns,
		.lease.count = count(n),
		.attempts = (uintptr_t)attempts,
	};

	return try_then_wait(fd, attempts ? PQ_IOC_LEASE_ATTEMPTS : PQ_IOC_LEASE, &arg,
			     &arg.lease.timeout_ns);
}

int pqmod_lease(int fd, struct pq_item *items, size_t n, uint64_t *handles, uint64_t duration_ns,
		uint64_t timeout_ns)
{
	return pqmod_lease_attempts(fd, items, n, handles, NULL, duration_ns, timeout_ns);
}

int pqmod_snapshot(int fd)
{
	struct pq_snapshot_open arg = { 0 };

	return call(fd, PQ_IOC_SNAPSHOT, &arg);
}

int pqmod_peek(int fd, struct pq_item *item)
{
	return call(fd, PQ_IOC_PEEK, item);
}

static int edit(int fd, unsigned long request, const void *entries, size_t n, uint8_t *done)
{
	struct pq_edit arg = {
		.entries = (uintptr_t)entries,
		.done = (uintptr_t)done,
		.count = count(n),
	};

	return call(fd, request, &arg);
}

int pqmod_cancel(int fd, const uint64_t *handles, size_t n, uint8_t *done)
{
	return edit(fd, PQ_IOC_CANCEL, handles, n, done);
}

int pqmod_withdraw(int fd, const uint64_t *handles, size_t n, uint8_t *done)
{
	return edit(fd, PQ_IOC_WITHDRAW, handles, n, done);
}

int pqmod_update(int fd, const struct pq_change *changes, size_t n, uint8_t *done)
{
	return edit(fd, PQ_IOC_UPDATE, changes, n, done);
}

int pqmod_reserve(int fd, uint64_t items)
{
	struct pq_reserve arg = { .items = items };

	return call(fd, PQ_IOC_RESERVE, &arg);
}

int pqmod_info(int fd, struct pq_info *info)
{
	return call(fd, PQ_IOC_INFO, info);
}

int pqmod_settings(int fd, struct pq_settings *settings)
{
	return call(fd, PQ_IOC_SETTINGS, settings);
}

int pqmod_stats(int fd, struct pq_stats *stats)
{
	return call(fd, PQ_IOC_STATS, stats);
}

int pqmod_backlog(int fd, struct pq_backlog *backlog)
{
	return call(fd, PQ_IOC_BACKLOG, backlog);
}

int pqmod_reset_stats(int fd)
{
	return call(fd, PQ_IOC_RESET_STATS, NULL);
}
