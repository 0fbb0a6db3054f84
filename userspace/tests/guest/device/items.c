// SPDX-License-Identifier: GPL-2.0
/* Items in and out: order, batches, handles, read and write. */
#include <sys/uio.h>

#include "common/device.h"

#define N 3000
#define ITEM sizeof(struct pq_item)

static struct pq_item in[N], out[N + 1];
static uint64_t handles[N];
static uint8_t done[N];

static int by_key_then_value(const void *a, const void *b)
{
	const struct pq_item *x = a, *y = b;

	if (x->key != y->key)
		return x->key < y->key ? -1 : 1;
	return x->value < y->value ? -1 : x->value > y->value;
}

/* Each value is the item's index. */
static void draw(uint64_t keys)
{
	for (size_t i = 0; i < N; i++)
		in[i] = (struct pq_item){ check_below(keys), i };
}

ENGINE_TEST(pops_in_order, 0)
{
	int fd = make_queue(&config);
	size_t n;

	draw(UINT64_MAX);
	in[7].key = 0;
	in[8].key = UINT64_MAX;
	for (size_t i = 0; i < N; i += n) {
		n = 1 + check_below(N - i);
		CHECK_EQ(pqmod_insert(fd, in + i, n, NULL, PQ_NO_WAIT), n);
	}
	CHECK_EQ(info_of(fd).size, N);
	CHECK_EQ(info_of(fd).engine, config.engine);
	for (size_t i = 0; i < N; i += n) {
		n = 1 + check_below(N - i);
		CHECK_EQ(pqmod_pop(fd, out + i, n, PQ_NO_WAIT), n);
	}
	CHECK_EQ(pqmod_pop(fd, out, 1, PQ_NO_WAIT), -EAGAIN);
	qsort(in, N, ITEM, by_key_then_value);
	CHECK(!memcmp(in, out, sizeof(in)));
	close(fd);
}

ENGINE_TEST(stable_ties_keep_their_order, PQ_STABLE)
{
	int fd = make_queue(&config);

	draw(5);
	CHECK_EQ(pqmod_insert(fd, in, N, NULL, PQ_NO_WAIT), N);
	CHECK_EQ(pqmod_pop(fd, out, N + 1, PQ_NO_WAIT), N);
	qsort(in, N, ITEM, by_key_then_value);
	CHECK(!memcmp(in, out, sizeof(in)));
	close(fd);
}

ENGINE_TEST(batches_cancel_and_update, PQ_HANDLES)
{
	static struct pq_change changes[N];
	static uint64_t odd[N / 2];
	int fd = make_queue(&config);

	draw(UINT64_MAX);
	CHECK_EQ(pqmod_insert(fd, in, N, handles, PQ_NO_WAIT), N);
	for (size_t i = 0; i < N / 2; i++)
		odd[i] = handles[2 * i + 1];
	CHECK_EQ(pqmod_cancel(fd, odd, N / 2, NULL), N / 2);

	for (size_t i = 0; i < N; i++)
		changes[i] = (struct pq_change){ handles[i], N - i };
	memset(done, 9, N);
	CHECK_EQ(pqmod_update(fd, changes, N, done), N / 2);
	for (size_t i = 0; i < N; i++)
		CHECK_EQ(done[i], !(i % 2));

	CHECK_EQ(pqmod_pop(fd, out, N, PQ_NO_WAIT), N / 2);
	for (size_t i = 0; i < N / 2; i++) {
		CHECK_EQ(out[i].key, 2 * i + 2);
		CHECK_EQ(out[i].value, N - out[i].key);
	}
	CHECK_EQ(pqmod_cancel(fd, handles, N, done), -ENOENT);
	CHECK(!memchr(done, 1, N));
	close(fd);
}

TEST(a_batch_goes_past_any_number_of_stale_handles)
{
	int fd = QUEUE(.flags = PQ_HANDLES);

	memset(handles, 0, sizeof(handles));
	handles[N / 2] = put_handle(fd, 1, 0);
	CHECK_EQ(pqmod_cancel(fd, handles, N, done), 1);
	CHECK(memchr(done, 1, N) == done + N / 2);
	close(fd);
}

