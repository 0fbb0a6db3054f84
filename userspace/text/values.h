/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Values as people type them: the one place where the tools read counts, times
 * and names. The arithmetic is exact, letter case does not count, and what
 * reads two ways is refused.
 *
 * Each reader takes all of @word. It returns NULL, or leaves its result alone
 * and returns the cause of failure, worded to follow the quoted word. A cause
 * lasts until the next call.
 */
#ifndef TEXT_VALUES_H
#define TEXT_VALUES_H

#include <stdbool.h>
#include <stdint.h>

/* 1000, 1_000, 1e6, 2.5e3, 2^20, 64K, 1.5M, 512KiB. K, M, G and T are powers of 1024. */
const char *text_parse_count(const char *word, uint64_t *count);

/* Whether @word is one number whose thousands are set off by @mark, and which. */
bool text_is_grouped(const char *word, char mark, uint64_t *number);

/*
 * Objects to a list of counts, each at most @max, whose commas may also group the
 * digits of a number, as in 65,536. The cure that it names is to repeat the option.
 */
const char *text_check_list(const char *list, uint64_t max);

/*
 * 250ms, 1.5s, +5sec, 1h30m, "2 days". A bare number counts @bare_unit_ns; if
 * that is 0, only 0 may be bare, and any other gives text_no_unit.
 */
const char *text_parse_duration(const char *word, uint64_t bare_unit_ns, uint64_t *ns);
extern const char text_no_unit[];

/*
 * A moment, as nanoseconds since 1970: @1700000000.5, 2030-01-31T09:00:00+01:00,
 * 2030-01-31, 09:00, "tomorrow 09:00". Without a zone it is local time, and
 * without a date it is on the day of @now_ns.
 */
const char *text_parse_date(const char *word, uint64_t now_ns, uint64_t *ns);

/* One of @names, which end with NULL. */
const char *text_parse_name(const char *word, const char *const *names, unsigned int *index);

/*
 * The command line, quoted for a shell, to show what would have worked. @argv
 * starts after the program's name. @old points into one argument, whose rest
 * becomes @replacement; if it is NULL, @replacement is appended as it is.
 * The result lasts until the next call.
 */
const char *text_retype(int argc, char *const *argv, const char *old, const char *replacement);

/* Formats a cause, for readers that are built on these. */
const char *text_cause(const char *format, ...) __attribute__((format(printf, 1, 2)));

#endif
