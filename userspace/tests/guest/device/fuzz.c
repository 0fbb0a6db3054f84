// SPDX-License-Identifier: GPL-2.0
/*
 * Fuzzes the ioctls, read(), write() and poll() from several threads.
 *
 * A round makes a few queues of random kinds. The threads then make calls that
 * are well formed, or were before a field, the command or a buffer was spoilt,
 * while signals interrupt them, descriptors are replaced under them and, in the
 * debug kernel, allocations fail. Afterwards the counts that the calls returned
 * must add up to what each queue holds, and no item may have come out twice.
 *
 * PQ_FUZZ_SECONDS says for how long. A seed fixes each thread's choices in a
 * round, but not how the threads interleave.
 */
#include <sched.h>
#include <sys/epoll.h>
#include <sys/uio.h>

#include "common/faults.h"

#define THREADS 4
#define QUEUES 3
#define CALLS 250 /* by each thread in a round */
#define MAX_BATCH 1100
#define MAX_SIZE 20000
#define ROOM (MAX_BATCH * sizeof(struct pq_item) + 16)
#define HANDLES 512
#define BLOCKED_SIGNAL SIGUSR2

struct target {
	struct pq_create config;
	int kept; /* only for the audit */
	int fd; /* reaches the same queue, but ever through another file */
	long size; /* by the calls' results */
	uint64_t handles[HANDLES];
};

struct fuzzer {
	pthread_t thread;
	uint64_t random;
	char *in, *out, *results; /* each ends at a guard page, ROOM bytes on */
	int scratch; /* a descriptor whose queue nobody audits */
	int epoll;
	bool done;
};

static struct target targets[QUEUES];
static __thread struct fuzzer *self;
static uint32_t last_id;
static uint8_t seen[THREADS * CALLS * (MAX_BATCH + 1) + 1];
static unsigned long calls, successes;
/* A failure could hit a signal's frame, so such a round has no signals and no blocking. */
static bool injecting;

static uint64_t below(uint64_t n)
{
	return check_rand_r(&self->random) % n;
}

static bool one_in(uint64_t n)
{
	return !below(n);
}

/* Of any magnitude, and often at a power of two or next to one. */
static uint64_t any_number(void)
{
	if (one_in(3))
		return (one_in(8) ? 0 : 1ULL << below(64)) + below(3) - 1;
	return check_rand_r(&self->random) >> below(64);
}

static uint32_t any_count(void)
{
	return one_in(30) ? 0 : 1 + below(one_in(5) ? MAX_BATCH : one_in(2) ? 40 : 2);
}

static uint64_t any_timeout(void)
{
	return !one_in(12) ? PQ_NO_WAIT : one_in(2) ? below(MS) : any_number();
}

static uint64_t any_key(const struct target *t, uint64_t time)
{
	return t->config.clock && !one_in(8) ? time - MS + below(3 * MS) : any_number();
}

static uint64_t any_handle(const struct target *t)
{
	uint64_t handle = __atomic_load_n(&t->handles[below(HANDLES)], __ATOMIC_RELAXED);

	return !one_in(10) ? handle : one_in(2) ? handle ^ 1ULL << below(64) : any_number();
}

static void any_name(char *name)
{
	memset(name, 0, PQ_NAME_SIZE);
	if (one_in(8))
		memset(name, 1 + below(255), below(PQ_NAME_SIZE + 1));
	else if (!one_in(4))
		name[0] = 'a' + below(4);
}

static uint32_t any_engine(void)
{
	uint32_t count = PQ_ENGINE_AUTO + 1;

	while (pqmod_engine_name(count))
		count++;
	return below(count);
}

static struct pq_create any_config(void)
{
	struct pq_create config = { .engine = any_engine(), .flags = below(8) };

