/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _SHIM_ASM_CPUFEATURE_H
#define _SHIM_ASM_CPUFEATURE_H

#include <linux/types.h>

#define X86_FEATURE_AVX 0
#define X86_FEATURE_AVX2 1
#define X86_FEATURE_BMI2 2
#define X86_FEATURE_POPCNT 3

extern unsigned int shim_cpu_features;

#define boot_cpu_has(feature) (shim_cpu_features >> (feature)&1)
#define static_cpu_has boot_cpu_has
#define cpu_feature_enabled boot_cpu_has

#endif
