/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _SHIM_LINUX_MATH_H
#define _SHIM_LINUX_MATH_H

#include <linux/types.h>

#define DIV_ROUND_UP(n, d) (((n) + (d)-1) / (d))
#define DIV_ROUND_UP_ULL(n, d) DIV_ROUND_UP((u64)(n), d)
#define round_down(x, pow2) ((x) & ~((typeof(x))(pow2)-1))
#define round_up(x, pow2) round_down((x) + (typeof(x))(pow2)-1, pow2)
#define rounddown(x, y) ((x) / (y) * (y))
#define roundup(x, y) (DIV_ROUND_UP(x, y) * (y))
#define do_div(n, d)                       \
	({                                 \
		u32 rem_ = (n) % (u32)(d); \
		(n) /= (u32)(d);           \
		rem_;                      \
	})

#endif
