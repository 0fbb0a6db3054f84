// SPDX-License-Identifier: GPL-2.0
/* Growing and shrinking a directory of blocks. */
#include <linux/math.h>

#include "dir.h"

#define PER_FAR (DHEAP_TABLE * DHEAP_TABLE)

/* How many blocks a directory of @count takes from the pool, with its tables. */
size_t pq_dheap_dir_cost(size_t count)
{
	size_t far = count > DHEAP_NEAR ? count - DHEAP_NEAR : 0;

	return count + DIV_ROUND_UP(far, DHEAP_TABLE) + DIV_ROUND_UP(far, PER_FAR);
}

/* Adds a block at the end. */
void pq_dheap_dir_grow(struct dheap_dir *dir, struct pq_pool *pool)
{
	size_t nr = dir->count++, far = nr - DHEAP_NEAR;

	if (nr >= DHEAP_NEAR && !(far % DHEAP_TABLE)) {
		if (!(far % PER_FAR))
			dir->far[far / PER_FAR] = pq_pool_get(pool);
		dir->far[far / PER_FAR][far % PER_FAR / DHEAP_TABLE] = pq_pool_get(pool);
	}
	*dheap_dir_entry(dir, nr) = pq_pool_get(pool);
}

/* Puts the last block back. */
void pq_dheap_dir_shrink(struct dheap_dir *dir, struct pq_pool *pool)
{
	size_t nr = --dir->count, far = nr - DHEAP_NEAR;

	pq_pool_put(pool, dheap_dir_block(dir, nr));
	if (nr >= DHEAP_NEAR && !(far % DHEAP_TABLE)) {
		pq_pool_put(pool, dir->far[far / PER_FAR][far % PER_FAR / DHEAP_TABLE]);
		if (!(far % PER_FAR))
			pq_pool_put(pool, dir->far[far / PER_FAR]);
	}
}