ENGINE_TEST(a_stale_handle_touches_no_later_item, PQ_HANDLES)
{
	int fd = make_queue(&config);
	uint64_t stale = put_handle(fd, 1, 0), fresh;

	get(fd);
	fresh = put_handle(fd, 2, 0);
	CHECK_NE(fresh, stale);
	CHECK_EQ(pqmod_cancel(fd, &stale, 1, NULL), -ENOENT);
	CHECK_EQ(move(fd, stale, 9), -ENOENT);
	CHECK_EQ(move(fd, PQ_NO_HANDLE, 9), -ENOENT);
	CHECK_EQ(move(fd, UINT64_MAX, 9), -ENOENT);
	CHECK_EQ(stats_of(fd).fail_handle, 4);
	CHECK_EQ(get(fd).key, 2);
	close(fd);
}

ENGINE_TEST(an_update_counts_as_newly_queued, PQ_HANDLES | PQ_STABLE)
{
	int fd = make_queue(&config);
	uint64_t first = put_handle(fd, 5, 1);

	put(fd, 5, 2);
	CHECK_EQ(move(fd, first, 5), 1);
	CHECK_EQ(get(fd).value, 2);
	CHECK_EQ(get(fd).value, 1);
	close(fd);
}

ENGINE_TEST(peek_and_pop_until, 0)
{
	int fd = make_queue(&config);

	CHECK_EQ(pqmod_peek(fd, out), -EAGAIN);
	for (int key = 10; key; key--)
		put(fd, key, 100 + key);
	CHECK_EQ(pqmod_peek(fd, out), 0);
	CHECK(out->key == 1 && out->value == 101);
	CHECK_EQ(pqmod_pop_until(fd, 0, out, N, PQ_NO_WAIT), -EAGAIN);
	CHECK_EQ(pqmod_pop_until(fd, 4, out, N, PQ_NO_WAIT), 4);
	CHECK_EQ(get(fd).key, 5);
	close(fd);
}

TEST(one_call_inserts_256_and_pops_256)
{
	struct pq_exchange arg = {
		.insert = { .items = (uintptr_t)out, .count = 256 },
		.pop = { .items = (uintptr_t)out, .count = 256 },
	};
	int fd = QUEUE();

	for (int i = 0; i < 256; i++) {
		put(fd, 2 * i, 0);
		out[i].key = 2 * i + 1;
	}
	CHECK_EQ(pqmod_reset_stats(fd), 0);
	CHECK_EQ(ioctl(fd, PQ_IOC_EXCHANGE, &arg), 512);
	for (int i = 0; i < 256; i++)
		CHECK_EQ(out[i].key, i);
	CHECK_EQ(stats_of(fd).inserts, 256);
	CHECK_EQ(stats_of(fd).pops, 256);
	close(fd);
}

TEST(a_parheap_gets_whole_nodes)
{
	static struct pq_item node[8192];
	int fd = QUEUE(.engine = PQ_ENGINE_PARHEAP, .tuning.par_batch = ARRAY_SIZE(node));

	CHECK_EQ(write(fd, node, sizeof(node)), sizeof(node));
	CHECK_EQ(pqmod_reset_stats(fd), 0);
	CHECK_EQ(read(fd, node, sizeof(node)), sizeof(node));
	/* Giving memory back takes the lock too. */
	CHECK_LT(stats_of(fd).locks, 8);
	close(fd);
}

TEST(exchange_pops_only_after_a_whole_insert)
{
	int fd = QUEUE(.max_items = 3, .flags = PQ_HANDLES);

	draw(100);
	CHECK_EQ(pqmod_exchange(fd, in, 0, NULL, out, 1, PQ_NO_WAIT), -EAGAIN);
	CHECK_EQ(pqmod_exchange(fd, in, 2, NULL, out, 5, PQ_NO_WAIT), 4);
	CHECK_EQ(pqmod_exchange(fd, in, 4, handles, out, 1, PQ_NO_WAIT), 3);
	CHECK_EQ(pqmod_exchange(fd, in, 1, NULL, out, 1, PQ_NO_WAIT), -EAGAIN);
	CHECK_EQ(pqmod_cancel(fd, handles, 3, NULL), 3);
	close(fd);
}

TEST(empty_batches_do_nothing)
{
	int fd = QUEUE(.flags = PQ_HANDLES);

	CHECK_EQ(pqmod_insert(fd, NULL, 0, NULL, PQ_FOREVER), 0);
	CHECK_EQ(pqmod_pop(fd, NULL, 0, PQ_FOREVER), 0);
	CHECK_EQ(pqmod_exchange(fd, NULL, 0, NULL, NULL, 0, PQ_FOREVER), 0);
	CHECK_EQ(pqmod_cancel(fd, NULL, 0, NULL), 0);
	CHECK_EQ(pqmod_update(fd, NULL, 0, NULL), 0);
	CHECK_EQ(read(fd, out, 0), 0);
	CHECK_EQ(write(fd, in, 0), 0);
	close(fd);
}

