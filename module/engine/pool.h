/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A pool holds blocks of one size for a data structure that must not allocate.
 * Blocks come and go in chains, which are allocated and freed with no lock held.
 */
#ifndef _PQ_ENGINE_POOL_H
#define _PQ_ENGINE_POOL_H

#include <linux/types.h>

/* The start of a block that is in a chain, or free in a pool. */
struct pq_block {
	struct pq_block *next;
};

/* All zeroes is an empty chain. */
struct pq_chain {
	struct pq_block *first, *last;
	size_t count;
};

struct pq_pool {
	struct pq_block *free;
	size_t held;		/* free or in use */
	size_t block_size;
};

/* The block's contents are undefined. The pool must have one. */
static __always_inline void *pq_pool_get(struct pq_pool *pool)
{
	struct pq_block *block = pool->free;

	pool->free = block->next;
	return block;
}

/* Overwrites the block's first word. */
static __always_inline void pq_pool_put(struct pq_pool *pool, void *p)
{
	struct pq_block *block = p;

	block->next = pool->free;
	pool->free = block;
}

void pq_chain_append(struct pq_chain *chain, struct pq_block *block);
int pq_chain_alloc(struct pq_chain *chain, size_t block_size, size_t count, gfp_t gfp);
void pq_chain_free(struct pq_chain *chain);
void pq_pool_give(struct pq_pool *pool, struct pq_chain *chain);
size_t pq_pool_take(struct pq_pool *pool, struct pq_chain *chain, size_t count);
void pq_pool_destroy(struct pq_pool *pool);

#endif /* _PQ_ENGINE_POOL_H */
