// SPDX-License-Identifier: GPL-2.0
/*
 * What the parallel heap's callers do side by side, outside the lock. All of it
 * is optional: whatever finds no free desk is done under the lock instead.
 */
#include <linux/cpumask.h>
#include <linux/errno.h>
#include <linux/minmax.h>
#include <linux/mm.h>
#include <linux/slab.h>
#include <linux/smp.h>
#include <linux/string.h>

#include "parheap.h"

/* A shorter batch is sorted in less time than it takes to get a desk. */
#define MIN_PREPARED 16

int pq_par_desks_create(struct parheap *h, gfp_t gfp)
{
	while (h->nr_desks < min_t(unsigned int, num_possible_cpus(), PAR_MAX_DESKS)) {
		struct pq_item *items = kvmalloc_array(2 * h->r, sizeof(*items), gfp);

		if (!items)
			return -ENOMEM;
		h->desk[h->nr_desks++].items = items;
	}
	return 0;
}

void pq_par_desks_destroy(struct parheap *h)
{
	while (h->nr_desks)
		kvfree(h->desk[--h->nr_desks].items);
}

static struct pq_item *take_desk(struct parheap *h)
{
	unsigned int cpu = raw_smp_processor_id(), i;

	for (i = 0; i < h->nr_desks; i++) {
		struct par_desk *desk = &h->desk[(cpu + i) % h->nr_desks];

		/* Fully ordered; pairs with the release in leave_desk(). */
		if (!atomic_read(&desk->taken) && !atomic_xchg(&desk->taken, 1))
			return desk->items;
	}
	return NULL;
}

static void leave_desk(struct parheap *h, const struct pq_item *items)
{
	struct par_desk *desk = h->desk;

	while (desk->items != items)
		desk++;
	/* Pairs with the exchange in take_desk(). */
	atomic_set_release(&desk->taken, 0);
}

const struct pq_item *pq_par_prepare(struct pq_engine *e, const struct pq_item *items, size_t *n)
{
	struct parheap *h = parheap_of(e);
	size_t some = min_t(size_t, *n, h->r);
	struct pq_item *sorted = some < MIN_PREPARED ? NULL : take_desk(h);

	if (!sorted)
		return NULL;
	memcpy(sorted, items, some * sizeof(*items));
	atomic_long_add(some * (1 + pq_merge_sort(sorted, sorted + some, some)), &h->desk_moves);
	*n = some;
	return sorted;
}

void pq_par_unprepare(struct pq_engine *e, const struct pq_item *prepared)
{
	leave_desk(parheap_of(e), prepared);
}

void pq_par_unlocked(struct pq_engine *e)
{
	struct parheap *h = parheap_of(e);
	struct pq_item *scratch = READ_ONCE(h->unattended) ? take_desk(h) : NULL;

	if (!scratch)
		return;
	/* Only a hint: an update that is missed here is run when the root is needed. */
	WRITE_ONCE(h->unattended, false);
	if (pq_par_pipe_help(&h->pipe, scratch))
		WRITE_ONCE(h->unattended, true);
	leave_desk(h, scratch);
}
