// SPDX-License-Identifier: GPL-2.0
/* Durations, and moments of the calendar. */
#include <ctype.h>
#include <stdbool.h>
#include <string.h>
#include <time.h>

#include "decimal.h"
#include "values.h"

#define SECOND 1000000000ULL
#define DAY_SECONDS 86400L

#define NOT_A_DURATION "is not a number with a unit (ns, us, ms, s, min, h, d or w), such as 1h30m"
#define NOT_A_DATE "is not a time such as 09:00, 2030-01-31T09:00:00Z or @1900000000"
#define TOO_LATE "is out of range: times end at 2^64 - 1 nanoseconds"

const char text_no_unit[] = "has no unit (ns, us, ms, s, min, h, d or w)";

/* Moves *@at past @word, if that comes next. */
static bool skip(const char **at, const char *word)
{
	if (strncasecmp(*at, word, strlen(word)))
		return false;
	*at += strlen(word);
	return true;
}

/* Moves *@at past a unit, and returns its nanoseconds, or 0. */
static uint64_t scan_unit(const char **at)
{
	static const struct {
		uint64_t ns;
		const char *names[8];
	} units[] = {
		{ 1, { "ns", "nsec", "nanosecond", "nanoseconds" } },
		{ 1000, { "us", "usec", "microsecond", "microseconds", "\u00b5s", "\u03bcs" } },
		{ 1000000, { "ms", "msec", "millisecond", "milliseconds" } },
		{ SECOND, { "s", "sec", "secs", "second", "seconds" } },
		{ 60 * SECOND, { "m", "min", "mins", "minute", "minutes" } },
		{ 3600 * SECOND, { "h", "hr", "hrs", "hour", "hours" } },
		{ DAY_SECONDS * SECOND, { "d", "day", "days" } },
		{ 7 * DAY_SECONDS * SECOND, { "w", "week", "weeks" } },
	};
	size_t length = strcspn(*at, DIGITS " ");

	for (size_t i = 0; i < sizeof(units) / sizeof(*units); i++)
		for (const char *const *name = units[i].names; *name; name++)
			if (strlen(*name) == length && skip(at, *name))
				return units[i].ns;
	return 0;
}

/* Adds @number times @unit to *@sum. */
static const char *add_scaled(const struct decimal *number, uint64_t unit, uint64_t *sum)
{
	uint64_t ns;
	enum decimal_fault fault = decimal_scale(number, unit, &ns);

	if (fault == DECIMAL_INEXACT)
		return "is finer than a nanosecond";
	return fault || __builtin_add_overflow(*sum, ns, sum) ? TOO_LATE : NULL;
}

const char *text_parse_duration(const char *word, uint64_t bare_unit_ns, uint64_t *ns)
{
	const char *start = word + (*word == '+'), *at = start;
	uint64_t sum = 0;

	if (*word == '-')
		return "is negative";
	do {
		bool first = at == start;
		struct decimal number;
		const char *cause;
		uint64_t unit;

		at = decimal_scan(at, &number);
		if (!at)
			return NOT_A_DURATION;
		if (first && !*at) {
			unit = bare_unit_ns;
			if (!unit && start[strspn(start, "0.")])
				return text_no_unit;
		} else {
			at += *at == ' ';
			unit = scan_unit(&at);
			if (!unit)
				return NOT_A_DURATION;
		}
		cause = add_scaled(&number, unit, &sum);
		if (cause)
			return cause;
		at += *at == ' ';
	} while (*at);
	*ns = sum;
	return NULL;
}

/* A moment as it was written. */
struct moment {
	struct tm tm;
	uint64_t ns;
	bool has_zone;
	long east; /* of UTC, in seconds */
};

/* Moves *@at past @width digits, if they come next. */
static bool scan_field(const char **at, size_t width, int *value)
{
	if (strspn(*at, DIGITS) < width)
		return false;
	for (*value = 0; width--; ++*at)
		*value = *value * 10 + **at - '0';
	return true;
}

/* 2030-01-31, or 20300131 if a 'T' follows. */
static bool scan_date(const char **at, struct tm *tm)
{
	const char *dash =
		strspn(*at, DIGITS) == 8 && toupper((unsigned char)(*at)[8]) == 'T' ? "" : "-";
	const char *next = *at;

	if (!scan_field(&next, 4, &tm->tm_year) || !skip(&next, dash) ||
	    !scan_field(&next, 2, &tm->tm_mon) || !skip(&next, dash) ||
	    !scan_field(&next, 2, &tm->tm_mday))
		return false;
	tm->tm_year -= 1900;
	tm->tm_mon--;
	*at = next;
	return true;
}

