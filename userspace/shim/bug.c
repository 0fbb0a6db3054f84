// SPDX-License-Identifier: GPL-2.0
/* Messages, warnings, and the verdict at exit. */
#include <linux/atomic.h>
#include <linux/bug.h>
#include <shim.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

/* A warning in a loop should not bury the rest of the output. */
#define MAX_PRINTED 10

static atomic_long_t warnings;

void printk(const char *fmt, ...)
{
	va_list args;

	va_start(args, fmt);
	vfprintf(stderr, fmt, args);
	va_end(args);
}

void shim_warn(const char *file, int line, const char *what)
{
	if (atomic_long_inc_return(&warnings) <= MAX_PRINTED)
		printk("# WARNING at %s:%d: %s\n", file, line, what);
}

void shim_bug(const char *file, int line, const char *what)
{
	printk("# BUG at %s:%d: %s\n", file, line, what);
	abort();
}

unsigned long shim_take_warnings(void)
{
	return atomic_long_xchg(&warnings, 0);
}

static void __attribute__((destructor)) verdict(void)
{
	unsigned long warned = shim_take_warnings();
	/* A benchmark may give up with its queues still allocated. */
	size_t leaked = IS_ENABLED(SHIM_CHECKED) ? shim_live_bytes() : 0;

	if (!warned && !leaked)
		return;
	fflush(NULL);
	printk("# at exit: %lu kernel warnings, %zu bytes of kernel memory leaked\n", warned,
	       leaked);
	_exit(1);
}
