/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _SHIM_LINUX_BUILD_BUG_H
#define _SHIM_LINUX_BUILD_BUG_H

#include <assert.h>
#include <linux/compiler.h>

#undef static_assert
#define static_assert(cond, ...) _Static_assert(cond, "" __VA_ARGS__)

/* As in the kernel, @cond may be one that only inlining makes constant. */
#ifdef __OPTIMIZE__
#define shim_build_bug(cond, msg, fn)                                 \
	do {                                                          \
		extern void fn(void) __attribute__((__error__(msg))); \
		if (__builtin_constant_p(cond) && (cond))             \
			fn();                                         \
	} while (0)
#else
#define shim_build_bug(cond, msg, fn) ((void)(cond))
#endif
#define BUILD_BUG_ON_MSG(cond, msg) shim_build_bug(cond, msg, __UNIQUE_ID(shim_build_bug_))
#define BUILD_BUG_ON(cond) BUILD_BUG_ON_MSG(cond, #cond)
#define BUILD_BUG_ON_NOT_POWER_OF_2(n) BUILD_BUG_ON(!(n) || ((n) & ((n)-1)))
#define BUILD_BUG() __builtin_trap()

#endif
