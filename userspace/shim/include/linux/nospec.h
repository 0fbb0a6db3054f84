/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _SHIM_LINUX_NOSPEC_H
#define _SHIM_LINUX_NOSPEC_H

#include <linux/compiler.h>

/* Costs what the kernel's does: a compare and a mask that the compiler cannot drop. */
#define array_index_nospec(index, size)                                      \
	({                                                                   \
		unsigned long index_ = (index);                              \
		OPTIMIZER_HIDE_VAR(index_);                                  \
		(typeof(index))(index_ & -(unsigned long)(index_ < (size))); \
	})

#endif
