// SPDX-License-Identifier: GPL-2.0
/*
 * Reads and writes the .ops trace format, an operation at a time.
 */
#include <inttypes.h>
#include <strings.h>

#include "ops.h"

#define WORDS_MAX 3

static const struct syntax {
	const char *verb;
	const char *usage;
	const char *id, *key; /* the operands' names, or NULL */
} syntaxes[] = {
	[OPS_ARM] = { "arm", "arm ID KEY", "ID", "KEY" },
	[OPS_CANCEL] = { "cancel", "cancel ID", "ID", NULL },
	[OPS_POP] = { "pop", "pop", NULL, NULL },
	[OPS_EXPIRE] = { "expire", "expire NOW", NULL, "NOW" },
};

static const struct syntax *find_syntax(const char *verb)
{
	for (size_t i = 0; i < sizeof(syntaxes) / sizeof(*syntaxes); i++)
		if ((verb[0] | 0x20) == syntaxes[i].verb[0] && !strcasecmp(verb, syntaxes[i].verb))
			return &syntaxes[i];
	return NULL;
}

int ops_read(struct text *text, struct ops_op *op)
{
	char *words[WORDS_MAX + 1];
	int count = text_words(text, words, WORDS_MAX + 1);
	const struct syntax *syntax;
	int wanted;

	if (count <= 0)
		return count;
	syntax = find_syntax(words[0]);
	if (!syntax)
		return text_fail(text,
				 "unknown operation '%.40s'; expected arm, cancel, pop or expire",
				 words[0]);

	wanted = 1 + !!syntax->id + !!syntax->key;
	if (count > wanted)
		return text_fail(text, "unexpected '%.40s' after '%s'", words[wanted],
				 syntax->usage);
	if (count < wanted)
		return text_fail(text, "missing %s; expected '%s'",
				 count == 1 && syntax->id ? syntax->id : syntax->key,
				 syntax->usage);

	*op = (struct ops_op){ .kind = (enum ops_kind)(syntax - syntaxes) };
	if (syntax->id && text_u64(text, syntax->id, words[1], &op->id))
		return -1;
	if (syntax->key && text_u64(text, syntax->key, words[count - 1], &op->key))
		return -1;
	return 1;
}

void ops_write(FILE *out, const struct ops_op *op)
{
	const struct syntax *syntax = &syntaxes[op->kind];

	fputs(syntax->verb, out);
	if (syntax->id)
		fprintf(out, " %" PRIu64, op->id);
	if (syntax->key)
		fprintf(out, " %" PRIu64, op->key);
	putc('\n', out);
}
