// SPDX-License-Identifier: GPL-2.0
/*
 * The three tools differ in all but the order of three things:
 *
 *   Web Content  812 [002]  5.000100: timer:hrtimer_start: hrtimer=0xffff...
 *   Web Content-812  [002] d.h1.  5.000100: hrtimer_start: hrtimer=0000...
 *                    ^CPU                   ^event         ^fields
 *
 * A task chooses its own name, which may hold blanks, brackets or an event's
 * name. But it is too short to hold an event's name and its first field, so
 * that pair is found first, and the CPU by looking back from there.
 *
 * Terminals, pagers and mail cut or wrap long lines, and a number that has lost
 * digits is still a number. So a field counts only when it is known to be whole.
 */
#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <time.h>

#include "event.h"
#include "cli/args.h"

#define DIGITS "0123456789"

/* HRTIMER_MODE_REL, for the tools that print the mode as a number. */
#define MODE_RELATIVE 1

static const struct {
	const char *name;
	clockid_t id;
} clocks[TRACE_CLOCKS] = {
	[TRACE_MONOTONIC] = { "monotonic", CLOCK_MONOTONIC },
	[TRACE_REALTIME] = { "realtime", CLOCK_REALTIME },
	[TRACE_BOOTTIME] = { "boottime", CLOCK_BOOTTIME },
	[TRACE_TAI] = { "tai", CLOCK_TAI },
	[TRACE_JIFFIES] = { "jiffies", -1 },
};

static const struct {
	const char *name;
	enum event_kind kind;
} kinds[] = {
	{ "init", EVENT_INIT },
	/* Its name from Linux 6.15 on. */
	{ "setup", EVENT_INIT },
	/* The timer just started was due, and left its queue unfired. "start" would match too. */
	{ "start_expired", EVENT_CANCEL },
	{ "start", EVENT_START },
	{ "cancel", EVENT_CANCEL },
	{ "expire_entry", EVENT_FIRE },
};

/* The timer events that change no queue. */
static const char *const harmless[] = { "expire_exit:", "base_idle:", "rearm:" };

const char *trace_clock_name(enum trace_clock clock)
{
	return clocks[clock].name;
}

enum trace_clock trace_clock_by_name(const char *name)
{
	for (enum trace_clock c = TRACE_MONOTONIC; c <= TRACE_TAI; c++)
		if (!strcasecmp(name, clocks[c].name))
			return c;
	return TRACE_UNKNOWN_CLOCK;
}

/* Returns what follows @prefix in @string, or NULL. */
static char *after(char *string, const char *prefix)
{
	size_t length = strlen(prefix);

	return strncmp(string, prefix, length) ? NULL : string + length;
}

/* Folds the case, and makes one space of each run of blanks and controls between words. */
static void normalise(char *line, size_t length)
{
	size_t kept = 0;

	for (size_t i = 0; i < length; i++) {
		char c = line[i];

		if (c >= 'A' && c <= 'Z')
			line[kept++] = (char)(c | 0x20);
		else if ((unsigned char)c > ' ')
			line[kept++] = c;
		else if (kept && line[kept - 1] != ' ')
			line[kept++] = ' ';
	}
	line[kept - (kept && line[kept - 1] == ' ')] = '\0';
}

/* Whether the word before @word ends as a timestamp does. */
static bool follows_timestamp(const char *line, const char *word)
{
	const char *at = word - 1;
	size_t digits = 0;

	if (word - line < 2 || *--at != ':')
		return false;
	while (at > line && isdigit((unsigned char)*--at))
		digits++;
	return digits >= 6;
}

/* Whether @rest, which follows an event's name, starts with a timer's address in any layout. */
static bool starts_with_address(char *rest)
{
	rest += strspn(rest, ": (");
	rest = after(rest, "hr") ?: rest;
	return after(rest, "timer=") || after(rest, "timer: ");
}

