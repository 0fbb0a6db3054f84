/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Exact priority queues that lock for you. See Documentation/kernel-api.rst.
 */
#ifndef _LINUX_PQ_H
#define _LINUX_PQ_H

#include <linux/limits.h>
#include <linux/types.h>
#include <uapi/linux/pq.h>

struct pq;

/* Gets each item that is left in a queue being destroyed, in any order. May sleep. */
typedef void (*pq_item_fn)(const struct pq_item *item, void *data);

/**
 * enum pq_event - why a queue notifies its owner
 * @PQ_EVENT_FIRST: An insert or update may have made the given key the smallest.
 *	Whoever found the queue empty, or found its smallest key with pq_peek(),
 *	hears of the next insert or update that puts a smaller key first.
 * @PQ_EVENT_ROOM: An item has left since an insert or pq_full() found the queue full.
 */
enum pq_event {
	PQ_EVENT_FIRST,
	PQ_EVENT_ROOM,
};

/* The queue gets no folder in debugfs, and joins the totals only when it is destroyed. */
#define PQ_NO_DEBUGFS 0x10000

/**
 * struct pq_config - what pq_create() makes
 * @name: Shown in debugfs. Not kept, and may be %NULL.
 * @engine: One of ``PQ_ENGINE_*``.
 * @flags: Any of %PQ_STABLE, %PQ_HANDLES, %PQ_UNBUFFERED and %PQ_NO_DEBUGFS.
 * @max_items: Inserts fail once the queue holds so many. Zero means %PQ_MAX_ITEMS.
 * @tuning: Parameters of the engine.
 * @notify: If set, called with no lock of the queue held, in the context of
 *	the call that caused @event. Calls from several CPUs may overlap, and
 *	arrive in any order.
 * @data: For @notify.
 *
 * All zeroes give a plain queue on the default engine.
 */
struct pq_config {
	const char *name;
	u32 engine;
	u32 flags;
	size_t max_items;
	struct pq_tuning tuning;
	void (*notify)(void *data, enum pq_event event, u64 key);
	void *data;
};

struct pq *pq_create(const struct pq_config *config, gfp_t gfp);
void pq_destroy(struct pq *q, pq_item_fn fn, void *data);
int pq_reserve(struct pq *q, size_t n, gfp_t gfp);

int pq_insert(struct pq *q, u64 key, u64 value, gfp_t gfp);
int pq_insert_handle(struct pq *q, u64 key, u64 value, u64 *handle, gfp_t gfp);
ssize_t pq_insert_batch(struct pq *q, const struct pq_item *items, size_t n, u64 *handles,
			gfp_t gfp);

bool pq_peek(struct pq *q, struct pq_item *item);
bool pq_pop(struct pq *q, struct pq_item *item);
bool pq_pop_until(struct pq *q, u64 limit, struct pq_item *item);
size_t pq_pop_batch(struct pq *q, u64 limit, struct pq_item *items, size_t n);
ssize_t pq_lease_batch(struct pq *q, u64 limit, u64 until, struct pq_item *items, u64 *handles,
		       size_t n);

int pq_cancel(struct pq *q, u64 handle, u64 *value);
int pq_update(struct pq *q, u64 handle, u64 key);
ssize_t pq_cancel_batch(struct pq *q, const u64 *handles, size_t n, u8 *done);
ssize_t pq_update_batch(struct pq *q, const struct pq_change *changes, size_t n, u8 *done);

size_t pq_size(struct pq *q);
bool pq_full(struct pq *q);
u64 pq_id(const struct pq *q);
u32 pq_engine_of(const struct pq *q);
void pq_get_stats(struct pq *q, struct pq_stats *stats);
void pq_reset_stats(struct pq *q);

#endif /* _LINUX_PQ_H */
