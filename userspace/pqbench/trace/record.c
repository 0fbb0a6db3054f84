// SPDX-License-Identifier: GPL-2.0
/*
 * pqbench record: perf record on the timer tracepoints, then perf script.
 */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <getopt.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "../../text/text.h"
#include "commands.h"

#define EXIT_USAGE 2

static const char help[] =
	"Usage: pqbench record [OPTION]... [[--] COMMAND...]\n"
	"Capture the timer activity of all CPUs with perf, for some seconds or while\n"
	"COMMAND runs, and write it as text for 'pqbench import'. Needs root.\n"
	"Ctrl-C ends the recording early, and keeps it.\n"
	"\n"
	"  -d, --duration SECONDS  how long to record without a COMMAND (default: 10)\n"
	"  -b, --buffer MIB        perf's buffer for each CPU (default: 4)\n"
	"  -o, --output FILE       write to FILE instead of standard output\n"
	"  -h, --help              show this help\n"
	"\n"
	"Example:\n"
	"  sudo pqbench record --duration 5 > timers.txt\n"
	"  pqbench import timers.txt > timers.ops\n"
	"  pqbench replay timers.ops\n";

struct record {
	char *duration;
	char buffer[32];
	const char *output;
	char **command;
	char data[32]; /* a path to perf's file, which has no name */
};

static bool valid_duration(const char *arg)
{
	char *end;

	return !arg[strspn(arg, "0123456789.")] && strtod(arg, &end) > 0 && !*end;
}

static bool parse_option(struct record *record, int option, char *arg)
{
	uint64_t mib;

	switch (option) {
	case 'd':
		record->duration = arg;
		if (valid_duration(arg))
			return true;
		warnx("--duration '%s': expected seconds, such as 10 or 0.5", arg);
		return false;
	case 'b':
		if (text_parse_u64(arg, &mib) || !mib || mib > 1024) {
			warnx("--buffer '%s': expected a number from 1 to 1024", arg);
			return false;
		}
		snprintf(record->buffer, sizeof(record->buffer), "%dM", (int)mib);
		return true;
	case 'o':
		record->output = strcmp(arg, "-") ? arg : NULL;
		return true;
	default:
		warnx("try 'pqbench record --help'");
		return false;
	}
}

/* Returns -1 to go on, or the exit status. */
static int parse_arguments(struct record *record, int argc, char **argv)
{
	static const struct option options[] = { { "duration", required_argument, NULL, 'd' },
						 { "buffer", required_argument, NULL, 'b' },
						 { "output", required_argument, NULL, 'o' },
						 { "help", no_argument, NULL, 'h' },
						 { 0 } };
	int option;

	optind = 0;
	while ((option = getopt_long(argc, argv, "+d:b:o:h", options, NULL)) >= 0) {
		if (option == 'h')
			return fputs(help, stdout) < 0;
		if (!parse_option(record, option, optarg))
			return EXIT_USAGE;
	}
	record->command = argv + optind;
	if (record->duration && *record->command) {
		warnx("give --duration or a command, not both");
		return EXIT_USAGE;
	}
	if (!record->output && isatty(STDOUT_FILENO)) {
		warnx("a recording is too long for a terminal; give --output FILE, or redirect it");
		return EXIT_USAGE;
	}
	return -1;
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
	/* Patterns, because the events' names differ between kernels. */
	char *perf[] = { "perf",
			 "record",
			 "--all-cpus",
			 "--no-buildid",
			 "--no-buildid-cache",
			 "--event=timer:hrtimer_*",
			 "--event=timer:timer_*",
			 "--mmap-pages",
			 record->buffer,
			 "--output",
			 record->data,
			 "--" };
	char *sleep[] = { "sleep", record->duration ? record->duration : "10", NULL };
	char **command = *record->command ? record->command : sleep;
	size_t fixed = sizeof(perf) / sizeof(*perf), words = 0;
	char **argv;
	int status;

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
	struct record record = { .buffer = "4M" };
	char *script[] = { "perf", "script", "--show-lost-events", "--input", record.data, NULL };
	int status = parse_arguments(&record, argc, argv);
	int out = STDOUT_FILENO, data;
	struct stat written;

	if (status >= 0)
		return status;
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
