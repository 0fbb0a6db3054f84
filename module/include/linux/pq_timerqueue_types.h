/* SPDX-License-Identifier: GPL-2.0 */
/* The types of <linux/pq_timerqueue.h>, for headers that may include little else. */
#ifndef _LINUX_PQ_TIMERQUEUE_TYPES_H
#define _LINUX_PQ_TIMERQUEUE_TYPES_H

#include <linux/rbtree_types.h>
#include <linux/types.h>

struct pq_engine;

/**
 * struct pq_timerqueue_node - embeds in the object that is queued
 * @expires: The key, a ktime_t that may be negative. Set it only while the node is not queued.
 */
struct pq_timerqueue_node {
	/* private: see timerqueue/timerqueue.c */
	union {
		struct rb_node tree;
		struct {
			unsigned long tag;
			unsigned long stamp;
			u64 pos;
		};
	};
	/* public: */
	s64 expires;
};

/* All zeroes is an empty head. The fields are private. */
struct pq_timerqueue_head {
	struct pq_timerqueue_node *first;
	struct pq_engine *engine;
	struct rb_root_cached tree;
};

#endif /* _LINUX_PQ_TIMERQUEUE_TYPES_H */
