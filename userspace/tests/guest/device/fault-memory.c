// SPDX-License-Identifier: GPL-2.0
/* The kernel runs short of memory: at each allocation in turn, and at a cgroup's limit. */
#include <inttypes.h>
#include <limits.h>
#include <sys/stat.h>

#include "common/faults.h"

#define ITEMS 600 /* more than a chunk */
#define GROUP "/sys/fs/cgroup/pq-test"
#define MIB (1 << 20)

static struct pq_item items[ITEMS];
static uint64_t handles[ITEMS];

/*
 * Repeats @attempt with its n-th allocation or copy failing, until there is none. Only
 * the loop that gets a queue's blocks goes past @every, and there n takes strides
 * unless PQ_EVERY_FAULT is set.
 */
static void in_turn(bool (*attempt)(const struct pq_create *config, unsigned int n),
		    const struct pq_create *config, unsigned int every)
{
	unsigned int n = 1;

	if (getenv("PQ_EVERY_FAULT"))
		every = UINT_MAX;
	while (attempt(config, n))
		n += n < every ? 1 : n / 2;
	CHECK_GT(n, 2);
}

static void expect_shortage(int ret)
{
	CHECK_MSG(ret == -ENOMEM || ret == -EFAULT, "got %d", ret);
}

static bool try_create(const struct pq_create *config, unsigned int n)
{
	unsigned int before = my_limits().queues;
	bool failed;
	int fd;

	fail_nth(n);
	fd = pqmod_create("short", config, O_RDWR);
	failed = stop_failing();
	if (fd < 0) {
		expect_shortage(fd);
		CHECK_EQ(pqmod_attach("short", O_RDWR), -ENOENT);
	} else {
		put_numbered(fd, 0, 10, NULL);
		expect_left(fd, 0, 10);
		close(fd);
	}
	CHECK_EQ(my_limits().queues, before);
	return failed;
}

static bool try_insert(const struct pq_create *config, unsigned int n)
{
	uint64_t *wanted = config->flags & PQ_HANDLES ? handles : NULL;
	int fd = make_queue(config), done;
	bool failed;

	number_items(items, 0, ITEMS);
	fail_nth(n);
	done = pqmod_insert(fd, items, ITEMS, wanted, PQ_NO_WAIT);
	failed = stop_failing();
	if (done < 0) {
		expect_shortage(done);
		done = 0;
	}
	CHECK_EQ(info_of(fd).size, done);
	for (int i = 0; wanted && i < done; i += 97)
		CHECK_EQ(move(fd, handles[i], i), 1);
	put_numbered(fd, done, ITEMS - done, NULL);
	expect_left(fd, 0, ITEMS);
	close(fd);
	return failed;
}

static bool try_reserve(const struct pq_create *config, unsigned int n)
{
	int fd = make_queue(config), err;
	bool failed;

	put_numbered(fd, 0, 100, NULL);
	fail_nth(n);
	err = pqmod_reserve(fd, ITEMS);
	failed = stop_failing();
	if (err)
		expect_shortage(err);
	expect_left(fd, 0, 100);
	close(fd);
	return failed;
}

/* Only the copy of the arguments may stop these. */
static bool try_remove(const struct pq_create *config, unsigned int n)
{
	int fd = make_queue(config), cancelled = 0, popped;
	bool failed;

	put_numbered(fd, 0, ITEMS, config->flags & PQ_HANDLES ? handles : NULL);
	fail_nth(n);
	if (config->flags & PQ_HANDLES)
		cancelled = pqmod_cancel(fd, handles, 50, NULL);
	popped = pqmod_pop(fd, items, ITEMS, PQ_NO_WAIT);
	failed = stop_failing();

	if (cancelled == -EFAULT)
		cancelled = 0;
	CHECK_GE(cancelled, 0);
	if (popped == -EFAULT) {
		expect_left(fd, cancelled, ITEMS - cancelled);
	} else {
		CHECK_EQ(popped, ITEMS - cancelled);
		expect_numbered(items, cancelled, popped);
	}
	close(fd);
	return failed;
}

