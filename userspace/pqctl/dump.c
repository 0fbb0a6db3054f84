// SPDX-License-Identifier: GPL-2.0
/* Writes and reads the text of a saved queue. Nothing here touches the device. */
#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "dump.h"
#include "pqctl.h"

#define MAGIC "pqctl-dump"
#define VERSION 1
#define WORDS_MAX 3

#define AT(member) offsetof(struct dump_header, member), sizeof(defaults.member)

static const struct dump_header defaults = { .uid = DUMP_NO_ID, .gid = DUMP_NO_ID };

static const char *no_or_yes(uint32_t value)
{
	return value > 1 ? NULL : value ? "yes" : "no";
}

static const struct setting {
	const char *name;
	size_t offset, size;
	const char *(*name_of)(uint32_t value); /* NULL for a number */
	uint32_t flag; /* if it is one bit of its field */
	bool is_mode;
} settings[] = {
	{ "engine", AT(settings.create.engine), pqmod_engine_name },
	{ "clock", AT(settings.create.clock), pqmod_clock_name },
	{ "handles", AT(settings.create.flags), no_or_yes, PQ_HANDLES },
	{ "stable", AT(settings.create.flags), no_or_yes, PQ_STABLE },
	{ "unstable", AT(settings.create.flags), no_or_yes, PQ_UNSTABLE },
	{ "unbuffered", AT(settings.create.flags), no_or_yes, PQ_UNBUFFERED },
	{ "mode", AT(settings.create.mode), .is_mode = true },
	{ "owner", AT(uid) },
	{ "group", AT(gid) },
	{ "max-items", AT(settings.create.max_items) },
	{ "reserve", AT(settings.reserved_items) },
	{ "slack-ns", AT(settings.create.slack_ns) },
	{ "seq-run", AT(settings.create.tuning.seq_run) },
	{ "seq-front", AT(settings.create.tuning.seq_front) },
	{ "seq-ways", AT(settings.create.tuning.seq_ways) },
	{ "par-batch", AT(settings.create.tuning.par_batch) },
	{ "par-workers", AT(settings.create.tuning.par_workers) },
	{ "boot", AT(moment.boot) },
	{ "clock-ns", AT(moment.clock_ns) },
	{ "wall-ns", AT(moment.wall_ns) },
};

static uint64_t get(const struct dump_header *header, const struct setting *s)
{
	const void *field = (const char *)header + s->offset;
	uint64_t value = s->size == sizeof(value) ? *(const __u64 *)field : *(const __u32 *)field;

	return s->flag ? !!(value & s->flag) : value;
}

static void set(struct dump_header *header, const struct setting *s, uint64_t value)
{
	void *field = (char *)header + s->offset;

	if (s->flag)
		value = (*(__u32 *)field & ~s->flag) | (value ? s->flag : 0);
	if (s->size == sizeof(value))
		memcpy(field, &value, sizeof(value));
	else
		*(__u32 *)field = value;
}

uint64_t dump_hash(uint64_t hash, const char *text)
{
	for (; *text; text++)
		hash = (hash ^ tolower((unsigned char)*text)) * 0x100000001b3ULL;
	return hash;
}

static __attribute__((format(printf, 2, 3))) void write_line(struct dump_writer *writer,
							     const char *format, ...)
{
	char line[64];
	va_list args;

	va_start(args, format);
	vsnprintf(line, sizeof(line), format, args);
	va_end(args);
	writer->hash = dump_hash(writer->hash, line);
	fputs(line, writer->file);
}

void dump_write_header(struct dump_writer *writer, const struct dump_header *header)
{
	writer->hash = DUMP_HASH_START;
	write_line(writer, MAGIC " %d\n", VERSION);
	for (const struct setting *s = settings; s < settings + ARRAY_SIZE(settings); s++) {
		uint64_t value = get(header, s);

		if (value == get(&defaults, s))
			continue;
		if (s->name_of && s->name_of(value))
			write_line(writer, "%s %s\n", s->name, s->name_of(value));
		else if (s->is_mode)
			write_line(writer, "%s %03" PRIo64 "\n", s->name, value);
		else
			write_line(writer, "%s %" PRIu64 "\n", s->name, value);
	}
}

void dump_write_item(struct dump_writer *writer, const struct pq_item *item)
{
	write_line(writer, "%" PRIu64 " %" PRIu64 "\n", (uint64_t)item->key, (uint64_t)item->value);
	writer->count++;
}

void dump_write_end(const struct dump_writer *writer)
{
	fprintf(writer->file, "end %" PRIu64 " %" PRIu64 "\n", writer->count, writer->hash);
}

struct reader {
	struct text *text;
	struct dump *dump;
	size_t room;
	uint64_t most;
	int error; /* for a failure that is not the text's fault */
	uint64_t hash; /* of the lines before this one */
	char *words[WORDS_MAX + 1];
	int count;
};

/* These return 0, or -1 with the reader's error set. */

static int cut_short(struct reader *r)
{
	return text_fail(r->text,
			 "the file ends here, without a whole 'end' line; it was cut short");
}

