/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Records with the same fields, printed as a table or as one line of JSON.
 * A table starts out zeroed.
 */
#ifndef PQCTL_TABLE_H
#define PQCTL_TABLE_H

#include <stddef.h>
#include <stdint.h>

struct table {
	struct cell *cells; /* record after record */
	size_t count, records;
};

enum table_style {
	TABLE_ROWS, /* a record is a row, under a heading */
	TABLE_COLUMNS, /* a record is a column, beside the fields' names */
	TABLE_JSON, /* an array of objects */
};

/* @field must outlive the table. */
void table_text(struct table *table, const char *field, const char *text);
void table_number(struct table *table, const char *field, uint64_t number);
/* The same, but TABLE_COLUMNS leaves the field out if it is zero in every record. */
void table_number_if_any(struct table *table, const char *field, uint64_t number);
void table_end_record(struct table *table);

/* Also empties the table. */
void table_print(struct table *table, enum table_style style);

#endif