/* Finds the word that names an event of ours, and what follows it. */
static char *find_name(char *line, struct event *event, char **fields)
{
	for (char *at = line; (at = strstr(at, "timer_")); at++) {
		char *word = at, *rest = NULL;

		event->wheel = at - line < 2 || !after(at - 2, "hr");
		word -= event->wheel ? 0 : 2;
		if (word - line >= 6 && after(word - 6, "timer:"))
			word -= 6;
		if (word > line && (isalnum((unsigned char)word[-1]) || word[-1] == '_'))
			continue;

		for (size_t i = 0; !rest && i < COUNT(kinds); i++) {
			rest = after(at + strlen("timer_"), kinds[i].name);
			event->kind = kinds[i].kind;
		}
		if (rest && (starts_with_address(rest) || after(rest, ": [failed to parse]") ||
			     (*rest == ':' && follows_timestamp(line, word)))) {
			*fields = rest;
			return word;
		}
	}
	return NULL;
}

/* In a line with no event of ours, finds the name of a timer event that may matter. */
static const char *find_unknown(char *line)
{
	for (char *at = line; (at = strchr(at, ' ')); at++) {
		char *name = after(at + 1, "timer:") ?: at + 1;
		char *rest = after(name, "timer_") ?: after(name, "hrtimer_");
		char *end = name + strcspn(name, ": ");

		if (!rest || *end != ':' || !follows_timestamp(line, at + 1))
			continue;
		for (size_t i = 0; i < COUNT(harmless); i++)
			if (after(rest, harmless[i]))
				return NULL;
		*end = '\0';
		return name;
	}
	return NULL;
}

/* Whether @start is no more than the start of one of our events' names. */
static bool starts_name(char *start)
{
	size_t length;

	start = after(start, "timer:") ?: start;
	start = after(start, "hr") ?: start;
	length = strlen(start);
	for (size_t i = 0; i < COUNT(kinds); i++) {
		char name[32];

		snprintf(name, sizeof(name), "timer_%s", kinds[i].name);
		if (!strncmp(start, name, length))
			return true;
	}
	return !strcmp(start, "h");
}

/* Whether @line has a [CPU], but ends before it can be told from an event of ours. */
static bool ends_before_name(char *line)
{
	char *at = strrchr(line, '['), *colon;
	size_t digits = at ? strspn(at + 1, DIGITS) : 0;

	if (!digits || at[digits + 1] != ']' || (at > line && at[-1] != ' '))
		return false;
	/* The brackets are in another event's fields. */
	for (char *word = line; word < at; word++)
		if (follows_timestamp(line, word))
			return false;
	at += digits + 2;
	colon = strchr(at, ':');
	if (colon)
		return starts_name(colon + 1 + (colon[1] == ' '));

	/* What may be left is the flags, and some of the timestamp. */
	at += *at == ' ';
	at += strcspn(at, " ");
	at += *at == ' ';
	return !at[strspn(at, DIGITS ".")];
}

/* Reads one word as a number. Only a raw dump prints a minus sign. */
static bool parse_number(const char *word, int base, uint64_t *value)
{
	char *end;

	if (*word != '-' && !isxdigit((unsigned char)*word))
		return false;
	errno = 0;
	*value = strtoull(word, &end, strncmp(word, "0x", 2) ? base : 16);
	return !errno && end != word && (!*end || *end == ' ');
}

/* Returns the value of the field @name, given as " name=", or NULL. */
static const char *field(const char *fields, const char *name)
{
	const char *at = strstr(fields, name);

	return at ? at + strlen(name) : NULL;
}

static int number_field(struct text *text, const char *fields, const char *name, int base,
			uint64_t *value)
{
	const char *word = field(fields, name);
	size_t length;

	if (!word)
		return text_fail(text, "the event has no '%s'; was it cut short?", name + 1);
	if (parse_number(word, base, value))
		return 0;
	if (!strncmp(word, "(____ptrval", strlen("(____ptrval")))
		return text_fail(
			text,
			"the timer's address is hidden; write 0 to options/hash-ptr in tracefs and read the trace again");
	length = strcspn(word, " ");
	return text_fail(text, "'%s%.*s' is not a 64-bit number", name + 1,
			 length < 40 ? (int)length : 40, word);
}

