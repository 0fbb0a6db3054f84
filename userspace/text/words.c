// SPDX-License-Identifier: GPL-2.0
/*
 * Splits lines into words or cells, and reads numbers from them.
 */
#include <ctype.h>
#include <string.h>

#include "text.h"

static bool is_blank(char c)
{
	return c == ' ' || c == '\t' || c == '\f' || c == '\v';
}

static bool in_word(char c)
{
	return c > ' ' && c < 0x7f && c != '#';
}

/*
 * A no-break space is no blank: it groups the digits of a number in many
 * countries, and would turn one number into two.
 */
static int refuse_byte(struct text *text, const char *line, const char *at)
{
	unsigned char byte = (unsigned char)*at;
	const char *what = "a control character";

	if (byte == '\r')
		what = "a carriage return inside the line";
	else if (byte == 0xa0 || !strncmp(at, "\xc2\xa0", 2))
		what = "a no-break space; use a plain one";
	else if (byte >= 0x80)
		what = "not ASCII, which only a comment may be";
	else if (!byte)
		what = "a NUL; is this a text file, in one encoding?";
	return text_fail(text, "byte %td (0x%02x) is %s", at - line + 1, byte, what);
}

static int split(struct text *text, char *line, size_t length, char **words, int max)
{
	const char *end = line + length;
	char *at = line;
	int count = 0;

	while (at < end && *at != '#') {
		if (in_word(*at)) {
			if (count < max)
				words[count++] = at;
			while (in_word(*at))
				at++;
		} else if (is_blank(*at) || (*at == '\r' && at + 1 == end)) {
			/* Converting to CRLF twice leaves a CR here. */
			*at++ = '\0';
		} else {
			return refuse_byte(text, line, at);
		}
	}
	*at = '\0';
	return count;
}

int text_words(struct text *text, char **words, int max)
{
	size_t length;
	char *line;
	int ret;

	while ((ret = text_line(text, &line, &length)) > 0) {
		ret = split(text, line, length, words, max);
		if (ret)
			break;
	}
	return ret;
}

/* What a spreadsheet shows for a formula that has no result. It must not pass for a comment. */
static bool is_error_value(const char *at)
{
	static const char *const values[] = { "#N/A",  "#VALUE!", "#REF!",   "#DIV/0!", "#NAME?",
					      "#NUM!", "#NULL!",  "#SPILL!", "#ERROR!" };

	for (size_t i = 0; i < sizeof(values) / sizeof(*values); i++)
		if (!strncmp(at, values[i], strlen(values[i])))
			return true;
	return false;
}

static bool in_cell(const char *at)
{
	if (*at == ',')
		return isdigit((unsigned char)at[-1]) && isdigit((unsigned char)at[1]);
	return in_word(*at) && *at != ';';
}

static void add_cell(struct text_row *row, char *cell)
{
	row->tab_between |= row->count && row->tab_last;
	if (row->count < TEXT_CELLS_MAX)
		row->cells[row->count++] = cell;
	else if (*cell)
		row->cells[TEXT_CELLS_MAX - 1] = cell;
	row->tab_last = false;
}

/* Takes the cell whose opening quote is at @at. Returns what follows it, or NULL. */
static char *take_quoted(struct text_row *row, char *at)
{
	char *close = at + 1, *last;

	while (*close != *at && (in_word(*close) || is_blank(*close) || *close == '#'))
		close++;
	if (*close != *at || in_cell(close + 1))
		return NULL;
	for (last = close; is_blank(last[-1]);)
		last--;
	*last = '\0';
	*at++ = '\0';
	row->first_quoted |= !row->count;
	add_cell(row, at + strspn(at, " \t"));
	return close + 1;
}

static int split_row(struct text *text, char *line, size_t length, struct text_row *row)
{
	const char *end = line + length;
	bool filled = false; /* a cell has come since the last separator */
	char *at = line;

	*row = (struct text_row){ .tab_first = line[strspn(line, " ")] == '\t' };
	while (at < end && (*at != '#' || is_error_value(at))) {
		if (*at == ',' || *at == ';') {
			row->separator = *at;
			*at = '\0';
			if (!filled)
				add_cell(row, at);
			filled = false;
			at++;
		} else if (is_blank(*at) || (*at == '\r' && at + 1 == end)) {
			row->tab_last |= *at == '\t';
			*at++ = '\0';
		} else if (*at == '"' || *at == '\'') {
			at = take_quoted(row, at);
			if (!at)
				return text_fail(
					text,
					"a quote does not enclose a whole cell of ASCII text");
			filled = true;
		} else if (in_word(*at) || *at == '#') {
			add_cell(row, at++);
			while (in_cell(at))
				at++;
			filled = true;
		} else {
			return refuse_byte(text, line, at);
		}
	}
	row->tab_last &= at == end;
	*at = '\0';
	row->ends_empty = !filled;
	for (; row->count && !*row->cells[row->count - 1]; row->count--)
		row->ends_empty = true;
	return row->count;
}

int text_row(struct text *text, struct text_row *row)
{
	size_t length;
	char *line;
	int ret;

	while ((ret = text_line(text, &line, &length)) > 0) {
		ret = split_row(text, line, length, row);
		if (ret)
			break;
	}
	return ret;
}

const char *text_parse_u64(const char *word, uint64_t *value)
{
	const char *at = word;
	bool overflow = false;
	uint64_t sum = 0;

	for (; *at >= '0' && *at <= '9'; at++) {
		overflow |= __builtin_mul_overflow(sum, 10, &sum);
		overflow |= __builtin_add_overflow(sum, *at - '0', &sum);
	}
	if (word[0] == '-' && word[1] >= '0' && word[1] <= '9')
		return "is negative";
	if (*at || at == word)
		return "is not a whole number in decimal digits";
	if (overflow)
		return "is out of range: the largest is 18446744073709551615";
	*value = sum;
	return NULL;
}

int text_u64(struct text *text, const char *what, const char *word, uint64_t *value)
{
	const char *cause = text_parse_u64(word, value);

	return cause ? text_fail(text, "%s '%.40s' %s", what, word, cause) : 0;
}
