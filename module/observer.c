// SPDX-License-Identifier: GPL-2.0
#include <linux/atomic.h>

#include "observer.h"

static const struct pq_observer *observer;
static atomic64_t last_id;

void pq_observer_set(const struct pq_observer *new)
{
	observer = new;
}

u64 pq_observer_new_id(void)
{
	return atomic64_inc_return(&last_id);
}

void *pq_observe(const struct pq_observed *what, const char *name, gfp_t gfp)
{
	return observer ? observer->created(what, name ?: "", gfp) : NULL;
}

void pq_unobserve(const struct pq_observed_ops *ops, void *queue, void *cookie)
{
	struct pq_stats lifetime;

	if (!observer)
		return;
	ops->read(queue, &lifetime, true);
	observer->destroying(cookie, &lifetime);
}
