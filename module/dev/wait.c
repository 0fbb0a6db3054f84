// SPDX-License-Identifier: GPL-2.0
/*
 * Readiness, sleeping and waking. userspace/tests/models/wakeup.pml models this.
 *
 * A waiter joins its wait queue first and looks at the queue second. From that
 * look on, struct pq and the alarm report whatever could change the answer. The
 * look may itself sleep, so it is made in TASK_RUNNING, and a flag records a
 * wake-up.
 *
 * Blocked calls are woken one at a time, the oldest first:
 *
 *	insert --> A	B	C	A pops, leaves, sees another item,
 *		    `--> B	C	and wakes B; B sees none, so C sleeps on
 *
 * A call keeps its place until it has done something or gives up, and takes
 * every wake-up that comes meanwhile. In return it looks again, for whoever is
 * next, before it sleeps, leaves or handles a page fault.
 *
 * Pollers are all woken, EPOLLEXCLUSIVE ones too. They return to userspace, where
 * nothing makes them take the item or pass the wake-up on.
 */
#include <linux/sched/signal.h>
#include <linux/sched/task.h>

#include "devq.h"

#define READABLE (EPOLLIN | EPOLLRDNORM)
#define WRITABLE (EPOLLOUT | EPOLLWRNORM)

void pq_waiters_init(struct pq_waiters *waiters)
{
	init_waitqueue_head(&waiters->pollers);
	init_waitqueue_head(&waiters->blocked);
	atomic_set(&waiters->nr_blocked, 0);
}

/*
 * Whether there is what @waiters wait for, and at which @key; room is at key 0.
 * If only time is lacking, sets the alarm.
 */
static bool look(struct pq_devq *q, const struct pq_waiters *waiters, u64 *key)
{
	struct pq_item first;

	*key = 0;
	if (waiters == &q->writers)
		return !pq_full(q->pq);
	if (!pq_peek(q->pq, &first))
		return false;
	*key = first.key;
	return pq_clock_due_or_arm(&q->clock, first.key);
}

static int wake_if_wanted(struct wait_queue_entry *entry, unsigned int mode, int sync, void *key)
{
	struct pq_wait *wait = container_of(entry, struct pq_wait, entry);

	if (*(u64 *)key > wait->limit)
		return 0;
	WRITE_ONCE(wait->woken, true);
	default_wake_function(entry, mode, sync, NULL);
	/* Also if it was awake already: it has yet to look again. */
	return 1;
}

/* Wakes the oldest blocked call that wants @key. */
static void wake_blocked(struct pq_waiters *waiters, u64 key)
{
	if (waitqueue_active(&waiters->blocked))	/* after the caller's barrier */
		__wake_up(&waiters->blocked, TASK_INTERRUPTIBLE, 1, &key);
}

static void wake_pollers(struct pq_devq *q, struct pq_waiters *waiters)
{
	/* Without a mask, pollers look for themselves, so none hears of an item early. */
	__poll_t mask = waiters == &q->writers ? WRITABLE : q->clock.id ? 0 : READABLE;

	if (waitqueue_active(&waiters->pollers))	/* after the caller's barrier */
		__wake_up(&waiters->pollers, TASK_INTERRUPTIBLE, 0, poll_to_key(mask));
}

/* Has the pollers and the oldest blocked call look at the queue. */
void pq_waiters_wake(struct pq_waiters *waiters)
{
	u64 any = 0;

	__wake_up(&waiters->blocked, TASK_INTERRUPTIBLE, 1, &any);
	wake_up_interruptible_all(&waiters->pollers);
}

void pq_wait_notify(void *data, enum pq_event event, u64 key)
{
	struct pq_devq *q = data;
	struct pq_waiters *waiters = event == PQ_EVENT_ROOM ? &q->writers : &q->readers;

	/* The barrier in wq_has_sleeper() pairs with those in pq_wait_turn() and pq_wait_poll(). */
	if (!wq_has_sleeper(&waiters->blocked) && !waitqueue_active(&waiters->pollers))
		return;
	if (event == PQ_EVENT_ROOM)
		key = 0;
	else if (!pq_clock_due_or_arm(&q->clock, key))
		return;
	wake_blocked(waiters, key);
	wake_pollers(q, waiters);
}

/*
 * A call has done less than it was asked to, and returns @result. Unless that
 * names a fault, an edge-triggered poller takes it as its cue to sleep, and does
 * not look again. So this looks for it.
 */
void pq_wait_report_short(struct pq_devq *q, struct pq_waiters *waiters, u64 limit, long result)
{
	u64 key;

	if (result < 0 && result != -EAGAIN && result != -ETIMEDOUT)
		return;
	/* An item past @limit needs its alarm, but an edge for it would make the caller spin. */
	if (wq_has_sleeper(&waiters->pollers) && look(q, waiters, &key) && key <= limit)
		wake_pollers(q, waiters);
}

__poll_t pq_wait_poll(struct pq_devq *q, struct file *file, poll_table *table)
{
	__poll_t wanted = poll_requested_events(table), mask = 0;
	bool reads = file->f_mode & FMODE_READ, writes = file->f_mode & FMODE_WRITE;
	u64 key;

	/* Whatever is wanted now: EPOLL_CTL_MOD does not join again. */
	if (reads)
		poll_wait(file, &q->readers.pollers, table);
	if (writes)
		poll_wait(file, &q->writers.pollers, table);
	smp_mb();	/* pairs with wq_has_sleeper() in pq_wait_notify() */

	if (reads && (wanted & READABLE) && look(q, &q->readers, &key))
		mask |= READABLE;
	if (writes && (wanted & WRITABLE) && look(q, &q->writers, &key))
		mask |= WRITABLE;
	return mask;
}

