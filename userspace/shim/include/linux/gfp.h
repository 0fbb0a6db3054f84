/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _SHIM_LINUX_GFP_H
#define _SHIM_LINUX_GFP_H

#include <asm/page.h>

#define __GFP_DIRECT_RECLAIM 0x001u
#define __GFP_KSWAPD_RECLAIM 0x002u
#define __GFP_HIGH 0x004u
#define __GFP_IO 0x008u
#define __GFP_FS 0x010u
#define __GFP_ZERO 0x020u
#define __GFP_ACCOUNT 0x040u
#define __GFP_NOWARN 0x080u
#define __GFP_NORETRY 0x100u
#define __GFP_RETRY_MAYFAIL 0x200u
#define __GFP_COMP 0x400u
#define __GFP_NOMEMALLOC 0x800u
#define __GFP_RECLAIM (__GFP_DIRECT_RECLAIM | __GFP_KSWAPD_RECLAIM)

#define GFP_NOWAIT (__GFP_KSWAPD_RECLAIM | __GFP_NOWARN)
#define GFP_ATOMIC (__GFP_KSWAPD_RECLAIM | __GFP_HIGH)
#define GFP_KERNEL (__GFP_RECLAIM | __GFP_IO | __GFP_FS)
#define GFP_KERNEL_ACCOUNT (GFP_KERNEL | __GFP_ACCOUNT)

#define PAGE_ALLOC_COSTLY_ORDER 3
#define NUMA_NO_NODE (-1)

static inline bool gfpflags_allow_blocking(gfp_t gfp)
{
	return gfp & __GFP_DIRECT_RECLAIM;
}

unsigned long __get_free_pages(gfp_t gfp, unsigned int order);
void free_pages(unsigned long addr, unsigned int order);

#define __get_free_page(gfp) __get_free_pages(gfp, 0)
#define get_zeroed_page(gfp) __get_free_page((gfp) | __GFP_ZERO)
#define free_page(addr) free_pages(addr, 0)

#endif
