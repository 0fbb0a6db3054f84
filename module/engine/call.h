/* SPDX-License-Identifier: GPL-2.0 */
/* Calls of single operations, which have the default engine's fast paths inline. */
#ifndef _PQ_ENGINE_CALL_H
#define _PQ_ENGINE_CALL_H

#include "trie/trie.h"

/* Unlike INDIRECT_CALL_1(), this inlines also in a kernel without retpolines. */
static __always_inline bool pq_call_is_direct(const struct pq_engine *e)
{
	return likely(e->ops == &pq_trie_ops);
}

static __always_inline void pq_call_insert(struct pq_engine *e, u64 key, u64 value)
{
	if (pq_call_is_direct(e))
		pq_trie_insert(e, key, value);
	else
		e->ops->insert(e, key, value);
}

static __always_inline struct pq_item pq_call_peek(const struct pq_engine *e)
{
	return pq_call_is_direct(e) ? pq_trie_peek(e) : e->ops->peek(e);
}

/* Whether there is an item, and pq_call_pop() would call no function. */
static __always_inline bool pq_call_pop_is_quick(const struct pq_engine *e)
{
	return pq_call_is_direct(e) && pq_trie_pop_is_quick(e);
}

static __always_inline struct pq_item pq_call_pop(struct pq_engine *e)
{
	return pq_call_is_direct(e) ? pq_trie_pop(e) : e->ops->pop(e);
}

static __always_inline void pq_call_insert_node(struct pq_engine *e, struct pq_node *node, u64 key)
{
	if (pq_call_is_direct(e))
		pq_trie_insert_node(e, node, key);
	else
		e->ops->insert_node(e, node, key);
}

static __always_inline struct pq_node *pq_call_peek_node(const struct pq_engine *e, u64 *key)
{
	return pq_call_is_direct(e) ? pq_trie_peek_node(e, key) : e->ops->peek_node(e, key);
}

static __always_inline struct pq_node *pq_call_pop_node(struct pq_engine *e, u64 *key)
{
	return pq_call_is_direct(e) ? pq_trie_pop_node(e, key) : e->ops->pop_node(e, key);
}

static __always_inline void pq_call_del(struct pq_engine *e, struct pq_node *node)
{
	if (pq_call_is_direct(e))
		pq_trie_del(e, node);
	else
		e->ops->del(e, node);
}

static __always_inline void pq_call_move(struct pq_engine *e, struct pq_node *node, u64 key)
{
	if (pq_call_is_direct(e))
		pq_trie_move(e, node, key);
	else
		e->ops->move(e, node, key);
}

#endif /* _PQ_ENGINE_CALL_H */
