// SPDX-License-Identifier: GPL-2.0
/* The slow ways to drop the queue's lock. */
#include "queue.h"

/* Does what the hold has put off until the lock is free. */
void pq_queue_unlock_slow(struct pq *q)
{
	struct pq_chain spare = q->memory.spare;
	u64 first_key = q->first_key;
	u32 after = q->after;

	pq_queue_assert_locked(q);
	if (after & PQ_AFTER_FREE && q->memory.charge)
		pq_memory_uncharge(q);
	q->memory.spare.count = 0;
	q->after = 0;
	if (q->sleeps) {
		WRITE_ONCE(q->shown_size, q->engine->size);
		mutex_unlock(&q->mutex);
	} else {
		__acquire(&q->lock);
		spin_unlock_irqrestore(&q->lock, q->irq_flags);
	}

	if (after & PQ_AFTER_FIRST)
		q->notify(q->data, PQ_EVENT_FIRST, first_key);
	if (after & PQ_AFTER_ROOM && q->notify)
		q->notify(q->data, PQ_EVENT_ROOM, 0);
	if (after & PQ_AFTER_FREE)
		pq_chain_free(&spare);
	if (after & PQ_AFTER_TRIM)
		schedule_work(&q->memory.trim_work);
	if (q->sleeps && q->engine->ops->unlocked)
		q->engine->ops->unlocked(q->engine);
}

void pq_queue_relock(struct pq *q)
	__must_hold(&q->lock)
{
	pq_queue_unlock(q);
	pq_queue_lock_to_change(q);
}
