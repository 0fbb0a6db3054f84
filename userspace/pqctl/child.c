// SPDX-License-Identifier: GPL-2.0
/*
 * Each command gets a session of its own, so that Ctrl-C reaches only the worker, and
 * one signal reaches all that the command has started.
 *
 * If the worker is killed, its job will be given to another, and so must not go on here.
 * A killed process cannot see to that. So the worker has a second child, the guard, which
 * is told of each command through a pipe, and kills the running one when the pipe closes.
 */
#include <err.h>
#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "child.h"
#include "pqctl.h"

static int guard_pipe[2];
static sigset_t child_signal, inherited_mask;

static void __attribute__((noreturn)) guard(void)
{
	pid_t running = 0, next;
	sigset_t all;

	sigfillset(&all);
	sigprocmask(SIG_SETMASK, &all, NULL);
	setsid();
	close(guard_pipe[1]);
	while (read(guard_pipe[0], &next, sizeof(next)) == sizeof(next))
		running = next;
	if (running)
		kill(-running, SIGKILL);
	_exit(0);
}

static void tell_guard(pid_t running)
{
	if (write(guard_pipe[1], &running, sizeof(running)) < 0 && !running)
		warn("warning: the guard process has gone");
}

static bool is_program(const char *path)
{
	struct stat file;

	return !stat(path, &file) && S_ISREG(file.st_mode) && !access(path, X_OK);
}

/* Looks where execvp() will. To find out only there would cost some job an attempt. */
static bool can_run(const char *program)
{
	const char *folder = getenv("PATH") ?: "/usr/local/bin:/bin:/usr/bin";
	char path[PATH_MAX];

	if (strchr(program, '/'))
		return is_program(program);
	do {
		int length = (int)strcspn(folder, ":");

		snprintf(path, sizeof(path), "%.*s%s%s", length, folder, length ? "/" : "",
			 program);
		if (is_program(path))
			return true;
		folder += length;
	} while (*folder++);
	return false;
}

void child_prepare(const char *program)
{
	pid_t pid;

	if (!can_run(program))
		errx(STATUS_USAGE, "cannot run '%s': it is missing, or not executable", program);
	signal(SIGCHLD, SIG_DFL);
	signal(SIGPIPE, SIG_IGN);
	sigemptyset(&child_signal);
	sigaddset(&child_signal, SIGCHLD);
	sigprocmask(SIG_BLOCK, &child_signal, &inherited_mask);

	pid = pipe2(guard_pipe, O_CLOEXEC) ? -1 : fork();
	if (pid < 0)
		err(STATUS_FAILED, "cannot start a process");
	if (!pid)
		guard();
	close(guard_pipe[0]);
}

/* Returns only if it fails. */
static void become(char *const *argv, pid_t worker)
{
	int null = open("/dev/null", O_RDONLY | O_CLOEXEC);

	setsid();
	tell_guard(getpid());
	/* For when the guard is killed along with the worker. */
	prctl(PR_SET_PDEATHSIG, SIGKILL);
	if (getppid() != worker || null < 0 || dup2(null, STDIN_FILENO) < 0)
		return;
	signal(SIGPIPE, SIG_DFL);
	sigprocmask(SIG_SETMASK, &inherited_mask, NULL);
	execvp(argv[0], argv);
}

pid_t child_start(char *const *argv)
{
	int report[2], failure = 0, status;
	pid_t worker = getpid(), pid;

	if (pipe2(report, O_CLOEXEC))
		return -errno;
	pid = fork();
	if (!pid) {
		become(argv, worker);
		failure = errno;
		_exit(write(report[1], &failure, sizeof(failure)) < 0 ? 126 : 127);
	}
	if (pid < 0)
		failure = errno;
	close(report[1]);
	while (read(report[0], &failure, sizeof(failure)) < 0 && errno == EINTR)
		;
	close(report[0]);
	while (pid > 0 && failure && !child_wait(pid, NSEC_PER_SEC, &status))
		;
	return failure ? -failure : pid;
}

bool child_wait(pid_t pid, uint64_t timeout_ns, int *status)
{
	struct timespec timeout = to_timespec(timeout_ns);

	sigtimedwait(&child_signal, NULL, &timeout);
	if (waitpid(pid, status, WNOHANG) != pid)
		return false;
	tell_guard(0);
	return true;
}
