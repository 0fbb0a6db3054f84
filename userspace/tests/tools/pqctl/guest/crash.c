// SPDX-License-Identifier: GPL-2.0
/* Preloaded into pqctl, this kills it as soon as it has inserted an item. */
#include <linux/pq.h>
#include <signal.h>
#include <sys/syscall.h>
#include <unistd.h>

int ioctl(int fd, unsigned long request, void *arg);

int ioctl(int fd, unsigned long request, void *arg)
{
	int ret = (int)syscall(SYS_ioctl, fd, request, arg);

	if (request == PQ_IOC_INSERT && ret > 0)
		raise(SIGKILL);
	return ret;
}
