// SPDX-License-Identifier: GPL-2.0
/* A timerfd for each timer. Keys count from a time so far ahead that none fires. */
#include <errno.h>
#include <linux/err.h>
#include <linux/ktime.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include "local.h"

struct timers {
	u64 epoch;
	size_t count, expired;
	struct {
		u64 key;
		int fd;
	} timer[];
};

static void timers_destroy(void *q)
{
	struct timers *t = q;

	while (t->count--)
		close(t->timer[t->count].fd);
	free(t);
}

static void allow_descriptors(size_t n)
{
	struct rlimit limit, wanted = { n, n };

	if (getrlimit(RLIMIT_NOFILE, &limit) || limit.rlim_cur >= n)
		return;
	if (limit.rlim_max > n)
		wanted.rlim_max = limit.rlim_max;
	setrlimit(RLIMIT_NOFILE, &wanted);
}

static void *timers_create(const struct bench_job *job)
{
	struct timers *t = calloc(1, sizeof(*t) + job->size * sizeof(t->timer[0]));

	if (!t)
		return ERR_PTR(-ENOMEM);
	t->epoch = ktime_get_ns() + BENCH_TIMER_LEAD;
	allow_descriptors(job->size + 64);
	for (; t->count < job->size; t->count++) {
		int fd = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC), err = -errno;

		if (fd < 0) {
			timers_destroy(t);
			return ERR_PTR(err);
		}
		t->timer[t->count].fd = fd;
	}
	return t;
}

static int timers_arm(void *q, u32 id, u64 key)
{
	struct timers *t = q;
	u64 when = t->epoch + key;
	struct itimerspec spec = { .it_value = { when / NSEC_PER_SEC, when % NSEC_PER_SEC } };

	t->timer[id].key = key;
	return timerfd_settime(t->timer[id].fd, TFD_TIMER_ABSTIME, &spec, NULL) ? -errno : 0;
}

static void timers_cancel(void *q, u32 id)
{
	struct timers *t = q;

	timerfd_settime(t->timer[id].fd, 0, &(struct itimerspec){ 0 }, NULL);
}

static bool timers_expire(void *q, u64 limit, struct pq_item *item)
{
	struct itimerspec off = { 0 }, was;
	struct timers *t = q;

	while (t->expired < t->count) {
		size_t id = t->expired++;

		if (timerfd_settime(t->timer[id].fd, 0, &off, &was) ||
		    !(was.it_value.tv_sec || was.it_value.tv_nsec))
			continue;
		*item = (struct pq_item){ t->timer[id].key, id };
		return true;
	}
	return false;
}

const struct bench_queue bench_timerfd = {
	.name = "timerfd",
	.flags = BENCH_Q_LOCKS | BENCH_Q_TIMERS,
	.create = timers_create,
	.destroy = timers_destroy,
	.arm = timers_arm,
	.cancel = timers_cancel,
	.expire = timers_expire,
};
