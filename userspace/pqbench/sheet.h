/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Rows of named cells on standard output, as a table, CSV or JSON.
 */
#ifndef PQBENCH_SHEET_H
#define PQBENCH_SHEET_H

#include "options.h"

/* A cell with neither a name nor a title ends the row. */
struct cell {
	const char *name; /* in CSV and JSON, which leave out a cell without one */
	const char *title; /* the same in a table */
	double number; /* NaN if it is not known */
	int decimals;
	int width; /* in a table, as for printf(); 0 chooses one */
	const char *word; /* if set, instead of the number */
	bool absent; /* leaves the cell out */
	bool digits; /* @word is a number that a double would round */
};

void sheet_row(const struct options *options, const struct cell *cells);
void sheet_end(const struct options *options);

#endif
