// SPDX-License-Identifier: GPL-2.0
/* The counters, by ioctl and in debugfs, and what they show of the per-CPU buffers. */
#include <inttypes.h>

#include "common/device.h"

#define DEBUGFS "/sys/kernel/debug/pq"
#define OF_QUEUE(file, id) DEBUGFS "/%" PRIu64 "/" file, (uint64_t)(id)
#define PRODUCERS 4
#define INSERTS 4096

static uint64_t total(const char *name)
{
	return number_in(read_text(DEBUGFS "/stats"), name);
}

/* Makes each counter of operations differ from the others. */
static int used_queue(void)
{
	int fd = QUEUE(.flags = PQ_HANDLES, .max_items = 20);
	struct pq_item items[20] = { 0 };
	uint64_t handles[20];

	CHECK_EQ(pqmod_insert(fd, items, 20, handles, PQ_NO_WAIT), 20);
	CHECK_EQ(pqmod_insert(fd, items, 1, NULL, PQ_NO_WAIT), -EAGAIN);
	CHECK_EQ(pqmod_cancel(fd, handles, 2, NULL), 2);
	CHECK_EQ(pqmod_cancel(fd, handles, 5, NULL), 3);
	for (int i = 0; i < 3; i++)
		CHECK_EQ(move(fd, handles[19], 9), 1);
	CHECK_EQ(pqmod_pop(fd, items, 4, PQ_NO_WAIT), 4);
	return fd;
}

TEST(the_ioctl_counts_operations)
{
	int fd = used_queue();
	struct pq_stats stats = stats_of(fd);

	CHECK_EQ(stats.size, 11);
	CHECK_EQ(stats.peak, 20);
	CHECK_EQ(stats.inserts, 20);
	CHECK_EQ(stats.pops, 4);
	CHECK_EQ(stats.cancels, 5);
	CHECK_EQ(stats.updates, 3);
	CHECK_EQ(stats.fail_full, 1);
	CHECK_EQ(stats.fail_handle, 2);
	CHECK(stats.bytes && stats.locks && stats.max_moves && stats.moves >= stats.max_moves);

	CHECK_EQ(pqmod_reset_stats(fd), 0);
	stats = stats_of(fd);
	CHECK(stats.size == 11 && stats.peak == 11 && stats.bytes);
	CHECK(!stats.inserts && !stats.pops && !stats.fail_handle && !stats.max_moves);
	close(fd);
}

TEST(an_empty_queue_holds_2_kib)
{
	int plain = QUEUE(), handles = QUEUE(.flags = PQ_HANDLES);
	const char *kernel = getenv("PQ_KERNEL");

	CHECK_LE(stats_of(plain).bytes, 2048);
	/* Lockdep more than doubles a lock. */
	CHECK_LE(stats_of(handles).bytes, kernel && !strcmp(kernel, "debug") ? 3072 : 2048);
	close(plain);
	close(handles);
}

TEST(a_queue_has_a_folder_while_it_lives)
{
	int fd = used_queue();
	uint64_t id = info_of(fd).id;
	struct pq_stats stats = stats_of(fd);
	const char *text = read_text(OF_QUEUE("stats", id));

#define SHOWN(name) CHECK_EQ(number_in(text, #name), stats.name)
	SHOWN(size);
	SHOWN(peak);
	SHOWN(bytes);
	SHOWN(inserts);
	SHOWN(pops);
	SHOWN(cancels);
	SHOWN(updates);
	SHOWN(buffered);
	SHOWN(flushes);
	SHOWN(drains);
	SHOWN(merges);
	SHOWN(moves);
	SHOWN(max_moves);
	SHOWN(fail_nomem);
	SHOWN(fail_full);
	SHOWN(fail_handle);
	CHECK_GE(number_in(text, "locks"), stats.locks);

	CHECK_EQ(write_text("1", OF_QUEUE("reset", id)), 0);
	CHECK_EQ(stats_of(fd).inserts, 0);
	close(fd);
	CHECK_EQ(write_text("1", OF_QUEUE("reset", id)), -ENOENT);
}

TEST(info_shows_the_name_escaped)
{
	int fd = QUEUE(.name = "a b\\\302\205", .engine = PQ_ENGINE_DHEAP8, .flags = PQ_HANDLES,
		       .max_items = 9);

	CHECK_STREQ(read_text(OF_QUEUE("info", info_of(fd).id)),
		    "name         a\\040b\\134\\302\\205\n"
		    "engine       dheap8\n"
		    "stable       0\n"
		    "handles      1\n"
		    "unbuffered   0\n"
		    "max_items    9\n");
	close(fd);
}

TEST(totals_outlast_resets_and_queues)
{
	uint64_t queues = total("queues"), created = total("created");
	uint64_t inserts = total("inserts"), size = total("size"), bytes = total("bytes");
	int fd = used_queue();

	CHECK_EQ(pqmod_reset_stats(fd), 0);
	CHECK_EQ(total("queues"), queues + 1);
	CHECK_EQ(total("inserts"), inserts + 20);
	CHECK_EQ(total("size"), size + 11);
	close(fd);
	CHECK_EQ(total("queues"), queues);
	CHECK_EQ(total("created"), created + 1);
	CHECK_EQ(total("inserts"), inserts + 20);
	CHECK_EQ(total("size"), size);
	CHECK_EQ(total("bytes"), bytes);
	CHECK_GE(total("peak"), 20);
}

static long produce(struct call *call)
{
	uint64_t random = call->arg;

	run_on_cpu(call->arg);
	for (int i = 0; i < INSERTS; i++)
		put(call->fd, 1ULL << 40 | check_rand_r(&random), 0);
	return 0;
}

static struct pq_stats insert_far_off(uint32_t flags)
{
	struct call *calls[PRODUCERS];
	int fd = QUEUE(.flags = flags);
	struct pq_stats stats;

	/* Large enough to have its buffers. */
	for (int i = 0; i < 1100; i++)
		put(fd, i, 0);
	get(fd);
	CHECK_EQ(pqmod_reset_stats(fd), 0);
	for (int i = 0; i < PRODUCERS; i++)
		calls[i] = start_call(produce, fd, i);
	for (int i = 0; i < PRODUCERS; i++)
		finish(calls[i], NULL);
	stats = stats_of(fd);
	printf("# %llu locks for %llu inserts\n", stats.locks, stats.inserts);
	CHECK_EQ(stats.inserts, PRODUCERS * INSERTS);
	close(fd);
	return stats;
}

TEST(far_off_inserts_take_the_lock_at_most_once_in_16)
{
	if (sysconf(_SC_NPROCESSORS_CONF) < 2)
		SKIP("with one CPU a queue has no buffers");
	CHECK_LE(insert_far_off(0).locks, PRODUCERS * INSERTS / 16);
	CHECK_LE(insert_far_off(PQ_HANDLES).locks, PRODUCERS * INSERTS / 16);
	CHECK_GE(insert_far_off(PQ_UNBUFFERED).locks, PRODUCERS * INSERTS);
}

CHECK_MAIN()
