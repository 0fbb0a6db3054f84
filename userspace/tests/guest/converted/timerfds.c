// SPDX-License-Identifier: GPL-2.0
/*
 * timerfds N: arms N timerfds for random times, and copies /proc/timer_list to the output.
 * timerfds N MODULE ADDRESS: loads pq_settime.ko instead. ADDRESS is that of the system call.
 */
#include <err.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/timerfd.h>
#include <unistd.h>

#define SPECS (1 << 19)

static struct itimerspec specs[SPECS];

static void copy_timer_list(void)
{
	FILE *list = fopen("/proc/timer_list", "r");
	char line[256];

	if (!list)
		err(1, "/proc/timer_list");
	while (fgets(line, sizeof(line), list))
		fputs(line, stdout);
	fclose(list);
}

int main(int argc, char **argv)
{
	long n = argc > 1 ? strtol(argv[1], NULL, 10) : 0;
	struct rlimit files = { n + 10, n + 10 };
	unsigned short seed[3] = { 1 };
	char parameters[256];
	int fd = -1;

	if (n < 1 || (argc != 2 && argc != 4))
		errx(2, "usage: timerfds N [MODULE ADDRESS]");
	if (setrlimit(RLIMIT_NOFILE, &files))
		err(1, "setrlimit");
	for (int i = 0; i < SPECS; i++) {
		specs[i].it_value.tv_sec = 100000 + nrand48(seed) % 1000;
		specs[i].it_value.tv_nsec = nrand48(seed) % 1000000000;
	}
	for (long i = 0; i < n; i++) {
		fd = timerfd_create(CLOCK_MONOTONIC, 0);
		if (fd < 0 || timerfd_settime(fd, TFD_TIMER_ABSTIME, &specs[i % SPECS], NULL))
			err(1, "timer %ld", i);
	}
	if (argc == 2) {
		copy_timer_list();
		return 0;
	}
	snprintf(parameters, sizeof(parameters),
		 "settime=0x%s specs=%p nr_specs=%d first_fd=%ld nr_fds=%ld", argv[3],
		 (void *)specs, SPECS, fd - n + 1, n);
	if (syscall(SYS_finit_module, open(argv[2], O_RDONLY), parameters, 0))
		err(1, "%s", argv[2]);
	return 0;
}
