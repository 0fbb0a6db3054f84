// SPDX-License-Identifier: GPL-2.0
/* The parallel heap through /dev/pq, from a thread for each CPU, and while CPUs come and go. */
#include <stdatomic.h>

#include "common/device.h"
#include "tests/native/threads/rounds.h"

static int fd;
static atomic_bool stop_plugging;
static atomic_uint plugged;

static void rounds_enter(unsigned int thread)
{
}

static void rounds_insert(const struct pq_item *items, size_t n)
{
	CHECK_EQ(pqmod_insert(fd, items, n, NULL, PQ_NO_WAIT), n);
}

static void rounds_pop(struct pq_item *items, size_t n)
{
	CHECK_EQ(pqmod_pop(fd, items, n, PQ_NO_WAIT), n);
}

static unsigned int cpus(void)
{
	long n = sysconf(_SC_NPROCESSORS_CONF);

	return n < ROUNDS_MAX_THREADS ? n : ROUNDS_MAX_THREADS;
}

static void run(const struct pq_tuning *tuning, bool drain)
{
	struct pq_create config = { .engine = PQ_ENGINE_PARHEAP, .tuning = *tuning };
	size_t left;

	fd = make_queue(&config);
	left = rounds_run(cpus(), tuning->par_batch, drain);
	CHECK_EQ(info_of(fd).size, left);
	close(fd);
}

static void matches_reference(const void *tuning)
{
	run(tuning, true);
}

TEST(refuses_what_it_lacks)
{
	struct pq_create config = { .engine = PQ_ENGINE_PARHEAP, .flags = PQ_HANDLES };

	CHECK_EQ(pqmod_create(NULL, &config, O_RDWR), -EOPNOTSUPP);
	config.flags = PQ_STABLE;
	CHECK_EQ(pqmod_create(NULL, &config, O_RDWR), -EOPNOTSUPP);
}

static void *plug(void *unused)
{
	while (!stop_plugging) {
		unsigned int cpu = 1 + plugged % (cpus() - 1);

		CHECK_EQ(set_online(cpu, false), 0);
		CHECK_EQ(set_online(cpu, true), 0);
		plugged++;
	}
	return NULL;
}

/* Every other queue is closed with its workers still busy. */
TEST(workers_survive_hotplug)
{
	pthread_t thread;

	if (!getenv("PQ_KERNEL"))
		SKIP("it takes CPUs offline, so it runs only in a test guest");
	if (cpus() < 2 || set_online(1, true))
		SKIP("no CPU can go offline");
	CHECK_EQ(pthread_create(&thread, NULL, plug, NULL), 0);
	for (int i = 0; i < 2 || plugged < cpus() - 1; i++)
		run(&(struct pq_tuning){ .par_batch = 256, .par_workers = 4 }, i % 2);
	stop_plugging = true;
	pthread_join(thread, NULL);
}

int main(int argc, char **argv)
{
	rounds_add_cases(matches_reference, "matches_reference");
	return check_main(argc, argv);
}
