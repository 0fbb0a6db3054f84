// SPDX-License-Identifier: GPL-2.0
/* What one user of the device can do to another. names.c has the modes and namespaces. */
#include <sched.h>
#include <sys/stat.h>
#include <sys/wait.h>

#include "common/faults.h"

enum { OWNER = 1000, STRANGER };

static void find_nothing(void)
{
	static const int modes[] = { O_RDONLY, O_WRONLY, O_RDWR };
	struct pq_info info;
	struct pq_item item;
	int fd = open_device(O_RDWR);

	for (size_t i = 0; i < ARRAY_SIZE(modes); i++)
		CHECK_EQ(pqmod_attach("private", modes[i]), -EACCES);
	/* This mode opens a device for neither reading nor writing. */
	CHECK_EQ(SYS(open(PQMOD_DEVICE, O_ACCMODE)), -EINVAL);
	CHECK_EQ(pqmod_unlink("private"), -EPERM);
	CHECK_EQ(pqmod_list(NULL, &info), -ENOENT);
	CHECK_EQ(my_limits().queues, 0);

	/* A refused attach leaves nothing behind. */
	CHECK_EQ(SYS(ioctl(fd, PQ_IOC_ATTACH, &(struct pq_name){ "private" })), -EACCES);
	CHECK_EQ(pqmod_peek(fd, &item), -ENOTCONN);
	CHECK_EQ(pqmod_info(fd, &info), -ENOTCONN);
	CHECK_EQ(SYS(open("/sys/kernel/debug/pq/stats", O_RDONLY)), -EACCES);
}

static void leave_private_queue(void)
{
	become(OWNER, OWNER);
	put_numbered(QUEUE(.name = "private", .flags = PQ_PERSISTENT), 0, 100, NULL);
}

TEST(a_private_queue_stays_private)
{
	int fd;

	IN_CHILD(leave_private_queue());
	IN_CHILD(become(STRANGER, OWNER), find_nothing());
	/* Every capability, but only over a namespace of its own. */
	IN_CHILD(become(STRANGER, STRANGER), CHECK(!unshare(CLONE_NEWUSER)), find_nothing());

	fd = pqmod_attach("private", O_RDWR);
	CHECK_EQ(pqmod_unlink("private"), 0);
	expect_left(fd, 0, 100);
	close(fd);
}

TEST(a_handle_reaches_no_other_queue_and_no_other_slot)
{
	int theirs = QUEUE(.flags = PQ_HANDLES), mine = QUEUE(.flags = PQ_HANDLES);
	uint64_t handles[100], handle;

	put_numbered(theirs, 0, 100, handles);
	CHECK_EQ(pqmod_cancel(mine, handles, 100, NULL), -ENOENT);
	put_numbered(mine, 7, 1, &handle);
	for (int bit = 0; bit < 64; bit++)
		CHECK_EQ(move(mine, handle ^ 1ULL << bit, 0), -ENOENT);
	expect_left(mine, 7, 1);
	expect_left(theirs, 0, 100);
	close(theirs);
	close(mine);
}

static void use_up_my_share(void)
{
	for (unsigned int i = my_limits().queues; i < my_limits().max_queues; i++)
		QUEUE();
	CHECK_EQ(pqmod_create(NULL, NULL, O_RDWR), -EDQUOT);
}

/* Has the parent map two IDs, as newuidmap would, and tries the second for a new share. */
static void hog(void)
{
	become(STRANGER, STRANGER);
	use_up_my_share();
	CHECK(!unshare(CLONE_NEWUSER | CLONE_NEWIPC));
	raise(SIGSTOP);
	CHECK(!setuid(1));
	CHECK_EQ(pqmod_create(NULL, NULL, O_RDWR), -EDQUOT);
}

static void hog_beside_another_user(void)
{
	pid_t pid = fork_child();
	int status;

	if (!pid) {
		hog();
		_exit(0);
	}
	CHECK_EQ(waitpid(pid, &status, WUNTRACED), pid);
	CHECK(WIFSTOPPED(status));
	IN_CHILD(become(OWNER, OWNER), CHECK(!my_limits().queues), use_up_my_share());
	CHECK_EQ(write_text("0 1001 2", "/proc/%d/uid_map", pid), 0);
	kill(pid, SIGCONT);
	wait_child(pid);
}

TEST(one_user_cannot_use_up_the_limits)
{
	with_parameter("max_queues", 4, hog_beside_another_user);
}

#define CGROUPS "/sys/fs/cgroup"
#define MANY (1 << 17)

