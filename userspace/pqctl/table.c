// SPDX-License-Identifier: GPL-2.0
/* Tables and JSON. A queue's name is another user's bytes, so both escape it. */
#include <ctype.h>
#include <err.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <wchar.h>
#include <wctype.h>

#include "pqctl.h"
#include "table.h"

struct cell {
	const char *field;
	bool is_number, dispensable;
	char text[PQ_NAME_SIZE];
};

static struct cell *add(struct table *table, const char *field)
{
	table->cells = reallocarray(table->cells, table->count + 1, sizeof(*table->cells));
	if (!table->cells)
		err(STATUS_FAILED, NULL);
	table->cells[table->count] = (struct cell){ field };
	return &table->cells[table->count++];
}

void table_text(struct table *table, const char *field, const char *text)
{
	struct cell *cell = add(table, field);

	snprintf(cell->text, sizeof(cell->text), "%s", text);
}

void table_number(struct table *table, const char *field, uint64_t number)
{
	struct cell *cell = add(table, field);

	cell->is_number = true;
	snprintf(cell->text, sizeof(cell->text), "%" PRIu64, number);
}

void table_number_if_any(struct table *table, const char *field, uint64_t number)
{
	table_number(table, field, number);
	table->cells[table->count - 1].dispensable = !number;
}

void table_end_record(struct table *table)
{
	table->records++;
}

/* Returns the length of the character at @text, or 0 if that is not UTF-8. */
static int decode(const char *text, wchar_t *wide)
{
	int length = (int)mbrtowc(wide, text, strlen(text), &(mbstate_t){ 0 });

	return length > 0 && *wide <= 0x10ffff ? length : 0;
}

/* Returns the width of @text on a terminal, and prints it if @print. */
static int show(const char *text, bool print)
{
	int width = 0;

	while (*text) {
		wchar_t wide;
		int length = decode(text, &wide);

		if (length && iswprint(wide)) {
			width += wcwidth(wide);
			if (print)
				fwrite(text, 1, length, stdout);
			text += length;
		} else {
			width += 4;
			if (print)
				printf("\\x%02x", (unsigned char)*text);
			text++;
		}
	}
	return width;
}

/* A stray byte becomes a lone surrogate, as in Python's "surrogateescape". */
static void print_json_string(const char *text)
{
	putchar('"');
	while (*text) {
		wchar_t wide;
		int length = decode(text, &wide);

		if (!length)
			printf("\\udc%02x", (unsigned char)*text);
		else if (iswcntrl(wide) || wide == '"' || wide == '\\')
			printf("\\u%04x", (unsigned int)wide);
		else
			fwrite(text, 1, length, stdout);
		text += length ?: 1;
	}
	putchar('"');
}

static void print_json(const struct table *table, size_t fields)
{
	for (size_t i = 0; i < table->count; i++) {
		const struct cell *cell = &table->cells[i];

		printf("%s\"%s\": ", !i ? "[{" : i % fields ? ", " : "}, {", cell->field);
		if (cell->is_number)
			fputs(cell->text, stdout);
		else
			print_json_string(cell->text);
	}
	puts(table->count ? "}]" : "[]");
}

/* The cell at @row and @column of the printed table, with the fields' names in it. */
static struct cell cell_at(const struct table *table, bool by_rows, size_t row, size_t column)
{
	size_t record = by_rows ? row : column, field = by_rows ? column : row;
	struct cell cell =
		table->cells[(record ? record - 1 : 0) * table->count / table->records + field];

	if (!record) {
		snprintf(cell.text, sizeof(cell.text), "%s", cell.field);
		for (char *c = cell.text; by_rows && *c; c++)
			*c = (char)toupper(*c);
	}
	return cell;
}

static bool is_dispensable(const struct table *table, size_t field)
{
	for (size_t i = field; i < table->count; i += table->count / table->records)
		if (!table->cells[i].dispensable)
			return false;
	return true;
}

static void print_grid(const struct table *table, bool by_rows, size_t rows, size_t columns)
{
	int widths[columns];

	memset(widths, 0, sizeof(widths));
	for (size_t i = 0; i < rows * columns; i++) {
		struct cell cell = cell_at(table, by_rows, i / columns, i % columns);
		int width = show(cell.text, false);

		if (width > widths[i % columns])
			widths[i % columns] = width;
	}
	for (size_t i = 0; i < rows * columns; i++) {
		size_t column = i % columns;
		struct cell cell = cell_at(table, by_rows, i / columns, column);
		int padding = widths[column] - show(cell.text, false);
		bool right = by_rows ? cell.is_number : column > 0;

		if (!by_rows && is_dispensable(table, i / columns))
			continue;
		printf("%*s", right ? padding : 0, "");
		show(cell.text, true);
		if (column + 1 < columns)
			printf("%*s  ", right ? 0 : padding, "");
		else
			putchar('\n');
	}
}

void table_print(struct table *table, enum table_style style)
{
	size_t fields = table->records ? table->count / table->records : 0;

	if (style == TABLE_JSON)
		print_json(table, fields ?: 1);
	else if (fields && style == TABLE_ROWS)
		print_grid(table, true, table->records + 1, fields);
	else if (fields)
		print_grid(table, false, fields, table->records + 1);
	free(table->cells);
	*table = (struct table){ 0 };
}
