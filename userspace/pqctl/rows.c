// SPDX-License-Identifier: GPL-2.0
/*
 * Finds the one or two fields of an entry among the cells of a row. A blank or a
 * comma may separate two fields, but may also be part of one:
 *
 *	2030-01-31 09:00 7	a date and a value	+1h 30m		only a time
 *	2030-01-31 09:00:00,7	the same		10,100		reads two ways
 */
#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "pqctl.h"
#include "rows.h"
#include "text/decimal.h"
#include "text/values.h"

static bool is_unit(const char *word)
{
	char one[32];
	uint64_t ns;

	snprintf(one, sizeof(one), "1%s", word);
	return isalpha((unsigned char)*word) && !text_parse_duration(one, 0, &ns);
}

/* Whether @words[i] is a further part of the key that starts at @words[0]. */
static bool continues_key(char *const *words, int i, int n)
{
	static const char *const endings[] = { "Z", "UTC", "GMT", "AM", "PM", NULL };
	const char *word = words[i], *unit = word + strspn(word, DIGITS ".");
	unsigned int index;
	uint64_t ns;

	if (*words[0] != '+')
		return strchr(word, ':') ||
		       (strchr(words[i - 1], ':') &&
			(!text_parse_name(word, endings, &index) ||
			 ((*word == '+' || *word == '-') && strspn(word + 1, DIGITS) == 4)));
	/* 30M is also a number, unless the hours have a capital too. */
	if (!strcmp(unit, "M") && i + 1 == n)
		return strchr(words[i - 1], 'H');
	return is_unit(word) || (i + 1 < n && is_unit(words[i + 1])) ||
	       (*unit && !text_parse_duration(word, 0, &ns));
}

int rows_join_key(struct rows *rows, char **words, int n)
{
	char **key = words + rows->form->key;
	int left = n - rows->form->key, used = 1;
	size_t length;

	if (rows->form->key < 0 || left < 2 || !**key)
		return n;
	length = snprintf(rows->key, sizeof(rows->key), "%s", *key);
	while (used < left && length + strlen(key[used]) + 1 < sizeof(rows->key) &&
	       continues_key(key, used, left))
		length += sprintf(rows->key + length, " %s", key[used++]);
	if (used > 1) {
		*key = rows->key;
		memmove(key + 1, key + used, (left - used) * sizeof(*key));
	}
	return n - used + 1;
}

/* Makes two cells of the first. */
static void split_at(struct text_row *row, char *comma)
{
	row->count += row->count < TEXT_CELLS_MAX;
	memmove(row->cells + 1, row->cells, (row->count - 1) * sizeof(*row->cells));
	*comma = '\0';
	row->cells[1] = comma + 1;
	row->separator = ',';
}

static int wrong_count(struct rows *rows, const char *how)
{
	return text_fail(rows->text,
			 "too %s words: expected %s, separated by a blank, tab, comma or semicolon",
			 how, rows->form->shape);
}

/* In a row that has no other value, the digits after the last comma are one. */
static int split_value(struct rows *rows, struct text_row *row)
{
	char *key = row->cells[0], *comma = strrchr(key, ',');
	uint64_t value;

	if (!comma || text_parse_count(comma + 1, &value))
		return 0;
	if (strchr(key, ',') != comma && !strchr(key, ':'))
		return wrong_count(rows, "many");
	if (!rows->has_commas && text_is_grouped(key, ',', &value))
		return text_fail(rows->text,
				 "'%s' reads two ways: write %llu for one number, or if commas "
				 "separate the columns, start with the row 'key,value'",
				 key, (unsigned long long)value);
	split_at(row, comma);
	return 0;
}

/* Returns 1 for a row that names our columns, and refuses any other heading. */
static int check_heading(struct rows *rows, const struct text_row *row)
{
	const struct form *form = rows->form;
	bool ours = true;

	for (int i = 0; i < row->count; i++) {
		if (!isalpha((unsigned char)*row->cells[i]) || keys_is_time(row->cells[i]))
			return 0;
		ours = ours && (i >= form->max_words || !strcasecmp(row->cells[i], form->names[i]));
	}
	if (ours && row->count > form->max_words)
		return wrong_count(rows, "many");
	if (ours || rows->started)
		return ours;
	return text_fail(rows->text,
			 "'%.40s' is no %s; if this row is a heading, put '#' before it",
			 row->cells[0], form->names[0]);
}

static bool has_tab_columns(const struct text_row *row)
{
	return row->count > 1 && row->tab_between && !row->tab_first;
}

/* A tab before a lone number only indents it, unless another row has tabs between columns. */
static int check_leading_tab(struct rows *rows, const struct text_row *row)
{
	uint64_t number;

	if (rows->has_indented && has_tab_columns(row))
		return text_fail(rows->text,
				 "tabs separate the columns here, so an earlier key was empty, "
				 "and the value %llu has been pushed as a key",
				 (unsigned long long)rows->indented);
	if (row->count > 1 || !row->tab_first || text_parse_count(row->cells[0], &number))
		return 0;
	if (rows->has_tabs)
		return text_fail(
			rows->text,
			"the key is empty; if '%.40s' is the key, remove the tab before it",
			row->cells[0]);
	if (!rows->has_indented)
		rows->indented = number;
	rows->has_indented = true;
	return 0;
}

static int find_fields(struct rows *rows, struct text_row *row)
{
	const struct form *form = rows->form;
	bool may_split = !row->first_quoted && row->separator != ';';
	/* A tab at the end of a row may be a stray one, so the rows above decide. */
	bool ends_empty = row->ends_empty || (row->tab_last && rows->has_values);

	if (may_split && form->key == 1 && strchr(row->cells[0], ','))
		split_at(row, strchr(row->cells[0], ','));
	row->count = rows_join_key(rows, row->cells, row->count);
	if (row->count == 1 && form->key == 0 && may_split && split_value(rows, row))
		return -1;
	if (form->key == 0 && check_leading_tab(rows, row))
		return -1;
	for (int i = 0; i < form->max_words; i++)
		if (i < row->count ? !*row->cells[i] : ends_empty)
			return text_fail(rows->text, "the %s is empty", form->names[i]);
	if (row->count < form->min_words || row->count > form->max_words)
		return wrong_count(rows, row->count < form->min_words ? "few" : "many");
	rows->has_values |= row->count > 1;
	rows->started = true;
	return 0;
}

int rows_read(struct rows *rows, struct text_row *row)
{
	int heading;

	do {
		int ret = text_row(rows->text, row);

		if (ret <= 0)
			return ret;
		heading = check_heading(rows, row);
		if (heading < 0 || (!heading && find_fields(rows, row)))
			return -1;
		rows->has_commas |= row->separator == ',';
		rows->has_tabs |= has_tab_columns(row);
	} while (heading);
	return row->count;
}
