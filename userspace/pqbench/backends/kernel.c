// SPDX-License-Identifier: GPL-2.0
/* The kernel backend: pqbench.ko runs the job, in this task. */
#include <errno.h>
#include <fcntl.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "pqbench/backend.h"

static int fd = -1;

static int call(unsigned long request, const void *arg)
{
	int ret = ioctl(fd, request, arg);

	return ret < 0 ? -errno : ret;
}

static int kernel_start(const struct bench_job *job)
{
	if (fd < 0)
		fd = open("/dev/pqbench", O_RDWR | O_CLOEXEC);
	if (fd < 0)
		return errno == ENOENT ? -ENODEV : -errno;
	return call(BENCH_IOC_START, job);
}

static int kernel_measure(void)
{
	return call(BENCH_IOC_MEASURE, NULL);
}

static long kernel_play(const struct bench_step *steps, size_t n, struct pq_item *fired)
{
	struct bench_play play = { (uintptr_t)steps, n, (uintptr_t)fired };

	return call(BENCH_IOC_PLAY, &play);
}

static int kernel_finish(struct bench_result *result)
{
	return call(BENCH_IOC_FINISH, result);
}

static const char *kernel_advice(const struct bench_job *job, int err)
{
	switch (err) {
	case -ENODEV:
		return "/dev/pqbench: no such device; load the module with 'modprobe pqbench'";
	case -EACCES:
	case -EPERM:
		return "/dev/pqbench: permission denied; the kernel backend is for root only";
	case -ENOTTY:
		return "pqbench.ko is of another version than pqbench; build both again";
	default:
		return NULL;
	}
}

const struct backend kernel_backend = {
	.name = "kernel",
	.baselines = "binary, skew, splay, splay-bu, rbtree, linked, minheap, hrtimer, wheel",
	.start = kernel_start,
	.measure = kernel_measure,
	.play = kernel_play,
	.finish = kernel_finish,
	.advice = kernel_advice,
};
