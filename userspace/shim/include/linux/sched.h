/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _SHIM_LINUX_SCHED_H
#define _SHIM_LINUX_SCHED_H

#include <asm/processor.h>
#include <linux/atomic.h>
#include <linux/limits.h>
#include <linux/preempt.h>

#define TASK_RUNNING 0
#define TASK_INTERRUPTIBLE 1
#define TASK_UNINTERRUPTIBLE 2
#define TASK_IDLE TASK_UNINTERRUPTIBLE

struct task_struct {
	int state; /* a futex */
	bool killed;
	unsigned long slept; /* jiffies, which take no time here */
};

struct task_struct *shim_current(void);
void schedule(void);
int wake_up_process(struct task_struct *task);

#define current shim_current()
#define __set_current_state(s) WRITE_ONCE(current->state, s)
#define set_current_state(s) smp_store_mb(current->state, s)
#define cond_resched()         \
	({                     \
		might_sleep(); \
		0;             \
	})
#define schedule_timeout_killable(jiffies) ((void)cond_resched(), current->slept += (jiffies))
#define fatal_signal_pending(task) READ_ONCE((task)->killed)

/* For tests: gives the calling thread a fatal signal, or takes it away. */
static inline void shim_set_fatal_signal(bool pending)
{
	WRITE_ONCE(current->killed, pending);
}

#endif