	if (config.engine == PQ_ENGINE_PARHEAP)
		config.flags &= PQ_UNBUFFERED;
	else if (one_in(2))
		config.flags = PQ_HANDLES;
	if (one_in(3)) {
		config.clock = 1 + below(3);
		config.flags |= config.flags & PQ_STABLE ? 0 : PQ_UNSTABLE;
		config.slack_ns = one_in(2) ? 0 : any_number();
	}
	config.max_items = one_in(3) ? 1 + below(500) : 0;
	if (one_in(2))
		config.tuning = (struct pq_tuning){ 1 << below(12), 1 << below(6), 1 << below(8),
						    1 << below(12), below(4) };
	return config;
}

/* Room for @n records before the guard page, or now and then for fewer. Any alignment. */
static void *place(char *area, size_t *n, size_t size)
{
	if (one_in(10))
		*n = below(*n + 1);
	return area + ROOM - *n * size - (one_in(4) ? below(size) : 0);
}

static void *any_output(char *area, size_t n, size_t size)
{
	return place(area, &n, size);
}

/* Only addresses that nothing can be read from, so that every item is one of ours. */
static uint64_t address_of(const void *buffer)
{
	static const uint64_t bad[] = { 8, 1ULL << 47, 1ULL << 63, 0xffffffff81000000, -8ULL };

	return one_in(40) ? bad[below(ARRAY_SIZE(bad))] : (uintptr_t)buffer;
}

static void spoil(void *fields, size_t size)
{
	if (one_in(15))
		((uint8_t *)fields)[below(size)] ^= 1 << below(8);
}

/* A value is a serial number and its complement. */
static char *make_items(const struct target *t, size_t n)
{
	char *buffer = place(self->in, &n, sizeof(struct pq_item));
	uint32_t id = __atomic_fetch_add(&last_id, n, __ATOMIC_RELAXED);
	uint64_t time = t->config.clock ? now(t->config.clock) : 0, key = any_number();
	int64_t step = (int64_t)below(3) - 1;
	bool in_line = one_in(3);

	for (size_t i = 0; i < n; i++, key += step) {
		struct pq_item item = { in_line ? key : any_key(t, time), 0 };

		id++;
		item.value = (uint64_t)id << 32 | ~id;
		memcpy(buffer + i * sizeof(item), &item, sizeof(item));
	}
	return buffer;
}

static void account(struct target *t, long change)
{
	__atomic_fetch_add(&t->size, change, __ATOMIC_RELAXED);
}

static struct pq_item item_at(const char *buffer, long i)
{
	struct pq_item item;
	uint32_t id;

	memcpy(&item, buffer + i * sizeof(item), sizeof(item));
	id = item.value >> 32;
	CHECK_MSG((uint32_t)item.value == ~id && id < sizeof(seen), "a made-up item");
	return item;
}

static void came_out(struct target *t, const char *buffer, long n, uint64_t limit)
{
	for (long i = 0; i < n; i++) {
		struct pq_item item = item_at(buffer, i);

		CHECK_MSG(!__atomic_exchange_n(&seen[item.value >> 32], 1, __ATOMIC_RELAXED),
			  "a doubled item");
		CHECK_LE(item.key, limit);
	}
	account(t, -n);
}

static void keep_handles(struct target *t, uint64_t handles, long n)
{
	for (long i = 0; handles && i < n; i += 1 + i / 16) {
		uint64_t handle;

		memcpy(&handle, (char *)(uintptr_t)handles + 8 * i, 8);
		CHECK_NE(handle, PQ_NO_HANDLE);
		__atomic_store_n(&t->handles[below(HANDLES)], handle, __ATOMIC_RELAXED);
	}
}

static void went_in(struct target *t, const struct pq_insert *arg, long n)
{
	keep_handles(t, arg->handles, n);
	account(t, n);
}

