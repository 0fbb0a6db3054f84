// SPDX-License-Identifier: GPL-2.0
/* CPUs and their memory: one unit of address space each, all laid out alike. */
#include <linux/list.h>
#include <linux/minmax.h>
#include <linux/percpu.h>
#include <linux/spinlock.h>
#include <shim.h>
#include <stdlib.h>
#include <sys/mman.h>

#include "alloc.h"

#ifdef SHIM_ASAN
#include <sanitizer/asan_interface.h>
#define REDZONE L1_CACHE_BYTES
#else
#define ASAN_POISON_MEMORY_REGION(p, size) ((void)0)
#define ASAN_UNPOISON_MEMORY_REGION(p, size) ((void)0)
#define REDZONE 0
#endif

/* The kernel's limit for one allocation. */
#define MAX_SIZE (32UL << 10)

struct area {
	struct list_head entry;
	size_t start, size;
};

unsigned int nr_cpu_ids = 4;

static DEFINE_SPINLOCK(lock);
static LIST_HEAD(areas); /* in address order */
static char *units;

void shim_set_nr_cpus(unsigned int n)
{
	BUG_ON(!n || n > NR_CPUS || (n != nr_cpu_ids && !list_empty(&areas)));
	nr_cpu_ids = n;
}

void shim_set_cpu(unsigned int cpu)
{
	BUG_ON(cpu >= nr_cpu_ids);
	shim_context.cpu = cpu;
}

/* Gives @new the first gap that fits. */
static bool place(struct area *new, size_t align)
{
	struct area *area;

	list_for_each_entry(area, &areas, entry) {
		if (new->start + new->size + REDZONE <= area->start)
			break;
		new->start = ALIGN(area->start + area->size + REDZONE, align);
	}
	if (new->start + new->size + REDZONE > SHIM_PERCPU_UNIT)
		return false;
	list_add_tail(&new->entry, area ? &area->entry : &areas);
	return true;
}

void *__alloc_percpu_gfp(size_t size, size_t align, gfp_t gfp)
{
	struct area *area;
	unsigned int cpu;
	bool placed;
	char *p;

	if (WARN_ON(!size || size > MAX_SIZE || align > PAGE_SIZE) || !shim_may_allocate(gfp))
		return NULL;
	area = calloc(1, sizeof(*area));
	BUG_ON(!area);
	area->size = size;

	spin_lock(&lock);
	if (!units)
		units = mmap(NULL, NR_CPUS * SHIM_PERCPU_UNIT, PROT_READ | PROT_WRITE,
			     MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
	BUG_ON(units == MAP_FAILED);
	placed = place(area, max_t(size_t, align, 8));
	spin_unlock(&lock);
	if (!placed) {
		free(area);
		return NULL;
	}

	p = units + area->start;
	for_each_possible_cpu(cpu) {
		ASAN_POISON_MEMORY_REGION(per_cpu_ptr(p, cpu), size + REDZONE);
		ASAN_UNPOISON_MEMORY_REGION(per_cpu_ptr(p, cpu), size);
		memset(per_cpu_ptr(p, cpu), 0, size);
	}
	shim_account(size * nr_cpu_ids);
	return p;
}

void free_percpu(void *p)
{
	struct area *area;
	unsigned int cpu;

	if (!p)
		return;
	spin_lock(&lock);
	list_for_each_entry(area, &areas, entry)
		if (units + area->start == p)
			break;
	BUG_ON(!area);
	for_each_possible_cpu(cpu)
		ASAN_POISON_MEMORY_REGION(per_cpu_ptr(p, cpu), area->size);
	list_del(&area->entry);
	spin_unlock(&lock);
	shim_account(-(area->size * nr_cpu_ids));
	free(area);
}
