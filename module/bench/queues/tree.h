/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Any queue with timerqueue's calls, as a template, so that all are driven by the same
 * code on the same objects. Nodes come from one array, and the last one freed is the
 * next one used. Define TQ(name) to put the queue's prefix before @name, and
 * tree_move() to add a node or give a queued one a new key.
 */
#ifndef _PQ_BENCH_QUEUES_TREE_H
#define _PQ_BENCH_QUEUES_TREE_H

#include <linux/bits.h>
#include <linux/container_of.h>
#include <linux/err.h>
#include <linux/mm.h>
#include <linux/slab.h>

#include "../loop.h"

struct node {
	struct TQ(node) queued;
	union {
		u64 value;
		struct node *next_free;
	};
};

struct tree {
	struct TQ(head) head;
	struct node *free;
	size_t count;
	unsigned long moves, moves_before;	/* for a queue that counts them */
	struct node node[];
};

/* Its keys are signed. This turns ours into those, and back. */
static __always_inline u64 flip(u64 key)
{
	return key ^ BIT_ULL(63);
}

static void *tree_create(const struct bench_job *job)
{
	size_t i = bench_room(job);
	struct tree *tree = kvzalloc(struct_size(tree, node, i), GFP_KERNEL | __GFP_NOWARN);

	if (!tree)
		return ERR_PTR(-ENOMEM);
	TQ(init_head)(&tree->head);
	tree->count = i;
	while (i--) {
		if (!(i % 4096) && bench_killed()) {
			kvfree(tree);
			return ERR_PTR(-EINTR);
		}
		TQ(init)(&tree->node[i].queued);
		tree->node[i].next_free = tree->free;
		tree->free = &tree->node[i];
	}
	return tree;
}

static void tree_destroy(void *q)
{
	kvfree(q);
}

static size_t tree_bytes(void *q)
{
	struct tree *tree = q;

	return tree->count * sizeof(struct node);
}

static __always_inline struct node *first(struct tree *tree)
{
	typeof(tree->node->queued) *queued = TQ(getnext)(&tree->head);

	return queued ? container_of(queued, struct node, queued) : NULL;
}

static __always_inline int tree_insert(void *q, u64 key, u64 value)
{
	struct tree *tree = q;
	struct node *node = tree->free;

	if (unlikely(!node))
		return -ENOSPC;
	tree->free = node->next_free;
	node->queued.expires = flip(key);
	node->value = value;
	TQ(add)(&tree->head, &node->queued);
	return 0;
}

static __always_inline bool tree_pop(void *q, struct pq_item *item)
{
	struct tree *tree = q;
	struct node *node = first(tree);

	if (unlikely(!node))
		return false;
	TQ(del)(&tree->head, &node->queued);
	*item = (struct pq_item){ flip(node->queued.expires), node->value };
	node->next_free = tree->free;
	tree->free = node;
	return true;
}

static void tree_loop(struct bench_thread *t, enum bench_phase phase, size_t count)
{
	bench_loop(t, phase, count, tree_insert, tree_pop);
}

static __always_inline void tree_cancel(void *q, u32 id)
{
	struct tree *tree = q;
	typeof(tree->node->queued) *queued = &tree->node[id].queued;

	if (TQ(node_queued)(queued))
		TQ(del)(&tree->head, queued);
}

static __always_inline int tree_arm(void *q, u32 id, u64 key)
{
	struct tree *tree = q;

	tree_move(&tree->head, &tree->node[id].queued, flip(key));
	return 0;
}

static void tree_rearm(struct bench_thread *t, size_t count)
{
	bench_rearm_loop(t, count, tree_arm, tree_cancel);
}

static bool tree_expire(void *q, u64 limit, struct pq_item *item)
{
	struct tree *tree = q;
	struct node *node = first(tree);

	if (!node || flip(node->queued.expires) > limit)
		return false;
	TQ(del)(&tree->head, &node->queued);
	*item = (struct pq_item){ flip(node->queued.expires), node - tree->node };
	return true;
}

/* All of a struct bench_queue but its name, its start, its end and its bytes. */
#define TREE_CALLS							\
	.insert = tree_insert, .pop = tree_pop, .loop = tree_loop,	\
	.arm = tree_arm, .rearm = tree_rearm, .cancel = tree_cancel, .expire = tree_expire

#endif /* _PQ_BENCH_QUEUES_TREE_H */
