/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _SHIM_LINUX_INDIRECT_CALL_WRAPPER_H
#define _SHIM_LINUX_INDIRECT_CALL_WRAPPER_H

/* As in a kernel without retpolines. Only the release's engines, in make bench, use it. */
#define INDIRECT_CALL_1(call, expected, ...) (call)(__VA_ARGS__)

#endif
