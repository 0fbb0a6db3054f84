/* SPDX-License-Identifier: GPL-2.0 */
/* Rows of named cells on standard output, as a table, CSV or JSON. */
#ifndef PQBENCH_SHEET_H
#define PQBENCH_SHEET_H

#include "pqbench/options.h"

struct cell {
	const char *name; /* in CSV and JSON; NULL ends the row */
	const char *title; /* in a table, which leaves out a cell without one */
	double number; /* NaN if it is not known */
	int decimals;
	const char *word; /* if set, instead of the number */
};

void sheet_row(const struct options *options, const struct cell *cells);
void sheet_end(const struct options *options);

#endif
