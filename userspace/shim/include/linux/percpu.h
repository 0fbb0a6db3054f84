/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _SHIM_LINUX_PERCPU_H
#define _SHIM_LINUX_PERCPU_H

#include <linux/smp.h>

/* The distance from one CPU's copy of an object to the next CPU's. */
#define SHIM_PERCPU_UNIT ((BITS_PER_LONG == 64 ? 4UL << 20 : 256UL << 10) + PAGE_SIZE)

void *__alloc_percpu_gfp(size_t size, size_t align, gfp_t gfp);
void free_percpu(void *p);

#define alloc_percpu_gfp(type, gfp) \
	((typeof(type) *)__alloc_percpu_gfp(sizeof(type), __alignof__(type), gfp))

#define per_cpu_ptr(p, cpu) ((typeof(p))((uintptr_t)(p) + (cpu)*SHIM_PERCPU_UNIT))
#define raw_cpu_ptr(p) per_cpu_ptr(p, raw_smp_processor_id())

/* Static variables are plain arrays, and only per_cpu() reaches them. */
#define DEFINE_PER_CPU(type, name) typeof(type) name[NR_CPUS]
#define DEFINE_PER_CPU_SHARED_ALIGNED DEFINE_PER_CPU
#define per_cpu(name, cpu) (name)[cpu]
#define this_cpu_inc(name) \
	((void)__atomic_fetch_add(&(name)[raw_smp_processor_id()], 1, __ATOMIC_RELAXED))

#endif
