/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Bare priority queues, for use under a lock of your own, like rbtree or
 * min_heap. See Documentation/kernel-api.rst.
 */
#ifndef _LINUX_PQ_ENGINE_H
#define _LINUX_PQ_ENGINE_H

#include <linux/pq.h>

struct pq_engine;

/**
 * struct pq_node - embeds in an object that an engine of nodes holds
 * @pos: Private. Zero while the node is not queued, and even while it is.
 */
struct pq_node {
	u64 pos;
};

/**
 * pq_node_queued() - Tell whether a node is in an engine.
 * @node: Was zeroed before its first use.
 *
 * Context: Under the lock that guards the engine.
 * Return: True from pq_engine_add() until the node is taken or deleted.
 */
static inline bool pq_node_queued(const struct pq_node *node)
{
	return node->pos;
}

/**
 * struct pq_entry - an item or a node, as a walk shows it
 * @key: Its key.
 * @value: An item's value, or a node's address.
 * @turn: Of two nodes with equal keys, the one with the smaller turn comes out
 *	first. No two entries of a walk have the same turn.
 */
struct pq_entry {
	u64 key;
	u64 value;
	u64 turn;
};

/* How far a walk has got. Zero it to begin one; the fields are private. */
struct pq_walk {
	const void *at;
	u32 done, part, index;
};

/* For pq_engine_create(): hold nodes instead of items. */
#define PQ_NODES (PQ_STABLE | PQ_HANDLES)

struct pq_engine *pq_engine_create(u32 engine, u32 flags, const struct pq_tuning *tuning,
				   gfp_t gfp);
void pq_engine_destroy(struct pq_engine *e, pq_item_fn fn, void *data);
int pq_engine_reserve(struct pq_engine *e, size_t n, gfp_t gfp);
size_t pq_engine_size(const struct pq_engine *e);
size_t pq_engine_room(const struct pq_engine *e);
size_t pq_engine_bytes(const struct pq_engine *e);
unsigned long pq_engine_moves(const struct pq_engine *e);
const char *pq_engine_name(u32 engine);
size_t pq_engine_walk(struct pq_engine *e, struct pq_walk *walk, struct pq_entry *entries,
		      size_t n);
void pq_engine_clear(struct pq_engine *e);

int pq_engine_insert(struct pq_engine *e, u64 key, u64 value, gfp_t gfp);
bool pq_engine_peek(const struct pq_engine *e, struct pq_item *item);
bool pq_engine_pop(struct pq_engine *e, struct pq_item *item);
bool pq_engine_replace(struct pq_engine *e, u64 key, u64 value, struct pq_item *item);
int pq_engine_insert_batch(struct pq_engine *e, const struct pq_item *items, size_t n, gfp_t gfp);
size_t pq_engine_pop_batch(struct pq_engine *e, u64 limit, struct pq_item *items, size_t n);

int pq_engine_add(struct pq_engine *e, struct pq_node *node, u64 key, gfp_t gfp);
struct pq_node *pq_engine_first(const struct pq_engine *e, u64 *key);
struct pq_node *pq_engine_take(struct pq_engine *e, u64 *key);
void pq_engine_del(struct pq_engine *e, struct pq_node *node);
void pq_engine_move(struct pq_engine *e, struct pq_node *node, u64 key);

#endif /* _LINUX_PQ_ENGINE_H */
