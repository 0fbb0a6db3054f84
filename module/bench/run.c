// SPDX-License-Identifier: GPL-2.0
/* A run from start to finish, and its threads. */
#include <linux/completion.h>
#include <linux/err.h>
#include <linux/kthread.h>
#include <linux/ktime.h>
#include <linux/math64.h>
#include <linux/minmax.h>
#include <linux/mm.h>
#include <linux/sched/signal.h>
#include <linux/slab.h>
#include <linux/string.h>

#include "bench.h"

struct worker {
	struct bench_thread *thread;
	void (*fn)(struct bench_thread *t);
	struct task_struct *task;
	struct completion *go;
	struct completion done;
};

static int work(void *data)
{
	struct worker *w = data;

	bench_pin(w->thread->index);
	wait_for_completion(w->go);
	w->fn(w->thread);
	complete(&w->done);

	for (;;) {
		set_current_state(TASK_INTERRUPTIBLE);
		if (kthread_should_stop())
			break;
		schedule();
	}
	__set_current_state(TASK_RUNNING);
	return 0;
}

static void run_workers(struct bench *b, struct worker *workers, void (*fn)(struct bench_thread *t))
{
	unsigned int i, started;
	struct completion go;

	init_completion(&go);
	for (started = 0; started < b->job.threads; started++) {
		struct worker *w = &workers[started];

		w->thread = b->threads[started];
		w->fn = fn;
		w->go = &go;
		init_completion(&w->done);
		w->task = kthread_run(work, w, "pqbench/%u", started);
		if (IS_ERR(w->task)) {
			WRITE_ONCE(b->err, PTR_ERR(w->task));
			break;
		}
	}
	complete_all(&go);
	for (i = 0; i < started; i++) {
		if (wait_for_completion_killable(&workers[i].done)) {
			WRITE_ONCE(b->err, -EINTR);
			wait_for_completion(&workers[i].done);
		}
		kthread_stop(workers[i].task);
	}
}

int bench_on_threads(struct bench *b, void (*fn)(struct bench_thread *t))
{
	struct worker *workers;
	unsigned int i;

	if (b->job.threads == 1) {
		fn(b->threads[0]);
	} else {
		workers = kcalloc(b->job.threads, sizeof(*workers), GFP_KERNEL);
		if (!workers)
			return -ENOMEM;
		run_workers(b, workers, fn);
		kfree(workers);
	}
	for (i = 0; i < b->job.threads && !b->err; i++)
		b->err = b->threads[i]->err;
	return b->err;
}

unsigned long bench_lock(struct bench *b)
	__acquires(&b->lock)
{
	unsigned long flags;

	spin_lock_irqsave(&b->lock, flags);
	return flags;
}

void bench_unlock(struct bench *b, unsigned long flags)
	__releases(&b->lock)
{
	spin_unlock_irqrestore(&b->lock, flags);
}

u64 bench_share(const struct bench_thread *t, u64 total)
{
	return div_u64(total + t->threads - 1 - t->index, t->threads);
}

bool bench_killed(void)
{
	cond_resched();
	return fatal_signal_pending(current);
}

bool bench_cond_resched(struct bench_thread *t)
{
	if (bench_killed())
		t->err = -EINTR;
	return !t->err && !t->ran_dry && !READ_ONCE(t->bench->err);
}

void bench_weigh(struct bench *b)
{
	if (b->queue->bytes)
		b->result.bytes = max_t(u64, b->result.bytes, b->queue->bytes(b->q));
}

static bool is_locked(const struct bench_job *job)
{
	return job->layer == BENCH_QUEUE || job->layer == BENCH_TIMER;
}

static bool valid(const struct bench_job *job)
{
	return memchr(job->workload, 0, BENCH_NAME_MAX) && memchr(job->queue, 0, BENCH_NAME_MAX) &&
	       job->size && job->size <= PQ_MAX_ITEMS &&
	       job->ops <= BENCH_MAX_OPS && job->warmup <= BENCH_MAX_OPS &&
	       !(job->flags & ~BENCH_FLAGS) &&
	       job->layer < BENCH_LAYERS && job->keys < BENCH_DISTRIBUTIONS &&
	       job->threads && job->threads <= min_t(u64, job->size, BENCH_MAX_THREADS) &&
	       (job->threads == 1 || is_locked(job)) &&
	       (job->threads == 1 || !job->times) && job->calls <= BENCH_MAX_OPS &&
	       job->batch && job->batch <= BENCH_MAX_BATCH &&
	       job->pattern < BENCH_PATTERNS && job->jitter <= 100 &&
	       job->swing <= BENCH_MAX_SWING && job->outside <= BENCH_MAX_OUTSIDE;
}

static struct bench_thread *new_thread(struct bench *b, unsigned int index)
{
	/* Apart from the other threads' lines, and from those that prefetchers pair them with. */
	struct bench_thread *t = kzalloc(max_t(size_t, sizeof(*t), 256), GFP_KERNEL);

	if (!t)
		return NULL;
	t->items = kvcalloc(max(b->job.batch, 16U), sizeof(*t->items), GFP_KERNEL);
	if (!t->items) {
		kfree(t);
		return NULL;
	}
	t->bench = b;
	t->q = b->q;
	t->index = index;
	t->threads = b->job.threads;
	t->share = bench_share(t, b->job.size);
	if (index)
		t->first_timer = b->threads[index - 1]->first_timer + b->threads[index - 1]->share;
	t->lock = is_locked(&b->job) && !(b->queue->flags & BENCH_Q_LOCKS);
	t->outside = b->job.outside;
	t->outside_words = b->outside_words;
	t->tally.least = U64_MAX;
	bench_keys_init(&t->keys, &b->job, index, b->quantiles);
	return t;
}

