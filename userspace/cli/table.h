/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Rows of named cells on standard output, as a table, CSV or JSON. Results that take long
 * to come are printed a row at a time, in columns of fixed widths. Others are gathered
 * first, so that the columns fit them.
 */
#ifndef CLI_TABLE_H
#define CLI_TABLE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum format { FORMAT_TABLE, FORMAT_CSV, FORMAT_JSON };

struct style {
	uint32_t format;
	bool no_header;
};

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
	bool dispensable; /* see table_number_if_any() */
};

/* A row at a time. */
void table_row(const struct style *style, const struct cell *cells);
void table_end(const struct style *style);

/* Gathered rows, all with the same fields. It starts out zeroed. */
struct table {
	struct cell *cells;
	size_t count, rows;
};

enum table_layout {
	TABLE_ROWS, /* under a heading */
	TABLE_COLUMNS, /* each row is turned into a column, beside the fields' names */
	TABLE_JSON, /* an array of objects, on one line */
};

/* @field must outlive the table. */
void table_text(struct table *table, const char *field, const char *text);
void table_number(struct table *table, const char *field, uint64_t number);
/* The same, but TABLE_COLUMNS leaves the field out if it is zero in every row. */
void table_number_if_any(struct table *table, const char *field, uint64_t number);
void table_end_row(struct table *table);

/* Also empties the table. */
void table_print(struct table *table, enum table_layout layout);

#endif
