/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _SHIM_LINUX_CPUMASK_H
#define _SHIM_LINUX_CPUMASK_H

#include <linux/bitmap.h>
#include <linux/slab.h>

#define NR_CPUS 512

/* Every CPU is possible and online. */
extern unsigned int nr_cpu_ids;

#define num_possible_cpus() nr_cpu_ids
#define num_online_cpus() nr_cpu_ids
#define for_each_possible_cpu(cpu) for ((cpu) = 0; (unsigned int)(cpu) < nr_cpu_ids; (cpu)++)
#define for_each_online_cpu for_each_possible_cpu

struct cpumask {
	DECLARE_BITMAP(bits, NR_CPUS);
};

typedef struct cpumask cpumask_t;
typedef struct cpumask *cpumask_var_t;

#define cpumask_size() sizeof(struct cpumask)
#define cpumask_set_cpu(cpu, mask) set_bit(cpu, (mask)->bits)
#define cpumask_clear_cpu(cpu, mask) clear_bit(cpu, (mask)->bits)
#define __cpumask_set_cpu(cpu, mask) __set_bit(cpu, (mask)->bits)
#define __cpumask_clear_cpu(cpu, mask) __clear_bit(cpu, (mask)->bits)
#define cpumask_test_cpu(cpu, mask) test_bit(cpu, (mask)->bits)
#define cpumask_test_and_set_cpu(cpu, mask) test_and_set_bit(cpu, (mask)->bits)
#define cpumask_test_and_clear_cpu(cpu, mask) test_and_clear_bit(cpu, (mask)->bits)
#define cpumask_clear(mask) bitmap_zero((mask)->bits, NR_CPUS)
#define cpumask_copy(dst, src) ((void)(*(dst) = *(src)))
#define cpumask_empty(mask) bitmap_empty((mask)->bits, nr_cpu_ids)
#define cpumask_next(cpu, mask) ((unsigned int)find_next_bit((mask)->bits, nr_cpu_ids, (cpu) + 1))
#define cpumask_first(mask) cpumask_next(-1, mask)
#define for_each_cpu(cpu, mask) for_each_set_bit(cpu, (mask)->bits, nr_cpu_ids)

static inline bool zalloc_cpumask_var(cpumask_var_t *mask, gfp_t gfp)
{
	*mask = kzalloc(cpumask_size(), gfp);
	return *mask;
}

#define free_cpumask_var(mask) kfree(mask)

#endif
