// SPDX-License-Identifier: GPL-2.0
/* dump and load: a whole queue to text and back. dump.c has the format. */
#include <err.h>
#include <errno.h>
#include <linux/securebits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/fsuid.h>
#include <sys/prctl.h>
#include <unistd.h>

#include "dump.h"
#include "pqctl.h"

static bool hash_file(const char *path, uint64_t *hash)
{
	FILE *file = fopen(path, "re");
	char line[128];

	if (!file)
		return false;
	while (fgets(line, sizeof(line), file))
		*hash = dump_hash(*hash, line);
	fclose(file);
	return true;
}

static struct dump_moment this_moment(uint32_t clock)
{
	struct dump_moment now = { 0 };
	uint64_t boot = DUMP_HASH_START;

	if (clock == PQ_CLOCK_REALTIME || pqmod_now(clock, &now.clock_ns))
		return now;
	pqmod_now(PQ_CLOCK_REALTIME, &now.wall_ns);
	hash_file("/proc/self/timens_offsets", &boot);
	if (hash_file("/proc/sys/kernel/random/boot_id", &boot))
		now.boot = boot;
	return now;
}

enum status cmd_dump(const struct request *request)
{
	struct dump_writer writer = { stdout };
	struct dump_header header = { 0 };
	struct pq_item items[BATCH];
	struct queue queue;
	int snapshot;
	ssize_t got;

	queue_open(&queue, request->args[0], O_RDONLY);
	output_check();
	snapshot = pqmod_settings(queue.fd, &header.settings) ?: pqmod_snapshot(queue.fd);
	if (snapshot < 0)
		return explain(snapshot, queue.name);
	header.uid = queue.info.uid;
	header.gid = queue.info.gid;
	header.moment = this_moment(queue.info.clock);

	if (!request->quiet)
		dump_write_header(&writer, &header);
	while ((got = read(snapshot, items, sizeof(items))) > 0 && !ferror(stdout))
		for (size_t i = 0; i < got / sizeof(*items); i++)
			dump_write_item(&writer, &items[i]);
	if (got < 0)
		return explain(-errno, queue.name);
	/* No end mark may vouch for a file that has lost lines. */
	if (!request->quiet && !fflush(stdout) && !ferror(stdout))
		dump_write_end(&writer);
	return STATUS_OK;
}

/* @key + @add - @subtract, or the nearest number that a key can be. */
static uint64_t shift(uint64_t key, uint64_t add, uint64_t subtract)
{
	if (add < subtract)
		return key > subtract - add ? key - (subtract - add) : 0;
	return __builtin_add_overflow(key, add - subtract, &key) ? UINT64_MAX : key;
}

/*
 * Gives deadlines from another boot the keys that fall on the same dates now.
 * Those before this boot become 0, 1, 2 and so on, which keeps their order and
 * their ties. Returns whether that was done.
 */
static bool move_to_this_boot(struct dump *dump)
{
	struct dump_moment then = dump->header.moment;
	struct dump_moment now = this_moment(dump->header.settings.create.clock);
	bool clock_is_behind = now.wall_ns < then.wall_ns;
	uint64_t last = 0, least = 0;

	if (!then.wall_ns || !now.wall_ns || (then.boot && then.boot == now.boot))
		return false;
	/* It may not have been set yet. By its dates, every job would be put off for years. */
	if (clock_is_behind && dump->count) {
		warnx("warning: the wall clock is earlier than the dump; the deadlines keep their delays, not their dates");
		now.wall_ns = then.wall_ns;
	}
	for (size_t i = 0; i < dump->count && dump->items[i].key != UINT64_MAX; i++) {
		uint64_t old = dump->items[i].key;
		uint64_t key = shift(old, then.wall_ns + now.clock_ns, now.wall_ns + then.clock_ns);

		least += i && old != last && least != UINT64_MAX;
		least = key > least ? key : least;
		dump->items[i].key = least;
		last = old;
	}
	return dump->count && !clock_is_behind;
}

/* What this process creates from now on is the saved owner's, if it has the right to that. */
static void act_for_owner(const struct dump_header *header)
{
	/* Or the change would cost us the right to open the device. */
	if (prctl(PR_SET_SECUREBITS, prctl(PR_GET_SECUREBITS) | SECBIT_NO_SETUID_FIXUP))
		return;
	setfsgid(header->gid);
	setfsuid(header->uid);
}

