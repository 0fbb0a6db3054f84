// SPDX-License-Identifier: GPL-2.0
/* Durations such as 1.5s, and keys such as +250ms. The arithmetic is exact. */
#include <string.h>

#include "pqctl.h"
#include "text/text.h"

#define DIGITS "0123456789"
#define TOO_LATE "is out of range: times end at 2^64 - 1 nanoseconds"

static uint64_t unit_ns(const char *name)
{
	static const struct {
		const char *name;
		uint64_t ns;
	} units[] = {
		{ "ns", 1 },
		{ "us", 1000 },
		{ "ms", 1000000 },
		{ "s", NSEC_PER_SEC },
		{ "m", 60 * NSEC_PER_SEC },
		{ "min", 60 * NSEC_PER_SEC },
		{ "h", 3600 * NSEC_PER_SEC },
		{ "d", 86400 * NSEC_PER_SEC },
	};

	for (size_t i = 0; i < ARRAY_SIZE(units); i++)
		if (!strcasecmp(name, units[i].name))
			return units[i].ns;
	return 0;
}

const char *times_parse_duration(const char *word, uint64_t *ns)
{
	const char *start = word + (*word == '+');
	const char *point = start + strspn(start, DIGITS);
	const char *fraction = point + (*point == '.');
	const char *end = fraction + strspn(fraction, DIGITS);
	uint64_t unit = unit_ns(end), whole = 0, part = 0;

	if (!strcmp(start, "0")) {
		*ns = 0;
		return NULL;
	}
	if (*word == '-')
		return "is negative";
	if (!unit || (start == point && fraction == end))
		return "is not a number with a unit (ns, us, ms, s, min, h or d), such as 1.5s";

	for (const char *digit = end; digit-- > fraction;) {
		part += (*digit - '0') * unit;
		if (part % 10)
			return "is finer than a nanosecond";
		part /= 10;
	}
	for (const char *digit = start; digit < point; digit++)
		if (__builtin_mul_overflow(whole, 10, &whole) ||
		    __builtin_add_overflow(whole, (*digit - '0') * unit, &whole))
			return TOO_LATE;
	return __builtin_add_overflow(whole, part, ns) ? TOO_LATE : NULL;
}

const char *times_parse_key(const char *word, uint32_t clock, uint64_t *key)
{
	bool is_now = !strcasecmp(word, "now");
	uint64_t now, delay = 0;
	const char *cause;

	if (*word != '+' && !is_now) {
		cause = text_parse_u64(word, key);
		if (cause && !times_parse_duration(word, &delay))
			return "has a unit but no '+', which a time from now starts with";
		return cause;
	}
	if (clock == PQ_CLOCK_NONE)
		return "is a time, but the queue has no clock; create it with --clock monotonic";
	cause = is_now ? NULL : times_parse_duration(word, &delay);
	if (cause)
		return cause;
	if (pqmod_now(clock, &now))
		return "is a time on a clock that this pqctl cannot read";
	return __builtin_add_overflow(now, delay, key) ? TOO_LATE : NULL;
}
