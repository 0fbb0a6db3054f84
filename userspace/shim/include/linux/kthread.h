/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _SHIM_LINUX_KTHREAD_H
#define _SHIM_LINUX_KTHREAD_H

#include <linux/err.h>
#include <linux/sched.h>

/* The thread must be ended with kthread_stop(), even if @fn has returned. */
__printf(3, 4) struct task_struct *kthread_run(int (*fn)(void *), void *data, const char *name,
					       ...);
bool kthread_should_stop(void);
int kthread_stop(struct task_struct *task);

#endif
