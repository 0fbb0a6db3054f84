/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Standard output, which is for results, and a line of progress on standard error.
 */
#ifndef CLI_CONSOLE_H
#define CLI_CONSOLE_H

/* The exit status after a failure here. A program may change it from EXIT_FAILURE. */
extern int console_failure;

/* Returns @memory, or exits if that is NULL. */
void *console_need(void *memory);

/* Call it before anything is written. */
void console_init(void);

/* Exits if standard output has failed. */
void console_flush(void);

/* If standard error is a terminal, shows a line there until the next message. */
void progress(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Takes that line away, to make room for standard output. */
void progress_clear(void);

#endif