static int set_up(struct bench *b)
{
	unsigned int i;
	void *q;

	spin_lock_init(&b->lock);
	bench_fill_quantiles(b->quantiles);
	if (b->job.outside) {
		b->outside_words = kvcalloc(BENCH_OUTSIDE_WORDS, sizeof(u64), GFP_KERNEL);
		if (!b->outside_words)
			return -ENOMEM;
	}

	if (b->job.times) {
		if (b->job.calls <= INT_MAX / sizeof(u32))
			b->watch.times = kvcalloc(b->job.calls, sizeof(u32),
						  GFP_KERNEL | __GFP_NOWARN);
		if (!b->watch.times)
			return -ENOMEM;
		b->watch.room = b->job.calls;
		bench_stopwatch_calibrate(&b->watch);
	}

	q = b->queue->create(&b->job);
	if (IS_ERR(q))
		return PTR_ERR(q);
	b->q = q;

	b->threads = kcalloc(b->job.threads, sizeof(*b->threads), GFP_KERNEL);
	if (!b->threads)
		return -ENOMEM;
	for (i = 0; i < b->job.threads; i++) {
		b->threads[i] = new_thread(b, i);
		if (!b->threads[i])
			return -ENOMEM;
	}
	return b->workload->prepare(b);
}

void bench_abandon(struct bench *b)
{
	unsigned int i;

	for (i = 0; b->threads && i < b->job.threads && b->threads[i]; i++) {
		kvfree(b->threads[i]->items);
		kfree(b->threads[i]);
	}
	if (b->q)
		b->queue->destroy(b->q);
	if (b->workload->release)
		b->workload->release(b);
	kfree(b->threads);
	kvfree(b->outside_words);
	kvfree(b->watch.times);
	kvfree(b->data);
	kfree(b);
}

static bool can_run(const struct bench_queue *queue, const struct bench_workload *workload)
{
	if (workload->calls == BENCH_CALLS_PACKETS)
		return queue->forward;
	return workload->calls == BENCH_CALLS_TIMERS ? !!queue->arm : !!queue->insert;
}

struct bench *bench_start(const struct bench_job *job, const struct bench_queue *queue)
{
	const struct bench_workload *workload;
	struct bench *b;
	int err;

	if (!valid(job))
		return ERR_PTR(-EINVAL);
	workload = bench_find_workload(job->workload);
	if (!workload || !queue)
		return ERR_PTR(-ENOENT);
	if (!can_run(queue, workload))
		return ERR_PTR(-EOPNOTSUPP);
	if (queue->flags & BENCH_Q_TIMERS && job->keys != BENCH_DEADLINES)
		return ERR_PTR(-EOPNOTSUPP);

	b = kzalloc(sizeof(*b), GFP_KERNEL);
	if (!b)
		return ERR_PTR(-ENOMEM);
	b->job = *job;
	b->workload = workload;
	b->queue = queue;
	if (workload->calls == BENCH_CALLS_TIMERS)
		b->job.queue_flags |= PQ_HANDLES;

	err = set_up(b);
	if (err) {
		bench_abandon(b);
		return ERR_PTR(err);
	}
	return b;
}

void bench_clock_start(struct bench *b)
{
	if (b->job.times)
		b->threads[0]->watch = &b->watch;
	b->result.ns -= ktime_get_ns();
	b->result.ticks -= bench_ticks();
}

void bench_clock_stop(struct bench *b)
{
	b->result.ticks += bench_ticks();
	b->result.ns += ktime_get_ns();
	b->threads[0]->watch = NULL;
}

size_t bench_times_size(const struct bench *b)
{
	return min(b->watch.calls, b->watch.room) * sizeof(*b->watch.times);
}

noinline int bench_measure(struct bench *b)
{
	if (b->measured || !b->workload->measure)
		return -EINVAL;
	b->measured = true;
	bench_clock_start(b);
	b->err = b->workload->measure(b);
	bench_clock_stop(b);
	b->result.ns = b->own_ns ?: b->result.ns;
	return b->err;
}

static int conclude(struct bench *b)
{
	struct bench_result *result = &b->result;
	const struct bench_queue *queue = b->queue;
	unsigned int i;
	int err;

	for (i = 0; i < b->job.threads; i++)
		result->checksum += b->threads[i]->tally.checksum;
	result->calls = b->watch.calls;
	err = b->workload->finish ? b->workload->finish(b) : 0;

	for (i = 0; i < b->job.threads; i++)
		if (b->threads[i]->ran_dry)
			result->flags |= BENCH_LOST;
	if (queue->flags & BENCH_Q_INEXACT)
		result->flags |= BENCH_INEXACT;
	else if (b->job.threads == 1 && b->threads[0]->tally.disorder)
		result->flags |= BENCH_DISORDER;

	if (queue->moves || queue->max_moves)
		result->flags |= BENCH_HAS_MOVES;
	if (queue->max_moves)
		result->max_moves = queue->max_moves(b->q);
	return err;
}

int bench_finish(struct bench *b, struct bench_result *result)
{
	int err = b->measured ? b->err ?: conclude(b) : 0;

	*result = b->result;
	bench_abandon(b);
	return err;
}
