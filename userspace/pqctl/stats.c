// SPDX-License-Identifier: GPL-2.0
/* The queues' counters. They come by ioctl, so this needs neither root nor debugfs. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "pqctl.h"
#include "table.h"

#define CLEAR_SCREEN "\033[H\033[J"

#define COUNTER(name) #name, offsetof(struct pq_stats, name)

static const struct counter {
	const char *name;
	size_t offset;
	bool main; /* shown in the table of all queues */
} counters[] = {
	{ COUNTER(size), true },	 { COUNTER(peak), true },
	{ COUNTER(bytes), true },	 { COUNTER(inserts), true },
	{ COUNTER(pops), true },	 { COUNTER(cancels), true },
	{ COUNTER(updates), true },	 { COUNTER(buffered), false },
	{ COUNTER(flushes), false },	 { COUNTER(drains), false },
	{ COUNTER(locks), false },	 { COUNTER(merges), false },
	{ COUNTER(moves), false },	 { COUNTER(max_moves), true },
	{ COUNTER(fail_nomem), false },	 { COUNTER(fail_full), false },
	{ COUNTER(fail_handle), false },
};

_Static_assert(ARRAY_SIZE(counters) * sizeof(uint64_t) == sizeof(struct pq_stats),
	       "a counter is missing");

/* Attaches anew each time, so that watching a queue does not keep it alive. */
static int add_queue(struct table *table, const char *name, const struct request *request)
{
	int fd = request->reset ? pqmod_attach(name, O_WRONLY) : queue_attach_any(name);
	struct pq_stats stats;
	int err;

	if (fd < 0)
		return fd;
	err = pqmod_stats(fd, &stats) ?: request->reset ? pqmod_reset_stats(fd) : 0;
	close(fd);
	if (err)
		return err;

	table_text(table, "name", name);
	for (const struct counter *c = counters; c < counters + ARRAY_SIZE(counters); c++) {
		uint64_t value;

		memcpy(&value, (char *)&stats + c->offset, sizeof(value));
		if (c->main || request->nargs || request->json)
			table_number(table, c->name, value);
	}
	table_end_record(table);
	return 0;
}

static void gather(struct table *table, const struct request *request)
{
	struct pq_info info = { 0 };
	int err;

	for (int i = 0; i < request->nargs; i++) {
		err = add_queue(table, request->args[i], request);
		if (err)
			exit(explain(err, request->args[i]));
	}
	while (!request->nargs && queue_next(&info)) {
		err = add_queue(table, info.name, request);
		/* A queue that is listed may have gone since, or be closed to us. */
		if (err && err != -ENOENT && err != -EACCES && err != -EXDEV)
			exit(explain(err, info.name));
	}
}

enum status cmd_stats(const struct request *request)
{
	uint64_t rounds = request->count ?: request->interval_ns ? UINT64_MAX : 1;
	uint64_t interval = request->interval_ns ?: NSEC_PER_SEC;
	const struct timespec pause = { (time_t)(interval / NSEC_PER_SEC),
					(long)(interval % NSEC_PER_SEC) };
	enum table_style style = request->nargs ? TABLE_COLUMNS : TABLE_ROWS;
	struct table table = { 0 };

	for (uint64_t round = 0; round < rounds && !fflush(stdout); round++) {
		if (round)
			nanosleep(&pause, NULL);
		gather(&table, request);
		if (!request->json && rounds > 1)
			fputs(isatty(STDOUT_FILENO) ? CLEAR_SCREEN : round ? "\n" : "", stdout);
		table_print(&table, request->json ? TABLE_JSON : style);
	}
	return STATUS_OK;
}
