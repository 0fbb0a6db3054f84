// SPDX-License-Identifier: GPL-2.0
/* The queues' counters. They come by ioctl, so this needs neither root nor debugfs. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "cli/table.h"
#include "pqctl.h"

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

/* Names a bucket of the histogram by the least lateness that it counts, such as late_16ms. */
static const char *bucket_name(int i)
{
	static const char *const units[] = { "ns", "us", "ms", "s" };
	static char names[PQ_BACKLOG_BUCKETS][32];
	unsigned long long least = i ? 512ULL << i : 0;
	int unit = 0;

	for (; least >= 1000 && unit < 3; unit++)
		least /= 1000;
	snprintf(names[i], sizeof(names[i]), "late_%llu%s", least, units[unit]);
	return names[i];
}

static void add_backlog(struct table *table, const struct pq_backlog *backlog, bool all)
{
	table_number(table, "overdue_ns", backlog->overdue_ns);
	table_number(table, "waiting", (uint64_t)backlog->readers + backlog->pollers);
	table_number(table, "repeats", backlog->repeats);
	if (!all)
		return;
	table_number(table, "leases", backlog->leases);
	table_number(table, "blocked", backlog->writers);
	table_number(table, "worst_ns", backlog->worst_ns);
	for (int i = 0; i < PQ_BACKLOG_BUCKETS; i++)
		table_number_if_any(table, bucket_name(i), backlog->late[i]);
}

/* Attaches anew each time, so that watching a queue does not keep it alive. */
static int add_queue(struct table *table, const char *name, const struct request *request)
{
	int fd = request->reset ? pqmod_attach(name, O_WRONLY) : queue_attach_any(name);
	bool all = request->nargs || request->json, has_backlog;
	struct pq_backlog backlog;
	struct pq_stats stats;
	int err;

	if (fd < 0)
		return fd;
	/* Just after an upgrade, the module that is loaded may not know of it. */
	has_backlog = !pqmod_backlog(fd, &backlog);
	err = pqmod_stats(fd, &stats) ?: request->reset ? pqmod_reset_stats(fd) : 0;
	close(fd);
	if (err)
		return err;

	table_text(table, "name", name);
	for (const struct counter *c = counters; c < counters + ARRAY_SIZE(counters); c++) {
		uint64_t value;

		memcpy(&value, (char *)&stats + c->offset, sizeof(value));
		if (c->main || all)
			table_number(table, c->name, value);
	}
	if (has_backlog)
		add_backlog(table, &backlog, all);
	table_end_row(table);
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
	const struct timespec pause = to_timespec(request->interval_ns ?: NSEC_PER_SEC);
	enum table_layout layout = request->nargs ? TABLE_COLUMNS : TABLE_ROWS;
	struct table table = { 0 };

	for (uint64_t round = 0; round < rounds && !fflush(stdout); round++) {
		if (round)
			nanosleep(&pause, NULL);
		gather(&table, request);
		if (!request->json && rounds > 1)
			fputs(isatty(STDOUT_FILENO) ? CLEAR_SCREEN : round ? "\n" : "", stdout);
		table_print(&table, request->json ? TABLE_JSON : layout);
	}
	return STATUS_OK;
}
