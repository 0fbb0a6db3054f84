// SPDX-License-Identifier: GPL-2.0
/* oneTBB's concurrent_priority_queue, on the same memory as the engines. */
#include <cerrno>
#include <new>
#include <oneapi/tbb/concurrent_priority_queue.h>

extern "C" {
#include "local.h"
}

#include "allocator.h"

namespace {
using queue = tbb::concurrent_priority_queue<pq_item, later, kernel_allocator<pq_item>>;

void *create(const bench_job *job)
{
	try {
		return new queue(bench_room(job));
	} catch (const std::bad_alloc &) {
		return reinterpret_cast<void *>(-ENOMEM);
	}
}

void destroy(void *q)
{
	delete static_cast<queue *>(q);
}

int insert(void *q, u64 key, u64 value)
{
	static_cast<queue *>(q)->push({ key, value });
	return 0;
}

bool pop(void *q, pq_item *item)
{
	return static_cast<queue *>(q)->try_pop(*item);
}
} // namespace

const bench_queue bench_tbb = {
	.name = "tbb",
	.flags = BENCH_Q_LOCKS,
	.create = create,
	.destroy = destroy,
	.insert = insert,
	.pop = pop,
};
