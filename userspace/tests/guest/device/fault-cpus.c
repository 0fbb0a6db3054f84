// SPDX-License-Identifier: GPL-2.0
/* CPUs go offline and come back, with items in their buffers and alarms on their clocks. */
#include "common/faults.h"

#define ITEMS 4000

static void need_cpus(void)
{
	if (sysconf(_SC_NPROCESSORS_ONLN) < 2)
		SKIP("needs two CPUs");
}

/* The even numbers go to the engine, so that the odd ones in a buffer are due among them. */
static void fill_a_buffer(int fd)
{
	struct pq_stats before;

	run_on_cpu(1);
	/* A queue this small would have no buffers. */
	CHECK_EQ(pqmod_reserve(fd, 2000), 0);
	for (int i = 0; i < 200; i += 2)
		put_numbered(fd, i, 1, NULL);
	before = stats_of(fd);
	for (int i = 1; i < 200; i += 2)
		put_numbered(fd, i, 1, NULL);
	CHECK_GT(stats_of(fd).buffered - before.buffered, 16);
}

TEST(an_offline_cpu_keeps_no_item_and_no_alarm)
{
	struct call *reader;
	int fd, clock;

	need_cpus();
	fd = QUEUE();
	clock = QUEUE(.clock = PQ_CLOCK_MONOTONIC);
	/* It does not look again until the alarm rings, which the insert sets on its own CPU. */
	reader = start_blocked(call_pop, clock, PQ_FOREVER);
	IN_CHILD(fill_a_buffer(fd), put(clock, now(PQ_CLOCK_MONOTONIC) + SECOND / 2, 0));
	CHECK_EQ(set_online(1, false), 0);
	IN_CHILD(expect_left(fd, 0, 200));
	CHECK_EQ(finish(reader, NULL), 1);
	CHECK_EQ(set_online(1, true), 0);
	close(clock);
	close(fd);
}

struct load {
	int fd;
	int next; /* the number to insert */
	int allowed; /* rises with each change, so that the load lasts through them all */
	struct tally *tally;
};

static void *work(void *arg)
{
	struct load *load = arg;
	int i;

	while ((i = __atomic_fetch_add(&load->next, 1, __ATOMIC_RELAXED)) < ITEMS) {
		struct pq_item item;

		put_numbered(load->fd, i, 1, NULL);
		if (i > 500 && !(i % 4)) {
			item = get(load->fd);
			tally_add(load->tally, &item, 1);
		}
		if (i > __atomic_load_n(&load->allowed, __ATOMIC_RELAXED))
			sleep_ns(5 * MS);
	}
	return NULL;
}

static void change_cpus_under_load(struct pq_create *config)
{
	struct load load = { make_queue(config), .tally = tally_create(ITEMS) };
	pthread_t threads[4];

	for (size_t i = 0; i < ARRAY_SIZE(threads); i++)
		CHECK(!pthread_create(&threads[i], NULL, work, &load));
	for (int change = 0; change < 4; change++) {
		__atomic_fetch_add(&load.allowed, ITEMS / 4, __ATOMIC_RELAXED);
		CHECK_EQ(set_online(1, change % 2), 0);
	}
	for (size_t i = 0; i < ARRAY_SIZE(threads); i++)
		pthread_join(threads[i], NULL);
	CHECK(config->engine == PQ_ENGINE_PARHEAP || stats_of(load.fd).buffered);
	tally_finish(load.tally, load.fd);
	close(load.fd);
}

TEST(cpus_come_and_go_under_load)
{
	need_cpus();
	change_cpus_under_load(CONFIG(.flags = PQ_HANDLES));
	change_cpus_under_load(CONFIG(.engine = PQ_ENGINE_PARHEAP,
				      .tuning = { .par_batch = 16, .par_workers = 3 }));
}

CHECK_MAIN()
