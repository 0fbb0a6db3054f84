// SPDX-License-Identifier: GPL-2.0
/*
 * A POSIX message queue. It has 32,768 priorities, so the keys that a run will
 * draw are scaled to those, and the order within one priority is not exact.
 */
#include <errno.h>
#include <fcntl.h>
#include <linux/err.h>
#include <linux/minmax.h>
#include <mqueue.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#include "bench/keys.h"
#include "local.h"

#define LAST_PRIORITY 32767

struct mqueue {
	mqd_t mq;
	unsigned int shift;
};

static u64 likely_last_key(const struct bench_job *job)
{
	u32 quantiles[BENCH_QUANTILES + 1];
	struct bench_keys keys;
	u64 last = 0;

	bench_fill_quantiles(quantiles);
	bench_keys_init(&keys, job, 0, quantiles);
	for (int i = 0; i < 1024; i++)
		last = max(last, bench_key(&keys, 0));
	/* Each op takes time forward by the mean increment over the size. */
	if (job->keys <= BENCH_UNIFORM)
		last += keys.mean / job->size * (job->warmup + job->ops);
	return last;
}

static void *mqueue_create(const struct bench_job *job)
{
	struct mq_attr attr = { .mq_maxmsg = bench_room(job),
				.mq_msgsize = sizeof(struct pq_item) };
	struct rlimit limit = { RLIM_INFINITY, RLIM_INFINITY };
	struct mqueue *m;
	char name[32];
	mqd_t mq;

	/* Only root may go past the hard limit. */
	if (setrlimit(RLIMIT_MSGQUEUE, &limit) && !getrlimit(RLIMIT_MSGQUEUE, &limit)) {
		limit.rlim_cur = limit.rlim_max;
		setrlimit(RLIMIT_MSGQUEUE, &limit);
	}
	snprintf(name, sizeof(name), "/pqbench-%d", getpid());
	mq = mq_open(name, O_RDWR | O_CREAT | O_EXCL | O_NONBLOCK, 0600, &attr);
	if (mq < 0)
		return ERR_PTR(errno == EINVAL ? -EMFILE : -errno);
	mq_unlink(name);

	m = calloc(1, sizeof(*m));
	if (!m) {
		mq_close(mq);
		return ERR_PTR(-ENOMEM);
	}
	m->mq = mq;
	for (u64 last = likely_last_key(job); last > LAST_PRIORITY; last >>= 1)
		m->shift++;
	return m;
}

static void mqueue_destroy(void *q)
{
	struct mqueue *m = q;

	mq_close(m->mq);
	free(m);
}

static int mqueue_insert(void *q, u64 key, u64 value)
{
	struct pq_item item = { key, value };
	struct mqueue *m = q;
	unsigned int priority = LAST_PRIORITY - min_t(u64, key >> m->shift, LAST_PRIORITY);

	return mq_send(m->mq, (const char *)&item, sizeof(item), priority) ? -errno : 0;
}

static bool mqueue_pop(void *q, struct pq_item *item)
{
	struct mqueue *m = q;

	return mq_receive(m->mq, (char *)item, sizeof(*item), NULL) == sizeof(*item);
}

const struct bench_queue bench_mqueue = {
	.name = "mqueue",
	.flags = BENCH_Q_LOCKS | BENCH_Q_INEXACT,
	.create = mqueue_create,
	.destroy = mqueue_destroy,
	.insert = mqueue_insert,
	.pop = mqueue_pop,
};
