/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The text in which a queue is saved. pqctl(1) defines it, and files that were
 * written once must load for ever.
 *
 *	pqctl-dump 1			the format's version
 *	clock monotonic			settings, where they are not the default
 *	5000000000 7			items, in the order of popping
 *	end 1 10731571561586016579	their number, and a checksum of all words above
 */
#ifndef PQCTL_DUMP_H
#define PQCTL_DUMP_H

#include <pqmod.h>
#include <stdio.h>

#include "text/text.h"

#define DUMP_NO_ID UINT32_MAX
#define DUMP_HASH_START 0xcbf29ce484222325ULL

/* Ties a clock that starts at boot to the calendar. All zeroes for other queues. */
struct dump_moment {
	uint64_t boot; /* differs between boots, and between time namespaces; 0 if unknown */
	uint64_t clock_ns, wall_ns;
};

struct dump_header {
	struct pq_settings settings;
	uint32_t uid, gid; /* or DUMP_NO_ID */
	struct dump_moment moment;
};

/* Set @file, and leave the rest zero. */
struct dump_writer {
	FILE *file;
	uint64_t count, hash;
};

void dump_write_header(struct dump_writer *writer, const struct dump_header *header);
void dump_write_item(struct dump_writer *writer, const struct pq_item *item);
void dump_write_end(const struct dump_writer *writer);

struct dump {
	struct dump_header header;
	struct pq_item *items; /* for the caller to free, after a failure too */
	size_t count;
};

/*
 * Reads and checks all of @text. Returns 0, or with text_error() set, -ENOMEM or -EINVAL.
 * Stops with -E2BIG once it has met more items than @most, or than the dump's own max-items.
 */
int dump_read(struct text *text, uint64_t most, struct dump *dump);

/* Takes @text, in lower case, into a 64-bit FNV-1a hash. */
uint64_t dump_hash(uint64_t hash, const char *text);

#endif
