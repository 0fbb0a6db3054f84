// SPDX-License-Identifier: GPL-2.0
/* Measures what small queues on the default engine take from the kernel's free memory. */
#include <linux/err.h>
#include <linux/mm.h>
#include <linux/module.h>
#include <linux/pq_engine.h>
#include <linux/random.h>
#include <linux/sched.h>
#include <linux/slab.h>

#define QUEUES 100000
#define ITEMS 10

static unsigned long engine_bytes, queue_bytes;
module_param(engine_bytes, ulong, 0444);
MODULE_PARM_DESC(engine_bytes, "Result: what 100,000 bare engines of 10 items took");
module_param(queue_bytes, ulong, 0444);
MODULE_PARM_DESC(queue_bytes, "Result: what as many struct pq took");

struct pair {
	struct pq_engine *engine;
	struct pq *queue;
};

static int add_engine(struct pair *pair)
{
	struct pq_engine *e = pq_engine_create(PQ_ENGINE_AUTO, 0, NULL, GFP_KERNEL);
	int err = PTR_ERR_OR_ZERO(e);

	pair->engine = err ? NULL : e;
	for (int i = 0; !err && i < ITEMS; i++)
		err = pq_engine_insert(e, get_random_u64(), i, GFP_KERNEL);
	return err;
}

static int add_queue(struct pair *pair)
{
	struct pq *q = pq_create(NULL, GFP_KERNEL);
	int err = PTR_ERR_OR_ZERO(q);

	pair->queue = err ? NULL : q;
	for (int i = 0; !err && i < ITEMS; i++)
		err = pq_insert(q, get_random_u64(), i, GFP_KERNEL);
	return err;
}

static int measure(struct pair *pairs, int (*add)(struct pair *pair), unsigned long *bytes)
{
	struct sysinfo before, after;
	int err = 0;

	si_meminfo(&before);
	for (int i = 0; !err && i < QUEUES; i++) {
		err = add(&pairs[i]);
		cond_resched();
	}
	si_meminfo(&after);
	*bytes = (before.freeram - after.freeram) * before.mem_unit;
	return err;
}

/* Nothing is freed before the end, or the allocator's caches would serve the second measurement. */
static int __init measure_both(void)
{
	struct pair *pairs = kvcalloc(QUEUES, sizeof(*pairs), GFP_KERNEL);
	int err;

	if (!pairs)
		return -ENOMEM;
	err = measure(pairs, add_engine, &engine_bytes) ?: measure(pairs, add_queue, &queue_bytes);
	for (int i = 0; i < QUEUES; i++) {
		pq_engine_destroy(pairs[i].engine, NULL, NULL);
		pq_destroy(pairs[i].queue, NULL, NULL);
		cond_resched();
	}
	kvfree(pairs);
	return err;
}

/* Without this, the module could not be unloaded. */
static void __exit unload(void)
{
}

module_init(measure_both);
module_exit(unload);
MODULE_DESCRIPTION("The memory of many small queues");
MODULE_LICENSE("GPL");
