// SPDX-License-Identifier: GPL-2.0
/* The timerqueue, a red-black tree with its first node cached. */
#include <linux/timerqueue.h>

#include "baselines.h"

static __always_inline void tree_move(struct timerqueue_head *head, struct timerqueue_node *node,
				      ktime_t expires)
{
	if (timerqueue_node_queued(node))
		timerqueue_del(head, node);
	node->expires = expires;
	timerqueue_add(head, node);
}

#define TQ(name) timerqueue_##name
#include "../queues/tree.h"

const struct bench_queue bench_rbtree = {
	.name = "rbtree",
	.create = tree_create,
	.destroy = tree_destroy,
	.bytes = tree_bytes,
	TREE_CALLS,
};
