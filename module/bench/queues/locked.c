// SPDX-License-Identifier: GPL-2.0
/* Our engines behind struct pq. */
#include <linux/err.h>
#include <linux/minmax.h>
#include <linux/mm.h>
#include <linux/pq.h>
#include <linux/slab.h>

#include "../loop.h"

struct locked {
	struct pq *pq;
	u64 now, span;	/* leases: the last key taken, and how far beyond it keys reach */
	u64 handle[];	/* by timer ID, as its users would keep them; or those of a lease */
};

static void locked_destroy(void *q)
{
	struct locked *l = q;

	pq_destroy(l->pq, NULL, NULL);
	kvfree(l);
}

static void *locked_create(const struct bench_job *job)
{
	struct pq_config config = {
		.name = "pqbench",
		.engine = bench_engine_id(job->queue),
		.flags = job->queue_flags,
		.tuning = job->tuning,
	};
	size_t handles = job->queue_flags & PQ_HANDLES ? job->size : 0;
	struct locked *l = kvzalloc(struct_size(l, handle, handles), GFP_KERNEL | __GFP_NOWARN);
	int err;

	if (!l)
		return ERR_PTR(-ENOMEM);
	l->pq = pq_create(&config, GFP_KERNEL);
	if (IS_ERR(l->pq)) {
		err = PTR_ERR(l->pq);
		kvfree(l);
		return ERR_PTR(err);
	}
	err = job->flags & BENCH_COUNT ? 0 : pq_reserve(l->pq, bench_room(job), GFP_KERNEL);
	if (err) {
		locked_destroy(l);
		return ERR_PTR(err);
	}
	return l;
}

static __always_inline struct pq *pq_of(void *q)
{
	return ((struct locked *)q)->pq;
}

static size_t locked_bytes(void *q)
{
	struct pq_stats stats;

	pq_get_stats(pq_of(q), &stats);
	return stats.bytes;
}

static u64 locked_max_moves(void *q)
{
	struct pq_stats stats;

	pq_get_stats(pq_of(q), &stats);
	return stats.max_moves;
}

static __always_inline int locked_insert(void *q, u64 key, u64 value)
{
	return pq_insert(pq_of(q), key, value, GFP_KERNEL);
}

static __always_inline bool locked_pop(void *q, struct pq_item *item)
{
	return pq_pop(pq_of(q), item);
}

static void locked_loop(struct bench_thread *t, enum bench_phase phase, size_t count)
{
	bench_steps(t, phase, count, false, locked_insert, locked_pop);
}

static int locked_insert_batch(void *q, const struct pq_item *items, size_t n)
{
	while (n) {
		ssize_t done = pq_insert_batch(pq_of(q), items, n, NULL, GFP_KERNEL);

		if (done < 0)
			return done;
		items += done;
		n -= done;
	}
	return 0;
}

static size_t locked_pop_batch(void *q, struct pq_item *items, size_t n)
{
	return pq_pop_batch(pq_of(q), U64_MAX, items, n);
}

static __always_inline int locked_arm(void *q, u32 id, u64 key)
{
	struct locked *l = q;

	if (l->handle[id] != PQ_NO_HANDLE)
		return pq_update(l->pq, l->handle[id], key);
	return pq_insert_handle(l->pq, key, id, &l->handle[id], GFP_KERNEL);
}

static __always_inline void locked_cancel(void *q, u32 id)
{
	struct locked *l = q;

	if (l->handle[id] != PQ_NO_HANDLE)
		pq_cancel(l->pq, l->handle[id], NULL);
	l->handle[id] = PQ_NO_HANDLE;
}

static void locked_rearm(struct bench_thread *t, size_t count)
{
	bench_rearm_loop(t, count, locked_arm, locked_cancel);
}

static int locked_arm_batch(void *q, struct pq_change *changes, size_t n)
{
	struct locked *l = q;
	ssize_t done;
	size_t i;

	for (i = 0; i < n; i++)
		changes[i].handle = l->handle[changes[i].handle];
	done = pq_update_batch(l->pq, changes, n, NULL);
	if (done < 0)
		return done;
	return done == n ? 0 : -ESTALE;
}

static bool locked_expire(void *q, u64 limit, struct pq_item *item)
{
	struct locked *l = q;

	if (!pq_pop_until(l->pq, limit, item))
		return false;
	l->handle[item->value] = PQ_NO_HANDLE;
	return true;
}

const struct bench_queue bench_locked = {
	.flags = BENCH_Q_LOCKS,
	.create = locked_create,
	.destroy = locked_destroy,
	.bytes = locked_bytes,
	.max_moves = locked_max_moves,
	.insert = locked_insert,
	.pop = locked_pop,
	.loop = locked_loop,
	.insert_batch = locked_insert_batch,
	.pop_batch = locked_pop_batch,
	.arm = locked_arm,
	.rearm = locked_rearm,
	.arm_batch = locked_arm_batch,
	.cancel = locked_cancel,
	.expire = locked_expire,
};

/* The same queue, used for jobs: an item is leased, and then acknowledged. */

static void *leased_create(const struct bench_job *job)
{
	struct locked *l;

	if (job->threads > 1 || job->keys > BENCH_UNIFORM || !(job->queue_flags & PQ_HANDLES))
		return ERR_PTR(-EOPNOTSUPP);
	l = locked_create(job);
	if (!IS_ERR(l))
		l->span = BENCH_LONGEST * BENCH_MEAN_PER_ITEM * job->size;
	return l;
}

static size_t leased_pop_batch(void *q, struct pq_item *items, size_t n)
{
	struct locked *l = q;
	u64 limit = l->now + l->span;
	ssize_t got = pq_lease_batch(l->pq, limit, limit + 1, items, l->handle, n);

	if (got <= 0 || pq_cancel_batch(l->pq, l->handle, got, NULL) != got)
		return 0;
	l->now = items[got - 1].key;
	return got;
}

static bool leased_pop(void *q, struct pq_item *item)
{
	return leased_pop_batch(q, item, 1);
}

const struct bench_queue bench_leased = {
	.flags = BENCH_Q_LOCKS,
	.create = leased_create,
	.destroy = locked_destroy,
	.bytes = locked_bytes,
	.max_moves = locked_max_moves,
	.insert = locked_insert,
	.pop = leased_pop,
	.insert_batch = locked_insert_batch,
	.pop_batch = leased_pop_batch,
};