static void warn_of_new_owner(int fd, const char *name, const struct dump_header *header)
{
	struct pq_info info;

	if (!pqmod_info(fd, &info) && ((header->uid != DUMP_NO_ID && header->uid != info.uid) ||
				       (header->gid != DUMP_NO_ID && header->gid != info.gid)))
		warnx("%s: now belongs to %u:%u; only root can restore the saved owner and group",
		      name, info.uid, info.gid);
}

static int insert_all(int fd, const struct dump *dump, bool print)
{
	size_t batch = queue_batch();
	uint64_t handles[BATCH];

	for (size_t done = 0; done < dump->count;) {
		size_t n = dump->count - done < batch ? dump->count - done : batch;
		int some =
			pqmod_insert(fd, dump->items + done, n, print ? handles : NULL, PQ_NO_WAIT);

		if (some < 0)
			return some;
		if (print && output_with_handles(dump->items + done, handles, NULL, some) < some)
			exit(STATUS_FAILED);
		done += some;
	}
	return 0;
}

/* The queue gets its name last, so nobody sees a part of it, and a failure leaves nothing. */
static enum status restore(const struct request *request, const struct dump *dump)
{
	struct pq_settings settings = dump->header.settings;
	const char *name = request->args[0];
	int fd, err;

	settings.create.flags |= PQ_PERSISTENT;
	act_for_owner(&dump->header);
	fd = pqmod_create_unlinked(name, &settings.create, O_RDWR);
	if (fd < 0 && fd != -EEXIST)
		return explain_create(fd, name, &settings.create);
	err = fd < 0		      ? fd :
	      settings.reserved_items ? pqmod_reserve(fd, settings.reserved_items) :
					0;
	if (err == -EINVAL)
		return explain_too_many(name, &settings.create);
	err = err ?: insert_all(fd, dump, request->print) ?: pqmod_link(fd);
	if (err == -EAGAIN)
		return explain_too_many(name, &settings.create);
	if (err == -EEXIST)
		return complain(STATUS_EXISTS,
				"%s: the queue exists; remove it, or load to another name", name);
	if (err)
		return explain(err, name);
	if (!request->quiet)
		warn_of_new_owner(fd, name, &dump->header);
	return STATUS_OK;
}

enum status cmd_load(const struct request *request)
{
	const char *path = request->nargs > 1 ? request->args[1] : "-";
	struct text *text = text_open(path);
	struct pq_limits limits = { .max_items = PQ_MAX_ITEMS };
	struct pq_quota quota = { .max_bytes = UINT64_MAX };
	enum status status;
	struct dump dump;
	uint64_t fit;
	int err;

	if (!text)
		return complain(STATUS_USAGE, "%s: %s", text_name(path), strerror(errno));
	if (!strcmp(path, "-") && isatty(STDIN_FILENO))
		warnx("reading what 'pqctl dump' wrote; end with Ctrl-D");
	/* Without the module these fail, which is reported once the file has been checked. */
	pqmod_limits(&limits);
	pqmod_quota(&quota);
	fit = quota.max_bytes / sizeof(struct pq_item);
	err = dump_read(text, fit < limits.max_items ? fit : limits.max_items, &dump);
	if (err == -E2BIG) {
		status = dump.count == fit ?
				 explain(-EDQUOT, request->args[0]) :
				 explain_too_many(request->args[0], &dump.header.settings.create);
	} else if (err) {
		status = complain(err == -ENOMEM ? STATUS_LIMIT : STATUS_USAGE, "%s",
				  text_error(text));
	} else if (request->print && !(dump.header.settings.create.flags & PQ_HANDLES)) {
		status = complain(STATUS_USAGE, "--print shows handles, but the queue has none");
	} else {
		bool moved = move_to_this_boot(&dump);

		status = restore(request, &dump);
		if (status == STATUS_OK && moved && !request->quiet)
			warnx("%s: saved in another boot; the deadlines keep their dates, and so have new keys",
			      request->args[0]);
	}
	free(dump.items);
	text_close(text);
	return status;
}
