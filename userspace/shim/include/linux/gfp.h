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
#define __GFP_NORETRY 0x040u
#define __GFP_NOWARN 0x080u
#define __GFP_RECLAIM (__GFP_DIRECT_RECLAIM | __GFP_KSWAPD_RECLAIM)

#define GFP_NOWAIT (__GFP_KSWAPD_RECLAIM | __GFP_NOWARN)
#define GFP_ATOMIC (__GFP_KSWAPD_RECLAIM | __GFP_HIGH)
#define GFP_KERNEL (__GFP_RECLAIM | __GFP_IO | __GFP_FS)

static inline bool gfpflags_allow_blocking(gfp_t gfp)
{
	return gfp & __GFP_DIRECT_RECLAIM;
}

#endif
