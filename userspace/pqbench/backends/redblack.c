// SPDX-License-Identifier: GPL-2.0
/* The shim's red-black tree, as a pq_timerqueue that never takes an engine. */
#include "timerqueue/timerqueue.h"
#include "variants.h"

static void tree_move(struct pq_timerqueue_head *head, struct pq_timerqueue_node *node,
		      ktime_t expires)
{
	if (pq_timerqueue_node_queued(node))
		pq_timerqueue_del(head, node);
	node->expires = expires;
	pq_timerqueue_add_to_tree(head, node);
}

#define pq_timerqueue_add pq_timerqueue_add_to_tree
#define TQ(name) pq_timerqueue_##name
#include "bench/queues/tree.h"

const struct bench_queue bench_redblack = {
	.name = "redblack",
	.create = tree_create,
	.destroy = tree_destroy,
	.bytes = tree_bytes,
	TREE_CALLS,
};
