/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _SHIM_LINUX_WAIT_BIT_H
#define _SHIM_LINUX_WAIT_BIT_H

#include <linux/wait.h>

extern wait_queue_head_t shim_var_waiters;

#define wait_var_event(var, cond) wait_event(shim_var_waiters, cond)
#define wake_up_var(var) wake_up_all(&shim_var_waiters)

#endif