/* Returns the count, at most @most, or 0 for an error that pq(4) knows. */
static long judge(long ret, uint64_t most)
{
	static const int known[] = {
		E2BIG,	EACCES,	   EAGAIN, EBADF,      EDQUOT,	     EEXIST,
		EFAULT, EINTR,	   EINVAL, EISCONN,    EMSGSIZE,     ENOENT,
		ENOMEM, ETIMEDOUT, ENOTTY, EOPNOTSUPP, ENAMETOOLONG, ENOTCONN
	};

	__atomic_fetch_add(&calls, 1, __ATOMIC_RELAXED);
	if (ret >= 0) {
		CHECK_LE(ret, most);
		__atomic_fetch_add(&successes, 1, __ATOMIC_RELAXED);
		return ret;
	}
	for (size_t i = 0; i < ARRAY_SIZE(known); i++)
		if (ret == -known[i])
			return 0;
	FAIL("unexpected error: %s", strerror(-ret));
}

#define CALL(call, most)                             \
	({                                           \
		bool fail = injecting && one_in(12); \
		long ret;                            \
                                                     \
		if (fail)                            \
			fail_nth(1 + below(8));      \
		ret = SYS(call);                     \
		if (fail)                            \
			stop_failing();              \
		judge(ret, most);                    \
	})

/* May pass the struct as a program built for another version would, or spoil the direction. */
static long control(int fd, unsigned int cmd, const void *arg, uint64_t most)
{
	unsigned int size = _IOC_SIZE(cmd), dir = _IOC_DIR(cmd);
	char copy[512] = "";

	if (arg)
		memcpy(copy, arg, size);
	if (one_in(25)) {
		copy[size + below(64)] = one_in(2);
		size = below(size + 64);
	}
	if (one_in(100))
		dir = below(4);
	cmd = _IOC(dir, PQ_IOC_MAGIC, _IOC_NR(cmd), size);
	if (one_in(12)) {
		struct pq_deadline outer = { (uintptr_t)copy, any_number(), cmd,
					     one_in(2) ? BLOCKED_SIGNAL : 0 };

		spoil(&outer.signal, sizeof(outer.signal));
		return CALL(ioctl(fd, PQ_IOC_DEADLINE, &outer), most);
	}
	if (one_in(12)) {
		struct pq_interruptible outer = { (uintptr_t)copy, cmd, BLOCKED_SIGNAL };

		spoil(&outer.signal, sizeof(outer.signal));
		return CALL(ioctl(fd, PQ_IOC_INTERRUPTIBLE, &outer), most);
	}
	return CALL(ioctl(fd, cmd, one_in(100) ? NULL : copy), most);
}

static struct pq_insert any_insert(const struct target *t)
{
	struct pq_insert arg = { .timeout_ns = any_timeout(), .count = any_count() };

	arg.items = address_of(make_items(t, arg.count));
	if (t->config.flags & PQ_HANDLES ? !one_in(4) : one_in(30))
		arg.handles = address_of(any_output(self->results, arg.count, 8));
	spoil(&arg.timeout_ns, 16);
	return arg;
}

static struct pq_pop any_pop(void)
{
	struct pq_pop arg = { .count = any_count(), .flags = below(4) };

	arg.items = address_of(any_output(self->out, arg.count, sizeof(struct pq_item)));
	arg.limit = arg.flags & PQ_POP_LIMIT ? any_number() : 0;
	arg.timeout_ns = arg.flags & PQ_POP_EARLY ? PQ_NO_WAIT : any_timeout();
	spoil(&arg.limit, 24);
	return arg;
}

static void popped(struct target *t, const struct pq_pop *arg, long n)
{
	came_out(t, (char *)(uintptr_t)arg->items, n,
		 arg->flags & PQ_POP_LIMIT ? arg->limit : UINT64_MAX);
}

static void do_insert(struct target *t)
{
	struct pq_insert arg = any_insert(t);

	went_in(t, &arg, control(t->fd, PQ_IOC_INSERT, &arg, arg.count));
}

static void do_pop(struct target *t)
{
	struct pq_pop arg = any_pop();

	popped(t, &arg, control(t->fd, PQ_IOC_POP, &arg, arg.count));
}

static void do_exchange(struct target *t)
{
	struct pq_exchange arg = { .insert = any_insert(t) };
	long n, in;

	arg.pop = any_pop();
	n = control(t->fd, PQ_IOC_EXCHANGE, &arg, (uint64_t)arg.insert.count + arg.pop.count);
	in = (uint64_t)n < arg.insert.count ? n : (long)arg.insert.count;
	went_in(t, &arg.insert, in);
	popped(t, &arg.pop, n - in);
}

