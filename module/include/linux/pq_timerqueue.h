/* SPDX-License-Identifier: GPL-2.0 */
/*
 * In place of <linux/timerqueue.h>. See Documentation/timerqueue.rst.
 */
#ifndef _LINUX_PQ_TIMERQUEUE_H
#define _LINUX_PQ_TIMERQUEUE_H

#include <linux/ktime.h>
#include <linux/pq_timerqueue_types.h>

/**
 * pq_timerqueue_init_head() - Make a head empty, as zeroing it does.
 * @head: New, or empty. Use pq_timerqueue_clear() on one that holds nodes.
 *
 * Context: Any context.
 */
static inline void pq_timerqueue_init_head(struct pq_timerqueue_head *head)
{
	*head = (struct pq_timerqueue_head){};
}

/**
 * pq_timerqueue_init() - Mark a node as not queued, as zeroing it does.
 * @node: Its deadline is left alone.
 *
 * Context: Any context.
 */
static inline void pq_timerqueue_init(struct pq_timerqueue_node *node)
{
	node->tag = 0;
}

/**
 * pq_timerqueue_node_queued() - Tell whether a node is queued.
 * @node: The node.
 *
 * Context: Any context, under the lock that guards its head.
 * Return: True from pq_timerqueue_add() until pq_timerqueue_del().
 */
static inline bool pq_timerqueue_node_queued(const struct pq_timerqueue_node *node)
{
	return node->tag;
}

/**
 * pq_timerqueue_getnext() - Look at the node with the earliest deadline.
 * @head: The head.
 *
 * Context: Any context, under the lock that guards @head.
 * Return: That node, or of several the one added first. %NULL if @head is empty.
 */
static inline struct pq_timerqueue_node *
pq_timerqueue_getnext(const struct pq_timerqueue_head *head)
{
	return head->first;
}

bool pq_timerqueue_add(struct pq_timerqueue_head *head, struct pq_timerqueue_node *node);
bool pq_timerqueue_del(struct pq_timerqueue_head *head, struct pq_timerqueue_node *node);
bool pq_timerqueue_move(struct pq_timerqueue_head *head, struct pq_timerqueue_node *node,
			ktime_t expires);
struct pq_timerqueue_node *pq_timerqueue_iterate_next(const struct pq_timerqueue_head *head,
						      struct pq_timerqueue_node *node);
void pq_timerqueue_clear(struct pq_timerqueue_head *head);
int pq_timerqueue_prepare(size_t n, gfp_t gfp);

#endif /* _LINUX_PQ_TIMERQUEUE_H */
