// SPDX-License-Identifier: GPL-2.0
/* Whole queues: making, finding, emptying and removing them. */
#include <errno.h>
#include <grp.h>
#include <pwd.h>
#include <stdio.h>
#include <stdlib.h>

#include "cli/table.h"
#include "pqctl.h"

int queue_attach(struct queue *queue, const char *name, int oflags)
{
	queue->name = name;
	queue->fd = pqmod_attach(name, oflags);
	if (queue->fd < 0)
		return queue->fd;
	/*
	 * Nobody would serve a queue that has been removed, or feed it. This fails only
	 * with an older module, where the command is still of use without it.
	 */
	pqmod_watch(queue->fd, PQ_WATCH_UNLINK);
	return pqmod_info(queue->fd, &queue->info);
}

void queue_open(struct queue *queue, const char *name, int oflags)
{
	int err = queue_attach(queue, name, oflags);

	if (err)
		exit(explain(err, name));
	queue->batch = queue_batch();
}

int queue_attach_any(const char *name)
{
	int fd = pqmod_attach(name, O_RDONLY);

	return fd == -EACCES ? pqmod_attach(name, O_WRONLY) : fd;
}

size_t queue_batch(void)
{
	struct pq_limits limits;
	int err = pqmod_limits(&limits);

	if (err)
		exit(explain(err, NULL));
	return limits.max_batch < BATCH ? limits.max_batch : BATCH;
}

bool queue_next(struct pq_info *info)
{
	int err = pqmod_list(info->name, info);

	if (err && err != -ENOENT)
		exit(explain(err, NULL));
	return !err;
}

enum status cmd_create(const struct request *request)
{
	struct pq_create config = request->create;
	const char *name = request->args[0];
	int fd, err;

	if ((config.flags & PQ_STABLE) && (config.flags & PQ_UNSTABLE))
		return complain(STATUS_USAGE, "--stable and --unstable exclude each other");
	if (config.slack_ns && !config.clock)
		return complain(STATUS_USAGE, "--slack needs --clock");
	if (config.max_items && request->reserve > config.max_items)
		return complain(STATUS_USAGE, "--reserve is more than --max-items");

	config.flags |= PQ_PERSISTENT;
	fd = pqmod_create(name, &config, O_RDWR);
	if (fd == -EEXIST && request->force)
		return STATUS_OK;
	if (fd < 0)
		return explain_create(fd, name, &config);

	err = request->reserve ? pqmod_reserve(fd, request->reserve) : 0;
	if (!err)
		return STATUS_OK;
	pqmod_unlink(name);
	return err == -EINVAL ? explain_too_many(name, &config) : explain(err, name);
}

enum status cmd_remove(const struct request *request)
{
	enum status status = STATUS_OK;

	for (int i = 0; i < request->nargs && status != STATUS_NO_MODULE; i++) {
		int err = pqmod_unlink(request->args[i]);

		if (err && !(err == -ENOENT && request->force))
			status = explain(err, request->args[i]);
	}
	return status;
}

enum status cmd_size(const struct request *request)
{
	struct pq_info info;
	int fd = queue_attach_any(request->args[0]);
	int err = fd < 0 ? fd : pqmod_info(fd, &info);

	if (err)
		return explain(err, request->args[0]);
	printf("%llu\n", (unsigned long long)info.size);
	return STATUS_OK;
}

/* Pops no more than there were, or a busy writer could keep this going for ever. */
enum status cmd_clear(const struct request *request)
{
	struct pq_item items[BATCH];
	struct queue queue;
	int n = 0;

	queue_open(&queue, request->args[0], O_RDONLY);
	for (uint64_t left = queue.info.size; left; left -= n) {
		n = pqmod_pop_early(queue.fd, UINT64_MAX, items,
				    left < queue.batch ? left : queue.batch);
		if (n < 0)
			return n == -EAGAIN ? STATUS_OK : explain(n, queue.name);
	}
	return STATUS_OK;
}

static void add_id(struct table *table, const char *field, const char *name, uint32_t id)
{
	char number[16];

	snprintf(number, sizeof(number), "%u", id);
	table_text(table, field, name ?: number);
}

static void add_flags(struct table *table, uint32_t flags, const char *none)
{
	char text[PQ_NAME_SIZE];

	snprintf(text, sizeof(text), "%s%s%s%s", flags & PQ_STABLE ? ",stable" : "",
		 flags & PQ_HANDLES ? ",handles" : "", flags & PQ_UNBUFFERED ? ",unbuffered" : "",
		 flags & PQ_PERSISTENT ? ",persistent" : "");
	table_text(table, "flags", *text ? text + 1 : none);
}

static void add_queue(struct table *table, const struct pq_info *info, bool json)
{
	const struct passwd *owner = getpwuid(info->uid);
	const struct group *group = getgrgid(info->gid);
	char mode[16];

	snprintf(mode, sizeof(mode), "%03o", info->mode);
	table_text(table, "name", info->name);
	table_number(table, "id", info->id);
	table_number(table, "size", info->size);
	add_id(table, "engine", pqmod_engine_name(info->engine), info->engine);
	add_id(table, "clock", pqmod_clock_name(info->clock), info->clock);
	table_text(table, "mode", mode);
	add_id(table, "owner", owner ? owner->pw_name : NULL, info->uid);
	add_id(table, "group", group ? group->gr_name : NULL, info->gid);
	add_flags(table, info->flags, json ? "" : "-");
	if (json) {
		table_number(table, "max_items", info->max_items);
		table_number(table, "slack_ns", info->slack_ns);
	}
	table_end_row(table);
}

enum status cmd_list(const struct request *request)
{
	struct pq_info info = { 0 };
	struct table table = { 0 };

	while (queue_next(&info)) {
		if (request->quiet && !request->json)
			puts(info.name);
		else
			add_queue(&table, &info, request->json);
	}
	table_print(&table, request->json ? TABLE_JSON : TABLE_ROWS);
	return STATUS_OK;
}

enum status cmd_limits(const struct request *request)
{
	struct table table = { 0 };
	struct pq_limits limits;
	struct pq_quota quota;
	int err = pqmod_limits(&limits);

	if (err)
		return explain(err, NULL);
	table_number(&table, "queues", limits.queues);
	table_number(&table, "max_queues", limits.max_queues);
	table_number(&table, "max_items", limits.max_items);
	table_number(&table, "max_batch", limits.max_batch);
	table_number(&table, "max_workers", limits.max_workers);
	/* Just after an upgrade, the module that is loaded may have no such limit. */
	if (!pqmod_quota(&quota)) {
		table_number(&table, "bytes", quota.bytes);
		table_number(&table, "max_bytes", quota.max_bytes);
	}
	table_end_row(&table);
	table_print(&table, request->json ? TABLE_JSON : TABLE_COLUMNS);
	return STATUS_OK;
}
