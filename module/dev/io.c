// SPDX-License-Identifier: GPL-2.0
/*
 * Batches between a caller's buffers and a queue, a chunk at a time. A chunk
 * passes through kernel memory: the queue must never work on memory that a
 * program can read or change under it.
 */
#include <linux/overflow.h>
#include <linux/sched/signal.h>
#include <linux/slab.h>

#include "io.h"

/* Longer chunks pin and lock less often; shorter ones stay in the first-level cache. */
#define CHUNK 512
/* The parallel heap takes a whole cycle for a chunk, however little of a node that fills. */
#define PARHEAP_CHUNK (PQ_PIN_BYTES / sizeof(struct pq_item))
/* Short batches allocate nothing, and no batch fails for want of a longer chunk. */
#define SMALL_CHUNK 16

struct chunk {
	size_t room;
	void *records;		/* items, handles or changes */
	void *results;		/* a handle or a byte for each */
	u64 small[SMALL_CHUNK * 3];
};

/* A chunk lasts through a wait, so the caller's cgroup pays for it. */
static void chunk_init(struct chunk *chunk, struct pq_devq *q, size_t n, size_t record,
		       size_t result)
{
	const gfp_t gfp = GFP_KERNEL_ACCOUNT | __GFP_NORETRY | __GFP_NOWARN;

	if (n > CHUNK)
		n = pq_engine_of(q->pq) == PQ_ENGINE_PARHEAP ? min(n, PARHEAP_CHUNK) : CHUNK;
	for (; n > SMALL_CHUNK; n /= 8) {
		chunk->records = kmalloc_array(n, record + result, gfp);
		if (chunk->records)
			break;
	}
	if (n <= SMALL_CHUNK) {
		n = SMALL_CHUNK;
		chunk->records = chunk->small;
	}
	chunk->room = n;
	chunk->results = chunk->records + n * record;
}

static void chunk_free(struct chunk *chunk)
{
	if (chunk->records != chunk->small)
		kfree(chunk->records);
}

/* Reads up to @n records, and leaves @from where it was. Returns how many. */
static __always_inline ssize_t chunk_read(struct chunk *chunk, struct iov_iter *from, size_t n,
					  size_t record)
{
	size_t bytes = copy_from_iter(chunk->records, min(n, chunk->room) * record, from);

	iov_iter_revert(from, bytes);
	return bytes < record ? -EFAULT : bytes / record;
}

/* Whether to go on to another chunk. */
static bool has_more(size_t done, size_t n)
{
	if (done == n)
		return false;
	cond_resched();
	return !fatal_signal_pending(current);
}

static size_t batch_size(const struct iov_iter *items)
{
	return min_t(size_t, iov_iter_count(items) / sizeof(struct pq_item), pq_limits_max_batch());
}

/* A page fault can take any time, so a call gives up its place among the waiters for one. */
static ssize_t pin_results(struct pq_wait *wait, struct pq_pin *pin, struct iov_iter *to, size_t n,
			   size_t size)
{
	if (wait->listed) {
		ssize_t room = pq_pin_get(pin, to, n, size, FOLL_NOFAULT);

		if (room > 0)
			return room;
		pq_wait_leave(wait);
	}
	return pq_pin_get(pin, to, n, size, 0);
}

/* Inserts what fits now of the @n items in @chunk, which may be none. */
static ssize_t insert_chunk(struct pq_wait *wait, struct chunk *chunk, size_t n,
			    struct iov_iter *handles)
{
	struct pq_pin pin;
	ssize_t ret;

	ret = pin_results(wait, &pin, handles, n, sizeof(u64));
	if (ret < 0)
		return ret;
	if (pq_wait_must_yield(wait))
		ret = -ENOSPC;
	else
		ret = pq_devq_insert(wait->q, chunk->records, ret, handles ? chunk->results : NULL);
	if (ret > 0)
		pq_wait_end(wait);
	pq_pin_put(&pin, chunk->results, ret > 0 ? ret * sizeof(u64) : 0);
	return ret == -ENOSPC ? 0 : ret;
}

ssize_t pq_io_insert(struct pq_devq *q, struct iov_iter *items, struct iov_iter *handles,
		     u64 timeout_ns)
{
	const size_t record = sizeof(struct pq_item);
	size_t n = batch_size(items), done = 0;
	struct pq_wait wait;
	struct chunk chunk;
	ssize_t ret, read;

	if (!n)
		return 0;

	chunk_init(&chunk, q, n, record, handles ? sizeof(u64) : 0);
	pq_wait_begin(&wait, q, &q->writers, U64_MAX, timeout_ns);
	do {
		read = chunk_read(&chunk, items, n - done, record);
		ret = min_t(ssize_t, read, 0);
		while (!ret)
			ret = insert_chunk(&wait, &chunk, read, handles) ?: pq_wait_turn(&wait);
		if (ret < 0)
			break;
		iov_iter_advance(items, ret * record);
		done += ret;
	} while (has_more(done, n));
	pq_wait_end(&wait);
	chunk_free(&chunk);

	ret = done ?: ret;
	if (iov_iter_count(items))
		pq_wait_report_short(q, &q->writers, U64_MAX, ret);
	return ret;
}

