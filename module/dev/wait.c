// SPDX-License-Identifier: GPL-2.0
/*
 * Readiness, sleeping and waking. userspace/tests/models/wakeup.pml models this.
 *
 * A waiter joins its wait queue first and looks at the queue second. From that
 * look on, struct pq and the alarm report whatever could change the answer. The
 * look may itself sleep, so it is made in TASK_RUNNING, and the call's state
 * records a wake-up.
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
 * But A may get no CPU. So while others wait behind a woken call, a watchdog ticks.
 * If the call has still not looked after two ticks, the watchdog wakes the next, and
 * wake-ups go past the stalled call until it runs again.
 *
 * Pollers are all woken, EPOLLEXCLUSIVE ones too. They return to userspace, where
 * nothing makes them take the item or pass the wake-up on. They share one wait queue
 * for items and room, as io_uring in some kernels fails a poll that is on two.
 */
#include <linux/sched/signal.h>

#include "devq.h"

#define READABLE (EPOLLIN | EPOLLRDNORM)
#define WRITABLE (EPOLLOUT | EPOLLWRNORM)

/*
 * A call that has not run for so many ticks of the watchdog has stalled. A shorter time
 * would let ordinary delays of the scheduler wake more calls than there is work for.
 */
#define TICK msecs_to_jiffies(20)
#define STALLED_TICKS 2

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
	struct pq_waiters *waiters = wait->waiters;

	if (*(u64 *)key > wait->limit)
		return 0;
	WRITE_ONCE(wait->state, PQ_WAIT_WOKEN);
	default_wake_function(entry, mode, sync, NULL);
	if (READ_ONCE(wait->leaving) || READ_ONCE(wait->ticks) >= STALLED_TICKS)
		return 0;
	/* Whoever joins later looks for itself, and so comes here. */
	if (atomic_read(&waiters->nr_blocked) > 1 && !timer_pending(&waiters->watchdog))
		mod_timer(&waiters->watchdog, jiffies + TICK);
	/* Also if it was awake already: it has yet to look again. */
	return 1;
}

/* Wakes the @n oldest blocked calls that want @key and have not stalled, or with 0 all. */
static void wake_blocked(struct pq_waiters *waiters, u64 key, int n)
{
	__wake_up(&waiters->blocked, TASK_INTERRUPTIBLE, n, &key);
}

static void watchdog_tick(struct timer_list *timer)
{
	struct pq_waiters *waiters = timer_container_of(waiters, timer, watchdog);
	bool again = false, more = false;
	struct pq_wait *wait;
	unsigned long flags;
	int stalled = 0;

	spin_lock_irqsave(&waiters->blocked.lock, flags);
	list_for_each_entry(wait, &waiters->blocked.head, entry.entry) {
		u8 ticks = READ_ONCE(wait->ticks);

		if (READ_ONCE(wait->state) == PQ_WAIT_IDLE) {
			/* No wake-up has passed it since its look, if it wants every key. */
			if (wait->limit == U64_MAX)
				break;
			continue;
		}
		if (ticks < STALLED_TICKS) {
			WRITE_ONCE(wait->ticks, ++ticks);
			again |= ticks < STALLED_TICKS;
			more |= ticks == STALLED_TICKS;
		}
		stalled += ticks == STALLED_TICKS;
	}
	spin_unlock_irqrestore(&waiters->blocked.lock, flags);

	if (again)
		mod_timer(timer, jiffies + TICK);
	/* One for each, so that a long row of stalled calls is passed in few ticks. */
	if (more)
		wake_blocked(waiters, 0, stalled);
}

void pq_waiters_init(struct pq_waiters *waiters)
{
	init_waitqueue_head(&waiters->blocked);
	atomic_set(&waiters->nr_blocked, 0);
	/* On the waker's CPU: a busy one, where it would be moved, may starve the timer too. */
	timer_setup(&waiters->watchdog, watchdog_tick, TIMER_PINNED);
}

void pq_waiters_stop(struct pq_waiters *waiters)
{
	timer_delete_sync(&waiters->watchdog);
}

static void wake_pollers(struct pq_devq *q, struct pq_waiters *waiters)
{
	/* Without a mask, pollers look for themselves, so none hears of an item early. */
	__poll_t mask = waiters == &q->writers ? WRITABLE : q->clock.id ? 0 : READABLE;

	if (waitqueue_active(&q->pollers))	/* after the caller's barrier */
		__wake_up(&q->pollers, TASK_INTERRUPTIBLE, 0, poll_to_key(mask));
}

/* Has the pollers and the oldest blocked reader look at the queue. */
void pq_wait_alarm(struct pq_devq *q)
{
	wake_blocked(&q->readers, 0, 1);
	wake_up_interruptible_all(&q->pollers);
}

/* Has everybody ask pq_file_hung_up() again. */
void pq_wait_wake_all(struct pq_devq *q)
{
	wake_blocked(&q->readers, 0, 0);
	wake_blocked(&q->writers, 0, 0);
	wake_up_interruptible_all(&q->pollers);
}

