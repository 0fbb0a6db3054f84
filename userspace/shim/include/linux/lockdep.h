/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _SHIM_LINUX_LOCKDEP_H
#define _SHIM_LINUX_LOCKDEP_H

#include <linux/preempt.h>

#define SINGLE_DEPTH_NESTING 1

#define lockdep_is_held(lock) (READ_ONCE((lock)->owner) == shim_thread_id())
#define lockdep_assert(cond) ((void)WARN_ON(IS_ENABLED(SHIM_CHECKED) && !(cond)))
#define lockdep_assert_held(lock) lockdep_assert(lockdep_is_held(lock))

#endif
