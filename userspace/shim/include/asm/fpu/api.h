/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _SHIM_ASM_FPU_API_H
#define _SHIM_ASM_FPU_API_H

#include <linux/types.h>

/* Each section pays for a save and a restore of the vector registers. */
void kernel_fpu_begin(void);
void kernel_fpu_end(void);
bool irq_fpu_usable(void);

#endif