void pq_wait_count(struct pq_devq *q, struct pq_backlog *backlog)
{
	struct list_head *poller;

	backlog->readers = atomic_read(&q->readers.nr_blocked);
	backlog->writers = atomic_read(&q->writers.nr_blocked);
	spin_lock_irq(&q->pollers.lock);
	list_for_each(poller, &q->pollers.head)
		backlog->pollers++;
	spin_unlock_irq(&q->pollers.lock);
}

void pq_wait_notify(void *data, enum pq_event event, u64 key)
{
	struct pq_devq *q = data;
	struct pq_waiters *waiters = event == PQ_EVENT_ROOM ? &q->writers : &q->readers;

	/* The barrier in wq_has_sleeper() pairs with those in pq_wait_turn() and pq_wait_poll(). */
	if (!wq_has_sleeper(&waiters->blocked) && !waitqueue_active(&q->pollers))
		return;
	if (event == PQ_EVENT_ROOM)
		key = 0;
	else if (!pq_clock_due_or_arm(&q->clock, key))
		return;
	if (waitqueue_active(&waiters->blocked))	/* after the barrier above */
		wake_blocked(waiters, key, 1);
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
	if (wq_has_sleeper(&q->pollers) && look(q, waiters, &key) && key <= limit)
		wake_pollers(q, waiters);
}

__poll_t pq_wait_poll(struct pq_devq *q, struct file *file, poll_table *table)
{
	__poll_t wanted = poll_requested_events(table), mask = 0;
	bool reads = file->f_mode & FMODE_READ, writes = file->f_mode & FMODE_WRITE;
	u64 key;

	poll_wait(file, &q->pollers, table);
	smp_mb();	/* pairs with wq_has_sleeper() in pq_wait_notify() */

	if (pq_file_hung_up(file))
		return EPOLLHUP;
	if (reads && (wanted & READABLE) && look(q, &q->readers, &key))
		mask |= READABLE;
	if (writes && (wanted & WRITABLE) && look(q, &q->writers, &key))
		mask |= WRITABLE;
	return mask;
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

	if (wait->terms.ns == PQ_NO_WAIT || wait->deadline)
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
		wake_blocked(wait->waiters, key, 1);
}

static void join(struct pq_wait *wait)
{
	init_waitqueue_func_entry(&wait->entry, wake_if_wanted);
	wait->entry.private = current;
	wait->listed = true;
	wait->leaving = false;
	wait->ticks = 0;
	wait->state = PQ_WAIT_LOOKING;
	atomic_inc(&wait->waiters->nr_blocked);
	add_wait_queue_exclusive(&wait->waiters->blocked, &wait->entry);
}

/* Passes on any wake-up that the call took, in the watchdog's sight, and gives up its place. */
void pq_wait_leave(struct pq_wait *wait)
{
	/* Whoever joins later passes it over. Pairs with the barrier before that one's look. */
	smp_store_mb(wait->leaving, true);
	if (atomic_read(&wait->waiters->nr_blocked) > 1)
		wake_next(wait);
	remove_wait_queue(&wait->waiters->blocked, &wait->entry);
	atomic_dec(&wait->waiters->nr_blocked);
	wait->listed = false;
}

/* Returns 0 once the call is worth another try. Whatever it returns, pq_wait_end() follows. */
int pq_wait_turn(struct pq_wait *wait)
{
	bool timed;

	if (wait->terms.ns == PQ_NO_WAIT)
		return -EAGAIN;
	if (!wait->deadline)
		wait->deadline = pq_restart_deadline(wait);
	timed = wait->deadline != KTIME_MAX;
	if (!wait->listed)
		join(wait);

	while (!wait->expired) {
		cond_resched();
		wait->expired = timed && (wait->terms.ns == 1 ||
					  !ktime_before(ktime_get(), wait->deadline));
		WRITE_ONCE(wait->ticks, 0);
		/* Join, and forget the last wake-up, before the look: see pq_wait_notify(). */
		smp_store_mb(wait->state, PQ_WAIT_LOOKING);
		if (pq_file_hung_up(wait->terms.file))
			return -EIDRM;
		wake_next(wait);

		/* Pairs with the barrier in try_to_wake_up(), after the state is set. */
		set_current_state(TASK_INTERRUPTIBLE);
		if (cmpxchg(&wait->state, PQ_WAIT_LOOKING, PQ_WAIT_IDLE) == PQ_WAIT_LOOKING &&
		    !wait->expired)
			schedule_hrtimeout_range(timed ? &wait->deadline : NULL,
						 current->timer_slack_ns, HRTIMER_MODE_ABS);
		__set_current_state(TASK_RUNNING);

		/* Ahead of any item: the signal may end the task before it sees the result. */
		if (signal_pending(current))
			return pq_restart_error(wait);
		if (READ_ONCE(wait->state) == PQ_WAIT_WOKEN)
			return 0;
	}
	return -ETIMEDOUT;
}
