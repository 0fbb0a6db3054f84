/* SPDX-License-Identifier: GPL-2.0 */
/*
 * pqctl: the queues of /dev/pq, from the shell.
 *
 *	main.c, options.c	the command line
 *	queues.c		create, remove, list, limits, size, clear
 *	push.c, rows.c		push, cancel, update; the rows that they read
 *	pop.c			pop, peek, wait
 *	lease.c			lease
 *	work.c, child.c		work; the commands that it runs
 *	save.c, dump.c		dump and load; the text of a saved queue
 *	stats.c			stats
 *	output.c		items and handles out, with none lost unnoticed
 *	keys.c			keys such as +250ms
 *	clock.c			deadlines
 *	errors.c		what went wrong, and what to do about it
 */
#ifndef PQCTL_H
#define PQCTL_H

#include <pqmod.h>
#include <signal.h>
#include <stdbool.h>
#include <time.h>

#define ARRAY_SIZE(a) (sizeof(a) / sizeof((a)[0]))
#define NSEC_PER_SEC 1000000000ULL

/* The most items in one system call. More would save nothing measurable. */
#define BATCH 1024

/* Exit statuses. Scripts depend on them: see pqctl(1). */
enum status {
	STATUS_OK,
	STATUS_NOTHING,
	STATUS_USAGE,
	STATUS_NO_QUEUE,
	STATUS_EXISTS,
	STATUS_NO_MODULE,
	STATUS_DENIED,
	STATUS_LIMIT,
	STATUS_FAILED,
};

/* A command line, parsed. What it does not give is zero, except for @retry_ns. */
struct request {
	char **args;
	int nargs;

	struct pq_create create;
	uint64_t reserve;
	uint64_t count;
	uint64_t timeout_ns;
	uint64_t interval_ns;
	uint64_t lease_ns;
	uint64_t retry_ns;
	uint64_t max_attempts;
	const char *until, *dead;
	bool has_timeout;
	bool all, attempt, early, force, json, keep, print, quiet, reset, withdraw;
};

struct command {
	const char *name;
	const char *synopsis; /* of the arguments */
	int min_args, max_args;
	const char *options; /* their names, between blanks */
	enum status (*run)(const struct request *request);
	const char *summary;
	const char *details;
	const char *alias;
};

/* @argv starts at the command's name. Exits after --help or a mistake. */
void options_parse(const struct command *command, int argc, char **argv, struct request *request);

/* These return NULL, or the cause of failure. @name_of gives NULL after the last name. */
const char *options_parse_mode(const char *word, uint32_t *mode);
const char *options_parse_name(const char *word, const char *(*name_of)(uint32_t),
			       uint32_t *number);

/* A queue that is attached. */
struct queue {
	int fd;
	const char *name;
	struct pq_info info;
	size_t batch; /* see queue_batch() */
};

/* The first returns 0 or a negative errno, and the second exits on failure. */
int queue_attach(struct queue *queue, const char *name, int oflags);
void queue_open(struct queue *queue, const char *name, int oflags);
/* Attaches to read or, failing that, to write. Returns a descriptor, or a negative errno. */
int queue_attach_any(const char *name);
/* BATCH, or the module's limit if that is less. */
size_t queue_batch(void);
/* Steps @info, which starts out zeroed, through the named queues. */
bool queue_next(struct pq_info *info);

/* Opens the request's queue for leases, or exits. */
void lease_open(struct queue *queue, const struct request *request, int oflags);
/* Has the signal set lease_stopped, and end the wait for a lease on that queue. */
void lease_stop_on(int number);
extern volatile sig_atomic_t lease_stopped;
/* Calls @install for each of SIGHUP, SIGINT and SIGTERM that is not ignored. */
void on_stop_signals(void (*install)(int number));

/* The time on @clock in @ns from now, and how far off a time on the monotonic clock is. */
uint64_t time_after(uint32_t clock, uint64_t ns);
uint64_t time_left(uint64_t deadline);
struct timespec to_timespec(uint64_t ns);

enum status cmd_create(const struct request *request);
enum status cmd_remove(const struct request *request);
enum status cmd_list(const struct request *request);
enum status cmd_limits(const struct request *request);
enum status cmd_size(const struct request *request);
enum status cmd_clear(const struct request *request);
enum status cmd_push(const struct request *request);
enum status cmd_cancel(const struct request *request);
enum status cmd_update(const struct request *request);
enum status cmd_pop(const struct request *request);
enum status cmd_peek(const struct request *request);
enum status cmd_wait(const struct request *request);
enum status cmd_lease(const struct request *request);
enum status cmd_work(const struct request *request);
enum status cmd_dump(const struct request *request);
enum status cmd_load(const struct request *request);
enum status cmd_stats(const struct request *request);

/* The lines of one batch. Set @length to 0 to start. */
struct output {
	size_t length;
	char text[sizeof("18446744073709551615 ") * 4 * BATCH];
};

/* Exits if standard output is closed, or nobody reads it. */
void output_check(void);
void output_add(struct output *out, uint64_t number, char end);
/* Returns NULL, or sets errno and returns the lines that were not wholly written. */
const char *output_write(const struct output *out);
/*
 * Prints up to BATCH lines "KEY VALUE HANDLE", with the attempt unless @attempts is NULL.
 * Returns how many it wrote, and says why if that is not all.
 */
size_t output_with_handles(const struct pq_item *items, const uint64_t *handles,
			   const uint32_t *attempts, size_t n);

/* These return NULL, or the cause of failure, worded to follow the quoted word. */
const char *keys_parse_number(const char *word, uint64_t *number);
const char *keys_parse(const char *word, uint32_t clock, uint64_t *key);
/* Whether @word is meant as a time, rightly written or not. */
bool keys_is_time(const char *word);

/* Prints a message, and returns @status. */
enum status complain(enum status status, const char *format, ...)
	__attribute__((format(printf, 2, 3)));
/* The same for a negative errno from libpqmod about queue @name, which may be NULL. */
enum status explain(int err, const char *name);
/* The same for a failure to create it, and for more items than it may hold. */
enum status explain_create(int err, const char *name, const struct pq_create *config);
enum status explain_too_many(const char *name, const struct pq_create *config);

#endif
