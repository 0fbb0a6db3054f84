/* SPDX-License-Identifier: GPL-2.0 */
/* Calls of single operations, which have the default engine's fast paths inline. */
#ifndef _PQ_ENGINE_CALL_H
#define _PQ_ENGINE_CALL_H

#include "trie/trie.h"

/* Unlike INDIRECT_CALL_1(), this is direct also in a kernel without retpolines. */
#define PQ_CALL(op, direct, e, ...)						\
	(likely((e)->ops == &pq_trie_ops) ? direct(e, ##__VA_ARGS__) :		\
					    (e)->ops->op(e, ##__VA_ARGS__))

static __always_inline void pq_call_insert(struct pq_engine *e, u64 key, u64 value)
{
	PQ_CALL(insert, pq_trie_insert, e, key, value);
}

static __always_inline struct pq_item pq_call_peek(const struct pq_engine *e)
{
	return PQ_CALL(peek, pq_trie_peek, e);
}

/* Whether there is an item, and pq_call_pop() would call no function. */
static __always_inline bool pq_call_pop_is_quick(const struct pq_engine *e)
{
	return e->ops == &pq_trie_ops && pq_trie_pop_is_quick(e);
}

static __always_inline struct pq_item pq_call_pop(struct pq_engine *e)
{
	return PQ_CALL(pop, pq_trie_pop, e);
}

static __always_inline void pq_call_insert_node(struct pq_engine *e, struct pq_node *node, u64 key)
{
	PQ_CALL(add, pq_trie_insert_node, e, node, key);
}

static __always_inline struct pq_node *pq_call_peek_node(const struct pq_engine *e, u64 *key)
{
	return PQ_CALL(first, pq_trie_peek_node, e, key);
}

static __always_inline struct pq_node *pq_call_pop_node(struct pq_engine *e, u64 *key)
{
	return PQ_CALL(take, pq_trie_pop_node, e, key);
}

static __always_inline void pq_call_del(struct pq_engine *e, struct pq_node *node)
{
	PQ_CALL(del, pq_trie_del, e, node);
}

static __always_inline void pq_call_move(struct pq_engine *e, struct pq_node *node, u64 key)
{
	PQ_CALL(move, pq_trie_move, e, node, key);
}

#endif /* _PQ_ENGINE_CALL_H */
