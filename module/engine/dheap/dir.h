/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A directory numbers the blocks of an array that grows and shrinks at its end,
 * and is never copied. Like an inode, it names the first blocks itself, and the
 * rest through tables, which are blocks too:
 *
 *	near[] ------------------------------> block
 *	far[] ----> table ----> table -------> block
 *
 * It has the tables that its first ->count blocks need, and no others.
 */
#ifndef _PQ_ENGINE_DHEAP_DIR_H
#define _PQ_ENGINE_DHEAP_DIR_H

#include <linux/compiler.h>

#include "engine/pool.h"

#define DHEAP_BLOCK	4096UL
#define DHEAP_TABLE	(DHEAP_BLOCK / sizeof(void *))

/* Two directories and the rest of a heap's struct fit in 4 KiB. */
#define DHEAP_NEAR	224
#define DHEAP_FAR	5

struct dheap_dir {
	size_t count;
	void ***far[DHEAP_FAR];
	void *near[DHEAP_NEAR];
};

static __always_inline void **dheap_dir_entry(const struct dheap_dir *dir, size_t nr)
{
	if (likely(nr < DHEAP_NEAR))
		return (void **)&dir->near[nr];
	nr -= DHEAP_NEAR;
	return &dir->far[nr / DHEAP_TABLE / DHEAP_TABLE][nr / DHEAP_TABLE % DHEAP_TABLE]
			[nr % DHEAP_TABLE];
}

static __always_inline void *dheap_dir_block(const struct dheap_dir *dir, size_t nr)
{
	return *dheap_dir_entry(dir, nr);
}

size_t pq_dheap_dir_cost(size_t count);
void pq_dheap_dir_grow(struct dheap_dir *dir, struct pq_pool *pool);
void pq_dheap_dir_shrink(struct dheap_dir *dir, struct pq_pool *pool);

#endif /* _PQ_ENGINE_DHEAP_DIR_H */
