// SPDX-License-Identifier: GPL-2.0
/* The device backend: the workloads run here, and each of their calls is one on /dev/pq. */
#include <linux/err.h>
#include <linux/minmax.h>
#include <pqmod.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "local.h"
#include "pqbench/backend.h"

struct device {
	int fd;
	size_t max_batch;
	uint64_t handle[]; /* by timer ID */
};

static void device_destroy(void *q)
{
	struct device *d = q;

	close(d->fd);
	free(d);
}

static void *device_create(const struct bench_job *job)
{
	struct pq_create config = {
		.engine = pqmod_engine_by_name(job->queue),
		.flags = job->queue_flags,
		.tuning = job->tuning,
	};
	size_t handles = job->queue_flags & PQ_HANDLES ? job->size : 0;
	struct pq_limits limits;
	struct device *d;
	int err = pqmod_limits(&limits);

	if (err < 0)
		return ERR_PTR(err);
	if (job->batch > limits.max_batch)
		return ERR_PTR(-EMSGSIZE);
	if (bench_room(job) > limits.max_items)
		return ERR_PTR(-EDQUOT);
	d = calloc(1, sizeof(*d) + handles * sizeof(d->handle[0]));
	if (!d)
		return ERR_PTR(-ENOMEM);
	d->max_batch = limits.max_batch;
	d->fd = pqmod_create(NULL, &config, O_RDWR);
	err = d->fd;
	if (err >= 0 && !(job->flags & BENCH_COUNT))
		err = pqmod_reserve(d->fd, bench_room(job));
	if (err >= 0)
		return d;
	device_destroy(d);
	return ERR_PTR(err);
}

static int fd_of(void *q)
{
	return ((struct device *)q)->fd;
}

static size_t device_bytes(void *q)
{
	struct pq_stats stats = { 0 };

	pqmod_stats(fd_of(q), &stats);
	return stats.bytes;
}

static u64 device_max_moves(void *q)
{
	struct pq_stats stats = { 0 };

	pqmod_stats(fd_of(q), &stats);
	return stats.max_moves;
}

static int device_insert_batch(void *q, const struct pq_item *items, size_t n)
{
	struct device *d = q;

	while (n) {
		int done = pqmod_insert(d->fd, items, min(n, d->max_batch), NULL, PQ_NO_WAIT);

		if (done < 0)
			return done;
		items += done;
		n -= done;
	}
	return 0;
}

static int device_insert(void *q, u64 key, u64 value)
{
	return device_insert_batch(q, &(struct pq_item){ key, value }, 1);
}

static size_t device_pop_batch(void *q, struct pq_item *items, size_t n)
{
	size_t got = 0;
	int some;

	while (got < n && (some = pqmod_pop(fd_of(q), items + got, n - got, PQ_NO_WAIT)) > 0)
		got += some;
	return got;
}

static bool device_pop(void *q, struct pq_item *item)
{
	return device_pop_batch(q, item, 1);
}

static ssize_t device_exchange(void *q, struct pq_item *items, size_t n)
{
	int done = pqmod_exchange(fd_of(q), items, n, NULL, items, n, PQ_NO_WAIT);
	size_t got;

	if (done < 0)
		return done;
	if (done < n) {
		done = device_insert_batch(q, items + done, n - done);
		return done ?: (ssize_t)device_pop_batch(q, items, n);
	}
	got = done - n;
	return got + device_pop_batch(q, items + got, n - got);
}

static int device_arm(void *q, u32 id, u64 key)
{
	struct device *d = q;
	int done;

	if (d->handle[id] != PQ_NO_HANDLE)
		done = pqmod_update(d->fd, &(struct pq_change){ d->handle[id], key }, 1, NULL);
	else
		done = pqmod_insert(d->fd, &(struct pq_item){ key, id }, 1, &d->handle[id],
				    PQ_NO_WAIT);
	return min(done, 0);
}

static int device_arm_batch(void *q, struct pq_change *changes, size_t n)
{
	struct device *d = q;
	int done;

	for (size_t i = 0; i < n; i++)
		changes[i].handle = d->handle[changes[i].handle];
	done = pqmod_update(d->fd, changes, n, NULL);
	if (done < 0)
		return done;
	return done == n ? 0 : -ESTALE;
}

static void device_cancel(void *q, u32 id)
{
	struct device *d = q;

	if (d->handle[id] != PQ_NO_HANDLE)
		pqmod_cancel(d->fd, &d->handle[id], 1, NULL);
	d->handle[id] = PQ_NO_HANDLE;
}

static bool device_expire(void *q, u64 limit, struct pq_item *item)
{
	struct device *d = q;

	if (pqmod_pop_until(d->fd, limit, item, 1, PQ_NO_WAIT) != 1)
		return false;
	d->handle[item->value] = PQ_NO_HANDLE;
	return true;
}

static const struct bench_queue device_queue = {
	.flags = BENCH_Q_LOCKS,
	.create = device_create,
	.destroy = device_destroy,
	.bytes = device_bytes,
	.max_moves = device_max_moves,
	.insert = device_insert,
	.pop = device_pop,
	.insert_batch = device_insert_batch,
	.pop_batch = device_pop_batch,
	.exchange = device_exchange,
	.arm = device_arm,
	.arm_batch = device_arm_batch,
	.cancel = device_cancel,
	.expire = device_expire,
};

static int device_start(const struct bench_job *job)
{
	if (!strcmp(job->queue, bench_mqueue.name))
		return local_start(job, &bench_mqueue);
	if (!strcmp(job->queue, bench_timerfd.name))
		return local_start(job, &bench_timerfd);
	return local_start(job, pqmod_engine_by_name(job->queue) < 0 ? NULL : &device_queue);
}

static const char *device_advice(const struct bench_job *job, int err)
{
	if (!strcmp(job->queue, bench_mqueue.name) && err == -EMFILE)
		return "mqueue: too many items; it holds 65536 for root, and otherwise what "
		       "fs.mqueue.msg_max and 'ulimit -q' allow";
	if (!strcmp(job->queue, bench_timerfd.name) && err == -EMFILE)
		return "timerfd: a descriptor for each timer is more than 'ulimit -Hn' allows";
	switch (err) {
	case -ENODEV:
		return PQMOD_DEVICE ": no such device; load the module with 'modprobe pqmod'";
	case -EACCES:
	case -EPERM:
		return PQMOD_DEVICE ": permission denied; join the group pq";
	case -EDQUOT:
	case -EMSGSIZE:
		return PQMOD_DEVICE ": over a limit; see /sys/module/pqmod/parameters and pq(4)";
	default:
		return NULL;
	}
}

const struct backend device_backend = {
	.name = "device",
	.baselines = "mqueue, timerfd",
	.start = device_start,
	.measure = local_measure,
	.play = local_play,
	.finish = local_finish,
	.advice = device_advice,
};