TEST(read_and_write_carry_whole_items)
{
	int fd = QUEUE();

	draw(100);
	CHECK_EQ(SYS(write(fd, in, ITEM - 1)), -EINVAL);
	CHECK_EQ(SYS(write(fd, in, ITEM + 1)), -EINVAL);
	CHECK_EQ(write(fd, in, 3 * ITEM), 3 * ITEM);
	CHECK_EQ(SYS(read(fd, out, ITEM - 1)), -EINVAL);
	CHECK_EQ(read(fd, out, 2 * ITEM - 1), ITEM);
	CHECK_EQ(read(fd, out, sizeof(out)), 2 * ITEM);
	CHECK_EQ(SYS(lseek(fd, 0, SEEK_SET)), -ESPIPE);
	close(fd);
}

TEST(buffers_need_no_alignment)
{
	char *buffer = (char *)before_guard(sizeof(in) + 16);
	int fd = QUEUE(.flags = PQ_STABLE);

	for (int shift = 1; shift < 16; shift += 7) {
		draw(UINT64_MAX);
		memcpy(buffer + shift, in, sizeof(in));
		CHECK_EQ(write(fd, buffer + shift, sizeof(in)), sizeof(in));
		CHECK_EQ(read(fd, buffer + shift, sizeof(in)), sizeof(in));
		qsort(in, N, ITEM, by_key_then_value);
		CHECK(!memcmp(in, buffer + shift, sizeof(in)));
	}
	close(fd);
}

TEST(vectors)
{
	struct iovec from[] = { { in, 8 }, { &in->value, 8 + 999 * ITEM } };
	struct iovec to[] = { { NULL, 0 }, { out, ITEM }, { NULL, 0 }, { out + 1, 900 * ITEM } };
	struct iovec torn[] = { { out, ITEM + 8 }, { out + 2, ITEM + 8 } };
	int fd = QUEUE(.flags = PQ_STABLE);

	draw(UINT64_MAX);
	CHECK_EQ(writev(fd, from, 2), 1000 * ITEM);
	CHECK_EQ(readv(fd, to, 4), 901 * ITEM);
	qsort(in, 1000, ITEM, by_key_then_value);
	CHECK(!memcmp(in, out, 901 * ITEM));

	CHECK_EQ(readv(fd, torn, 2), ITEM);
	torn[0].iov_len = 8;
	CHECK_EQ(SYS(readv(fd, torn, 2)), -EINVAL);
	CHECK_EQ(get(fd).key, in[902].key);
	close(fd);
}

TEST(a_batch_ends_where_its_buffer_does)
{
	struct pq_item *two = before_guard(2 * ITEM + 8);
	uint64_t *three = before_guard(3 * sizeof(*three));
	int fd = QUEUE(.flags = PQ_HANDLES | PQ_STABLE);

	for (size_t i = 0; i < 10; i++)
		in[i] = (struct pq_item){ 0, i };
	CHECK_EQ(pqmod_insert(fd, in, 10, three, PQ_NO_WAIT), 3);
	CHECK_EQ(pqmod_pop(fd, two, 10, PQ_NO_WAIT), 2);
	CHECK_EQ(pqmod_pop(fd, two + 2, 1, PQ_NO_WAIT), -EFAULT);
	CHECK_EQ(pqmod_cancel(fd, three, 10, done), 1);
	CHECK(!memcmp(done, "\0\0\1", 3));
	CHECK_EQ(pqmod_insert(fd, two, 10, NULL, PQ_NO_WAIT), 2);
	CHECK_EQ(info_of(fd).size, 2);
	close(fd);
}

TEST(reserving_allocates_ahead)
{
	int fd = QUEUE(.max_items = 100000);

	CHECK_EQ(pqmod_reserve(fd, 100001), -EINVAL);
	CHECK_LT(stats_of(fd).bytes, 100000 * ITEM);
	CHECK_EQ(pqmod_reserve(fd, 100000), 0);
	CHECK_GE(stats_of(fd).bytes, 100000 * ITEM);
	CHECK_EQ(pqmod_reserve(fd, 0), 0);
	CHECK_LT(stats_of(fd).bytes, 100000 * ITEM);
	close(fd);
}

CHECK_MAIN()
