// SPDX-License-Identifier: GPL-2.0
/* Names, and the text that the readers of values answer with. */
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "values.h"

/* What a shell takes without quotes. */
#define PLAIN "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789%+,-./:=@^_"

const char *text_cause(const char *format, ...)
{
	static char cause[512];
	char fresh[sizeof(cause)]; /* an argument may be the last cause */
	va_list args;

	va_start(args, format);
	vsnprintf(fresh, sizeof(fresh), format, args);
	va_end(args);
	return memcpy(cause, fresh, strlen(fresh) + 1);
}

const char *text_parse_name(const char *word, const char *const *names, unsigned int *index)
{
	const char *cause = "is not one of";

	for (unsigned int i = 0; names[i]; i++) {
		if (!strcasecmp(word, names[i])) {
			*index = i;
			return NULL;
		}
	}
	for (unsigned int i = 0; names[i]; i++)
		cause = text_cause("%s%s %s", cause, i ? "," : "", names[i]);
	return cause;
}

/* Writes the first @length bytes of @text, for a shell. */
static void quote(FILE *out, const char *text, size_t length)
{
	const char *mark = strspn(text, PLAIN) < length ? "'" : "";

	fputs(mark, out);
	for (size_t i = 0; i < length; i++) {
		if (text[i] == '\'')
			fputs("'\\'", out);
		fputc(text[i], out);
	}
	fputs(mark, out);
}

const char *text_retype(int argc, char *const *argv, const char *old, const char *replacement)
{
	static char *line;
	static size_t size;
	FILE *out;

	free(line);
	line = NULL;
	out = open_memstream(&line, &size);
	if (!out)
		return replacement;
	fputs(program_invocation_short_name, out);
	for (int i = 0; i < argc; i++) {
		size_t length = strlen(argv[i]), kept = (uintptr_t)old - (uintptr_t)argv[i];

		fputc(' ', out);
		if (old && kept <= length) {
			quote(out, argv[i], kept);
			quote(out, replacement, strlen(replacement));
		} else if (length) {
			quote(out, argv[i], length);
		} else {
			fputs("''", out);
		}
	}
	if (!old)
		fprintf(out, " %s", replacement);
	return fclose(out) ? replacement : line;
}
