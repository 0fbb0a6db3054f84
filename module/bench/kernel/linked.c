// SPDX-License-Identifier: GPL-2.0
/*
 * The red-black tree whose nodes know their neighbours, which hrtimers use from Linux 7.1.
 * As there, a move that stays between the neighbours only changes the key.
 */
#include <linux/timerqueue.h>

#include "baselines.h"

#ifdef RB_ROOT_LINKED
#define timerqueue_linked_getnext timerqueue_linked_first

static __always_inline void tree_move(struct timerqueue_linked_head *head,
				      struct timerqueue_linked_node *node, ktime_t expires)
{
	node->expires = expires;
	if (timerqueue_linked_node_queued(node)) {
		struct timerqueue_linked_node *prev = timerqueue_linked_prev(node);
		struct timerqueue_linked_node *next = timerqueue_linked_next(node);

		if ((!prev || prev->expires <= expires) && (!next || expires < next->expires))
			return;
		timerqueue_linked_del(head, node);
	}
	timerqueue_linked_add(head, node);
}

#define TQ(name) timerqueue_linked_##name
#include "../queues/tree.h"

const struct bench_queue bench_linked = {
	.name = "linked",
	.create = tree_create,
	.destroy = tree_destroy,
	.bytes = tree_bytes,
	TREE_CALLS,
};
#else
/* With no calls, it can run no workload. */
const struct bench_queue bench_linked = { .name = "linked" };
#endif
