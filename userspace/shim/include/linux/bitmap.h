/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _SHIM_LINUX_BITMAP_H
#define _SHIM_LINUX_BITMAP_H

#include <linux/bitops.h>
#include <linux/string.h>

#define bitmap_zero(map, bits) ((void)memset(map, 0, BITS_TO_LONGS(bits) * sizeof(long)))
#define bitmap_empty(map, bits) (find_first_bit(map, bits) == (bits))

#endif
