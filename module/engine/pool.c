// SPDX-License-Identifier: GPL-2.0
#include <linux/bug.h>
#include <linux/errno.h>
#include <linux/kmemleak.h>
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

/* The page that @block was cut from, or NULL. */
static struct page *page_of(const void *block)
{
	struct page *page;

	if (is_vmalloc_addr(block))
		return NULL;
	page = virt_to_page(block);
	return !PageCompound(page) && !PageSlab(page) && page_private(page) ? page : NULL;
}

static bool append_page(struct pq_chain *chain, size_t block_size, gfp_t gfp)
{
	void *start = (void *)__get_free_page(gfp);

	if (!start)
		return false;
	/* It may hold the only pointers to blocks from kmalloc(). */
	kmemleak_alloc(start, PAGE_SIZE, 1, gfp);
	set_page_private(virt_to_page(start), PAGE_SIZE / block_size);
	for (size_t offset = 0; offset < PAGE_SIZE; offset += block_size)
		pq_chain_append(chain, start + offset);
	return true;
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

	for (unsigned int steps = 1; chain->count < count; steps++) {
		if (chain->of_pages && block_size <= PAGE_SIZE &&
		    count - chain->count >= PAGE_SIZE / block_size) {
			if (!append_page(chain, block_size, gfp))
				return -ENOMEM;
		} else {
			void *block = block_size > PAGE_SIZE ? kvmalloc(block_size, gfp) :
							       kmalloc(block_size, gfp);

			if (!block)
				return -ENOMEM;
			pq_chain_append(chain, block);
		}
		if (steps % RESCHED_BLOCKS || !gfpflags_allow_blocking(gfp))
			continue;
		if (chain->count < count && fatal_signal_pending(current))
			return -EINTR;
		cond_resched();
	}
	return 0;
}

/* Frees a block from pq_chain_alloc(), or NULL. */
void pq_block_free(void *block)
{
	struct page *page = block ? page_of(block) : NULL;

	if (!page)
		return kvfree(block);
	set_page_private(page, page_private(page) - 1);
	if (page_private(page))
		return;
	block -= offset_in_page(block);
	kmemleak_free(block);
	free_page((unsigned long)block);
}

/* Does not reschedule, so the chain should be short. */
void pq_chain_free(struct pq_chain *chain)
{
	for (; chain->count; chain->count--) {
		struct pq_block *block = chain->first;

		chain->first = block->next;
		pq_block_free(block);
	}
}

/* Moves all of @chain into @pool. */
void pq_pool_give(struct pq_pool *pool, struct pq_chain *chain)
{
	if (!chain->count)
		return;
	chain->last->next = pool->free;
	if (!pool->free)
		pool->last = chain->last;
	pool->free = chain->first;
	pool->held += chain->count;
	chain->count = 0;
}

/* Of a page's blocks only the last goes to @chain, so that the count stays under the lock. */
static void give_up(struct pq_pool *pool, struct pq_chain *chain)
{
	struct pq_block *block = pq_pool_get(pool);
	struct page *page = page_of(block);

	pool->held--;
	if (page && page_private(page) > 1) {
		set_page_private(page, page_private(page) - 1);
		pool->stranded++;
		return;
	}
	if (page)
		pool->stranded -= PAGE_SIZE / pool->block_size - 1;
	pq_chain_append(chain, block);
}

/* Gives up at most @count free blocks, and returns how many. @chain gets what is to be freed. */
size_t pq_pool_take(struct pq_pool *pool, struct pq_chain *chain, size_t count)
{
	size_t taken;

	for (taken = 0; taken < count && pool->free; taken++)
		give_up(pool, chain);
	return taken;
}

/* The same for blocks of broken pages, among the next @depth. The others go to the end. */
size_t pq_pool_take_broken(struct pq_pool *pool, struct pq_chain *chain, size_t count, size_t depth)
{
	size_t taken = 0;

	while (taken < count && pool->free && depth--) {
		struct page *page = page_of(pool->free);

		if (page && page_private(page) < PAGE_SIZE / pool->block_size) {
			give_up(pool, chain);
			taken++;
		} else {
			pool->last->next = pool->free;
			pool->last = pq_pool_get(pool);
			pool->last->next = NULL;
		}
	}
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
