/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Text as people save it: the one place where the tools read lines, words and
 * numbers. Memory use is fixed, whatever the input's size, and the result
 * does not depend on how a pipe cuts the input into pieces.
 *
 *	bytes --decode.c--> UTF-8 --lines.c--> lines --words.c--> words, numbers
 *
 * Documentation/traces.rst states what is accepted. values.h reads what is typed.
 */
#ifndef TEXT_TEXT_H
#define TEXT_TEXT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The longest line, in bytes of UTF-8, with its comment and without its end. */
#define TEXT_LINE_MAX 65536

struct text;

/*
 * Opens @path, or standard input for "-". @path must outlive the reader.
 * Returns NULL and sets errno on failure.
 */
struct text *text_open(const char *path);

/* What messages call @path. */
const char *text_name(const char *path);

/* Reads from @fd, which text_close() closes. Messages call it @name. */
struct text *text_open_fd(int fd, const char *name);

void text_close(struct text *text);

/*
 * Gives the next line, without its end. It may hold any bytes, is followed by
 * a NUL, and is the caller's to change until the next call.
 * Returns 1, 0 at the end of the input, or -1 with text_error() set.
 */
int text_line(struct text *text, char **line, size_t *length);

/*
 * Splits the next line that holds more than blanks and a comment into words
 * of printable ASCII, and stores the first @max of them.
 * Returns how many it stored, 0 at the end, or -1 with text_error() set.
 */
int text_words(struct text *text, char **words, int max);

#define TEXT_CELLS_MAX 16

/* A line as a spreadsheet writes it. */
struct text_row {
	char *cells[TEXT_CELLS_MAX]; /* some may be empty, but not the last */
	int count;
	char separator; /* a comma or a semicolon, if it has any */
	bool ends_empty; /* empty cells followed the last */
	bool tab_first, tab_last; /* a tab stands before the first cell, or after the last */
	bool tab_between; /* a tab stands between two cells */
	bool first_quoted;
};

/*
 * Like text_words(), but commas and semicolons separate too, and quotes hold a cell
 * together. A comma between two digits may be part of a number, and stays in its cell.
 */
int text_row(struct text *text, struct text_row *row);

/*
 * Has @idle called before each read that would block, so that a caller who
 * gathers batches can hand over what it has.
 */
void text_on_idle(struct text *text, void (*idle)(void *arg), void *arg);

/* The number of the line last given, from 1. */
uint64_t text_line_number(const struct text *text);

/* Whether the input ended within that line, which may then have been cut short. */
bool text_line_unfinished(const struct text *text);

/* Blames the line last given; every later read fails too. Returns -1. */
int text_fail(struct text *text, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* "FILE:LINE: cause" of the first failure, or NULL if there was none. */
const char *text_error(const struct text *text);

/*
 * Parses a decimal number that is all of @word: no sign, blank or prefix.
 * Returns NULL, or the cause of failure, worded to follow the quoted word.
 */
const char *text_parse_u64(const char *word, uint64_t *value);

/* The same for a word of the last line, which a failure calls @what. */
int text_u64(struct text *text, const char *what, const char *word, uint64_t *value);

#endif
