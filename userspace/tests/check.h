/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The test harness. It needs only libc.
 *
 *	TEST(pops_in_order)
 *	{
 *		CHECK_EQ(pop(q), 1);
 *	}
 *
 *	CHECK_MAIN()
 *
 * Cases run in the order written. Each prints "ok NAME", "not ok NAME" or
 * "ok NAME # SKIP why"; the program exits with 0, 1, or 77 if all were skipped.
 * Arguments choose cases by name or shell pattern, and --list names them.
 *
 * A failed check ends its case, from any depth of calls; in another thread, it
 * ends the program. Each case starts check_rand() from the same seed, which
 * PQ_SEED replaces (PQ_SEED=random draws one) and a failure prints. On the shim,
 * a kernel warning or a leak fails the case too.
 *
 * Helpers in other files may include this and check: the state is shared.
 */
#ifndef PQ_CHECK_H
#define PQ_CHECK_H

#include <fnmatch.h>
#include <setjmp.h>
#include <signal.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#ifndef __GLIBC__
#include <errno.h>
#include <pthread.h>

/* musl can wait for a thread only by the wall clock, which tests set. */
static inline int pthread_clockjoin_np(pthread_t thread, void **result, clockid_t clock,
				       const struct timespec *deadline)
{
	struct timespec now;
	int ret;

	while ((ret = pthread_tryjoin_np(thread, result)) == EBUSY) {
		clock_gettime(clock, &now);
		if (now.tv_sec > deadline->tv_sec)
			return ETIMEDOUT;
		usleep(1000);
	}
	return ret;
}
#endif

struct check_case {
	struct check_case *next;
	void (*fn)(const void *arg);
	const void *arg;
	char name[96];
};

struct check_state {
	struct check_case *cases;
	unsigned long long seed;
	uint64_t random;
	jmp_buf escape;
	pid_t pid;
	char skipped[256];
	char last_words[192];
};

enum check_result { CHECK_PASSED, CHECK_FAILED, CHECK_SKIPPED };

__attribute__((weak)) struct check_state check_state;
__attribute__((weak)) __thread bool check_in_runner;

/* Present only in programs that are linked with the shim. */
__attribute__((weak)) unsigned long shim_take_warnings(void);
__attribute__((weak)) size_t shim_live_bytes(void);
__attribute__((weak)) void shim_fail_nth(unsigned long nth);
__attribute__((weak)) void shim_fail_all(bool fail);

/* SplitMix64. Threads keep a @state each, seeded from check_rand(). */
static inline uint64_t check_rand_r(uint64_t *state)
{
	uint64_t z = *state += 0x9e3779b97f4a7c15ULL;

	z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9ULL;
	z = (z ^ z >> 27) * 0x94d049bb133111ebULL;
	return z ^ z >> 31;
}

static inline uint64_t check_rand(void)
{
	return check_rand_r(&check_state.random);
}

static inline uint64_t check_below(uint64_t n)
{
	return check_rand() % n;
}

/* Adds a case that calls @fn(@arg), from main() or a constructor: one per engine, say. */
__attribute__((format(printf, 3, 4))) static inline void
check_add(void (*fn)(const void *arg), const void *arg, const char *name, ...)
{
	struct check_case *c = calloc(1, sizeof(*c)), **last = &check_state.cases;
	va_list args;

	if (!c)
		abort();
	c->fn = fn;
	c->arg = arg;
	va_start(args, name);
	vsnprintf(c->name, sizeof(c->name), name, args);
	va_end(args);
	while (*last)
		last = &(*last)->next;
	*last = c;
}

/* Starts a function that runs before main(), after those written above it. */
#define CHECK_ADDER(name) \
	__attribute__((constructor(1000 + __COUNTER__))) static void check_add_##name(void)

