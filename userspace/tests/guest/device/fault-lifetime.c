// SPDX-License-Identifier: GPL-2.0
/* A queue goes while it is being looked at, and the module goes while it has queues. */
#include <limits.h>
#include <sched.h>
#include <sys/syscall.h>

#include "common/faults.h"

static int open_stats(int queue)
{
	char path[64];

	snprintf(path, sizeof(path), "/sys/kernel/debug/pq/%llu/stats", info_of(queue).id);
	return open(path, O_RDONLY);
}

/* Every read is whole and true, until the first that is refused. */
static void *read_until_gone(void *file)
{
	char text[1024];
	long length;

	while ((length = SYS(pread(*(int *)file, text, sizeof(text) - 1, 0))) > 0) {
		text[length] = '\0';
		CHECK_EQ(number_in(text, "size"), 100);
		CHECK_GT(number_in(read_text("/sys/kernel/debug/pq/stats"), "created"), 0);
	}
	CHECK_EQ(length, -EIO);
	return NULL;
}

TEST(debugfs_is_read_while_its_queue_is_destroyed)
{
	for (int i = 0; i < 30; i++) {
		int fd = QUEUE(.engine = i % 2 ? PQ_ENGINE_PARHEAP : PQ_ENGINE_AUTO);
		int file = open_stats(fd);
		pthread_t thread;

		put_numbered(fd, 0, 100, NULL);
		CHECK(!pthread_create(&thread, NULL, read_until_gone, &file));
		sleep_ns(check_below(3 * MS));
		close(fd);
		pthread_join(thread, NULL);
		close(file);
	}
}

static int unload(const char *name)
{
	return SYS(syscall(SYS_delete_module, name, O_NONBLOCK));
}

static void load(const char *name)
{
	char path[PATH_MAX];
	int fd;

	snprintf(path, sizeof(path), "%s/%s.ko", getenv("PQ_MODULES"), name);
	fd = open(path, O_RDONLY);
	CHECK_MSG(fd >= 0 && !syscall(SYS_finit_module, fd, "", 0), "%s: %m", path);
	close(fd);
}

/* The other modules would hold pqmod by themselves. */
static void without_users(void (*check)(void))
{
	bool bench = !unload("pqbench"), qdisc = !unload("sch_pqnetem");

	IN_CHILD(check());
	if (bench)
		load("pqbench");
	if (qdisc)
		load("sch_pqnetem");
}

static void refuse_to_unload(void)
{
	int fd = open_device(O_RDWR), file;
	struct call *call;

	CHECK_EQ(unload("pqmod"), -EWOULDBLOCK);
	close(fd);

	fd = QUEUE(.name = "held");
	call = start_blocked(call_pop, fd, PQ_FOREVER);
	close(fd);
	CHECK_EQ(unload("pqmod"), -EWOULDBLOCK);
	fd = pqmod_attach("held", O_RDWR);
	put_numbered(fd, 0, 3, NULL);
	CHECK_EQ(finish(call, NULL), 1);
	expect_left(fd, 1, 2);

	file = open_stats(fd);
	close(fd);
	CHECK_EQ(unload("pqmod"), -EWOULDBLOCK);
	close(file);
	CHECK_EQ(unload("pqmod"), 0);
	load("pqmod");
}

TEST(the_module_stays_while_in_use)
{
	without_users(refuse_to_unload);
}

/* Each kind leaves something that could run after the module has gone. */
static void leave_a_queue(int kind)
{
	struct pq_create config = { .name = "left", .flags = PQ_PERSISTENT };
	int fd;

	if (kind == 0)
		config.clock = PQ_CLOCK_MONOTONIC;
	else if (kind == 1)
		config.engine = PQ_ENGINE_PARHEAP;
	else if (kind == 2)
		CHECK(!unshare(CLONE_NEWIPC));
	config.tuning = (struct pq_tuning){ .par_batch = 16, .par_workers = 2 };

	fd = make_queue(&config);
	CHECK_EQ(info_of(fd).size, 0);
	put_numbered(fd, now(PQ_CLOCK_MONOTONIC) + 20 * MS, 300, NULL);
	poll_for(fd, POLLIN, 0);
	CHECK_EQ(info_of(fd).size, 300);
	close(fd);
}

static bool logged(int log, const char *text)
{
	char line[2048];
	long length;

	while ((length = read(log, line, sizeof(line))) > 0)
		if (memmem(line, length, text, strlen(text)))
			return true;
	return false;
}

static void cycle(void)
{
	const char *wanted = getenv("PQ_LOAD_CYCLES");
	int log = open("/dev/kmsg", O_RDONLY | O_NONBLOCK);

	CHECK_EQ(lseek(log, 0, SEEK_END), 0);
	for (long i = wanted ? strtol(wanted, NULL, 10) : 4; i > 0; i--) {
		leave_a_queue(i % 4);
		CHECK_EQ(unload("pqmod"), 0);
		CHECK(logged(log, "persistent queue \"left\" with 300 items"));
		CHECK_EQ(pqmod_attach("left", O_RDWR), -ENODEV);
		CHECK(access("/sys/kernel/debug/pq", F_OK));
		load("pqmod");
	}
}

TEST(load_and_unload_cycles)
{
	without_users(cycle);
}

CHECK_MAIN()
