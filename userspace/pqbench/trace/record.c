// SPDX-License-Identifier: GPL-2.0
/*
 * pqbench record: perf record on the timer tracepoints, then perf script.
 */
#include <ctype.h>
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "cli/args.h"
#include "pqbench/commands.h"
#include "text/values.h"

#define NSEC_PER_SEC 1000000000ULL
#define DEFAULT_DURATION (10 * NSEC_PER_SEC)

struct record {
	uint64_t duration; /* in nanoseconds; 0 until given */
	uint64_t buffer; /* in bytes */
	const char *output;
	char **command;
	char data[32]; /* a path to perf's file, which has no name */
};

static const struct usage usage = {
	"Usage: pqbench record [OPTION]... [[--] COMMAND...]\n"
	"Capture the timer activity of all CPUs with perf, for some seconds or while\n"
	"COMMAND runs, and write it as text for 'pqbench import'. Needs root.\n"
	"Ctrl-C ends the recording early, and keeps it.\n",
	"Example:\n"
	"  sudo pqbench record --duration 5s > timers.txt\n"
	"  pqbench import timers.txt > timers.ops\n"
	"  pqbench replay timers.ops\n",
	.runs_command = true,
};

static void set_duration(const struct arg *arg, char *text, void *ns)
{
	args_check(arg->name, text, text_parse_duration(text, NSEC_PER_SEC, ns));
	if (!*(uint64_t *)ns)
		errx(EXIT_USAGE, "--duration '%s' leaves no time to record", text);
}

/* A bare number counts MiB. */
static void set_buffer(const struct arg *arg, char *text, void *bytes)
{
	bool bare = !*text || isdigit((unsigned char)strchr(text, '\0')[-1]);

	*(uint64_t *)bytes = bare ? args_number(arg->name, text, 1, 1024) << 20 :
				    args_number(arg->name, text, 4096, 1 << 30);
}

#define FIELD(f) ARG_FIELD(struct record, f)

static const struct arg table[] = {
	{ "duration", "TIME", set_duration, "how long to record without a COMMAND (default: 10s)",
	  FIELD(duration), .letter = 'd' },
	{ "buffer", "SIZE", set_buffer, "perf's buffer for each CPU (default: 4MiB)", FIELD(buffer),
	  .letter = 'b' },
	{ "output", "FILE", arg_text, "write to FILE instead of standard output", FIELD(output),
	  .letter = 'o' },
	{ 0 },
};

static void parse_arguments(struct record *record, int argc, char **argv)
{
	record->command = args_parse(&usage, &(struct args){ table, record }, NULL, argc, argv);
	if (record->duration && *record->command)
		errx(EXIT_USAGE, "give --duration or a command, not both");
	if (record->output && !strcmp(record->output, "-"))
		record->output = NULL;
	if (!record->output && isatty(STDOUT_FILENO))
		errx(EXIT_USAGE,
		     "a recording is too long for a terminal; give --output FILE, or redirect it");
}

/* Returns perf's wait status, or -1. As with system(), Ctrl-C is for perf. */
static int run_perf(char *const *argv, int out)
{
	sighandler_t handler = signal(SIGINT, SIG_IGN);
	posix_spawn_file_actions_t actions;
	posix_spawnattr_t attributes;
	sigset_t interrupt;
	int status = -1;
	pid_t pid;

	sigemptyset(&interrupt);
	sigaddset(&interrupt, SIGINT);
	posix_spawnattr_init(&attributes);
	posix_spawnattr_setsigdefault(&attributes, &interrupt);
	posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGDEF);
	posix_spawn_file_actions_init(&actions);
	posix_spawn_file_actions_adddup2(&actions, out, STDOUT_FILENO);

	errno = posix_spawnp(&pid, "perf", &actions, &attributes, argv, environ);
	if (errno == ENOENT)
		warnx("perf is not installed; on Debian, its package is linux-perf");
	else if (errno || waitpid(pid, &status, 0) < 0)
		warn("running perf");

	posix_spawn_file_actions_destroy(&actions);
	posix_spawnattr_destroy(&attributes);
	signal(SIGINT, handler);
	return status;
}

/* Returns perf's wait status, which is the command's if it ran, or -1. */
static int capture(struct record *record)
{
	char buffer[32], seconds[32];
	/* Patterns, because the events' names differ between kernels. */
	char *perf[] = { "perf",
			 "record",
			 "--all-cpus",
			 "--no-buildid",
			 "--no-buildid-cache",
			 "--event=timer:hrtimer_*",
			 "--event=timer:timer_*",
			 "--mmap-pages",
			 buffer,
			 "--output",
			 record->data,
			 "--" };
	char *sleep[] = { "sleep", seconds, NULL };
	char **command = *record->command ? record->command : sleep;
	size_t fixed = COUNT(perf), words = 0;
	char **argv;
	int status;

	snprintf(buffer, sizeof(buffer), "%" PRIu64 "K", record->buffer >> 10);
	snprintf(seconds, sizeof(seconds), "%.9g",
		 (double)(record->duration ?: DEFAULT_DURATION) / NSEC_PER_SEC);
	while (command[words])
		words++;
	argv = calloc(fixed + words + 1, sizeof(*argv));
	if (!argv)
		err(EXIT_FAILURE, "record");
	memcpy(argv, perf, sizeof(perf));
	memcpy(argv + fixed, command, words * sizeof(*argv));

	if (command == sleep)
		warnx("recording for %s s; Ctrl-C ends it early", sleep[1]);
	/* What the command prints must stay out of the recording. */
	status = run_perf(argv, STDERR_FILENO);
	free(argv);
	return status;
}

/* Opens a file that is gone when we are, however we end. */
static int open_scratch(void)
{
	const char *folder = getenv("TMPDIR");
	char *path;
	int fd;

	if (asprintf(&path, "%s/pqbench-XXXXXX", folder && *folder ? folder : "/tmp") < 0)
		err(EXIT_FAILURE, "record");
	fd = mkostemp(path, O_CLOEXEC);
	if (fd < 0)
		err(EXIT_FAILURE, "%s", path);
	unlink(path);
	free(path);
	return fd;
}

int cmd_record(int argc, char **argv)
{
	struct record record = { .buffer = 4 << 20 };
	char *script[] = { "perf", "script", "--show-lost-events", "--input", record.data, NULL };
	int out = STDOUT_FILENO, data, status;
	struct stat written;

	parse_arguments(&record, argc, argv);
	/* Opened now to fail early, and emptied once there is a recording. */
	if (record.output)
		out = open(record.output, O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
	if (out < 0)
		err(EXIT_FAILURE, "%s", record.output);
	data = open_scratch();
	snprintf(record.data, sizeof(record.data), "/proc/%d/fd/%d", getpid(), data);

	status = capture(&record);
	if (status < 0)
		return EXIT_FAILURE;
	if (fstat(data, &written) || !written.st_size)
		errx(EXIT_FAILURE,
		     "perf recorded nothing; it needs root, and tracefs mounted on /sys/kernel/tracing");

	if (record.output && ftruncate(out, 0) && errno != EINVAL)
		err(EXIT_FAILURE, "%s", record.output);
	if (run_perf(script, out))
		errx(EXIT_FAILURE, "perf could not print the recording");
	if (WIFEXITED(status) && WEXITSTATUS(status))
		errx(EXIT_FAILURE, "the recorded command failed with status %d",
		     WEXITSTATUS(status));
	return EXIT_SUCCESS;
}
