// SPDX-License-Identifier: GPL-2.0
/* For kernels without KUnit: this module loads only if every storm ends well. */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/err.h>
#include <linux/module.h>
#include <linux/pq_engine.h>

#include "storm.h"

static int __init run(u32 engine, bool stable)
{
	struct pq_storm *storm = pq_storm_start(engine, stable);
	const char *trouble;

	if (IS_ERR(storm))
		return PTR_ERR(storm);
	trouble = pq_storm_finish(storm);
	if (trouble)
		pr_err("%s%s: %s\n", pq_engine_name(engine), stable ? ", stable" : "", trouble);
	return trouble ? -EIO : 0;
}

static int __init storm_init(void)
{
	const char *trouble = pq_storm_timers() ?: pq_storm_raw();

	if (trouble) {
		pr_err("%s\n", trouble);
		return -EIO;
	}
	return run(PQ_ENGINE_DHEAP4, false) ?: run(PQ_ENGINE_SEQHEAP, false) ?:
	       run(PQ_ENGINE_TRIE, false) ?: run(PQ_ENGINE_AUTO, true);
}
module_init(storm_init);

static void __exit storm_exit(void)
{
}
module_exit(storm_exit);

MODULE_DESCRIPTION("Tests pqmod from every context at once");
MODULE_LICENSE("GPL");
