// SPDX-License-Identifier: GPL-2.0
/*
 * Through the device, an item among 10^7 costs about what one among 10^6 does.
 * The checks are on moves and bytes. The times are only printed, and
 * mean something only in User-Mode Linux or under KVM.
 */
#include "tests/guest/device/common/device.h"

#define BATCH 4096

struct cost {
	double ns, moves, bytes;
};

/* Inserts @n random keys, and pops them all. */
static struct cost cost_per_item(const struct pq_create *config, long n)
{
	static struct pq_item items[BATCH];
	uint64_t start = now(PQ_CLOCK_MONOTONIC), last = 0;
	int fd = make_queue(config), some;
	struct cost cost;
	long size;

	for (size = 0; size < n; size += some) {
		some = n - size < BATCH ? n - size : BATCH;
		for (int i = 0; i < some; i++)
			items[i].key = check_rand();
		CHECK_EQ(pqmod_insert(fd, items, some, NULL, PQ_NO_WAIT), some);
	}
	cost.bytes = (double)stats_of(fd).bytes / n;
	for (; (some = pqmod_pop(fd, items, BATCH, PQ_NO_WAIT)) > 0; size -= some)
		for (int i = 0; i < some; last = items[i++].key)
			CHECK_GE(items[i].key, last);
	CHECK_EQ(size, 0);

	cost.ns = (double)(now(PQ_CLOCK_MONOTONIC) - start) / n;
	cost.moves = (double)stats_of(fd).moves / n;
	CHECK_LE(stats_of(fd).max_moves, 4096);
	close(fd);
	printf("# %ld items: %.0f ns, %.1f moves and %.1f bytes each\n", n, cost.ns, cost.moves,
	       cost.bytes);
	return cost;
}

static void compare(const struct pq_create *config)
{
	struct cost small = cost_per_item(config, 1000000), large = cost_per_item(config, 10000000);

	CHECK(large.moves <= 1.5 * small.moves);
	CHECK(large.bytes <= 1.1 * small.bytes);
}

TEST(plain)
{
	compare(CONFIG(.flags = 0));
}

TEST(with_handles)
{
	compare(CONFIG(.flags = PQ_HANDLES));
}

CHECK_MAIN()
