// SPDX-License-Identifier: GPL-2.0
#include "coherence.h"

#include <search.h>
#include <stdlib.h>

struct line {
	uint64_t number;
	/* A bit for each CPU. */
	uint64_t holders, past_holders, writers;
	uint64_t unjustified; /* fetched it again, and has used no changed byte since */
	/* For each CPU, a bit for each byte that others wrote and it has not caught up with. */
	uint64_t changed[];
};

static int compare(const void *a, const void *b)
{
	uint64_t x = *(const uint64_t *)a, y = *(const uint64_t *)b;

	return (x > y) - (x < y);
}

static struct line *find_line(struct coherence *c, uint64_t number)
{
	struct line **found = tfind(&number, &c->lines, compare), *line;

	if (found)
		return *found;
	line = calloc(1, sizeof(*line) + c->cpus * sizeof(line->changed[0]));
	if (!line)
		return NULL;
	line->number = number;
	if (tsearch(line, &c->lines, compare))
		return line;
	free(line);
	return NULL;
}

static void use(struct coherence *c, struct line *line, unsigned int cpu, uint64_t bytes)
{
	uint64_t me = 1ULL << cpu;

	if (line->past_holders & ~line->holders & me) {
		c->transfers++;
		c->false_transfers++;
		line->unjustified |= me;
	}
	line->holders |= me;
	line->past_holders |= me;
	if (line->changed[cpu] & bytes) {
		c->false_transfers -= !!(line->unjustified & me);
		line->unjustified &= ~me;
		line->changed[cpu] = 0;
	}
}

static void change(struct coherence *c, struct line *line, unsigned int cpu, uint64_t bytes)
{
	uint64_t me = 1ULL << cpu;

	if (!(line->writers & me) && __builtin_popcountll(line->writers) == 1)
		c->shared_lines++;
	line->writers |= me;
	line->holders = me;
	for (unsigned int other = 0; other < c->cpus; other++)
		if (other != cpu)
			line->changed[other] |= bytes;
}

bool coherence_access(struct coherence *c, unsigned int cpu, uint64_t address, unsigned int size,
		      bool write)
{
	while (size) {
		unsigned int offset = address % COHERENCE_LINE;
		unsigned int part = size < COHERENCE_LINE - offset ? size : COHERENCE_LINE - offset;
		uint64_t bytes = UINT64_MAX >> (COHERENCE_LINE - part) << offset;
		struct line *line = find_line(c, address / COHERENCE_LINE);

		if (!line)
			return false;
		use(c, line, cpu, bytes);
		if (write)
			change(c, line, cpu, bytes);
		address += part;
		size -= part;
	}
	return true;
}

void coherence_free(struct coherence *c)
{
	tdestroy(c->lines, free);
	c->lines = NULL;
}
