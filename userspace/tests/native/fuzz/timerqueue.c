// SPDX-License-Identifier: GPL-2.0
/*
 * Drives a pq_timerqueue beside the reference queue. Each three bytes of the input are a
 * run of calls of one sort, a change in the pattern of deadlines, or a change in the stock.
 */
#include <linux/ktime.h>
#include <linux/slab.h>
#include <shim.h>

#include "tests/check.h"
#include "tests/native/common/head.h"

#define CAPACITY 8192

/* Nodes that one input may handle, so that none is slow. */
#define MAX_WORK 30000

static u64 key, stride, noise;

static ktime_t next_key(void)
{
	key += stride;
	return (ktime_t)(key ^ (check_rand() & noise));
}

static void call(struct head *h, u8 sort, u8 how)
{
	u32 id = check_below(CAPACITY);

	if (h->ref.size && (sort == 2 || how % 4))
		id = how % 2 ? reference_any(&h->ref) : reference_first(&h->ref);
	if (sort < 2 && h->ref.size < CAPACITY)
		head_add(h, next_key());
	else if (sort == 2 && h->ref.size)
		head_del(h, id);
	else
		head_move(h, id, next_key());
}

/* Returns the work done. */
static u32 command(struct head *h, u8 sort, u8 a, u8 b)
{
	u32 n = (1U + a % 32) << a / 32;

	switch (sort) {
	case 0 ... 3:
		for (u32 i = 0; i < n; i++)
			call(h, sort, b);
		return n;
	case 4:
		key = (u64)(a - 128) << b % 64;
		break;
	case 5:
		stride = (u64)(a - 128) << b % 64;
		break;
	case 6:
		noise = U64_MAX >> a % 64 >> 1 << b % 64;
		break;
	case 7:
		pq_stock_kib = a;
		shim_fail_all(b & 1);
		shim_set_cpu(b / 2 % 4);
		break;
	case 8:
		shim_clock_advance(a % 2 * NSEC_PER_SEC);
		break;
	case 9:
		pq_timerqueue_prepare(n, GFP_KERNEL);
		break;
	case 10:
		head_iterate(h);
		return h->ref.size;
	default:
		head_clear(h);
	}
	return 100;
}

int LLVMFuzzerTestOneInput(const u8 *data, size_t size);

int LLVMFuzzerTestOneInput(const u8 *data, size_t size)
{
	static struct head h;

	check_state.pid = getpid();
	check_state.random = 1;
	check_in_runner = true;
	if (setjmp(check_state.escape))
		abort();

	key = 0;
	stride = 0;
	noise = 0xffff;
	pq_stock_kib = 2048;
	shim_fail_all(false);
	shim_set_cpu(0);
	shim_clock_simulate(0);
	head_start(&h, CAPACITY);
	for (size_t i = 0, work = 0; i + 3 <= size && work < MAX_WORK; i += 3)
		work += command(&h, data[i] % 12, data[i + 1], data[i + 2]);
	head_iterate(&h);
	head_finish(&h);
	CHECK_EQ(shim_take_warnings(), 0);
	CHECK_EQ(shim_live_bytes(), 0);
	return 0;
}