TEST(every_allocation_fails_in_turn)
{
	static const struct pq_create configs[] = {
		{ .engine = PQ_ENGINE_DHEAP4 },
		{ .engine = PQ_ENGINE_SEQHEAP },
		{ .engine = PQ_ENGINE_TRIE, .flags = PQ_HANDLES },
		{ .engine = PQ_ENGINE_PARHEAP, .tuning = { .par_batch = 64, .par_workers = 2 } },
	};

	if (!allow_failures())
		SKIP("only the debug kernel injects faults");
	for (size_t i = 0; i < ARRAY_SIZE(configs); i++) {
		in_turn(try_create, &configs[i], UINT_MAX);
		in_turn(try_insert, &configs[i], 12);
		in_turn(try_reserve, &configs[i], 12);
		in_turn(try_remove, &configs[i], 12);
	}
}

static uint64_t charged(void)
{
	return strtoull(read_text(GROUP "/memory.current"), NULL, 10);
}

/* The queue belongs to a cgroup that has @room bytes left, and the caller does not. */
static int queue_in_group(struct pq_create *config, uint64_t room)
{
	char limit[32];
	int fd;

	CHECK(!mkdir(GROUP, 0755) || errno == EEXIST);
	CHECK_EQ(write_text("max", GROUP "/memory.max"), 0);
	CHECK_EQ(write_text("0", GROUP "/cgroup.procs"), 0);
	fd = make_queue(config);
	CHECK_EQ(write_text("0", "/sys/fs/cgroup/cgroup.procs"), 0);
	snprintf(limit, sizeof(limit), "%" PRIu64, charged() + room);
	CHECK_EQ(write_text(limit, GROUP "/memory.max"), 0);
	return fd;
}

static void fill_the_group(struct pq_create *config)
{
	int fd = queue_in_group(config, MIB), done;
	uint64_t before = charged(), size = 0;

	do {
		number_items(items, size, ITEMS);
		done = pqmod_insert(fd, items, ITEMS, NULL, PQ_FOREVER);
		size += done > 0 ? done : 0;
		CHECK_MSG(size < MIB / 4, "the limit does not hold");
	} while (done > 0);

	CHECK_EQ(done, -ENOMEM);
	/* KASAN doubles every block. */
	CHECK_GT(size, 1024);
	CHECK_GT(charged(), before + MIB / 4);
	CHECK_EQ(pqmod_reserve(fd, 2 * size), -ENOMEM);
	CHECK_GT(stats_of(fd).fail_nomem, 0);
	CHECK_EQ(number_in(read_text(GROUP "/memory.events"), "oom"), 0);
	/* A failed allocation runs into the limit some 17 times, and reclaims after each. */
	CHECK_LT(number_in(read_text(GROUP "/memory.events"), "max"), 5000);

	expect_left(fd, 0, size);
	put_numbered(fd, 0, ITEMS, NULL);
	expect_left(fd, 0, ITEMS);
	close(fd);
	CHECK(!rmdir(GROUP));
}

TEST(the_owners_cgroup_pays_and_at_its_limit_nobody_is_killed)
{
	fill_the_group(CONFIG(.engine = PQ_ENGINE_DHEAP4));
	fill_the_group(CONFIG(.engine = PQ_ENGINE_TRIE, .flags = PQ_HANDLES));
	fill_the_group(CONFIG(.engine = PQ_ENGINE_PARHEAP, .tuning.par_batch = 256));
}

TEST(a_reservation_holds_at_the_limit)
{
	int fd = queue_in_group(CONFIG(.flags = PQ_HANDLES), 2 * MIB);

	CHECK_EQ(pqmod_reserve(fd, 10000), 0);
	CHECK_EQ(write_text("0", GROUP "/memory.max"), 0);
	for (int round = 0; round < 2; round++) {
		put_numbered(fd, 0, 10000, NULL);
		expect_left(fd, 0, 10000);
	}
	close(fd);
	CHECK(!rmdir(GROUP));
}

CHECK_MAIN()
