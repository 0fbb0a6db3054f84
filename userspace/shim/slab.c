// SPDX-License-Identifier: GPL-2.0
/* kmalloc() and its relatives: size classes, accounting and injected faults. */
#include <linux/minmax.h>
#include <linux/slab.h>
#include <linux/spinlock.h>
#include <linux/string.h>
#include <malloc.h>
#include <pthread.h>
#include <shim.h>
#include <stdlib.h>

#include "alloc.h"

/* Classes 3 to 22 hold 2^class bytes. */
#define CLASS_96 1
#define CLASS_192 2

struct shim_heap *shim_heaps;
__thread struct shim_heap *shim_my_heap;
static pthread_key_t heap_key;

void (*shim_before_alloc)(void);
static atomic_long_t fail_countdown;
static bool fail_all;

static void give_up_heap(void *heap)
{
	shim_my_heap = NULL;
	smp_store_release(&((struct shim_heap *)heap)->taken, false);
}

static void __attribute__((constructor(101))) slab_init(void)
{
	BUG_ON(pthread_key_create(&heap_key, give_up_heap));
}

/* A heap outlives its thread, with its counts and free objects, and serves the next. */
struct shim_heap *shim_take_heap(void)
{
	struct shim_heap *heap = shim_first_heap();

	while (heap && xchg(&heap->taken, true))
		heap = heap->next;
	if (!heap) {
		heap = aligned_alloc(__alignof__(*heap), sizeof(*heap));
		BUG_ON(!heap);
		*heap = (struct shim_heap){ .taken = true };
		while (!try_cmpxchg(&shim_heaps, &heap->next, heap))
			;
	}
	pthread_setspecific(heap_key, heap);
	shim_my_heap = heap;
	return heap;
}

void shim_account(long bytes)
{
	struct shim_heap *heap = shim_heap();

	WRITE_ONCE(heap->bytes, (unsigned long)heap->bytes + bytes);
}

size_t shim_live_bytes(void)
{
	size_t sum = 0;

	for (struct shim_heap *heap = shim_first_heap(); heap; heap = heap->next)
		sum += READ_ONCE(heap->bytes);
	return sum;
}

unsigned long shim_alloc_count(void)
{
	unsigned long sum = 0;

	for (struct shim_heap *heap = shim_first_heap(); heap; heap = heap->next)
		sum += READ_ONCE(heap->allocs);
	return sum;
}

void shim_fail_nth(unsigned long nth)
{
	atomic_long_set(&fail_countdown, nth);
}

bool shim_fail_pending(void)
{
	return atomic_long_read(&fail_countdown) > 0;
}

void shim_fail_all(bool fail)
{
	WRITE_ONCE(fail_all, fail);
}

bool shim_may_allocate(gfp_t gfp)
{
	struct shim_heap *heap = shim_heap();

	might_sleep_if(gfpflags_allow_blocking(gfp));
	shim_not_under_raw_lock();
	if (shim_before_alloc)
		shim_before_alloc();
	WRITE_ONCE(heap->allocs, heap->allocs + 1);
	if (shim_fail_pending() && atomic_long_dec_and_test(&fail_countdown))
		return false;
	return !READ_ONCE(fail_all);
}

bool shim_arena_reset(bool huge_pages)
{
	if (shim_live_bytes())
		return false;
	shim_arena_clear(huge_pages);
	return true;
}

size_t kmalloc_size_roundup(size_t size)
{
	if (!size || size > KMALLOC_MAX_SIZE)
		return size;
	if (size > 64 && size <= 96)
		return 96;
	if (size > 128 && size <= 192)
		return 192;
	return size < 8 ? 8 : roundup_pow_of_two(size);
}

static size_t footprint(size_t size)
{
	return size > KMALLOC_MAX_SIZE ? PAGE_ALIGN(size) : kmalloc_size_roundup(size);
}

/* @size bytes of an object of @full bytes, in @class or, if that is 0, on its own. */
static void *allocate(unsigned int class, size_t size, size_t full, gfp_t gfp)
{
	void *p = NULL;

	if (!shim_may_allocate(gfp))
		return NULL;
	if (!IS_ENABLED(SHIM_CHECKED))
		p = class ? shim_arena_alloc(class, full) : shim_arena_alloc_large(full);
	else if (posix_memalign(&p, class ? full & -full : PAGE_SIZE, size))
		return NULL;
	if (!p)
		return NULL;
	shim_account(full);
	return gfp & __GFP_ZERO ? memset(p, 0, size) : p;
}

void *kmalloc(size_t size, gfp_t gfp)
{
	size_t full = kmalloc_size_roundup(size);

	if (!size)
		return ZERO_SIZE_PTR;
	if (size > KMALLOC_MAX_SIZE) {
		WARN_ON(!(gfp & __GFP_NOWARN));
		return NULL;
	}
	return allocate(full == 96  ? CLASS_96 :
			full == 192 ? CLASS_192 :
				      ilog2(full),
			size, full, gfp);
}

void *kvmalloc(size_t size, gfp_t gfp)
{
	if (size <= KMALLOC_MAX_SIZE)
		return kmalloc(size, gfp);
	if (size > INT_MAX) {
		WARN_ON(!(gfp & __GFP_NOWARN));
		return NULL;
	}
	return gfpflags_allow_blocking(gfp) ? allocate(0, size, footprint(size), gfp) : NULL;
}

void kfree(const void *object)
{
	void *p = (void *)object;
	size_t full;

	if (ZERO_OR_NULL_PTR(p))
		return;
	shim_not_under_raw_lock();
	if (IS_ENABLED(SHIM_CHECKED)) {
		/* The sanitizers report the size that was asked for. */
		full = footprint(malloc_usable_size(p));
		free(p);
	} else {
		full = shim_arena_free(p);
	}
	/* This may be vfree(). */
	might_sleep_if(full > KMALLOC_MAX_SIZE && in_task());
	shim_account(-full);
}
