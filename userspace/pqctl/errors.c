// SPDX-License-Identifier: GPL-2.0
/* Turns an errno into what went wrong, what to do, and an exit status. */
#include <err.h>
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "pqctl.h"

#define PARAMETERS "/sys/module/pqmod/parameters/"

enum status complain(enum status status, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	vwarnx(format, args);
	va_end(args);
	return status;
}

static bool file_says(const char *path, const char *text)
{
	FILE *file = fopen(path, "re");
	char line[128];
	bool found;

	if (!file)
		return false;
	found = fgets(line, sizeof(line), file) && strstr(line, text);
	fclose(file);
	return found;
}

static enum status explain_no_device(void)
{
	const char *lockdown = "/sys/kernel/security/lockdown";

	if (!access("/sys/class/misc/pq", F_OK))
		return complain(STATUS_NO_MODULE,
				PQMOD_DEVICE ": no such device here, though the module is loaded; "
					     "in a container, pass it in (--device /dev/pq)");
	warnx(PQMOD_DEVICE ": no such device; load the module with 'modprobe pqmod'");
	if (file_says("/sys/module/module/parameters/sig_enforce", "Y") ||
	    file_says(lockdown, "[integrity]") || file_says(lockdown, "[confidentiality]"))
		warnx("this kernel loads only signed modules (Secure Boot); if it says "
		      "'Key was rejected by service', see pqctl(1)");
	return STATUS_NO_MODULE;
}

static enum status explain_denied(int err, const char *name)
{
	int fd = open(PQMOD_DEVICE, O_RDWR | O_CLOEXEC);
	struct stat device;

	if (fd >= 0) {
		close(fd);
		return complain(STATUS_DENIED, "%s: permission denied; %s", name,
				err == -EPERM ? "only its owner may remove a queue" :
						"'pqctl list' shows the queue's owner and mode");
	}
	if (errno == EPERM)
		return complain(STATUS_DENIED,
				PQMOD_DEVICE ": permission denied by a container or a service's "
					     "sandbox; allow the device there");
	if (!stat(PQMOD_DEVICE, &device) && !(device.st_mode & S_IRWXG))
		return complain(STATUS_DENIED,
				PQMOD_DEVICE ": permission denied; use sudo, or install the udev "
					     "rule 60-pqmod.rules and join the group pq");
	return complain(STATUS_DENIED,
			PQMOD_DEVICE ": permission denied; join the group pq with "
				     "'sudo usermod -aG pq $USER', and log in again");
}

static enum status explain_bytes(const char *name)
{
	struct pq_quota quota = { 0 };

	pqmod_quota(&quota);
	return complain(STATUS_LIMIT,
			"%s: limit reached: one user's queues, and dumps under way, may hold %llu "
			"bytes; empty or remove a queue, or raise " PARAMETERS "max_bytes",
			name, (unsigned long long)quota.max_bytes);
}

static bool name_is_valid(const char *name)
{
	for (const char *c = name; *c; c++)
		if ((unsigned char)*c < ' ' || *c == 0x7f || *c == '/')
			return false;
	return *name && strlen(name) < PQ_NAME_SIZE;
}

enum status explain(int err, const char *name)
{
	if (name && !name_is_valid(name))
		return complain(STATUS_USAGE,
				"a queue's name has 1 to %d bytes, and no '/' or control character",
				PQ_NAME_SIZE - 1);
	name = name ?: PQMOD_DEVICE;

	switch (-err) {
	case ENODEV:
	case ENXIO:
		return explain_no_device();
	case EACCES:
	case EPERM:
		return explain_denied(err, name);
	case EDQUOT:
		return explain_bytes(name);
	case ENOENT:
		return complain(STATUS_NO_QUEUE,
				"%s: no such queue; see 'pqctl list' and 'pqctl create'", name);
	case EIDRM:
		return complain(STATUS_NO_QUEUE, "%s: no such queue any more: it was removed",
				name);
	case EEXIST:
		return complain(STATUS_EXISTS,
				"%s: the queue exists; remove it, or accept it with --force", name);
	case ENOMEM:
		return complain(STATUS_LIMIT,
				"%s: limit reached: out of memory; a queue counts against "
				"its creator's cgroup",
				name);
	case EXDEV:
		return complain(STATUS_FAILED,
				"%s: the queue's clock is that of another time namespace; "
				"use it from there",
				name);
	case ENOTTY:
		return complain(STATUS_FAILED,
				"%s: the loaded module is too old for this; save items with 'pqctl "
				"pop --all --early', reload it, and restore them with 'pqctl push'",
				name);
	default:
		return complain(STATUS_FAILED, "%s: %s", name, strerror(-err));
	}
}

enum status explain_too_many(const char *name, const struct pq_create *config)
{
	struct pq_limits limits = { 0 };

	pqmod_limits(&limits);
	if (config->max_items && config->max_items <= limits.max_items)
		return complain(STATUS_LIMIT,
				"%s: limit reached: the queue's own max-items is only %llu", name,
				(unsigned long long)config->max_items);
	return complain(STATUS_LIMIT,
			"%s: limit reached: a queue may hold %llu items; ask for fewer, or "
			"raise " PARAMETERS "max_items",
			name, (unsigned long long)limits.max_items);
}

enum status explain_create(int err, const char *name, const struct pq_create *config)
{
	struct pq_limits limits;

	if (err == -EOPNOTSUPP)
		return complain(STATUS_USAGE,
				"%s has neither handles nor stable ties, which --clock implies "
				"without --unstable; choose another engine",
				pqmod_engine_name(config->engine));
	if (err == -EINVAL && name_is_valid(name))
		return complain(STATUS_USAGE, "%s: the module refuses these settings; see pq(4)",
				name);
	if (err != -EDQUOT || pqmod_limits(&limits))
		return explain(err, name);
	if (config->max_items > limits.max_items)
		return explain_too_many(name, config);
	if (config->tuning.par_workers > limits.max_workers)
		return complain(STATUS_LIMIT,
				"%s: limit reached: a queue may have %u workers; raise " PARAMETERS
				"max_workers",
				name, limits.max_workers);
	if (limits.queues >= limits.max_queues)
		return complain(STATUS_LIMIT,
				"%s: limit reached: a user may have %u queues; remove one, or "
				"raise " PARAMETERS "max_queues",
				name, limits.max_queues);
	return explain(err, name);
}
