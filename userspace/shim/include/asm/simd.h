/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _SHIM_ASM_SIMD_H
#define _SHIM_ASM_SIMD_H

#include <asm/fpu/api.h>

#define may_use_simd() irq_fpu_usable()

#endif
