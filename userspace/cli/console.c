// SPDX-License-Identifier: GPL-2.0
#include <err.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "console.h"

#define ERASE_LINE "\r\033[K"

int console_failure = EXIT_FAILURE;

void *console_need(void *memory)
{
	if (!memory)
		err(console_failure, NULL);
	return memory;
}

void console_init(void)
{
	setvbuf(stderr, NULL, _IOLBF, 0);
}

void console_flush(void)
{
	if (fflush(stdout) || ferror(stdout))
		err(console_failure, "standard output");
}

void progress(const char *format, ...)
{
	va_list args;

	if (!isatty(STDERR_FILENO))
		return;
	va_start(args, format);
	vfprintf(stderr, format, args);
	va_end(args);
	fflush(stderr);
	/* This waits in the buffer, and goes out ahead of whatever comes next. */
	fputs(ERASE_LINE, stderr);
}

void progress_clear(void)
{
	fflush(stderr);
}