#define TEST(name)                                         \
	static void test_##name(void);                     \
	static void check_call_##name(const void *arg)     \
	{                                                  \
		(void)arg;                                 \
		test_##name();                             \
	}                                                  \
	CHECK_ADDER(name)                                  \
	{                                                  \
		check_add(check_call_##name, NULL, #name); \
	}                                                  \
	static void test_##name(void)

/* A test with one @parameter. @add(fn, "name", @which) calls check_add() for each value. */
#define TEST_EACH(name, parameter, add, which)         \
	static void test_##name(parameter);            \
	static void check_call_##name(const void *arg) \
	{                                              \
		test_##name(arg);                      \
	}                                              \
	CHECK_ADDER(name)                              \
	{                                              \
		add(check_call_##name, #name, which);  \
	}                                              \
	static void test_##name(parameter)

static inline void check_say_failed(void)
{
	const char *words = check_state.last_words;

	if (write(STDOUT_FILENO, words, strlen(words)) < 0)
		_exit(1);
}

__attribute__((format(printf, 3, 4), noreturn)) static inline void
check_fail(const char *file, int line, const char *fmt, ...)
{
	va_list args;

	printf("# %s:%d: ", file, line);
	va_start(args, fmt);
	vprintf(fmt, args);
	va_end(args);
	printf("\n");
	fflush(stdout);
	/* A forked child only exits: its parent gives the verdict. */
	if (getpid() != check_state.pid)
		_exit(1);
	if (check_in_runner)
		longjmp(check_state.escape, CHECK_FAILED);
	check_say_failed();
	_exit(1);
}

#define FAIL(...) check_fail(__FILE__, __LINE__, __VA_ARGS__)
#define CHECK_MSG(cond, ...) ((cond) ? (void)0 : FAIL(__VA_ARGS__))
#define CHECK(cond) CHECK_MSG(cond, "failed: %s", #cond)

/* Compares integers by their values, whatever their types. The "|" refuses a double. */
#define check_compare(a, op, b, text)                                                            \
	do {                                                                                     \
		__auto_type check_a = (a) | 0;                                                   \
		__auto_type check_b = (b) | 0;                                                   \
		bool check_neg_a = check_a < 1 && check_a != 0;                                  \
		bool check_neg_b = check_b < 1 && check_b != 0;                                  \
		unsigned long long check_x = check_a, check_y = check_b;                         \
                                                                                                 \
		if (!(check_neg_a == check_neg_b ? check_x op check_y :                          \
						   check_neg_b op check_neg_a))                  \
			FAIL("failed: %s, with %s%llu and %s%llu", text, check_neg_a ? "-" : "", \
			     check_neg_a ? -check_x : check_x, check_neg_b ? "-" : "",           \
			     check_neg_b ? -check_y : check_y);                                  \
	} while (0)

#define CHECK_EQ(a, b) check_compare(a, ==, b, #a " == " #b)
#define CHECK_NE(a, b) check_compare(a, !=, b, #a " != " #b)
#define CHECK_LT(a, b) check_compare(a, <, b, #a " < " #b)
#define CHECK_LE(a, b) check_compare(a, <=, b, #a " <= " #b)
#define CHECK_GT(a, b) check_compare(a, >, b, #a " > " #b)
#define CHECK_GE(a, b) check_compare(a, >=, b, #a " >= " #b)

#define CHECK_STREQ(a, b)                                                                     \
	do {                                                                                  \
		const char *check_a = (a), *check_b = (b);                                    \
                                                                                              \
		CHECK_MSG(!strcmp(check_a, check_b), "%s is \"%s\", not \"%s\"", #a, check_a, \
			  check_b);                                                           \
	} while (0)

#define SKIP(...)                                                                        \
	do {                                                                             \
		snprintf(check_state.skipped, sizeof(check_state.skipped), __VA_ARGS__); \
		longjmp(check_state.escape, CHECK_SKIPPED);                              \
	} while (0)

static inline void check_call(const struct check_case *c)
{
	size_t bytes = shim_live_bytes ? shim_live_bytes() : 0;

	c->fn(c->arg);
	if (shim_take_warnings)
		CHECK_MSG(!shim_take_warnings(), "the kernel code warned");
	if (shim_live_bytes)
		CHECK_MSG(shim_live_bytes() <= bytes, "leaked %zu bytes",
			  shim_live_bytes() - bytes);
}

static inline enum check_result check_run(const struct check_case *c)
{
	check_state.random = check_state.seed;
	snprintf(check_state.last_words, sizeof(check_state.last_words),
		 "# repeat with PQ_SEED=%llu\nnot ok %s\n", check_state.seed, c->name);
	if (shim_take_warnings) {
		shim_fail_nth(0);
		shim_fail_all(false);
	}
	switch (setjmp(check_state.escape)) {
	case CHECK_PASSED:
		check_call(c);
		printf("ok %s\n", c->name);
		return CHECK_PASSED;
	case CHECK_SKIPPED:
		printf("ok %s # SKIP %s\n", c->name, check_state.skipped);
		return CHECK_SKIPPED;
	default:
		if (shim_take_warnings)
			shim_take_warnings();
		check_say_failed();
		return CHECK_FAILED;
	}
}

static inline void check_aborted(int sig)
{
	if (getpid() == check_state.pid)
		check_say_failed();
	signal(sig, SIG_DFL);
}

__attribute__((weak)) void __sanitizer_set_death_callback(void (*callback)(void));

static inline bool check_chosen(const struct check_case *c, int argc, char **argv)
{
	for (int i = 1; i < argc; i++)
		if (!fnmatch(argv[i], c->name, 0))
			return true;
	return argc < 2;
}

static inline int check_main(int argc, char **argv)
{
	const char *seed = getenv("PQ_SEED");
	bool list = argc == 2 && !strcmp(argv[1], "--list");
	unsigned int count[3] = { 0 };

	setvbuf(stdout, NULL, _IOLBF, 0);
	check_state.pid = getpid();
	check_in_runner = true;
	if (seed && !strcmp(seed, "random"))
		check_state.seed = (unsigned long long)time(NULL) << 20 ^ check_state.pid;
	else
		check_state.seed = seed ? strtoull(seed, NULL, 0) : 1;
	signal(SIGABRT, check_aborted);
	if (__sanitizer_set_death_callback)
		__sanitizer_set_death_callback(check_say_failed);

	for (const struct check_case *c = check_state.cases; c; c = c->next) {
		if (list)
			puts(c->name);
		else if (check_chosen(c, argc, argv))
			count[check_run(c)]++;
	}
	check_state.last_words[0] = '\0';
	/* A case that was cut short has leaked: spare the reader those reports. */
	if (count[CHECK_FAILED])
		_exit(1);
	if (list || count[CHECK_PASSED])
		return 0;
	if (count[CHECK_SKIPPED])
		return 77;
	fprintf(stderr, "%s: no such case; --list names them\n", argv[0]);
	return 1;
}

#define CHECK_MAIN()                           \
	int main(int argc, char **argv)        \
	{                                      \
		return check_main(argc, argv); \
	}

#endif
