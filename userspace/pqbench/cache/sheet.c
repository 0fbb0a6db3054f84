// SPDX-License-Identifier: GPL-2.0
#include "sheet.h"

#include <err.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "pqbench/report.h"

static bool started;

static void put_value(const struct cell *cell, int width, const char *unknown)
{
	if (cell->word)
		printf("%*s", width, cell->word);
	else if (isnan(cell->number))
		printf("%*s", width, unknown);
	else
		printf("%*.*f", width, cell->decimals, cell->number);
}

static void put_table(const struct cell *cells, bool header)
{
	const char *gap = "";

	for (const struct cell *cell = cells; cell->name; cell++) {
		int width;

		if (!cell->title)
			continue;
		width = cell->word ? -17 : MAX((int)strlen(cell->title), 8);
		fputs(gap, stdout);
		gap = " ";
		if (header)
			printf("%*s", width, cell->title);
		else
			put_value(cell, width, "-");
	}
	putchar('\n');
}

static void put_csv(const struct cell *cells, bool header)
{
	for (const struct cell *cell = cells; cell->name; cell++) {
		if (header)
			fputs(cell->name, stdout);
		else
			put_value(cell, 0, "");
		putchar(cell[1].name ? ',' : '\n');
	}
}

static void put_json(const struct cell *cells)
{
	fputs(started ? ",\n  {" : "[\n  {", stdout);
	for (const struct cell *cell = cells; cell->name; cell++) {
		printf("\"%s\": %s", cell->name, cell->word ? "\"" : "");
		put_value(cell, 0, "null");
		printf("%s%s", cell->word ? "\"" : "", cell[1].name ? ", " : "}");
	}
}

static void flush(void)
{
	if (fflush(stdout))
		err(EXIT_FAILURE, "standard output");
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
	flush();
}

void sheet_end(const struct options *options)
{
	if (options->format == FORMAT_JSON)
		puts("\n]");
	flush();
}