static void do_lease(struct target *t)
{
	struct pq_lease arg = { .timeout_ns = any_timeout(), .count = any_count() };
	long n;

	arg.items = address_of(any_output(self->out, arg.count, sizeof(struct pq_item)));
	arg.handles = address_of(any_output(self->results, arg.count, 8));
	arg.duration_ns = one_in(4) ? any_number() : below(MS);
	spoil(&arg.duration_ns, 24);
	if (one_in(2)) {
		n = control(t->fd, PQ_IOC_LEASE, &arg, arg.count);
	} else {
		struct pq_lease_attempts outer = { arg };

		outer.attempts = address_of(any_output(self->in, arg.count, 4));
		n = control(t->fd, PQ_IOC_LEASE_ATTEMPTS, &outer, arg.count);
	}
	for (long i = 0; i < n; i++)
		item_at((char *)(uintptr_t)arg.items, i);
	keep_handles(t, arg.handles, n);
}

static void do_snapshot(struct target *t)
{
	struct pq_snapshot_open arg = { 0 };
	uint64_t last = 0;
	int fd;

	spoil(&arg, sizeof(arg));
	fd = control(t->fd, PQ_IOC_SNAPSHOT, &arg, INT32_MAX);
	if (!fd)
		return;
	while (!one_in(4)) {
		size_t n = any_count(), bytes = n * sizeof(struct pq_item);
		char *buffer = any_output(self->out, n, sizeof(struct pq_item));

		n = CALL(read(fd, buffer, bytes), bytes) / sizeof(struct pq_item);
		for (size_t i = 0; i < n; i++) {
			CHECK_LE(last, item_at(buffer, i).key);
			last = item_at(buffer, i).key;
		}
	}
	close(fd);
}

static void do_edit(struct target *t)
{
	uint64_t time = t->config.clock ? now(t->config.clock) : 0;
	struct pq_edit arg = { .count = any_count() };
	bool cancel = one_in(3);
	size_t n = arg.count, size = cancel ? 8 : sizeof(struct pq_change);
	char *entries = place(self->in, &n, size);
	long done;

	for (size_t i = 0; i < n; i++) {
		struct pq_change change = { .handle = any_handle(t) };

		change.key = any_key(t, time);
		memcpy(entries + i * size, &change, size);
	}
	arg.entries = address_of(entries);
	arg.done = one_in(2) ? address_of(any_output(self->results, arg.count, 1)) : 0;
	arg.count ^= one_in(30) ? 1U << below(32) : 0;
	arg.flags = one_in(30) ? 1U << below(32) : 0;
	done = control(t->fd,
		       !cancel	 ? PQ_IOC_UPDATE :
		       one_in(2) ? PQ_IOC_CANCEL :
				   PQ_IOC_WITHDRAW,
		       &arg, arg.count);
	account(t, cancel ? -done : 0);
}

/* The vector cuts one buffer anywhere, so the items stay in a row. */
static void do_transfer(struct target *t)
{
	size_t n = any_count(), bytes = n * sizeof(struct pq_item) + (one_in(10) ? below(16) : 0);
	size_t cut = below(bytes + 1) & (one_in(4) ? ~0UL : ~15UL);
	bool writes = one_in(2);
	char *buffer = writes ? make_items(t, n) : any_output(self->out, n, sizeof(struct pq_item));
	struct iovec vector[] = { { buffer, cut }, { NULL, 0 }, { buffer + cut, bytes - cut } };
	int flags = one_in(8) ? 0 : RWF_NOWAIT;
	long done;

	if (one_in(4))
		done = CALL(writes ? write(t->fd, buffer, bytes) : read(t->fd, buffer, bytes),
			    bytes);
	else
		done = CALL((writes ? pwritev2 : preadv2)(t->fd, vector, 3, -1, flags), bytes);
	CHECK_EQ(done % sizeof(struct pq_item), 0);
	done /= sizeof(struct pq_item);
	if (writes)
		account(t, done);
	else
		came_out(t, buffer, done, UINT64_MAX);
}