/* 9:00, 09:00:30 or 09:00:30.5; after a date also 0900 and 090030. */
static bool scan_time(const char **at, bool after_date, struct moment *m)
{
	size_t width = strspn(*at, DIGITS);
	const char *colon = after_date && width > 2 ? "" : ":";

	if (!scan_field(at, width == 1 ? 1 : 2, &m->tm.tm_hour) || !skip(at, colon) ||
	    !scan_field(at, 2, &m->tm.tm_min))
		return false;
	if (!skip(at, colon))
		return true;
	if (!scan_field(at, 2, &m->tm.tm_sec))
		return !*colon;
	if (!skip(at, ".") && !skip(at, ","))
		return true;
	width = strspn(*at, DIGITS);
	for (uint64_t unit = SECOND / 10; unit && isdigit((unsigned char)**at); unit /= 10)
		m->ns += unit * (*(*at)++ - '0');
	return width;
}

/* Z, UTC, +01, +0100 or +01:00, or nothing. */
static bool scan_zone(const char **at, struct moment *m)
{
	int hours, minutes = 0;
	long sign;

	skip(at, " ");
	m->has_zone = **at;
	if (!m->has_zone || skip(at, "Z") || skip(at, "UTC") || skip(at, "GMT"))
		return true;
	sign = skip(at, "+") ? 1 : skip(at, "-") ? -1 : 0;
	if (!sign || !scan_field(at, 2, &hours) ||
	    ((skip(at, ":") || **at) && !scan_field(at, 2, &minutes)))
		return false;
	m->east = sign * (hours * 60 + minutes) * 60;
	return hours < 24 && minutes < 60;
}

static long local_offset(time_t when)
{
	struct tm tm = { 0 };

	localtime_r(&when, &tm);
	return tm.tm_gmtoff;
}

/* Sets the date to @days after that of @now, in the moment's zone. */
static void set_day(struct moment *m, time_t now, int days)
{
	struct tm tm;

	now += (m->has_zone ? m->east : local_offset(now)) + days * DAY_SECONDS;
	gmtime_r(&now, &tm);
	m->tm.tm_year = tm.tm_year;
	m->tm.tm_mon = tm.tm_mon;
	m->tm.tm_mday = tm.tm_mday;
}

static bool scan_moment(const char *at, time_t now, struct moment *m)
{
	bool tomorrow = skip(&at, "tomorrow"), named = tomorrow || skip(&at, "today");
	bool dated = !named && scan_date(&at, &m->tm);

	if (dated || named) {
		if (*at && ((!skip(&at, "T") && !skip(&at, " ")) || !scan_time(&at, dated, m)))
			return false;
	} else if (!scan_time(&at, false, m)) {
		return false;
	}
	if (!scan_zone(&at, m) || *at)
		return false;
	if (!dated)
		set_day(m, now, tomorrow);
	return true;
}

/* Finds the offset at which local clocks show @shown. Where it changes there are two, or none. */
static const char *find_offset(time_t shown, long *east)
{
	long before = local_offset(shown - DAY_SECONDS), after = local_offset(shown + DAY_SECONDS);
	bool fits_before = local_offset(shown - before) == before;
	bool fits_after = local_offset(shown - after) == after;

	if (!fits_before && !fits_after)
		return "does not exist here: the clocks go forward over it";
	if (fits_before && fits_after && before != after)
		return text_cause(
			"comes twice here, as the clocks go back: end it in %+05ld for the first, or %+05ld for the second",
			before / 3600 * 100 + before / 60 % 60,
			after / 3600 * 100 + after / 60 % 60);
	*east = fits_before ? before : after;
	return NULL;
}

static const char *parse_epoch(const char *word, uint64_t *ns)
{
	struct decimal number;
	const char *cause, *end = decimal_scan(word, &number);
	uint64_t sum = 0;

	if (!end || *end)
		return *word == '-' ? "is before 1970" : NOT_A_DATE;
	cause = add_scaled(&number, SECOND, &sum);
	if (!cause)
		*ns = sum;
	return cause;
}

const char *text_parse_date(const char *word, uint64_t now_ns, uint64_t *ns)
{
	struct moment m = { 0 };
	const char *cause;
	struct tm normal;
	time_t shown;
	uint64_t sum;

	if (*word == '@')
		return parse_epoch(word + 1, ns);
	tzset();
	if (!scan_moment(word, (time_t)(now_ns / SECOND), &m))
		return NOT_A_DATE;

	/* timegm() carries what is out of range into the next field. */
	normal = m.tm;
	shown = timegm(&normal);
	if (shown == -1 && m.tm.tm_year > 70)
		return "is beyond this system's calendar";
	if (normal.tm_mon != m.tm.tm_mon || normal.tm_mday != m.tm.tm_mday ||
	    normal.tm_min != m.tm.tm_min || normal.tm_sec != m.tm.tm_sec)
		return "is not on the calendar or the clock";
	cause = m.has_zone ? NULL : find_offset(shown, &m.east);
	if (cause)
		return cause;
	if (shown < m.east)
		return "is before 1970";
	if (__builtin_mul_overflow((int64_t)shown - m.east, SECOND, &sum) ||
	    __builtin_add_overflow(sum, m.ns, &sum))
		return TOO_LATE;
	*ns = sum;
	return NULL;
}
