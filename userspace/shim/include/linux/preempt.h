/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _SHIM_LINUX_PREEMPT_H
#define _SHIM_LINUX_PREEMPT_H

#include <linux/bug.h>

/* What the kernel would know about the CPU that runs this thread. */
struct shim_context {
	int cpu;
	int atomic; /* spinlocks held, and sections without preemption */
	int raw; /* raw spinlocks held */
	int softirq;
	int hardirq;
} __aligned(16);

extern __thread struct shim_context shim_context __attribute__((tls_model("initial-exec")));

/* Not zero, and tells threads apart: a lock holds its owner's. */
static inline u32 shim_thread_id(void)
{
	return (uintptr_t)&shim_context >> 3 | 1;
}

#define in_hardirq() (shim_context.hardirq > 0)
#define in_serving_softirq() (shim_context.softirq > 0)
#define in_interrupt() (in_hardirq() || in_serving_softirq())
#define in_task() (!in_interrupt())
#define preemptible() (in_task() && !shim_context.atomic)

#define preempt_disable() ((void)shim_context.atomic++)
#define preempt_enable() ((void)shim_context.atomic--)

/* Only shim_set_cpu() migrates a thread. */
#define migrate_disable() ((void)0)
#define migrate_enable() ((void)0)

#define might_sleep_if(cond)                                              \
	((void)shim_warn_on((cond) && !preemptible(), __FILE__, __LINE__, \
			    "may sleep in atomic context"))
/* For what takes a sleeping lock on PREEMPT_RT, or could meet a runqueue's lock again. */
#define shim_not_under_raw_lock()           \
	((void)(IS_ENABLED(SHIM_CHECKED) && \
		shim_warn_on(shim_context.raw, __FILE__, __LINE__, "under a raw spinlock")))

#define might_sleep() might_sleep_if(true)

#endif
