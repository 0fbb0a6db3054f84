// SPDX-License-Identifier: GPL-2.0
/* C++'s std::priority_queue, inlined into the loops, on the same memory as the engines. */
#include <cerrno>
#include <new>
#include <queue>
#include <vector>

extern "C" {
#include "bench/loop.h"
#include "local.h"
}

#include "allocator.h"

namespace {
struct heap : std::priority_queue<pq_item, std::vector<pq_item, kernel_allocator<pq_item>>, later> {
	using priority_queue::c;
};

void *create(const bench_job *job)
{
	heap *h = nullptr;

	try {
		h = new heap;
		h->c.reserve(bench_room(job));
		return h;
	} catch (const std::bad_alloc &) {
		delete h;
		return reinterpret_cast<void *>(-ENOMEM);
	}
}

void destroy(void *q)
{
	delete static_cast<heap *>(q);
}

size_t bytes(void *q)
{
	return static_cast<heap *>(q)->c.capacity() * sizeof(pq_item);
}

__always_inline int insert(void *q, u64 key, u64 value)
{
	static_cast<heap *>(q)->push({ key, value });
	return 0;
}

__always_inline bool pop(void *q, pq_item *item)
{
	heap *h = static_cast<heap *>(q);

	if (unlikely(h->empty()))
		return false;
	*item = h->top();
	h->pop();
	return true;
}

__flatten void loop(bench_thread *t, bench_phase phase, size_t count)
{
	bench_loop(t, phase, count, insert, pop);
}

/* An empty queue is built as the constructor from a range builds it. */
int insert_batch(void *q, const pq_item *items, size_t n)
{
	heap *h = static_cast<heap *>(q);

	if (h->empty()) {
		h->c.assign(items, items + n);
		std::make_heap(h->c.begin(), h->c.end(), later());
		return 0;
	}
	for (size_t i = 0; i < n; i++)
		h->push(items[i]);
	return 0;
}
} // namespace

const bench_queue bench_stdpq = {
	.name = "stdpq",
	.create = create,
	.destroy = destroy,
	.bytes = bytes,
	.insert = insert,
	.pop = pop,
	.loop = loop,
	.insert_batch = insert_batch,
};
