/* SPDX-License-Identifier: GPL-2.0 */
/* Calls of single operations, which spare the default engine the retpoline. */
#ifndef _PQ_ENGINE_CALL_H
#define _PQ_ENGINE_CALL_H

#include <linux/indirect_call_wrapper.h>

#include "trie/trie.h"

static __always_inline void pq_call_insert(struct pq_engine *e, u64 key, u64 value)
{
	INDIRECT_CALL_1(e->ops->insert, pq_trie_insert, e, key, value);
}

static __always_inline struct pq_item pq_call_peek(const struct pq_engine *e)
{
	return INDIRECT_CALL_1(e->ops->peek, pq_trie_peek, e);
}

static __always_inline struct pq_item pq_call_pop(struct pq_engine *e)
{
	return INDIRECT_CALL_1(e->ops->pop, pq_trie_pop, e);
}

static __always_inline void pq_call_insert_node(struct pq_engine *e, struct pq_node *node, u64 key)
{
	INDIRECT_CALL_1(e->ops->add, pq_trie_add, e, node, key);
}

static __always_inline struct pq_node *pq_call_peek_node(const struct pq_engine *e, u64 *key)
{
	return INDIRECT_CALL_1(e->ops->first, pq_trie_first, e, key);
}

static __always_inline struct pq_node *pq_call_pop_node(struct pq_engine *e, u64 *key)
{
	return INDIRECT_CALL_1(e->ops->take, pq_trie_take, e, key);
}

static __always_inline void pq_call_del(struct pq_engine *e, struct pq_node *node)
{
	INDIRECT_CALL_1(e->ops->del, pq_trie_del, e, node);
}

static __always_inline void pq_call_move(struct pq_engine *e, struct pq_node *node, u64 key)
{
	INDIRECT_CALL_1(e->ops->move, pq_trie_move, e, node, key);
}

#endif /* _PQ_ENGINE_CALL_H */
