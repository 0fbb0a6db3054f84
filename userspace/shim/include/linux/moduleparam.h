/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _SHIM_LINUX_MODULEPARAM_H
#define _SHIM_LINUX_MODULEPARAM_H

/* Tests set the variable itself. */
#define module_param_named(name, value, type, mode) extern typeof(value) value
#define MODULE_PARM_DESC(name, text) _Static_assert(sizeof(text) > 1, "")

#endif
