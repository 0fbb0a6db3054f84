// SPDX-License-Identifier: GPL-2.0
/* Keys and values as people type them: numbers, and on a queue with a clock, times. */
#include <err.h>
#include <string.h>
#include <sys/param.h>

#include "pqctl.h"
#include "text/decimal.h"
#include "text/text.h"
#include "text/values.h"

#define NSEC_PER_YEAR (365ULL * 86400 * NSEC_PER_SEC)
#define TOO_LATE "is out of range: times end at 2^64 - 1 nanoseconds"
#define NO_CLOCK "is a time, but the queue has no clock; create it with --clock monotonic"

const char *keys_parse_number(const char *word, uint64_t *number)
{
	const char *cause = text_parse_u64(word, number) ? text_parse_count(word, number) : NULL;

	/* Only programs write an exponent so, and they round what they write so. */
	if (!cause && strchr(word, '+'))
		return "may have been rounded by the program that wrote it; write all its digits";
	return cause;
}

static uint64_t distance(uint64_t a, uint64_t b)
{
	return a > b ? a - b : b - a;
}

/* A reading of the queue's clock, and of the wall clock. */
struct reading {
	uint64_t now, wall;
};

/*
 * One reading serves all keys, so that equal dates get equal keys. It is replaced
 * only if a long input outlasts it: the wall clock was set, or the machine slept.
 */
static struct reading read_clocks(uint32_t clock, uint64_t wall)
{
	static struct reading first;
	uint64_t now = time_after(clock, 0), expected = first.wall + (now - first.now);

	/* We may have lost the CPU since @wall was read. */
	if (!first.wall || expected + NSEC_PER_SEC < wall ||
	    expected > time_after(PQ_CLOCK_REALTIME, NSEC_PER_SEC))
		first = (struct reading){ now, time_after(PQ_CLOCK_REALTIME, 0) };
	return first;
}

/* Whether @count units of @unit_ns are plainly a time since 1970, and no deadline in nanoseconds. */
static bool is_since_1970(uint64_t count, uint64_t unit_ns, uint32_t clock, struct reading at)
{
	uint64_t ns;

	if (__builtin_mul_overflow(count, unit_ns, &ns))
		return false;
	/* From 2001 to 2286, seconds have ten digits. */
	if (clock == PQ_CLOCK_REALTIME)
		return unit_ns > 1 && ns >= NSEC_PER_SEC * NSEC_PER_SEC &&
		       ns < 10 * NSEC_PER_SEC * NSEC_PER_SEC;
	/* Other clocks pass through such counts in earnest, half an hour and three weeks after boot. */
	return distance(ns, at.wall) < NSEC_PER_YEAR &&
	       (unit_ns == NSEC_PER_SEC || distance(count, at.now) > count / 16);
}

/* Whether @key is from before anything could have been due, as an ID or a count of seconds is. */
static bool is_too_early(uint64_t key, uint32_t clock, struct reading at)
{
	return key &&
	       key < (clock == PQ_CLOCK_REALTIME ? at.now / 2 : MIN(NSEC_PER_SEC, at.now / 2));
}

/* A bare number stays nanoseconds. The first that looks like something else gets a warning. */
static void warn_of_unit(const char *word, uint64_t key, uint32_t clock)
{
	static const char *const units[] = { "seconds", "milliseconds", "microseconds",
					     "nanoseconds" };
	const char *since = clock == PQ_CLOCK_REALTIME ? "1970, which is long past" : "boot";
	static struct reading at; /* read once: there may be millions of keys */
	static bool warned;
	uint64_t unit_ns = NSEC_PER_SEC;

	if (!at.wall)
		at = read_clocks(clock, time_after(PQ_CLOCK_REALTIME, 0));
	for (int i = 0; i < ARRAY_SIZE(units) && !warned; i++, unit_ns /= 1000) {
		uint64_t per_second = NSEC_PER_SEC / unit_ns;

		warned = is_since_1970(key, unit_ns, clock, at);
		if (warned)
			warnx("warning: '%s' is taken as nanoseconds since %s; for %s since 1970, write @%llu%s%.*llu",
			      word, since, units[i], (unsigned long long)(key / per_second),
			      i ? "." : "", 3 * i, (unsigned long long)(key % per_second));
	}
	if (!warned && is_too_early(key, clock, at)) {
		warnx("warning: '%s' is taken as nanoseconds since %s, so it is due at once; write +%ss for seconds from now, or 'now %s' for a value",
		      word, since, word, word);
		warned = true;
	}
}