static int next_line(struct reader *r)
{
	for (int i = 0; i < r->count; i++)
		r->hash = dump_hash(dump_hash(r->hash, r->words[i]), i + 1 < r->count ? " " : "\n");
	r->count = text_words(r->text, r->words, ARRAY_SIZE(r->words));
	if (r->count < 0)
		return -1;
	if (!r->count || (text_line_unfinished(r->text) && strcasecmp(r->words[0], "end") != 0))
		return cut_short(r);
	return 0;
}

static int read_version(struct reader *r)
{
	uint64_t version;

	r->count = text_words(r->text, r->words, ARRAY_SIZE(r->words));
	if (r->count != 2 || strcasecmp(r->words[0], MAGIC) != 0)
		return text_fail(r->text, "%s; a dump starts with '" MAGIC " %d'",
				 r->count ? "this is no dump (for bare items, use 'pqctl push')" :
					    "the file is empty",
				 VERSION);
	if (text_u64(r->text, "the version", r->words[1], &version))
		return -1;
	if (version != VERSION)
		return text_fail(r->text,
				 "the format has version %" PRIu64
				 ", but this pqctl reads only %d; use the one that wrote it",
				 version, VERSION);
	return 0;
}

static const char *parse_setting(const struct setting *s, const char *word, uint64_t *value)
{
	uint32_t small = 0;
	const char *cause;

	if (!s->name_of && !s->is_mode) {
		cause = text_parse_u64(word, value);
		return cause						       ?:
			       s->size < sizeof(*value) && *value > UINT32_MAX ? "is out of range" :
										 NULL;
	}
	cause = s->is_mode ? options_parse_mode(word, &small) :
			     options_parse_name(word, s->name_of, &small);
	*value = small;
	return cause;
}

static int read_setting(struct reader *r)
{
	for (const struct setting *s = settings; s < settings + ARRAY_SIZE(settings); s++) {
		const char *cause;
		uint64_t value;

		if (strcasecmp(r->words[0], s->name) != 0)
			continue;
		if (r->count != 2)
			return text_fail(r->text, "expected one word after '%s'", s->name);
		cause = parse_setting(s, r->words[1], &value);
		if (cause)
			return text_fail(r->text, "%s '%.40s' %s", s->name, r->words[1], cause);
		set(&r->dump->header, s, value);
		return 0;
	}
	return text_fail(r->text, "'%.40s' is neither a setting nor a key", r->words[0]);
}

static int make_room(struct reader *r)
{
	size_t room = 2 * r->room + BATCH;
	struct pq_item *items = reallocarray(r->dump->items, room, sizeof(*items));

	if (!items) {
		r->error = -ENOMEM;
		return text_fail(r->text, "out of memory");
	}
	r->dump->items = items;
	r->room = room;
	return 0;
}

static int read_item(struct reader *r)
{
	struct dump *dump = r->dump;
	uint64_t key, value;

	if (r->count != 2)
		return text_fail(r->text, "too %s words: expected KEY VALUE",
				 r->count < 2 ? "few" : "many");
	if (text_u64(r->text, "key", r->words[0], &key) ||
	    text_u64(r->text, "value", r->words[1], &value))
		return -1;
	if (dump->count && key < dump->items[dump->count - 1].key)
		return text_fail(r->text,
				 "the key is below the one before it; one of them is damaged");
	if (dump->count >= r->most ||
	    dump->count >= (dump->header.settings.create.max_items ?: UINT64_MAX)) {
		r->error = -E2BIG;
		return -1;
	}
	if (dump->count == r->room && make_room(r))
		return -1;
	dump->items[dump->count++] = (struct pq_item){ key, value };
	return 0;
}

static int check_end(struct reader *r)
{
	const char *cure = "if you changed the file on purpose, make this line 'end unchecked'";
	uint64_t count = 0, hash = 0;

	if (r->count == 2 && !strcasecmp(r->words[1], "unchecked"))
		return 0;
	if (r->count != 3)
		return r->count < 3 ? cut_short(r) :
				      text_fail(r->text, "too many words after 'end'");
	if (text_u64(r->text, "the count", r->words[1], &count) ||
	    text_u64(r->text, "the checksum", r->words[2], &hash))
		return -1;
	if (count != r->dump->count)
		return text_fail(r->text, "%" PRIu64 " items were saved, but %zu are here; %s",
				 count, r->dump->count, cure);
	if (hash != r->hash)
		return text_fail(r->text, "the checksum is wrong: %s; %s",
				 text_line_unfinished(r->text) ?
					 "this line is cut short, or one above is damaged" :
					 "this line or one above is damaged",
				 cure);
	return 0;
}

static int read_lines(struct reader *r)
{
	int ret = read_version(r) ?: next_line(r);

	while (!ret && strcasecmp(r->words[0], "end") != 0) {
		bool is_item = r->dump->count || isdigit((unsigned char)r->words[0][0]);

		ret = (is_item ? read_item(r) : read_setting(r)) ?: next_line(r);
	}
	ret = ret ?: check_end(r);
	if (!ret && text_words(r->text, r->words, 1))
		return text_fail(r->text, "more follows the 'end' line; a file holds one queue");
	return ret;
}

int dump_read(struct text *text, uint64_t most, struct dump *dump)
{
	struct reader r = { .text = text, .dump = dump, .most = most, .hash = DUMP_HASH_START };

	*dump = (struct dump){ .header = defaults };
	if (!read_lines(&r))
		return 0;
	return r.error ?: -EINVAL;
}