static int set_cpu(struct text *text, uint64_t number, uint16_t *cpu)
{
	if (number >= TRACE_CPUS)
		return text_fail(text, "the CPU is out of range: the largest is %d",
				 TRACE_CPUS - 1);
	*cpu = (uint16_t)number;
	return 0;
}

static int parse_cpu(struct text *text, const char *line, const char *name, uint16_t *cpu)
{
	const char *at = memrchr(line, '[', (size_t)(name - line));
	size_t digits = at ? strspn(at + 1, DIGITS) : 0;

	if (!digits || at[digits + 1] != ']')
		return text_fail(
			text,
			"no [CPU] before the event; record all CPUs, and print the trace in the tool's default layout");
	return set_cpu(text, strtoull(at + 1, NULL, 10), cpu);
}

static enum trace_clock parse_clock(const char *fields)
{
	const char *name = field(fields, " clockid=clock_");
	const char *id = field(fields, " clockid=");
	const char *mode = field(fields, " mode=");
	uint64_t number;

	/* The kernel moves a relative realtime timer to the monotonic clock. */
	bool relative = mode && (parse_number(mode, 10, &number) ? number & MODE_RELATIVE :
								   strstr(mode, "rel") != NULL);

	for (enum trace_clock c = TRACE_MONOTONIC; id && c <= TRACE_TAI; c++)
		if (name ? !strncmp(name, clocks[c].name, strlen(clocks[c].name)) :
			   parse_number(id, 10, &number) && number == (uint64_t)clocks[c].id)
			return c == TRACE_REALTIME && relative ? TRACE_MONOTONIC : c;
	return TRACE_UNKNOWN_CLOCK;
}

/* Whether more follows the field @name, which shows that it is whole. */
static bool followed(const char *fields, const char *name)
{
	return strchr(field(fields, name), ' ');
}

static int refuse_cut(struct text *text, const char *where)
{
	if (text_line_unfinished(text))
		return text_fail(text, "the input ends %s; remove this line", where);
	return text_fail(text, "the line ends %s; save the trace without cutting or wrapping lines",
			 where);
}

/* Kernels before 4.8, and raw dumps, do not say whose wheel a timer joined. */
static int parse_wheel_cpu(struct event_reader *reader, const char *fields, struct event *event)
{
	struct text *text = reader->text;
	uint64_t cpu = 0;

	if (!field(fields, " cpu=")) {
		reader->without_cpu = true;
		if (reader->with_cpu ||
		    !(field(fields, " flags=") || strchr(fields, '\0')[-1] == ']'))
			return refuse_cut(text, "before 'cpu='");
		return 0;
	}
	reader->with_cpu = true;
	if (reader->without_cpu)
		return text_fail(text, "an earlier timer_start has no 'cpu='; was it cut short?");
	if (number_field(text, fields, " cpu=", 10, &cpu))
		return -1;
	if (!followed(fields, " cpu="))
		return refuse_cut(text, "within the CPU's number");
	return set_cpu(text, cpu, &event->queue_cpu);
}

static int parse_start(struct event_reader *reader, const char *fields, struct event *event)
{
	if (number_field(reader->text, fields, " expires=", 10, &event->time))
		return -1;
	/* Every kernel prints another field after it. */
	if (!followed(fields, " expires="))
		return refuse_cut(reader->text, "within the deadline");
	/* An hrtimer's deadline is signed, and a negative one is long past. */
	if (!event->wheel && event->time > INT64_MAX)
		event->time = 0;
	event->was_idle = field(fields, " was_armed=0");
	event->queue_cpu = event->cpu;
	return event->wheel ? parse_wheel_cpu(reader, fields, event) : 0;
}