static bool looks_like_date(const char *word)
{
	size_t digits = strspn(word, DIGITS);

	return *word == '@' || strchr(word, ':') || (digits == 4 && word[4] == '-') ||
	       (digits && word[digits] == '/') ||
	       (digits == 8 && strchr("Tt", word[8]) && word[8] && word[9]) ||
	       !strncasecmp(word, "today", 5) || !strncasecmp(word, "tomorrow", 8);
}

bool keys_is_time(const char *word)
{
	return *word == '+' || !strcasecmp(word, "now") || looks_like_date(word);
}

/* On another clock than the wall's, the deadline is as far from now as the date is. */
static const char *parse_date(const char *word, uint32_t clock, uint64_t *key)
{
	uint64_t wall = time_after(PQ_CLOCK_REALTIME, 0), ago;
	const char *cause = text_parse_date(word, wall, key);
	static bool warned;
	struct reading at;

	if (cause)
		return cause;
	if (*key < wall && strspn(word, DIGITS) == strcspn(word, ":") && !warned) {
		warnx("warning: '%s' is today, and past; for the next, write 'tomorrow %s'", word,
		      word);
		warned = true;
	}
	if (clock == PQ_CLOCK_REALTIME)
		return NULL;
	at = read_clocks(clock, wall);
	if (*key >= at.wall)
		return __builtin_add_overflow(at.now, *key - at.wall, key) ? TOO_LATE : NULL;
	/* Dates before boot have no key. A nanosecond for each second since 1970 keeps their order. */
	ago = at.wall - *key;
	*key = MAX(at.now - MIN(ago, at.now), MIN(*key / NSEC_PER_SEC, at.now));
	return NULL;
}

static const char *parse_delay(const char *word, uint64_t now, uint64_t *key)
{
	const char *cause = text_parse_duration(word, 0, key);

	if (cause == text_no_unit)
		return text_cause("%s; for seconds, write %ss", cause, word);
	return cause ?: __builtin_add_overflow(now, *key, key) ? TOO_LATE : NULL;
}

static const char *parse_nanoseconds(const char *word, uint32_t clock, uint64_t *key)
{
	const char *cause = keys_parse_number(word, key);

	if (!cause)
		warn_of_unit(word, *key, clock);
	else if (strchr(word, '.') && !word[strspn(word, DIGITS ".")])
		return text_cause("has no unit; write @%s for seconds since 1970, or +%ss from now",
				  word, word);
	return cause;
}

const char *keys_parse(const char *word, uint32_t clock, uint64_t *key)
{
	bool is_time = keys_is_time(word);
	uint64_t now, delay;

	/* Where there is no clock, 1M is a number. */
	if (!is_time && !text_parse_duration(word, 0, &delay) && delay &&
	    (clock != PQ_CLOCK_NONE || !strchr(word, 'M')))
		return text_cause("has a unit but no '+'; for a time from now, write +%s", word);
	if (clock == PQ_CLOCK_NONE)
		return is_time ? NO_CLOCK : keys_parse_number(word, key);

	if (!is_time)
		return parse_nanoseconds(word, clock, key);
	if (pqmod_now(clock, &now))
		return "is a time on a clock that this pqctl cannot read";
	if (looks_like_date(word))
		return parse_date(word, clock, key);
	return parse_delay(*word == '+' ? word : "0", now, key);
}