/* Moves the caller into the cgroup @path, which is made if need be. */
static void enter(const char *path)
{
	CHECK(!mkdir(path, 0755) || errno == EEXIST);
	CHECK_EQ(write_text("0", "%s/cgroup.procs", path), 0);
}

static uint64_t bytes_in(const char *path)
{
	return strtoull(read_text("%s", path), NULL, 10);
}

/* The kernel passes a removed cgroup's charges to its parent, where no limit need hold. */
TEST(once_the_owners_cgroup_is_gone_the_caller_pays)
{
	uint64_t deadline = now(PQ_CLOCK_MONOTONIC) + PATIENCE;
	int fd;

	enter(CGROUPS "/pq-gone");
	fd = QUEUE();
	enter(CGROUPS "/pq-caller");
	CHECK(!rmdir(CGROUPS "/pq-gone"));
	/* The removal takes effect a little later. */
	do {
		CHECK_LT(now(PQ_CLOCK_MONOTONIC), deadline);
		sleep_ns(50 * MS);
		CHECK_EQ(pqmod_reserve(fd, 0), 0);
		CHECK_EQ(pqmod_reserve(fd, MANY), 0);
	} while (bytes_in(CGROUPS "/pq-caller/memory.current") < MANY * sizeof(struct pq_item));
	close(fd);
	enter(CGROUPS);
	CHECK(!rmdir(CGROUPS "/pq-caller"));
}

static pthread_barrier_t together;

static long call_reserve(struct call *call)
{
	run_on_cpu(call->arg);
	pthread_barrier_wait(&together);
	return pqmod_reserve(call->fd, MANY);
}

TEST(many_threads_reserve_no_more_than_one)
{
	struct call *calls[4];
	int fd;

	enter(CGROUPS "/pq-owner");
	fd = QUEUE(.flags = PQ_HANDLES, .max_items = MANY);
	enter(CGROUPS);
	pthread_barrier_init(&together, NULL, ARRAY_SIZE(calls));
	for (size_t i = 0; i < ARRAY_SIZE(calls); i++)
		calls[i] = start_call(call_reserve, fd, i);
	for (size_t i = 0; i < ARRAY_SIZE(calls); i++)
		CHECK_EQ(finish(calls[i], NULL), 0);
	CHECK_LT(bytes_in(CGROUPS "/pq-owner/memory.peak"),
		 bytes_in(CGROUPS "/pq-owner/memory.current") * 3 / 2);
	close(fd);
	CHECK(!rmdir(CGROUPS "/pq-owner"));
}

/* Quick means that no memory was taken and no item looked at. */
TEST(a_refusal_does_no_work)
{
	struct pq_item *unreadable = before_guard(0);
	int fd = QUEUE(.max_items = 1000);
	struct pq_stats before = stats_of(fd), after;

	CHECK_EQ(pqmod_insert(fd, unreadable, my_limits().max_batch + 1, NULL, PQ_FOREVER),
		 -EMSGSIZE);
	CHECK_EQ(pqmod_reserve(fd, 1001), -EINVAL);
	CHECK_EQ(pqmod_reserve(fd, UINT64_MAX), -EINVAL);
	after = stats_of(fd);
	CHECK(!memcmp(&before, &after, sizeof(before)));
	close(fd);
}

/* The debug kernel fills its stacks with this, and an address would have its top bits set. */
static void expect_plain(const void *result, size_t size)
{
	CHECK(!memmem(result, size, "\xfe\xfe\xfe", 3) && !memmem(result, size, "\xff\xff", 2));
}

TEST(results_hold_no_address_and_no_stale_byte)
{
	int fd = QUEUE(.name = "plain", .flags = PQ_HANDLES);
	uint64_t handle = put_handle(fd, 1, 2);
	static const unsigned int commands[] = { PQ_IOC_LIMITS, PQ_IOC_PEEK, PQ_IOC_INFO,
						 PQ_IOC_STATS, PQ_IOC_SETTINGS };
	struct pq_list list = { 0 };
	char result[256];

	expect_plain(&handle, sizeof(handle));
	for (size_t i = 0; i < ARRAY_SIZE(commands); i++) {
		memset(result, 0xff, sizeof(result));
		CHECK(!ioctl(fd, commands[i], result));
		expect_plain(result, _IOC_SIZE(commands[i]));
	}
	memset(&list.info, 0xff, sizeof(list.info));
	CHECK(!ioctl(fd, PQ_IOC_LIST, &list));
	expect_plain(&list, sizeof(list));
	close(fd);
}

CHECK_MAIN()
