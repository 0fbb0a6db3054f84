// SPDX-License-Identifier: GPL-2.0
#include <math.h>
#include <string.h>
#include <sys/param.h>

#include "console.h"
#include "sheet.h"

static bool started;

static bool ends_row(const struct cell *cell)
{
	return !cell->name && !cell->title;
}

static void put_value(const struct cell *cell, int width, const char *unknown)
{
	if (cell->word)
		printf("%*s", width, cell->word);
	else if (isnan(cell->number))
		printf("%*s", width, unknown);
	else
		printf("%*.*f", width, cell->decimals, cell->number);
}

static int width_of(const struct cell *cell)
{
	if (cell->width)
		return cell->width;
	return cell->word ? -17 : MAX((int)strlen(cell->title), 8);
}

static void put_table(const struct cell *cells, bool header)
{
	const char *gap = "";

	for (const struct cell *cell = cells; !ends_row(cell); cell++) {
		if (cell->absent || !cell->title || (header && !*cell->title))
			continue;
		fputs(gap, stdout);
		gap = " ";
		if (header)
			printf("%*s", width_of(cell), cell->title);
		else
			put_value(cell, width_of(cell), "-");
	}
	putchar('\n');
}

static void put_csv(const struct cell *cells, bool header)
{
	const char *gap = "";

	for (const struct cell *cell = cells; !ends_row(cell); cell++) {
		if (cell->absent || !cell->name)
			continue;
		fputs(gap, stdout);
		gap = ",";
		if (header)
			fputs(cell->name, stdout);
		else
			put_value(cell, 0, "");
	}
	putchar('\n');
}

static void put_json(const struct cell *cells)
{
	const char *gap = started ? ",\n  {" : "[\n  {";

	for (const struct cell *cell = cells; !ends_row(cell); cell++) {
		const char *quote = cell->word && !cell->digits ? "\"" : "";

		if (cell->absent || !cell->name)
			continue;
		printf("%s\"%s\": %s", gap, cell->name, quote);
		gap = ", ";
		put_value(cell, 0, "null");
		fputs(quote, stdout);
	}
	putchar('}');
}

void sheet_row(const struct options *options, const struct cell *cells)
{
	void (*put)(const struct cell *, bool) =
		options->format == FORMAT_CSV ? put_csv : put_table;

	progress_clear();
	if (options->format == FORMAT_JSON) {
		put_json(cells);
	} else {
		if (!started && !options->no_header)
			put(cells, true);
		put(cells, false);
	}
	started = true;
	console_flush();
}

void sheet_end(const struct options *options)
{
	if (options->format == FORMAT_JSON)
		puts("\n]");
	console_flush();
}