/*
 * A signal with no handler, a freeze or task work takes a call out of the kernel,
 * and it is then made again with the same timeout. Its deadline is left in the
 * task's restart block meanwhile. The block's own function cannot serve: the task
 * could call it after the module has gone.
 */
struct saved_deadline {
	u64 queue;		/* pq_id(), or zero */
	u64 timeout_ns;
	ktime_t deadline;
};

static_assert(sizeof(struct saved_deadline) <= sizeof_field(struct restart_block, futex));

/* The restart function that leaves the block's data alone. It is not exported by name. */
#define NO_RESTART (init_task.restart_block.fn)

void pq_wait_forget_deadline(void)
{
	if (current->restart_block.fn == NO_RESTART)
		memset(&current->restart_block.futex, 0, sizeof(struct saved_deadline));
}

static void save_deadline(const struct pq_wait *wait)
{
	struct saved_deadline saved = { pq_id(wait->q->pq), wait->timeout_ns, wait->deadline };

	current->restart_block.fn = NO_RESTART;
	memcpy(&current->restart_block.futex, &saved, sizeof(saved));
}

static ktime_t find_deadline(const struct pq_wait *wait)
{
	struct saved_deadline saved;

	if (wait->timeout_ns >= KTIME_MAX)
		return KTIME_MAX;
	memcpy(&saved, &current->restart_block.futex, sizeof(saved));
	if (current->restart_block.fn == NO_RESTART && saved.queue == pq_id(wait->q->pq) &&
	    saved.timeout_ns == wait->timeout_ns && saved.deadline > 0)
		return saved.deadline;
	return ktime_add_safe(ktime_get(), wait->timeout_ns);
}

static bool handler_is_pending(void)
{
	/* Only the task itself changes its own pointer. */
	struct sighand_struct *sighand = rcu_dereference_protected(current->sighand, true);
	bool found = false;
	sigset_t pending;

	spin_lock_irq(&sighand->siglock);
	sigorsets(&pending, &current->pending.signal, &current->signal->shared_pending.signal);
	sigandnsets(&pending, &pending, &current->blocked);
	for (int sig = 1; sig <= _NSIG && !found; sig++) {
		__sighandler_t handler = sighand->action[sig - 1].sa.sa_handler;

		found = sigismember(&pending, sig) && handler != SIG_DFL && handler != SIG_IGN;
	}
	spin_unlock_irq(&sighand->siglock);
	return found;
}

static int interrupted(const struct pq_wait *wait)
{
	if (wait->timeout_ns == PQ_FOREVER)
		return -ERESTARTSYS;
	/* After a handler the call fails, and the next one is a new call with its own time. */
	if (handler_is_pending())
		pq_wait_forget_deadline();
	else
		save_deadline(wait);
	return -ERESTARTNOHAND;
}

/*
 * Whether a new call should wait behind the blocked ones before it tries. Where
 * there is enough for all it need not, or a busy queue would cost a sleep for
 * every call. Items that are not due count too, as nothing counts the others.
 */
bool pq_wait_must_yield(const struct pq_wait *wait)
{
	struct pq_devq *q = wait->q;
	size_t blocked, size;

	if (wait->timeout_ns == PQ_NO_WAIT || wait->deadline)
		return false;
	blocked = atomic_read(&wait->waiters->nr_blocked);
	if (!blocked)
		return false;
	size = pq_size(q->pq);
	return wait->waiters == &q->writers ? size + blocked >= q->max_items : size <= blocked;
}

static void wake_next(const struct pq_wait *wait)
{
	u64 key;

	if (look(wait->q, wait->waiters, &key))
		wake_blocked(wait->waiters, key);
}

static void join(struct pq_wait *wait)
{
	init_waitqueue_func_entry(&wait->entry, wake_if_wanted);
	wait->entry.private = current;
	wait->listed = true;
	atomic_inc(&wait->waiters->nr_blocked);
	add_wait_queue_exclusive(&wait->waiters->blocked, &wait->entry);
}

/* Gives up the call's place, and passes on any wake-up that it took. */
void pq_wait_leave(struct pq_wait *wait)
{
	remove_wait_queue(&wait->waiters->blocked, &wait->entry);
	atomic_dec(&wait->waiters->nr_blocked);
	wait->listed = false;
	/* Whoever joins later looks for itself: the wait queue's lock orders the two. */
	if (waitqueue_active(&wait->waiters->blocked))
		wake_next(wait);
}

/* Returns 0 once the call is worth another try. Whatever it returns, pq_wait_end() follows. */
int pq_wait_turn(struct pq_wait *wait)
{
	bool timed;

	if (wait->timeout_ns == PQ_NO_WAIT)
		return -EAGAIN;
	if (!wait->deadline)
		wait->deadline = find_deadline(wait);
	timed = wait->deadline != KTIME_MAX;
	if (!wait->listed)
		join(wait);

	while (!wait->expired) {
		cond_resched();
		wait->expired = timed && (wait->timeout_ns == 1 ||
					  !ktime_before(ktime_get(), wait->deadline));
		/* Joining and clearing the flag precede the look; see pq_wait_notify(). */
		smp_store_mb(wait->woken, false);
		wake_next(wait);

		/* Pairs with the barrier in try_to_wake_up(), after the flag is set. */
		set_current_state(TASK_INTERRUPTIBLE);
		if (!READ_ONCE(wait->woken) && !wait->expired)
			schedule_hrtimeout_range(timed ? &wait->deadline : NULL,
						 current->timer_slack_ns, HRTIMER_MODE_ABS);
		__set_current_state(TASK_RUNNING);

		/* Ahead of any item: the signal may end the task before it sees the result. */
		if (signal_pending(current))
			return interrupted(wait);
		if (READ_ONCE(wait->woken))
			return 0;
	}
	return -ETIMEDOUT;
}
