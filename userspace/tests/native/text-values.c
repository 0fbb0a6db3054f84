// SPDX-License-Identifier: GPL-2.0
/* Counts, times and names: each spelling gives its exact value, or names its fault. */
#include <time.h>

#include "../check.h"
#include "text/values.h"

#define SECOND 1000000000ULL
#define UNTOUCHED 4242

/* Central Europe, which needs no zone files. */
#define ZONE "CET-1CEST,M3.5.0,M10.5.0/3"
/* 2030-01-31T23:30:00Z, when it is already February there. */
#define NOW (1896132600 * SECOND)

struct spelling {
	const char *word;
	uint64_t value;
	const char *cause; /* a part of it */
};

static void expect(const char *(*parse)(const char *, uint64_t *), const struct spelling *s)
{
	for (; s->word; s++) {
		uint64_t value = UNTOUCHED;
		const char *cause = parse(s->word, &value);

		CHECK_MSG(s->cause ? cause && strstr(cause, s->cause) : !cause, "'%s' %s", s->word,
			  cause ?: "was taken");
		CHECK_MSG(value == (s->cause ? UNTOUCHED : s->value), "'%s' gave %llu", s->word,
			  (unsigned long long)value);
	}
}

#define EXPECT(parse, ...) expect(parse, (const struct spelling[]){ __VA_ARGS__, { NULL } })

static void refuse(const char *(*parse)(const char *, uint64_t *), const char *cause,
		   const char *const *words)
{
	for (; *words; words++)
		EXPECT(parse, { *words, 0, cause });
}

#define REFUSE(parse, cause, ...) refuse(parse, cause, (const char *[]){ __VA_ARGS__, NULL })

TEST(counts)
{
	EXPECT(text_parse_count, { "0" }, { "010", 10 }, { "1_000", 1000 }, { "1e6", 1000000 },
	       { "2.5E3", 2500 }, { "1e+06", 1000000 }, { "2^20", 1 << 20 }, { "10^3", 1000 },
	       { "2^1k", 2048 }, { "1M", 1 << 20 }, { "1m", 1 << 20 }, { "1.5K", 1536 },
	       { "512KiB", 512 << 10 }, { "4 Gi", 4ULL << 30 }, { "2^63", 1ULL << 63 },
	       { "18446744073709551615", UINT64_MAX }, { "1.8446744073709551615e19", UINT64_MAX });
	REFUSE(text_parse_count, "out of range", "18446744073709551616", "2^64", "1e20", "1e999",
	       "16777216T", "99999999999999999999^1", "2^99999999999999999999");
	REFUSE(text_parse_count, "not a whole number", "", "K", "1.5", "1e-1", "0.1K", "1e", "1_",
	       "1 ", " 1", "1,5", "1 000", "0x10", "1Ks", "2^", "^2", "2^2^2", "1.2.3", "10ms");
	REFUSE(text_parse_count, "is negative", "-1");
	REFUSE(text_parse_count, "write 65536", "65,536", "65.536");
	REFUSE(text_parse_count, "end it in MiB for powers of 1024, or in e6", "1MB", "2mb");
}

static const char *check_list(const char *list, uint64_t *unused)
{
	return text_check_list(list, 1 << 28);
}

TEST(lists_that_read_two_ways)
{
	static const char *const clear[] = { "",	 "8",	    "1,2,4",	  "16,1024",
					     "8,64,512", "1K,512",  "1024,256",	  "512,256,128,64",
					     "0,100",	 "2^4,256", "300,400,500" };

	for (size_t i = 0; i < sizeof(clear) / sizeof(*clear); i++)
		CHECK_MSG(!check_list(clear[i], NULL), "refused '%s'", clear[i]);
	REFUSE(check_list, "write 65536 for one number, or give the option once", "65,536");
	REFUSE(check_list, "reads two ways", "1,000", "1,048,576", "64,128", "1,024,2,048",
	       "16,384,65,536", "1000,65,536", "1,000,000,000");
	CHECK(!text_check_list("1,128", 1024));
}

static const char *duration(const char *word, uint64_t *ns)
{
	return text_parse_duration(word, 0, ns);
}

static const char *seconds(const char *word, uint64_t *ns)
{
	return text_parse_duration(word, SECOND, ns);
}

