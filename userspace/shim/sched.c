// SPDX-License-Identifier: GPL-2.0
/* Sleeping and waking: tasks, kernel threads, wait queues and completions. */
#include <linux/completion.h>
#include <linux/futex.h>
#include <linux/kthread.h>
#include <linux/slab.h>
#include <pthread.h>
#include <sys/syscall.h>
#include <unistd.h>

struct kthread {
	struct task_struct task;
	pthread_t thread;
	int (*fn)(void *data);
	void *data;
	int result;
	bool stop;
};

static __thread struct task_struct plain_task;
static __thread struct kthread *this_kthread;

struct task_struct *shim_current(void)
{
	return this_kthread ? &this_kthread->task : &plain_task;
}

void schedule(void)
{
	int state;

	might_sleep();
	while ((state = smp_load_acquire(&current->state)) != TASK_RUNNING)
		syscall(SYS_futex, &current->state, FUTEX_WAIT_PRIVATE, state, NULL);
}

int wake_up_process(struct task_struct *task)
{
	shim_not_under_raw_lock();
	if (xchg(&task->state, TASK_RUNNING) == TASK_RUNNING)
		return 0;
	syscall(SYS_futex, &task->state, FUTEX_WAKE_PRIVATE, 1);
	return 1;
}

static void *kthread_main(void *arg)
{
	this_kthread = arg;
	this_kthread->result = this_kthread->fn(this_kthread->data);
	return NULL;
}

struct task_struct *kthread_run(int (*fn)(void *), void *data, const char *name, ...)
{
	struct kthread *k = kzalloc(sizeof(*k), GFP_KERNEL);

	if (!k)
		return ERR_PTR(-ENOMEM);
	k->fn = fn;
	k->data = data;
	if (pthread_create(&k->thread, NULL, kthread_main, k)) {
		kfree(k);
		return ERR_PTR(-EAGAIN);
	}
	return &k->task;
}

bool kthread_should_stop(void)
{
	return smp_load_acquire(&this_kthread->stop);
}

int kthread_stop(struct task_struct *task)
{
	struct kthread *k = container_of(task, struct kthread, task);
	int result;

	might_sleep();
	smp_store_release(&k->stop, true);
	wake_up_process(task);
	pthread_join(k->thread, NULL);
	result = k->result;
	kfree(k);
	return result;
}

void init_waitqueue_head(wait_queue_head_t *wq)
{
	spin_lock_init(&wq->lock);
	INIT_LIST_HEAD(&wq->head);
}

void prepare_to_wait(wait_queue_head_t *wq, struct wait_queue_entry *wait, int state)
{
	spin_lock(&wq->lock);
	if (list_empty(&wait->entry))
		list_add_tail(&wait->entry, &wq->head);
	set_current_state(state);
	spin_unlock(&wq->lock);
}

void finish_wait(wait_queue_head_t *wq, struct wait_queue_entry *wait)
{
	__set_current_state(TASK_RUNNING);
	spin_lock(&wq->lock);
	list_del_init(&wait->entry);
	spin_unlock(&wq->lock);
}

static void wake_up_locked(wait_queue_head_t *wq)
{
	struct wait_queue_entry *wait, *next;

	list_for_each_entry_safe(wait, next, &wq->head, entry) {
		list_del_init(&wait->entry);
		wake_up_process(wait->task);
	}
}

void wake_up_all(wait_queue_head_t *wq)
{
	spin_lock(&wq->lock);
	wake_up_locked(wq);
	spin_unlock(&wq->lock);
}

void init_completion(struct completion *c)
{
	c->done = 0;
	init_waitqueue_head(&c->wait);
}

void complete(struct completion *c)
{
	spin_lock(&c->wait.lock);
	c->done += c->done != UINT_MAX;
	wake_up_locked(&c->wait);
	spin_unlock(&c->wait.lock);
}

void complete_all(struct completion *c)
{
	spin_lock(&c->wait.lock);
	c->done = UINT_MAX;
	wake_up_locked(&c->wait);
	spin_unlock(&c->wait.lock);
}

bool try_wait_for_completion(struct completion *c)
{
	bool done;

	spin_lock(&c->wait.lock);
	done = c->done;
	c->done -= done && c->done != UINT_MAX;
	spin_unlock(&c->wait.lock);
	return done;
}
