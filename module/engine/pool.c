// SPDX-License-Identifier: GPL-2.0
#include <linux/bug.h>
#include <linux/errno.h>
#include <linux/mm.h>
#include <linux/sched/signal.h>
#include <linux/slab.h>

#include "pool.h"

/* Blocks allocated or freed between two chances to reschedule. */
#define RESCHED_BLOCKS 256

void pq_chain_append(struct pq_chain *chain, struct pq_block *block)
{
	block->next = NULL;
	if (chain->count++)
		chain->last->next = block;
	else
		chain->first = block;
	chain->last = block;
}

/*
 * Lengthens @chain to @count blocks. On failure it keeps those that it got. A long
 * allocation that may sleep ends with -EINTR once the task has been killed.
 * kmalloc() aligns a power of two to its size, which the engines rely on up to
 * a page. Larger blocks may be virtual, so only an engine that sleeps has them.
 */
int pq_chain_alloc(struct pq_chain *chain, size_t block_size, size_t count, gfp_t gfp)
{
	gfp = (gfp | __GFP_NOWARN) & ~__GFP_ZERO;

	while (chain->count < count) {
		struct pq_block *block;

		if (block_size > PAGE_SIZE)
			block = kvmalloc(block_size, gfp);
		else
			block = kmalloc(block_size, gfp);
		if (!block)
			return -ENOMEM;
		pq_chain_append(chain, block);
		if (chain->count % RESCHED_BLOCKS || !gfpflags_allow_blocking(gfp))
			continue;
		if (chain->count < count && fatal_signal_pending(current))
			return -EINTR;
		cond_resched();
	}
	return 0;
}

/* Does not reschedule, so the chain should be short. */
void pq_chain_free(struct pq_chain *chain)
{
	for (; chain->count; chain->count--) {
		struct pq_block *block = chain->first;

		chain->first = block->next;
		kvfree(block);
	}
}

/* Moves all of @chain into @pool. */
void pq_pool_give(struct pq_pool *pool, struct pq_chain *chain)
{
	if (!chain->count)
		return;
	chain->last->next = pool->free;
	pool->free = chain->first;
	pool->held += chain->count;
	chain->count = 0;
}

/* Moves up to @count free blocks to @chain, and returns how many. */
size_t pq_pool_take(struct pq_pool *pool, struct pq_chain *chain, size_t count)
{
	size_t taken;

	for (taken = 0; taken < count && pool->free; taken++)
		pq_chain_append(chain, pq_pool_get(pool));
	pool->held -= taken;
	return taken;
}

/* Every block must have been put back. May sleep. */
void pq_pool_destroy(struct pq_pool *pool)
{
	struct pq_chain chain = {};

	while (pq_pool_take(pool, &chain, RESCHED_BLOCKS)) {
		pq_chain_free(&chain);
		cond_resched();
	}
	WARN_ON_ONCE(pool->held);
}
