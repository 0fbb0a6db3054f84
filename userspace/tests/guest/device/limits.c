// SPDX-License-Identifier: GPL-2.0
/* The module's parameters. */
#include <sched.h>
#include <sys/sysinfo.h>

#include "common/faults.h"

#define MIB (1 << 20)

static struct pq_quota my_quota(void)
{
	struct pq_quota quota;

	CHECK_EQ(pqmod_quota(&quota), 0);
	return quota;
}

TEST(defaults_are_as_documented)
{
	uint64_t page = sysconf(_SC_PAGESIZE), half = get_phys_pages() * page / 2;

	/* The kernel may have freed some of its own memory since. */
	CHECK(my_quota().max_bytes <= half && my_quota().max_bytes > half - half / 16);
	CHECK_EQ(my_limits().max_queues, 256);
	CHECK_EQ(my_limits().max_items, 1 << 24);
	CHECK_EQ(my_limits().max_batch, 65536);
	CHECK_EQ(my_limits().max_workers, 8);
}

TEST(parameters_have_ranges)
{
	const char *path = "/sys/module/pqmod/parameters/%s";

	CHECK_EQ(write_text("0", path, "max_items"), -EINVAL);
	CHECK_EQ(write_text("268435457", path, "max_items"), -EINVAL);
	CHECK_EQ(write_text("0", path, "max_batch"), -EINVAL);
	CHECK_EQ(write_text("16777217", path, "max_batch"), -EINVAL);
	CHECK_EQ(write_text("0", path, "max_bytes"), -EINVAL);
	CHECK_EQ(write_text("-1", path, "max_bytes"), -EINVAL);
	CHECK_EQ(write_text("1.5G", path, "max_bytes"), -EINVAL);
}

static void fill_two_queues(uid_t uid)
{
	int fd;

	become(uid, uid);
	close(QUEUE(.name = "counted", .flags = PQ_PERSISTENT));
	fd = QUEUE();
	CHECK_EQ(my_limits().queues, 2);
	CHECK_EQ(pqmod_create(NULL, NULL, O_RDWR), -EDQUOT);
	CHECK_EQ(pqmod_create("counted", NULL, O_RDWR), -EEXIST);
	CHECK(!close(pqmod_attach("counted", O_RDWR)));
	close(fd);
	fd = QUEUE();
	CHECK_EQ(pqmod_unlink("counted"), 0);
	CHECK_EQ(my_limits().queues, 1);
	close(fd);
}

static void two_queues_each(void)
{
	QUEUE();
	QUEUE();
	CHECK_EQ(pqmod_create(NULL, NULL, O_RDWR), -EDQUOT);
	IN_CHILD(fill_two_queues(1000));
}

TEST(queues_are_counted_for_each_user)
{
	with_parameter("max_queues", 2, two_queues_each);
}

/* Has root give the caller, once it has made a user namespace, ten IDs there. */
static void enter_user_namespace(uid_t owner)
{
	pid_t self = getpid(), mapper;
	int made[2];
	char none;

	CHECK(!pipe(made));
	mapper = fork_child();
	if (!mapper) {
		close(made[1]);
		_exit(read(made[0], &none, 1) ||
		      write_text("0 50000 10", "/proc/%d/uid_map", self));
	}
	become(owner, owner);
	CHECK(!unshare(CLONE_NEWUSER));
	close(made[1]);
	wait_child(mapper);
}

static void create_as(uid_t uid, int wanted)
{
	int fd;

	CHECK(!setuid(uid));
	fd = pqmod_create(NULL, NULL, O_RDWR);
	CHECK_EQ(fd < 0 ? fd : 0, wanted);
}

static void try_two_ids(uid_t owner)
{
	enter_user_namespace(owner);
	create_as(0, 0);
	IN_CHILD(create_as(1, owner ? -EDQUOT : 0));
}

static void one_queue_each(void)
{
	IN_CHILD(try_two_ids(1000));
	IN_CHILD(try_two_ids(0));
}

TEST(a_user_namespace_gives_its_maker_no_more_queues)
{
	with_parameter("max_queues", 1, one_queue_each);
}

static void five_items(void)
{
	struct pq_item items[6] = { 0 };
	int fd = QUEUE();

	CHECK_EQ(pqmod_create(NULL, CONFIG(.max_items = 6), O_RDWR), -EDQUOT);
	CHECK_EQ(pqmod_create(NULL, CONFIG(.max_items = 1ULL << 32), O_RDWR), -EDQUOT);
	CHECK_EQ(info_of(fd).max_items, 5);
	CHECK_EQ(pqmod_insert(fd, items, 6, NULL, PQ_NO_WAIT), 5);
}

TEST(a_queue_holds_at_most_max_items)
{
	with_parameter("max_items", 5, five_items);
}

