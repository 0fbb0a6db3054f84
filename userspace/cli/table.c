// SPDX-License-Identifier: GPL-2.0
/* A word may be another user's bytes, such as a queue's name, so tables and JSON escape it. */
#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <wchar.h>
#include <wctype.h>

#include "console.h"
#include "table.h"

static bool started; /* table_row() has printed a row */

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

static bool ends_row(const struct cell *cell)
{
	return !cell->name && !cell->title;
}

/* The result lasts until the next call. */
static const char *value_of(const struct cell *cell, const char *unknown)
{
	static char number[64];

	if (cell->word || isnan(cell->number))
		return cell->word ?: unknown;
	snprintf(number, sizeof(number), "%.*f", cell->decimals, cell->number);
	return number;
}

static void print_aligned(const struct cell *row, bool header, int gap)
{
	int blanks = 0; /* held back, so that no line ends in them */

	for (const struct cell *cell = row; !ends_row(cell); cell++) {
		const char *text = header ? cell->title : value_of(cell, "-");
		int width, padding;

		if (cell->absent || !cell->title || (header && !*text))
			continue;
		width = cell->width ?: cell->word ? -17 : MAX((int)strlen(cell->title), 8);
		padding = MAX(abs(width) - show(text, false), 0);
		printf("%*s", blanks + (width > 0 ? padding : 0), "");
		show(text, true);
		blanks = gap + (width > 0 ? 0 : padding);
	}
	putchar('\n');
}

static void print_csv(const struct cell *row, bool header)
{
	const char *gap = "";

	for (const struct cell *cell = row; !ends_row(cell); cell++) {
		if (cell->absent || !cell->name)
			continue;
		printf("%s%s", gap, header ? cell->name : value_of(cell, ""));
		gap = ",";
	}
	putchar('\n');
}

static void print_json(const struct cell *row, const char *opening)
{
	for (const struct cell *cell = row; !ends_row(cell); cell++) {
		if (cell->absent || !cell->name)
			continue;
		printf("%s\"%s\": ", opening, cell->name);
		opening = ", ";
		if (cell->word && !cell->digits)
			print_json_string(cell->word);
		else
			fputs(value_of(cell, "null"), stdout);
	}
	putchar('}');
}

static void print_line(const struct style *style, const struct cell *row, bool header)
{
	if (style->format == FORMAT_CSV)
		print_csv(row, header);
	else
		print_aligned(row, header, 1);
}

void table_row(const struct style *style, const struct cell *cells)
{
	progress_clear();
	if (style->format == FORMAT_JSON) {
		print_json(cells, started ? ",\n  {" : "[\n  {");
	} else {
		if (!started && !style->no_header)
			print_line(style, cells, true);
		print_line(style, cells, false);
	}
	started = true;
	console_flush();
}

void table_end(const struct style *style)
{
	if (style->format == FORMAT_JSON)
		puts("\n]");
	console_flush();
}

static void add(struct table *table, struct cell cell)
{
	table->cells = console_need(reallocarray(table->cells, table->count + 1, sizeof(cell)));
	table->cells[table->count++] = cell;
}

void table_text(struct table *table, const char *field, const char *text)
{
	char *title = console_need(strdup(field));

	for (char *c = title; *c; c++)
		*c = (char)toupper(*c);
	add(table, (struct cell){ field, title, .word = console_need(strdup(text)) });
}

void table_number(struct table *table, const char *field, uint64_t number)
{
	char text[24];

	snprintf(text, sizeof(text), "%" PRIu64, number);
	table_text(table, field, text);
	table->cells[table->count - 1].digits = true;
}

void table_number_if_any(struct table *table, const char *field, uint64_t number)
{
	table_number(table, field, number);
	table->cells[table->count - 1].dispensable = !number;
}

void table_end_row(struct table *table)
{
	add(table, (struct cell){ 0 });
	table->rows++;
}

/* Gives each column the width of its widest cell, and prints them. Numbers go to the right. */
static void print_fitted(struct table *table, bool header)
{
	size_t stride = table->count / table->rows;

	for (size_t column = 0; column + 1 < stride; column++) {
		int width = header ? show(table->cells[column].title, false) : 1;

		for (size_t i = column; i < table->count; i += stride)
			width = MAX(width, show(table->cells[i].word, false));
		for (size_t i = column; i < table->count; i += stride)
			table->cells[i].width = table->cells[i].digits ? width : -width;
	}
	if (header)
		print_aligned(table->cells, true, 2);
	for (size_t i = 0; i < table->count; i += stride)
		print_aligned(table->cells + i, false, 2);
}

static void print_turned(const struct table *table)
{
	size_t stride = table->count / table->rows;
	struct table turned = { 0 };

	for (size_t field = 0; field + 1 < stride; field++) {
		bool needed = false;

		for (size_t i = field; i < table->count; i += stride)
			needed |= !table->cells[i].dispensable;
		if (!needed)
			continue;
		add(&turned, (struct cell){ .title = "", .word = table->cells[field].name });
		for (size_t i = field; i < table->count; i += stride)
			add(&turned, (struct cell){ .title = "",
						    .word = table->cells[i].word,
						    .digits = true });
		table_end_row(&turned);
	}
	if (turned.rows)
		print_fitted(&turned, false);
	free(turned.cells);
}

void table_print(struct table *table, enum table_layout layout)
{
	if (layout == TABLE_JSON) {
		for (size_t i = 0; i < table->count; i += table->count / table->rows)
			print_json(table->cells + i, i ? ", {" : "[{");
		puts(table->rows ? "]" : "[]");
	} else if (table->rows && layout == TABLE_ROWS) {
		print_fitted(table, true);
	} else if (table->rows) {
		print_turned(table);
	}
	for (size_t i = 0; i < table->count; i++) {
		free((void *)table->cells[i].title);
		free((void *)table->cells[i].word);
	}
	free(table->cells);
	*table = (struct table){ 0 };
}
