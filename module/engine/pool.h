/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A pool holds blocks of one size for a data structure that must not allocate.
 * Blocks come and go in chains, which are allocated and freed with no lock held.
 *
 * A small pool has blocks from kmalloc(). Those that outlived the peak of a large one
 * would pin most of its slabs for good. So a large pool cuts whole pages into blocks,
 * and each page counts, in its private field, the blocks that have not been given up:
 *
 *	[########] whole	[#..#...#] broken: five blocks are stranded
 *
 * A page is freed with its last block. While many are stranded the pool is sparse. Then
 * it gives up the blocks of broken pages as they fall free, and grows by whole pages.
 */
#ifndef _PQ_ENGINE_POOL_H
#define _PQ_ENGINE_POOL_H

#include <linux/compiler.h>
#include <linux/math.h>
#include <linux/types.h>
#include <asm/page.h>

/* The start of a block that is in a chain, or free in a pool. */
struct pq_block {
	struct pq_block *next;
};

/* All zeroes is an empty chain. */
struct pq_chain {
	struct pq_block *first, *last;
	size_t count;
	bool of_pages;		/* pq_chain_alloc() is to cut up pages */
};

struct pq_pool {
	struct pq_block *free, *last;	/* a list, and its end unless it is empty */
	size_t held;		/* free or in use */
	u32 block_size;
	u32 stranded;
};

/* A pool of so many bytes is large. A smaller one would gain less than it rounds up. */
#define PQ_POOL_LARGE_BYTES (64 * PAGE_SIZE)

static inline bool pq_pool_is_large(const struct pq_pool *pool, size_t count)
{
	return (u64)count * pool->block_size >= PQ_POOL_LARGE_BYTES;
}

/* A pool of @count blocks gains so many at once. */
static inline size_t pq_pool_unit(const struct pq_pool *pool, size_t count)
{
	return pq_pool_is_large(pool, count) ? DIV_ROUND_UP(PAGE_SIZE, pool->block_size) : 1;
}

static inline size_t pq_pool_stranded_bytes(const struct pq_pool *pool)
{
	return (size_t)pool->stranded * pool->block_size;
}

static inline bool pq_pool_is_sparse(const struct pq_pool *pool)
{
	return pool->stranded > pool->held / 8;
}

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
	if (unlikely(!pool->free))
		pool->last = block;
	pool->free = block;
}

void pq_chain_append(struct pq_chain *chain, struct pq_block *block);
int pq_chain_alloc(struct pq_chain *chain, size_t block_size, size_t count, gfp_t gfp);
void pq_chain_free(struct pq_chain *chain);
void pq_pool_give(struct pq_pool *pool, struct pq_chain *chain);
size_t pq_pool_take(struct pq_pool *pool, struct pq_chain *chain, size_t count);
size_t pq_pool_take_broken(struct pq_pool *pool, struct pq_chain *chain, size_t count,
			   size_t depth);
void pq_block_free(void *block);
void pq_pool_destroy(struct pq_pool *pool);

#endif /* _PQ_ENGINE_POOL_H */