static void batches_of_four(void)
{
	struct pq_item items[5] = { 0 };
	struct pq_change changes[5] = { 0 };
	uint64_t handles[5] = { 0 };
	int fd = QUEUE(.flags = PQ_HANDLES);

	CHECK_EQ(pqmod_insert(fd, items, 4, NULL, PQ_NO_WAIT), 4);
	CHECK_EQ(pqmod_insert(fd, items, 5, NULL, PQ_NO_WAIT), -EMSGSIZE);
	CHECK_EQ(pqmod_exchange(fd, items, 5, NULL, items, 1, PQ_NO_WAIT), -EMSGSIZE);
	CHECK_EQ(pqmod_cancel(fd, handles, 5, NULL), -EMSGSIZE);
	CHECK_EQ(pqmod_update(fd, changes, 5, NULL), -EMSGSIZE);
	CHECK_EQ(info_of(fd).size, 4);
	CHECK_EQ(write(fd, items, sizeof(items)), 4 * sizeof(*items));
	CHECK_EQ(read(fd, items, sizeof(items)), 4 * sizeof(*items));

	for (int i = 0; i < 20; i++)
		put(fd, 0, 0);
	CHECK_EQ(pqmod_pop(fd, items, 5, PQ_NO_WAIT), 4);
	CHECK_EQ(pqmod_pop(fd, items, SIZE_MAX / 2 + 2, PQ_FOREVER), 4);
	CHECK_EQ(pqmod_exchange(fd, items, 1, NULL, items, 5, PQ_NO_WAIT), 1 + 4);
}

TEST(a_batch_holds_at_most_max_batch)
{
	with_parameter("max_batch", 4, batches_of_four);
}

static void one_worker(void)
{
	struct pq_create config = { .engine = PQ_ENGINE_PARHEAP, .tuning.par_workers = 2 };

	CHECK_EQ(pqmod_create(NULL, &config, O_RDWR), -EDQUOT);
	config.tuning.par_workers = 1;
	make_queue(&config);
}

TEST(a_parheap_has_at_most_max_workers)
{
	with_parameter("max_workers", 1, one_worker);
}

/* Returns how many items went in. */
static size_t fill_to_the_quota(int fd)
{
	static struct pq_item items[4096];
	size_t n = 0;
	int ret;

	for (; number_items(items, n, 4096), (ret = pqmod_insert(fd, items, 4096, NULL, HOUR)) > 0;
	     n += ret)
		CHECK_LE(n, MIB / sizeof(*items));
	CHECK_EQ(ret, -EDQUOT);
	CHECK_LE(my_quota().bytes, MIB);
	return n;
}

static void use_a_mebibyte(uid_t uid, uint32_t engine)
{
	int reserved, fd, more, snapshot;
	size_t n;

	become(uid, uid);
	CHECK_EQ(my_quota().bytes, 0);
	reserved = QUEUE(.engine = PQ_ENGINE_DHEAP4);
	CHECK_EQ(pqmod_reserve(reserved, MIB), -EDQUOT);
	CHECK_EQ(pqmod_reserve(reserved, 1000), 0);

	fd = QUEUE(.engine = engine);
	n = fill_to_the_quota(fd);
	CHECK_GT(n, MIB / 256);
	CHECK_EQ(pqmod_snapshot(fd), -EDQUOT);
	/* New queues take what is left. */
	while ((more = pqmod_create(NULL, CONFIG(.engine = engine), O_RDWR)) >= 0 &&
	       pqmod_reserve(more, 100) == 0)
		CHECK_LE(my_quota().bytes, MIB);
	CHECK(more >= 0 || more == -EDQUOT);

	put_numbered(reserved, 0, 1000, NULL);
	expect_left(fd, 0, n);
	close(fd);
	snapshot = pqmod_snapshot(reserved);
	CHECK_GE(snapshot, 0);
	CHECK(!close_range(reserved, snapshot - 1, 0) && !close_range(snapshot + 1, ~0U, 0));
	CHECK_EQ(my_limits().queues, 0);
	CHECK_GE(my_quota().bytes, 1000 * sizeof(struct pq_item));
	close(snapshot);
	CHECK_EQ(my_quota().bytes, 0);
}

static void fill_anothers_queue(int fd)
{
	become(1001, 1001);
	fill_to_the_quota(fd);
	CHECK_EQ(my_quota().bytes, 0);
}

static void a_mebibyte_each(void)
{
	int fd = QUEUE();

	CHECK_EQ(write_text("1M\n", "/sys/module/pqmod/parameters/max_bytes"), 0);
	CHECK_EQ(my_quota().max_bytes, MIB);
	IN_CHILD(fill_anothers_queue(fd));
	CHECK_GT(my_quota().bytes, MIB / 2);
	IN_CHILD(use_a_mebibyte(1000, PQ_ENGINE_AUTO));
	IN_CHILD(use_a_mebibyte(1000, PQ_ENGINE_DHEAP8));
}

TEST(memory_is_counted_for_each_owner)
{
	with_parameter("max_bytes", 2 * MIB, a_mebibyte_each);
}

CHECK_MAIN()
