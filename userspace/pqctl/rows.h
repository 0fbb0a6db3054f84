/* SPDX-License-Identifier: GPL-2.0 */
/* The entries that push, cancel and update read. pqctl(1) says how they may be written. */
#ifndef PQCTL_ROWS_H
#define PQCTL_ROWS_H

#include "text/text.h"

/* The fields of a command's entries. */
struct form {
	const char *shape;
	const char *names[2];
	int min_words, max_words;
	int key; /* which word is a key, or -1 */
};

/* Set @form, and @text to read rows. Leave the rest zero. */
struct rows {
	const struct form *form;
	struct text *text;
	bool started, has_commas, has_tabs, has_values; /* what the rows so far have shown */
	bool has_indented; /* a row had only a tab and a number, the first of them @indented */
	uint64_t indented;
	char key[128];
};

/* Leaves an entry's fields in @row. Returns how many, 0 at the end, or -1 with text_error() set. */
int rows_read(struct rows *rows, struct text_row *row);

/* Makes one word of a key that has blanks in it. Returns the new number of @words. */
int rows_join_key(struct rows *rows, char **words, int n);

#endif
