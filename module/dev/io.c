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
	void *results;		/* at most 12 bytes for each */
	u32 small[SMALL_CHUNK * 7] __aligned(8);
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
	if (chunk->records != (void *)chunk->small)
		kfree(chunk->records);
}

/* Reads up to @n records, and leaves @from where it was. Returns how many. */
static __always_inline ssize_t chunk_read(struct chunk *chunk, struct iov_iter *from, size_t n,
					  size_t record)
{
	size_t bytes = copy_from_iter(chunk->records, min(n, chunk->room) * record, from);

	iov_iter_revert(from, bytes);
	/* A copy may stop well before the fault, so only one of a single record tells. */
	if (unlikely(bytes < record && n > 1)) {
		bytes = copy_from_iter(chunk->records, record, from);
		iov_iter_revert(from, bytes);
	}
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
	if (pq_file_hung_up(wait->terms.file))
		ret = -EIDRM;
	else if (pq_wait_must_yield(wait))
		ret = -ENOSPC;
	else
		ret = pq_devq_insert(wait->q, chunk->records, ret, handles ? chunk->results : NULL);
	if (ret > 0)
		pq_wait_end(wait);
	pq_pin_put(&pin, chunk->results, ret > 0 ? ret * sizeof(u64) : 0);
	return ret == -ENOSPC ? 0 : ret;
}

ssize_t pq_io_insert(struct pq_devq *q, struct iov_iter *items, struct iov_iter *handles,
		     const struct pq_wait_terms *terms)
{
	const size_t record = sizeof(struct pq_item);
	size_t n = batch_size(items), done = 0;
	struct pq_wait wait;
	struct chunk chunk;
	ssize_t ret, read;

	if (!n)
		return 0;

	chunk_init(&chunk, q, n, record, handles ? sizeof(u64) : 0);
	pq_wait_begin(&wait, q, &q->writers, U64_MAX, terms);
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

/* A lease's results in its chunk are the handles, and then the attempts. */
#define LEASE_RESULT (sizeof(u64) + sizeof(u32))

static u32 *attempts_of(const struct pop *pop)
{
	return pop->request->handles ? pop->chunk.results + pop->chunk.room * sizeof(u64) : NULL;
}

/* Takes up to @n items into the chunk. */
static ssize_t take(struct pq_devq *q, struct pop *pop, size_t n)
{
	const struct pq_pop_request *request = pop->request;
	struct pq_item *items = pop->chunk.records;
	u64 now, until;
	ssize_t ret;

	if (pq_snapshot_help(q->pq))
		return -EINTR;
	if (pq_file_hung_up(request->terms.file))
		return -EIDRM;
	if (pq_wait_must_yield(&pop->wait))
		return 0;

	now = request->early ? U64_MAX : pq_clock_now(&q->clock);
	if (!pop->done)
		pop->due = min(request->limit, now);
	/* The realtime clock may have been set back since the first chunk. */
	now = max(now, pop->due);
	if (check_add_overflow(now, request->lease_ns, &until))
		until = U64_MAX;

	if (request->handles)
		ret = pq_lease_counted(q->pq, pop->due, until, items, pop->chunk.results,
				       attempts_of(pop), n);
	else
		ret = pq_pop_batch(q->pq, pop->due, items, n);
	if (ret > 0 && q->clock.id && !request->early)
		pq_devq_delivered(q, now, items, attempts_of(pop), ret);
	return ret;
}

/* Delivers up to @n of the items that are there now, which may be none. */
static ssize_t pop_chunk(struct pq_devq *q, struct pop *pop, size_t n)
{
	const struct pq_pop_request *request = pop->request;
	const size_t record = sizeof(struct pq_item);
	struct pq_pin items, handles, attempts;
	ssize_t room, ret;
	size_t got = 0;

	ret = pin_results(&pop->wait, &items, request->items, min(n, pop->chunk.room), record);
	if (ret < 0)
		return ret;
	ret = pin_results(&pop->wait, &handles, request->handles, ret, sizeof(u64));
	if (ret < 0)
		goto put_items;
	ret = pin_results(&pop->wait, &attempts, request->attempts, ret, sizeof(u32));
	if (ret < 0)
		goto put_handles;

	room = ret;
	ret = take(q, pop, room);
	if (ret > 0) {
		pq_wait_end(&pop->wait);
		got = ret;
		pop->drained = got < room;
	}
	pq_pin_put(&attempts, attempts_of(pop), got * sizeof(u32));
put_handles:
	pq_pin_put(&handles, pop->chunk.results, got * sizeof(u64));
put_items:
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
	chunk_init(&pop.chunk, q, n, sizeof(struct pq_item), request->handles ? LEASE_RESULT : 0);
	pq_wait_begin(&pop.wait, q, &q->readers, request->limit, &request->terms);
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
ssize_t pq_io_edit(struct pq_devq *q, enum pq_edit_kind kind, struct iov_iter *entries,
		   struct iov_iter *flags)
{
	const size_t record = kind == PQ_EDIT_UPDATE ? sizeof(struct pq_change) : sizeof(u64);
	size_t n = iov_iter_count(entries) / record, done = 0;
	ssize_t some, found = 0;
	struct chunk chunk;
	struct pq_pin pin;

	if (!n)
		return 0;

	chunk_init(&chunk, q, n, record, 1);
	do {
		some = pq_snapshot_help(q->pq) ?: chunk_read(&chunk, entries, n - done, record);
		if (some > 0)
			some = pq_pin_get(&pin, flags, some, 1, 0);
		if (some < 0)
			break;
		if (kind == PQ_EDIT_CANCEL)
			found += pq_cancel_batch(q->pq, chunk.records, some, chunk.results);
		else if (kind == PQ_EDIT_WITHDRAW)
			found += pq_withdraw_batch(q->pq, chunk.records, some, chunk.results);
		else
			found += pq_update_batch(q->pq, chunk.records, some, chunk.results);
		pq_pin_put(&pin, chunk.results, some);
		iov_iter_advance(entries, some * record);
		done += some;
	} while (has_more(done, n));
	chunk_free(&chunk);

	return found ?: some < 0 ? some : -ENOENT;
}
