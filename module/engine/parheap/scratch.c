// SPDX-License-Identifier: GPL-2.0
/*
 * What the parallel heap's callers do side by side, outside the lock. All of it
 * is optional: whatever finds no free scratch array is done under the lock instead.
 */
#include <linux/cpumask.h>
#include <linux/errno.h>
#include <linux/minmax.h>
#include <linux/mm.h>
#include <linux/slab.h>
#include <linux/smp.h>
#include <linux/string.h>

#include "internal.h"

/* A shorter batch is sorted in less time than it takes to get a scratch array. */
#define MIN_PREPARED 16

int pq_par_scratch_create(struct parheap *h, gfp_t gfp)
{
	while (h->nr_scratch < min_t(unsigned int, num_possible_cpus(), PAR_MAX_SCRATCH)) {
		struct pq_item *items = kvmalloc_array(2 * h->r, sizeof(*items), gfp);

		if (!items)
			return -ENOMEM;
		h->scratch[h->nr_scratch++].items = items;
	}
	return 0;
}

void pq_par_scratch_destroy(struct parheap *h)
{
	while (h->nr_scratch)
		kvfree(h->scratch[--h->nr_scratch].items);
}

static struct pq_item *get_scratch(struct parheap *h)
{
	unsigned int cpu = raw_smp_processor_id(), i;

	for (i = 0; i < h->nr_scratch; i++) {
		struct par_scratch *scratch = &h->scratch[(cpu + i) % h->nr_scratch];

		/* Fully ordered; pairs with the release in put_scratch(). */
		if (!atomic_read(&scratch->taken) && !atomic_xchg(&scratch->taken, 1))
			return scratch->items;
	}
	return NULL;
}

static void put_scratch(struct parheap *h, const struct pq_item *items)
{
	struct par_scratch *scratch = h->scratch;

	while (scratch->items != items)
		scratch++;
	/* Pairs with the exchange in get_scratch(). */
	atomic_set_release(&scratch->taken, 0);
}

const struct pq_item *pq_par_prepare(struct pq_engine *e, const struct pq_item *items, size_t *n)
{
	struct parheap *h = parheap_of(e);
	size_t some = min_t(size_t, *n, h->r);
	struct pq_item *sorted = some < MIN_PREPARED ? NULL : get_scratch(h);

	if (!sorted)
		return NULL;
	memcpy(sorted, items, some * sizeof(*items));
	atomic_long_add(some * (1 + pq_merge_sort(sorted, sorted + some, some)), &h->sort_moves);
	*n = some;
	return sorted;
}

void pq_par_unprepare(struct pq_engine *e, const struct pq_item *prepared)
{
	put_scratch(parheap_of(e), prepared);
}

void pq_par_unlocked(struct pq_engine *e)
{
	struct parheap *h = parheap_of(e);
	struct pq_item *scratch = READ_ONCE(h->steps_wait) ? get_scratch(h) : NULL;

	if (!scratch)
		return;
	/* Only a hint: an update that is missed here is run when the root is needed. */
	WRITE_ONCE(h->steps_wait, false);
	if (pq_par_pipe_run_some(&h->pipe, scratch))
		WRITE_ONCE(h->steps_wait, true);
	put_scratch(h, scratch);
}
