/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the C++ baselines share: the engines' memory, and the order of items.
 */
#ifndef PQBENCH_BACKENDS_ALLOCATOR_H
#define PQBENCH_BACKENDS_ALLOCATOR_H

#include <new>

extern "C" {
#include <linux/gfp.h>
#include <linux/pq.h>

/* <linux/slab.h> is not C++. */
void *kvmalloc(size_t size, gfp_t gfp);
void kfree(const void *p);
}

template <class T>
struct kernel_allocator {
	using value_type = T;

	T *allocate(size_t n)
	{
		void *p = kvmalloc(n * sizeof(T), GFP_KERNEL | __GFP_NOWARN | __GFP_ZERO);

		if (!p)
			throw std::bad_alloc();
		return static_cast<T *>(p);
	}

	void deallocate(T *p, size_t)
	{
		kfree(p);
	}
};

struct later {
	bool operator()(const pq_item &a, const pq_item &b) const
	{
		return a.key > b.key;
	}
};

#endif