/* A pop or a lease in progress. */
struct pop {
	const struct pq_pop_request *request;
	struct pq_wait wait;
	struct chunk chunk;
	size_t done;
	u64 due;	/* fixed at the first item, so that the call does not chase the clock */
	bool drained;
};

/* Takes up to @n items into the chunk. */
static ssize_t take(struct pq_devq *q, struct pop *pop, size_t n)
{
	const struct pq_pop_request *request = pop->request;
	u64 now, until;

	if (pq_wait_must_yield(&pop->wait))
		return 0;
	/* As late as can be: a killed task would take the items with it. */
	if (pq_snapshot_help(q->pq) || fatal_signal_pending(current))
		return -EINTR;

	now = request->early ? U64_MAX : pq_clock_now(&q->clock);
	if (!pop->done)
		pop->due = min(request->limit, now);
	if (!request->handles)
		return pq_pop_batch(q->pq, pop->due, pop->chunk.records, n);

	/* The realtime clock may have been set back since the first chunk. */
	if (check_add_overflow(max(now, pop->due), request->lease_ns, &until))
		until = U64_MAX;
	return pq_lease_batch(q->pq, pop->due, until, pop->chunk.records, pop->chunk.results, n);
}

/* Delivers up to @n of the items that are there now, which may be none. */
static ssize_t pop_chunk(struct pq_devq *q, struct pop *pop, size_t n)
{
	const size_t record = sizeof(struct pq_item);
	struct pq_pin items, handles;
	ssize_t room, ret;
	size_t got = 0;

	ret = pin_results(&pop->wait, &items, pop->request->items, min(n, pop->chunk.room), record);
	if (ret < 0)
		return ret;
	room = pin_results(&pop->wait, &handles, pop->request->handles, ret, sizeof(u64));
	ret = room < 0 ? room : take(q, pop, room);
	if (ret > 0) {
		pq_wait_end(&pop->wait);
		got = ret;
		pop->drained = got < room;
	}
	if (room > 0)
		pq_pin_put(&handles, pop->chunk.results, got * sizeof(u64));
	pq_pin_put(&items, pop->chunk.records, got * record);
	return ret;
}

ssize_t pq_io_pop(struct pq_devq *q, const struct pq_pop_request *request)
{
	size_t n = batch_size(request->items);
	struct pop pop;
	ssize_t ret;

	if (!n)
		return 0;

	pop.request = request;
	pop.done = 0;
	chunk_init(&pop.chunk, q, n, sizeof(struct pq_item), request->handles ? sizeof(u64) : 0);
	pq_wait_begin(&pop.wait, q, &q->readers, request->limit, request->timeout_ns);
	do {
		do
			ret = pop_chunk(q, &pop, n - pop.done) ?: pq_wait_turn(&pop.wait);
		while (!ret);
		if (ret < 0)
			break;
		pop.done += ret;
	} while (!pop.drained && has_more(pop.done, n));
	pq_wait_end(&pop.wait);
	chunk_free(&pop.chunk);

	/* Part of an item counts: to its caller, that read() is short too. */
	ret = pop.done ?: ret;
	if (iov_iter_count(request->items))
		pq_wait_report_short(q, &q->readers, request->limit, ret);
	return ret;
}

/* The queue has handles, so its batches cannot fail. */
static __always_inline ssize_t edit(struct pq_devq *q, struct iov_iter *entries,
				    struct iov_iter *flags, bool cancel)
{
	const size_t record = cancel ? sizeof(u64) : sizeof(struct pq_change);
	size_t n = iov_iter_count(entries) / record, done = 0;
	ssize_t some, found = 0;
	struct chunk chunk;
	struct pq_pin pin;

	if (!n)
		return 0;

	chunk_init(&chunk, q, n, record, 1);
	do {
		some = chunk_read(&chunk, entries, n - done, record);
		if (some > 0)
			some = pq_pin_get(&pin, flags, some, 1, 0);
		if (some < 0)
			break;
		if (cancel)
			found += pq_cancel_batch(q->pq, chunk.records, some, chunk.results);
		else
			found += pq_update_batch(q->pq, chunk.records, some, chunk.results);
		pq_pin_put(&pin, chunk.results, some);
		iov_iter_advance(entries, some * record);
		done += some;
	} while (has_more(done, n));
	chunk_free(&chunk);

	return found ?: some < 0 ? some : -ENOENT;
}

ssize_t pq_io_cancel(struct pq_devq *q, struct iov_iter *handles, struct iov_iter *done)
{
	return edit(q, handles, done, true);
}

ssize_t pq_io_update(struct pq_devq *q, struct iov_iter *changes, struct iov_iter *done)
{
	return edit(q, changes, done, false);
}
