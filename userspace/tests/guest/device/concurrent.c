// SPDX-License-Identifier: GPL-2.0
/* Several CPUs on one queue: no pop out of order, no item lost, no sleeper forgotten. */
#include "common/device.h"

#define PRODUCERS 3
#define EACH 1500
#define TOTAL (PRODUCERS * EACH)

/* Item i is the (i % EACH)th of producer i / EACH. */
static uint64_t keys[TOTAL];
static unsigned int inserted[PRODUCERS];
static uint8_t seen[TOTAL];

static long produce(struct call *call)
{
	uint64_t random = keys[call->arg];
	struct pq_item items[8];
	int n;

	run_on_cpu(call->arg + 1);
	for (unsigned int done = 0; done < EACH; done += n) {
		n = 1 + check_rand_r(&random) % ARRAY_SIZE(items);
		if (n > EACH - done)
			n = EACH - done;
		for (int i = 0; i < n; i++) {
			items[i].value = call->arg * EACH + done + i;
			items[i].key = keys[items[i].value];
		}
		n = pqmod_insert(call->fd, items, n, NULL, PATIENCE);
		CHECK_GT(n, 0);
		__atomic_store_n(&inserted[call->arg], done + n, __ATOMIC_RELEASE);
	}
	return 0;
}

static void start_producers(struct call **calls, int fd)
{
	memset(inserted, 0, sizeof(inserted));
	memset(seen, 0, sizeof(seen));
	for (int i = 0; i < TOTAL; i++)
		keys[i] = check_rand();
	for (int i = 0; i < PRODUCERS; i++)
		calls[i] = start_call(produce, fd, i);
}

static void receive(struct pq_item item)
{
	CHECK_LT(item.value, TOTAL);
	CHECK_EQ(item.key, keys[item.value]);
	CHECK_EQ(__atomic_fetch_add(&seen[item.value], 1, __ATOMIC_RELAXED), 0);
}

/* No item whose insert had returned before a pop began may be smaller than what that leaves. */
ENGINE_TEST(pops_are_exact, 0)
{
	static unsigned int pending[TOTAL];
	unsigned int known[PRODUCERS] = { 0 }, count = 0;
	struct call *calls[PRODUCERS];
	struct pq_item items[4];
	int fd, n;

	config.max_items = 600;
	fd = make_queue(&config);
	start_producers(calls, fd);
	for (int left = TOTAL; left; left -= n) {
		for (int p = 0; p < PRODUCERS; p++)
			while (known[p] < __atomic_load_n(&inserted[p], __ATOMIC_ACQUIRE))
				pending[count++] = p * EACH + known[p]++;
		n = pqmod_pop(fd, items, 1 + check_below(ARRAY_SIZE(items)), PATIENCE);
		CHECK_GT(n, 0);
		for (int i = 0; i < n; i++)
			receive(items[i]);
		for (unsigned int i = count; i--;) {
			if (seen[pending[i]])
				pending[i] = pending[--count];
			else
				for (int j = 0; j < n; j++)
					CHECK_GE(keys[pending[i]], items[j].key);
		}
	}
	for (int i = 0; i < PRODUCERS; i++)
		finish(calls[i], NULL);
	CHECK_EQ(info_of(fd).size, 0);
	close(fd);
}

static long consume(struct call *call)
{
	run_on_cpu(call->arg);
	for (int i = 0; i < EACH; i++) {
		/* A timeout would look once more, and so hide a lost wake-up. */
		CHECK_EQ(pqmod_pop(call->fd, &call->item, 1, PQ_FOREVER), 1);
		receive(call->item);
	}
	return 0;
}

TEST(a_tiny_queue_wakes_both_sides)
{
	struct call *producers[PRODUCERS], *consumers[PRODUCERS];
	int fd = QUEUE(.max_items = 4);

	start_producers(producers, fd);
	for (int i = 0; i < PRODUCERS; i++)
		consumers[i] = start_call(consume, fd, i);
	for (int i = 0; i < PRODUCERS; i++) {
		finish(producers[i], NULL);
		finish(consumers[i], NULL);
	}
	CHECK(!memchr(seen, 0, TOTAL));
	close(fd);
}

static uint64_t handles[TOTAL];

static long cancel_all(struct call *call)
{
	uint8_t done[10];

	run_on_cpu(call->arg);
	for (int i = 0; i < TOTAL; i += 10) {
		int ret = pqmod_cancel(call->fd, handles + i, 10, done);

		CHECK(ret > 0 || ret == -ENOENT);
		for (int j = 0; j < 10; j++)
			if (done[j])
				receive((struct pq_item){ keys[i + j], i + j });
	}
	return 0;
}

TEST(a_pop_and_a_cancel_never_both_get_an_item)
{
	static struct pq_item items[TOTAL];
	int fd = QUEUE(.flags = PQ_HANDLES), n;
	struct call *calls[2];

	memset(seen, 0, sizeof(seen));
	for (int i = 0; i < TOTAL; i++) {
		keys[i] = i;
		items[i] = (struct pq_item){ i, i };
	}
	CHECK_EQ(pqmod_insert(fd, items, TOTAL, handles, PQ_NO_WAIT), TOTAL);
	for (int i = 0; i < 2; i++)
		calls[i] = start_call(cancel_all, fd, i + 1);
	while ((n = pqmod_pop(fd, items, 2, PQ_NO_WAIT)) > 0)
		while (n--)
			receive(items[n]);
	for (int i = 0; i < 2; i++)
		finish(calls[i], NULL);
	CHECK(!memchr(seen, 0, TOTAL));
	close(fd);
}

CHECK_MAIN()
