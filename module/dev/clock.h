/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _PQ_DEV_CLOCK_H
#define _PQ_DEV_CLOCK_H

#include <linux/hrtimer.h>
#include <linux/spinlock.h>
#include <linux/wait.h>

/* A queue's clock, and the alarm that wakes its readers. */
struct pq_clock {
	u32 id;			/* PQ_CLOCK_* */
	s64 offset;		/* of the creator's time namespace */
	u64 slack;
	wait_queue_head_t *sleepers;

	spinlock_t lock;	/* guards @armed, and starting @timer */
	u64 armed;		/* the key that @timer is set for, or U64_MAX */
	struct hrtimer timer;
};

void pq_clock_init(struct pq_clock *clock, u32 id, u64 slack, wait_queue_head_t *sleepers);
void pq_clock_stop(struct pq_clock *clock);
bool pq_clock_is_callers(const struct pq_clock *clock);
u64 pq_clock_now(const struct pq_clock *clock);
bool pq_clock_due_or_arm(struct pq_clock *clock, u64 key);

#endif /* _PQ_DEV_CLOCK_H */