static void do_poll(struct target *t)
{
	struct epoll_event event = { .events = below(0x400) | (one_in(2) ? EPOLLET : 0) };
	struct pollfd fds[] = { { t->fd, below(0x400) }, { self->scratch, POLLIN } };

	/* Whether the file is in the set already is a matter of chance. */
	epoll_ctl(self->epoll, 1 + below(3), t->fd, &event);
	CALL(one_in(2) ? poll(fds, 1 + below(2), one_in(8)) : epoll_wait(self->epoll, &event, 1, 0),
	     2);
}

static void do_look(struct target *t)
{
	static const unsigned int commands[] = { PQ_IOC_PEEK,	PQ_IOC_INFO,	    PQ_IOC_STATS,
						 PQ_IOC_LIMITS, PQ_IOC_RESET_STATS, PQ_IOC_SETTINGS,
						 PQ_IOC_QUOTA,	PQ_IOC_BACKLOG };
	struct pq_reserve reserve = { one_in(2) ? below(3000) : any_number() };
	int fd = one_in(5) ? self->scratch : t->fd;

	if (one_in(6))
		control(fd, PQ_IOC_RESERVE, &reserve, 0);
	else if (one_in(10))
		control(fd, _IO(PQ_IOC_MAGIC, below(256)), NULL, 0);
	else
		control(fd, commands[below(ARRAY_SIZE(commands))], NULL, 0);
}

static int any_mode(void)
{
	return (one_in(6) ? below(2) : O_RDWR) | (injecting || one_in(2) ? O_NONBLOCK : 0);
}

static void replace(int fd, int fresh)
{
	CHECK_GE(fresh, 0);
	CHECK_EQ(dup2(fresh, fd), fd);
	close(fresh);
}

static void do_reopen(struct target *t)
{
	replace(t->fd, pqmod_attach(t->config.name, any_mode()));
}

static void do_name(struct target *t)
{
	struct pq_create config = any_config();
	struct pq_item item = { 0 };
	struct pq_name name = { 0 };
	struct pq_list list = { 0 };

	any_name(config.name);
	config.flags |= one_in(4) ? PQ_PERSISTENT : 0;
	for (int i = 0; i < 6; i++)
		spoil((char *)&config + PQ_NAME_SIZE, sizeof(config) - PQ_NAME_SIZE);
	any_name(name.name);
	spoil(&name, sizeof(name));
	any_name(list.after);

	if (!one_in(4))
		replace(self->scratch, open(PQMOD_DEVICE, any_mode()));
	if (one_in(2))
		control(self->scratch, one_in(3) ? PQ_IOC_CREATE_UNLINKED : PQ_IOC_CREATE, &config,
			0);
	else
		control(self->scratch, one_in(2) ? PQ_IOC_ATTACH : PQ_IOC_UNLINK, &name, 0);
	if (one_in(2))
		control(self->scratch, PQ_IOC_LINK, NULL, 0);
	control(self->scratch, PQ_IOC_LIST, &list, 0);
	CALL(write(self->scratch, &item, sizeof(item)), sizeof(item));
}

static void *fuzz(void *fuzzer)
{
	static void (*const actions[])(struct target * t) = {
		do_insert,   do_insert,	  do_insert, do_insert, do_pop,	     do_pop,	  do_pop,
		do_exchange, do_exchange, do_edit,   do_edit,	do_transfer, do_transfer, do_poll,
		do_look,     do_reopen,	  do_name,   do_lease,	do_lease,    do_snapshot,
	};

	self = fuzzer;
	for (int i = 0; i < CALLS; i++) {
		struct target *t = &targets[below(QUEUES)];

		actions[below(ARRAY_SIZE(actions))](t);
	}
	__atomic_store_n(&self->done, true, __ATOMIC_RELEASE);
	return NULL;
}

