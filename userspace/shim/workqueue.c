// SPDX-License-Identifier: GPL-2.0
/*
 * Work items run on a pool of threads, which grows until every pending item
 * has one. As in the kernel, an item never runs beside itself.
 */
#include <linux/preempt.h>
#include <linux/workqueue.h>
#include <pthread.h>
#include <sched.h>
#include <unistd.h>

struct worker {
	struct list_head entry;
	struct work_struct *work; /* running; it may have been freed */
	bool cancelling; /* @work may not be queued again */
};

/* Guards everything here, and the fields of every item. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t queued = PTHREAD_COND_INITIALIZER;
static pthread_cond_t finished = PTHREAD_COND_INITIALIZER;
static LIST_HEAD(pending);
static LIST_HEAD(workers);
static unsigned int nr_workers, nr_unfinished;

static struct worker *runner_of(struct work_struct *work)
{
	struct worker *worker;

	list_for_each_entry(worker, &workers, entry)
		if (worker->work == work)
			return worker;
	return NULL;
}

static void retire(void)
{
	nr_unfinished--;
	pthread_cond_broadcast(&finished);
}

static void run(struct worker *self, struct work_struct *work)
{
	work_func_t func = work->func;

	list_del_init(&work->entry);
	self->work = work;
	shim_context.cpu = work->cpu;
	pthread_mutex_unlock(&lock);
	func(work);
	pthread_mutex_lock(&lock);
	self->work = NULL;
	self->cancelling = false;
	retire();
}

static void *worker_main(void *unused)
{
	struct worker self = {};
	struct work_struct *work;
	cpu_set_t cpus;

	/* The thread that started this one may be pinned. */
	if (!sched_getaffinity(getpid(), sizeof(cpus), &cpus))
		sched_setaffinity(0, sizeof(cpus), &cpus);
	pthread_mutex_lock(&lock);
	list_add(&self.entry, &workers);
	for (;;) {
		list_for_each_entry(work, &pending, entry)
			if (!runner_of(work))
				break;
		if (work)
			run(&self, work);
		else
			pthread_cond_wait(&queued, &lock);
	}
	return NULL;
}

bool schedule_work(struct work_struct *work)
{
	struct worker *runner;
	pthread_t thread;
	bool added;

	shim_not_under_raw_lock();
	pthread_mutex_lock(&lock);
	runner = runner_of(work);
	added = list_empty(&work->entry) && !(runner && runner->cancelling);
	if (added) {
		work->cpu = shim_context.cpu;
		list_add_tail(&work->entry, &pending);
		if (++nr_unfinished > nr_workers) {
			BUG_ON(pthread_create(&thread, NULL, worker_main, NULL));
			pthread_detach(thread);
			nr_workers++;
		}
		pthread_cond_signal(&queued);
	}
	pthread_mutex_unlock(&lock);
	return added;
}

bool flush_work(struct work_struct *work)
{
	bool waited = false;

	might_sleep();
	pthread_mutex_lock(&lock);
	for (; !list_empty(&work->entry) || runner_of(work); waited = true)
		pthread_cond_wait(&finished, &lock);
	pthread_mutex_unlock(&lock);
	return waited;
}

bool cancel_work_sync(struct work_struct *work)
{
	struct worker *runner;
	bool was_pending;

	might_sleep();
	pthread_mutex_lock(&lock);
	was_pending = !list_empty(&work->entry);
	if (was_pending) {
		list_del_init(&work->entry);
		retire();
	}
	while ((runner = runner_of(work))) {
		runner->cancelling = true;
		pthread_cond_wait(&finished, &lock);
	}
	pthread_mutex_unlock(&lock);
	return was_pending;
}

void shim_flush_all_work(void)
{
	pthread_mutex_lock(&lock);
	while (nr_unfinished)
		pthread_cond_wait(&finished, &lock);
	pthread_mutex_unlock(&lock);
}
