// SPDX-License-Identifier: GPL-2.0
#include <inttypes.h>
#include <limits.h>
#include <sys/mman.h>
#include <sys/wait.h>

#include "device.h"

#define FORMAT(buffer, format)                                   \
	do {                                                     \
		va_list args;                                    \
                                                                 \
		va_start(args, format);                          \
		vsnprintf(buffer, sizeof(buffer), format, args); \
		va_end(args);                                    \
	} while (0)

const char *read_text(const char *path, ...)
{
	static __thread char text[16384];
	char name[PATH_MAX];
	size_t length = 0;
	ssize_t n;
	int fd;

	FORMAT(name, path);
	fd = open(name, O_RDONLY);
	CHECK_MSG(fd >= 0, "%s: %m", name);
	while ((n = read(fd, text + length, sizeof(text) - 1 - length)) > 0)
		length += n;
	CHECK_MSG(!n, "%s: %m", name);
	close(fd);
	text[length] = '\0';
	return text;
}

int write_text(const char *text, const char *path, ...)
{
	char name[PATH_MAX];
	long ret;
	int fd;

	FORMAT(name, path);
	fd = open(name, O_WRONLY);
	if (fd < 0)
		return -errno;
	ret = SYS(write(fd, text, strlen(text)));
	close(fd);
	return ret < 0 ? ret : 0;
}

uint64_t number_in(const char *text, const char *name)
{
	size_t length = strlen(name);

	for (const char *at = text; (at = strstr(at, name)); at++)
		if ((at == text || at[-1] == '\n') && (at[length] == ' ' || at[length] == '\t'))
			return strtoull(at + length, NULL, 10);
	FAIL("no line starts with %s", name);
}

/* Returns the old value. */
static uint64_t set_parameter(const char *name, uint64_t value)
{
	uint64_t old = strtoull(read_text("/sys/module/pqmod/parameters/%s", name), NULL, 10);
	char text[24];

	snprintf(text, sizeof(text), "%" PRIu64, value);
	CHECK_EQ(write_text(text, "/sys/module/pqmod/parameters/%s", name), 0);
	return old;
}

void with_parameter(const char *name, uint64_t value, void (*check)(void))
{
	uint64_t old = set_parameter(name, value);
	pid_t pid = fork();
	int status = -1;

	if (!pid) {
		check();
		_exit(0);
	}
	if (pid > 0)
		waitpid(pid, &status, 0);
	set_parameter(name, old);
	CHECK_MSG(!status, "the child ended with status %#x", status);
}

int set_online(unsigned int cpu, bool online)
{
	return write_text(online ? "1" : "0", "/sys/devices/system/cpu/cpu%u/online", cpu);
}

void *before_guard(size_t bytes)
{
	size_t page = sysconf(_SC_PAGESIZE), span = (bytes + page - 1) / page * page;
	char *map =
		mmap(NULL, span + page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

	CHECK(map != MAP_FAILED && !mprotect(map + span, page, PROT_NONE));
	return map + span - bytes;
}
