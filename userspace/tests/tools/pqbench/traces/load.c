// SPDX-License-Identifier: GPL-2.0
/*
 * A tenth of a second of the timer use that is hard to import: two CPUs, three
 * clocks, moves and cancels, wheel timers, and misleading task names.
 */
#include <err.h>
#include <poll.h>
#include <sched.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/timerfd.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define MS 1000000L

static void arm(int fd, clockid_t clock, long delay)
{
	struct itimerspec when = { 0 };

	clock_gettime(clock, &when.it_value);
	when.it_value.tv_sec += (when.it_value.tv_nsec + delay) / (1000 * MS);
	when.it_value.tv_nsec = (when.it_value.tv_nsec + delay) % (1000 * MS);
	if (timerfd_settime(fd, TFD_TIMER_ABSTIME, &when, NULL))
		err(1, "timerfd_settime");
}

static void use_hrtimers(clockid_t clock)
{
	int moved = timerfd_create(clock, 0), early = timerfd_create(clock, 0);
	int cancelled = timerfd_create(clock, 0);

	arm(moved, clock, 900 * MS);
	arm(cancelled, clock, 800 * MS);
	arm(early, clock, 5 * MS);
	arm(moved, clock, 8 * MS);
	close(cancelled);
	poll(&(struct pollfd){ .fd = moved, .events = POLLIN }, 1, 1000);
}

/* A socket's timeout is a wheel timer. */
static void use_wheel(long delay)
{
	struct timeval timeout = { .tv_usec = delay / 1000 };
	int ends[2];
	char byte;

	if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends) ||
	    setsockopt(ends[0], SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof(timeout)))
		err(1, "socket");
	recv(ends[0], &byte, 1, 0);
}

int main(void)
{
	static const char *const names[] = { "Web Content", "a [7] 1.5: b",
					     "hrtimer_start:", "#1 timer=5" };
	static const clockid_t clocks[] = { CLOCK_MONOTONIC, CLOCK_REALTIME, CLOCK_BOOTTIME,
					    CLOCK_MONOTONIC };
	cpu_set_t cpus;

	for (int task = 0; task < 4; task++) {
		if (fork())
			continue;
		CPU_ZERO(&cpus);
		CPU_SET(task % 2, &cpus);
		sched_setaffinity(0, sizeof(cpus), &cpus);
		prctl(PR_SET_NAME, names[task]);
		use_wheel(MS * 12);
		use_hrtimers(clocks[task]);
		use_wheel(MS * 4 * (task + 1));
		return 0;
	}
	while (wait(NULL) > 0)
		;
	return 0;
}