static void make_target(struct target *t)
{
	do {
		*t = (struct target){ .config = any_config() };
		snprintf(t->config.name, PQ_NAME_SIZE, "target %td", t - targets);
		t->kept = pqmod_create(NULL, &t->config, O_RDWR | (injecting ? O_NONBLOCK : 0));
	} while (t->kept == -EINVAL);
	CHECK_GE(t->kept, 0);
	t->fd = dup(t->kept);
}

static void audit(struct target *t)
{
	static struct pq_item items[MAX_SIZE];
	int n;

	CHECK_EQ(info_of(t->kept).size, t->size);
	n = pqmod_pop_early(t->kept, UINT64_MAX, items, MAX_SIZE);
	CHECK_EQ(n, t->size ?: -EAGAIN);
	for (int i = 1; i < n; i++)
		CHECK_LE(items[i - 1].key, items[i].key);
	came_out(t, (char *)items, t->size, UINT64_MAX);
	if (t->config.engine != PQ_ENGINE_PARHEAP)
		CHECK_LE(stats_of(t->kept).max_moves, 65536);
	close(t->fd);
	close(t->kept);
}

static void run_round(struct fuzzer *fuzzers)
{
	struct fuzzer *f;
	struct pq_info info;

	last_id = 0;
	memset(seen, 0, sizeof(seen));
	self = &fuzzers[0];
	for (f = fuzzers; f < fuzzers + THREADS; f++) {
		f->random = check_rand();
		f->done = false;
		f->scratch = open_device(O_RDWR | O_NONBLOCK);
		f->epoll = epoll_create1(0);
	}
	for (int i = 0; i < QUEUES; i++)
		make_target(&targets[i]);

	for (f = fuzzers; f < fuzzers + THREADS; f++)
		CHECK(!pthread_create(&f->thread, NULL, fuzz, f));
	for (bool running = !injecting; running; sleep_ns(10 * MS)) {
		running = false;
		for (f = fuzzers; f < fuzzers + THREADS; f++)
			if (!__atomic_load_n(&f->done, __ATOMIC_ACQUIRE))
				running |= !pthread_kill(f->thread, SIGUSR1);
	}
	for (f = fuzzers; f < fuzzers + THREADS; f++) {
		pthread_join(f->thread, NULL);
		close(f->scratch);
		close(f->epoll);
	}

	for (int i = 0; i < QUEUES; i++)
		audit(&targets[i]);
	while (!pqmod_list(NULL, &info))
		CHECK_EQ(pqmod_unlink(info.name), 0);
}

static void run_rounds(void)
{
	const char *seconds = getenv("PQ_FUZZ_SECONDS");
	uint64_t end = now(PQ_CLOCK_MONOTONIC) + strtoull(seconds ?: "2", NULL, 10) * SECOND;
	struct fuzzer fuzzers[THREADS];
	unsigned int rounds = 0;
	sigset_t blocked;

	/* Names of its own, so that it can remove all that it finds. */
	CHECK(!unshare(CLONE_NEWIPC));
	catch_signal(SIGUSR1);
	sigemptyset(&blocked);
	sigaddset(&blocked, BLOCKED_SIGNAL);
	CHECK(!sigprocmask(SIG_BLOCK, &blocked, NULL));
	for (struct fuzzer *f = fuzzers; f < fuzzers + THREADS; f++) {
		f->in = before_guard(ROOM);
		f->out = before_guard(ROOM);
		f->results = before_guard(ROOM);
	}
	do {
		injecting = rounds++ % 2 && allow_failures();
		run_round(fuzzers);
	} while (rounds < 2 || now(PQ_CLOCK_MONOTONIC) < end);

	printf("# %lu of %lu calls succeeded, in %u rounds\n", successes, calls, rounds);
	CHECK_GT(successes, calls / 8);
}

TEST(random_calls_lose_no_item)
{
	with_parameter("max_items", MAX_SIZE, run_rounds);
}

CHECK_MAIN()
