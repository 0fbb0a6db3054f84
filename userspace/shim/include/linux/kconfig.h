/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _SHIM_LINUX_KCONFIG_H
#define _SHIM_LINUX_KCONFIG_H

#define CONFIG_SMP 1
#ifdef __x86_64__
#define CONFIG_X86 1
#define CONFIG_X86_64 1
#endif
#if __SIZEOF_LONG__ == 8
#define CONFIG_64BIT 1
#endif

/* 1 if @option is defined as 1, else 0: only then does the paste add an argument. */
#define IS_ENABLED(option) shim_is_one(option)
#define shim_is_one(value) shim_second(SHIM_COMMA_IF_##value 1, 0, 0)
#define SHIM_COMMA_IF_1 0,
#define shim_second(...) shim_second_of(__VA_ARGS__)
#define shim_second_of(first, second, ...) second

#ifdef __has_feature
#define shim_has_feature(x) __has_feature(x)
#else
#define shim_has_feature(x) 0
#endif
#if defined(__SANITIZE_ADDRESS__) || shim_has_feature(address_sanitizer)
#define SHIM_ASAN 1
#endif
#if defined(__SANITIZE_THREAD__) || shim_has_feature(thread_sanitizer)
#define SHIM_TSAN 1
#endif
/* A sanitized build is for finding bugs, any other for speed. */
#if defined(SHIM_ASAN) || defined(SHIM_TSAN)
#define SHIM_CHECKED 1
#endif

#endif
