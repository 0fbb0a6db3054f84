// SPDX-License-Identifier: GPL-2.0
/* The table of commands. */
#include <err.h>
#include <errno.h>
#include <limits.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/console.h"
#include "pqctl.h"

#define KEYS                                                                               \
	"KEY is a number below 2^64. On a queue with a clock it counts nanoseconds, and\n" \
	"may also be 'now', +1h30m, 09:00, 2030-01-31T09:00:00Z or @SECONDS since 1970.\n"

static const struct command commands[] = {
	{ "create", "NAME", 1, 1,
	  "clock handles stable unstable engine mode max-items reserve slack unbuffered force",
	  cmd_create, "make a queue that lasts until it is removed" },
	{ "list", "", 0, 0, "quiet format json", cmd_list,
	  "list the queues that you own or may use", NULL, "ls" },
	{ "remove", "NAME...", 1, INT_MAX, "force", cmd_remove, "remove queues, with their items",
	  NULL, "rm" },
	{ "push", "NAME [KEY [VALUE]]", 1, 3, "timeout quiet", cmd_push, "insert items",
	  "Without KEY, read a line 'KEY [VALUE]' for each item from standard input.\n"
	  "On a queue with handles, print each item's handle. VALUE defaults to 0.\n" KEYS },
	{ "pop", "NAME", 1, 1, "count all until early", cmd_pop,
	  "remove and print the first item; never waits",
	  "Print 'KEY VALUE'. On a queue with a clock, only items that are due come out.\n" },
	{ "peek", "NAME", 1, 1, "", cmd_peek, "print the first item, due or not, and leave it" },
	{ "wait", "NAME", 1, 1, "count all timeout keep", cmd_wait,
	  "wait for an item, then remove and print it",
	  "With --all, go on until the timeout or a signal.\n" },
	{ "lease", "NAME --for TIME", 1, 1, "for count timeout attempt", cmd_lease,
	  "wait for a due item, and hide it for a time",
	  "Print 'KEY VALUE HANDLE'. Cancel the handle when the job is done, or update it\n"
	  "for more time. With --count, also take further items that are due by then.\n" },
	{ "work", "NAME -- COMMAND...", 2, INT_MAX, "for retry max-attempts dead count timeout",
	  cmd_work, "run a command for each job",
	  "Needs --for. The lease is renewed for as long as COMMAND runs.\n"
	  "COMMAND gets the variables PQ_KEY, PQ_VALUE and PQ_ATTEMPT.\n"
	  "Exit status 0 removes the job; after any other it is tried again later.\n"
	  "SIGTERM or SIGINT ends the worker once the running job is over.\n" },
	{ "cancel", "NAME [HANDLE]...", 1, INT_MAX, "quiet withdraw", cmd_cancel,
	  "remove items by their handles",
	  "Without HANDLE, read one from each line of standard input.\n" },
	{ "update", "NAME [HANDLE KEY]", 1, 3, "quiet", cmd_update, "give items new keys",
	  "Without HANDLE, read lines 'HANDLE KEY' from standard input.\n" KEYS },
	{ "size", "NAME", 1, 1, "", cmd_size, "print the number of items" },
	{ "clear", "NAME", 1, 1, "", cmd_clear, "discard all items, due or not" },
	{ "dump", "NAME", 1, 1, "quiet", cmd_dump, "print the settings and items, and leave them",
	  "The items are in order. With --quiet, print only them, which 'load' refuses.\n" },
	{ "load", "NAME [FILE]", 1, 2, "print quiet", cmd_load,
	  "make a queue from what dump printed",
	  "Without FILE, read standard input. If anything is wrong, nothing is loaded.\n"
	  "The items get new handles. After a reboot, deadlines keep their dates.\n" },
	{ "stats", "[NAME]...", 0, INT_MAX, "interval count reset format json", cmd_stats,
	  "show counters, once or refreshing",
	  "Without NAME, show the main counters of every queue that you may use.\n" },
	{ "limits", "", 0, 0, "format json", cmd_limits, "show the module's limits" },
};

static void help(FILE *out)
{
	fputs("Usage: pqctl COMMAND [OPTION]... [ARGUMENT]...\n"
	      "       pqctl --help | --version\n"
	      "Use the kernel's priority queues. The smallest key comes out first.\n"
	      "\nCommands, each with a --help of its own:\n",
	      out);
	for (size_t i = 0; i < ARRAY_SIZE(commands); i++)
		fprintf(out, "  %-7s%-19s %s\n", commands[i].name, commands[i].synopsis,
			commands[i].summary);
	fputs("\nExample:\n"
	      "    pqctl create alarms --clock monotonic\n"
	      "    pqctl push alarms +250ms 7\n"
	      "    pqctl wait alarms\n"
	      "    pqctl remove alarms\n"
	      "\nExit status: 0 done, 1 no item, 2 bad usage or input, 3 no such queue,\n"
	      "4 the queue exists, 5 module not loaded, 6 no permission, 7 limit reached,\n"
	      "8 any other failure.\n",
	      out);
}

static enum status run(int argc, char **argv)
{
	struct request request = { .retry_ns = NSEC_PER_SEC };

	if (!argc) {
		help(stderr);
		return STATUS_USAGE;
	}
	if (argc == 2 && !strcmp(argv[0], "help")) {
		argv[0] = argv[1];
		argv[1] = "--help";
	}
	if (!strcmp(argv[0], "--help") || !strcmp(argv[0], "-h") || !strcmp(argv[0], "help")) {
		help(stdout);
		return STATUS_OK;
	}
	if (!strcmp(argv[0], "--version")) {
		puts("pqctl " PQ_VERSION);
		return STATUS_OK;
	}
	for (size_t i = 0; i < ARRAY_SIZE(commands); i++) {
		if (strcmp(argv[0], commands[i].name) &&
		    (!commands[i].alias || strcmp(argv[0], commands[i].alias)))
			continue;
		options_parse(&commands[i], argc, argv, &request);
		return commands[i].run(&request);
	}
	return complain(STATUS_USAGE, "'%s': %s; try 'pqctl --help'", argv[0],
			argv[0][0] == '-' ? "options follow the command" : "no such command");
}

/* A queue must not take a closed stream's number: it would get our text as items. */
static void occupy_standard_streams(void)
{
	for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
		if (fcntl(fd, F_GETFD) < 0 && open("/dev/null", fd ? O_RDONLY : O_WRONLY) != fd)
			err(STATUS_FAILED, "/dev/null");
}

int main(int argc, char **argv)
{
	enum status status;

	console_failure = STATUS_FAILED;
	occupy_standard_streams();
	/* Names are shown as UTF-8, whatever the user's locale. */
	setlocale(LC_CTYPE, "C.UTF-8");
	status = run(argc - 1, argv + 1);
	if (status != STATUS_FAILED && (fflush(stdout) || ferror(stdout)))
		status = complain(STATUS_FAILED, "standard output: %s", strerror(errno));
	return status;
}
