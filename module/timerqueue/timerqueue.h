/* SPDX-License-Identifier: GPL-2.0 */
/* What the timers need of a pq_timerqueue, beyond <linux/pq_timerqueue.h>. */
#ifndef _PQ_TIMERQUEUE_TIMERQUEUE_H
#define _PQ_TIMERQUEUE_TIMERQUEUE_H

#include <linux/pq_timerqueue.h>

#include "engine/engine.h"

/*
 * Has the empty @head use @engine, one of PQ_ENGINE_*, until pq_timerqueue_destroy().
 * Returns the engine's number, which is never PQ_ENGINE_AUTO, or an errno. May sleep.
 */
int pq_timerqueue_choose_engine(struct pq_timerqueue_head *head, u32 engine, gfp_t gfp);

/* Like pq_timerqueue_clear(), for any engine. May sleep. */
void pq_timerqueue_destroy(struct pq_timerqueue_head *head);

/*
 * An add that makes no move, for a hold of a lock that has made PQ_STEP_MOVES already.
 * With fewer, there is room within the bound for a pq_timerqueue_add().
 */
void pq_timerqueue_add_to_tree(struct pq_timerqueue_head *head, struct pq_timerqueue_node *node);

/* The counts of the head's present engine. They fall to zero when it is given back. */
struct pq_timerqueue_work {
	unsigned long moves, merges;
};

static __always_inline struct pq_timerqueue_work
pq_timerqueue_work(const struct pq_timerqueue_head *head)
{
	const struct pq_engine *e = head->engine;

	return e ? (struct pq_timerqueue_work){ e->moves, e->merges } :
		   (struct pq_timerqueue_work){};
}

static inline size_t pq_timerqueue_bytes(const struct pq_timerqueue_head *head)
{
	return head->engine ? pq_engine_bytes(head->engine) : 0;
}

#endif /* _PQ_TIMERQUEUE_TIMERQUEUE_H */
