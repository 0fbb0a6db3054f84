/* SPDX-License-Identifier: GPL-2.0 */
#define kmemleak_alloc(start, size, least_references, gfp) ((void)0)
#define kmemleak_free(start) ((void)0)