TEST(durations)
{
	EXPECT(duration, { "0" }, { "+0" }, { "7ns", 7 }, { "3\u00b5s", 3000 }, { ".5ms", 500000 },
	       { "1e3ms", SECOND }, { "1e-9s", 1 }, { "+5sec", 5 * SECOND }, { "1M", 60 * SECOND },
	       { "+1h30m", 5400 * SECOND }, { "1 Hour 30 mins", 5400 * SECOND },
	       { "1w1d", 691200 * SECOND }, { "18446744073.709551615s", UINT64_MAX });
	EXPECT(seconds, { "10", 10 * SECOND }, { "0.25", SECOND / 4 }, { "10ms", 10000000 });
	REFUSE(duration, text_no_unit, "2", "+2", "0.5");
	REFUSE(seconds, "not a number with a unit", "", "+", "ms", ".s", "1,5s", "1.2.3s", "1h30",
	       "1month", "1s-1ms", "1h.5m");
	REFUSE(duration, "finer than a nanosecond", "1.5ns", "0.0000000001s");
	REFUSE(duration, "out of range", "18446744073.709551616s", "213504d", "213503d1d");
	REFUSE(duration, "is negative", "-1s");
}

static const char *date(const char *word, uint64_t *ns)
{
	setenv("TZ", ZONE, 1);
	return text_parse_date(word, NOW, ns);
}

TEST(dates)
{
	const uint64_t hour = 3600 * SECOND, nine = NOW + 17 * hour / 2;

	EXPECT(date, { "@0" }, { "@1896132600.5", NOW + SECOND / 2 }, { "1970-01-01T00:00Z" },
	       { "2030-01-31T23:30:00Z", NOW }, { "2030-01-31 23:30 utc", NOW },
	       { "20300131T233000Z", NOW }, { "20300131t2330z", NOW }, { "23:30Z", NOW },
	       { "2030-02-01T05:00+05:30", NOW }, { "2030-01-31 18:30:00 -0500", NOW },
	       { "2030-02-01T00:30:00,000000007+01", NOW + 7 }, { "2030-02-01T09:00", nine },
	       { "2030-02-01", nine - 9 * hour }, { "09:00", nine },
	       { "9:00:00.25", nine + SECOND / 4 }, { "today 09:00", nine },
	       { "Tomorrow 09:00", nine + 24 * hour },
	       { "2030-07-01T09:00", nine + (150 * 24 - 1) * hour });
	REFUSE(date, "is not a time such as", "", "@", "@1s", "9", "0900", "09:0",
	       "09:00:", "9:00pm", "09:00:00.", "09:00+1", "09:00+24", "09:00 CET", "2030-1-31",
	       "2030-01-31T", "01/02/2030", "09:00:00.0000000001");
	REFUSE(date, "not on the calendar", "2030-02-29", "2030-13-01", "2030-01-00", "24:00",
	       "09:60", "09:00:60");
	REFUSE(date, "before 1970", "@-1", "1969-12-31T23:59:59Z", "1970-01-01");
	REFUSE(date, "out of range", "@18446744074");
	REFUSE(date, sizeof(time_t) > 4 ? "out of range" : "beyond", "2600-01-01");
	REFUSE(date, "does not exist here", "2030-03-31T02:30");
	REFUSE(date, "+0200 for the first, or +0100 for the second", "2030-10-27T02:30");
}

TEST(what_the_c_library_prints_reads_back)
{
	setenv("TZ", ZONE, 1);
	tzset();
	for (int i = 0; i < 2000; i++) {
		time_t when = (time_t)(check_rand() % (INT32_MAX - 200000));
		char word[64];
		uint64_t ns = 0;
		const char *cause;
		struct tm tm;

		strftime(word, sizeof(word), i % 2 ? "%FT%T%z" : "%F %T", localtime_r(&when, &tm));
		cause = date(word, &ns);
		CHECK_MSG(cause ? i % 2 == 0 && strstr(cause, "twice") : ns == when * SECOND,
			  "'%s' %s", word, cause ?: "was misread");
	}
}

TEST(names)
{
	static const char *const names[] = { "auto", "trie", NULL };
	unsigned int index = 0;

	CHECK(!text_parse_name("TRIE", names, &index));
	CHECK_STREQ(text_parse_name("tri", names, &index), "is not one of auto, trie");
	CHECK_EQ(index, 1);
}

TEST(a_command_is_retyped_for_the_shell)
{
	char timeout[] = "--timeout=2";
	char *argv[] = { "wait", "it's mine", "", timeout };

	CHECK_STREQ(text_retype(4, argv, timeout + 10, "2s"),
		    "text-values wait 'it'\\''s mine' '' --timeout=2s");
	CHECK_STREQ(text_retype(1, argv, NULL, "--backend kernel"),
		    "text-values wait --backend kernel");
}

CHECK_MAIN()