static int parse_address(struct event_reader *reader, const char *fields, struct event *event)
{
	const char *name = event->wheel ? " timer=" : " hrtimer=";
	size_t length;

	if (number_field(reader->text, fields, name, 16, &event->address))
		return -1;
	length = strcspn(field(fields, name), " ");
	if (followed(fields, name))
		reader->address_length = MIN(reader->address_length ?: length, length);
	else if (length < reader->address_length)
		return refuse_cut(reader->text, "within the timer's address");
	return 0;
}

/* A realtime timer's clock depends on its mode too. */
static bool has_mode(const char *fields)
{
	const char *mode = field(fields, " mode=");
	uint64_t number;

	return mode && (parse_number(mode, 10, &number) || strlen(mode) >= strlen("rel"));
}

static int parse_fields(struct event_reader *reader, char *fields, struct event *event)
{
	size_t length = strcspn(fields, "#");
	struct event second;
	char *rest;

	fields[length - (length && fields[length - 1] == ' ')] = '\0';
	if (find_name(fields, &second, &rest))
		return text_fail(reader->text, "the line holds two events; was a line end lost?");
	if (parse_address(reader, fields, event))
		return -1;

	if (event->wheel) {
		event->clock = TRACE_JIFFIES;
	} else if (event->kind == EVENT_INIT) {
		if (!has_mode(fields))
			return refuse_cut(reader->text, "before the timer's clock and mode");
		event->clock = parse_clock(fields);
	}

	if (event->kind == EVENT_START)
		return parse_start(reader, fields, event);
	if (event->kind == EVENT_FIRE && field(fields, " now="))
		return number_field(reader->text, fields, " now=", 10, &event->time);
	return 0;
}

/* Each tool has its own words for it. */
static bool reports_loss(char *line)
{
	char *counts = after(line, "# entries-in-buffer/entries-written: ");

	if (counts) {
		uint64_t kept = strtoull(counts, &counts, 10);

		return *counts == '/' && strtoull(counts + 1, NULL, 10) > kept;
	}
	if (after(line, "cpu:"))
		return strstr(line, " [lost ") || strstr(line, "events dropped]");
	return strstr(line, " perf_record_lost") ||
	       (after(line, "processed ") && strstr(line, " and lost ")) ||
	       (after(line, "##### cpu ") && strstr(line, " buffer started"));
}

static int refuse_binary(struct text *text, char *line)
{
	if (after(line, "PERFILE2"))
		return text_fail(
			text,
			"this is perf's binary data; import the output of 'perf script --show-lost-events'");
	if (after(line, "\027\010Dtracing"))
		return text_fail(
			text,
			"this is trace-cmd's binary data; import the output of 'trace-cmd report'");
	return 0;
}

int event_read(struct event_reader *reader, struct event *event)
{
	struct text *text = reader->text;
	char *line, *name, *fields;
	size_t length;
	int ret;

	while ((ret = text_line(text, &line, &length)) > 0) {
		/* A task's name may start with '#' too, and is not always indented. */
		bool comment = line[0] == '#' && (unsigned char)line[1] <= ' ';

		if (text_line_number(text) == 1 && refuse_binary(text, line))
			return -1;
		normalise(line, length);

		*event = (struct event){ 0 };
		name = find_name(line, event, &fields);
		if (name && !comment) {
			if (parse_cpu(text, line, name, &event->cpu) ||
			    parse_fields(reader, fields, event))
				return -1;
			return 1;
		}
		if (name || reports_loss(line)) {
			*event = (struct event){ .kind = name ? EVENT_COMMENTED : EVENT_LOST };
			return 1;
		}
		if (line[0] != '#' && ends_before_name(line))
			return refuse_cut(text, "before the event's name does");
		*event = (struct event){ EVENT_UNKNOWN,
					 .name = comment ? NULL : find_unknown(line) };
		if (event->name)
			return 1;
	}
	return ret;
}
