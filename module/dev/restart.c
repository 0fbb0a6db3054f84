// SPDX-License-Identifier: GPL-2.0
/*
 * What a signal does to a call that waits.
 *
 * A stop, a freeze, a debugger or task work takes a call out of the kernel, and it is
 * then made again with the same arguments. That is harmless with PQ_IOC_DEADLINE, but a
 * relative timeout would start anew, and the released ioctls have those. The kernel's
 * own remedy is a function in the task's restart block, which a module cannot offer: the
 * task could call it after the module has gone. So only the deadline is left in that
 * block, for the task's next ioctl to find.
 *
 * A C library cancels a thread with a signal whose handler never returns. If that ran
 * just after a pop, the items would be lost. So libpqmod blocks the signal, and has
 * pq_restart_interruptible() let it end the wait without being delivered.
 */
#include <linux/nospec.h>
#include <linux/sched/signal.h>
#include <linux/sched/task.h>

#include "devq.h"

struct saved_deadline {
	u64 queue;		/* pq_id(), or zero */
	u64 timeout_ns;
	ktime_t deadline;
};

static_assert(sizeof(struct saved_deadline) <= sizeof_field(struct restart_block, futex));

/* The restart function that leaves the block's data alone. It is not exported by name. */
#define NO_RESTART (init_task.restart_block.fn)

void pq_restart_forget(void)
{
	if (current->restart_block.fn == NO_RESTART)
		memset(&current->restart_block.futex, 0, sizeof(struct saved_deadline));
}

static void save_deadline(const struct pq_wait *wait)
{
	struct saved_deadline saved = { pq_id(wait->q->pq), wait->terms.ns, wait->deadline };

	current->restart_block.fn = NO_RESTART;
	memcpy(&current->restart_block.futex, &saved, sizeof(saved));
}

/* When a wait that begins now ends, on the host's monotonic clock. Never zero. */
ktime_t pq_restart_deadline(const struct pq_wait *wait)
{
	u64 ns = wait->terms.ns;
	struct saved_deadline saved;

	if (ns >= KTIME_MAX)
		return KTIME_MAX;
	if (wait->terms.absolute)
		return pq_clock_to_host(ns);
	memcpy(&saved, &current->restart_block.futex, sizeof(saved));
	if (current->restart_block.fn == NO_RESTART && saved.queue == pq_id(wait->q->pq) &&
	    saved.timeout_ns == ns && saved.deadline > 0)
		return saved.deadline;
	return ktime_add_safe(ktime_get(), ns);
}

/* The pending signals, blocked or not. */
static void get_pending(sigset_t *pending)
{
	sigorsets(pending, &current->pending.signal, &current->signal->shared_pending.signal);
}

static bool handler_is_pending(void)
{
	/* Only the task itself changes its own pointer. */
	struct sighand_struct *sighand = rcu_dereference_protected(current->sighand, true);
	bool found = false;
	sigset_t pending;

	spin_lock_irq(&sighand->siglock);
	get_pending(&pending);
	sigandnsets(&pending, &pending, &current->blocked);
	for (int sig = 1; sig <= _NSIG && !found; sig++) {
		__sighandler_t handler = sighand->action[sig - 1].sa.sa_handler;

		found = sigismember(&pending, sig) && handler != SIG_DFL && handler != SIG_IGN;
	}
	spin_unlock_irq(&sighand->siglock);
	return found;
}

/* The result of a wait that a signal has ended. */
int pq_restart_error(const struct pq_wait *wait)
{
	if (wait->terms.ns == PQ_FOREVER)
		return -ERESTARTSYS;
	/*
	 * After a handler the call fails, and the next one is a new call with its own
	 * time. But a tracer may yet keep the handler from running.
	 */
	if (wait->terms.absolute || (handler_is_pending() && !current->ptrace))
		pq_restart_forget();
	else
		save_deadline(wait);
	return -ERESTARTNOHAND;
}

/* pq_ioctl_run(), whose wait also ends at the blocked signal @sig. */
long pq_restart_interruptible(struct file *file, unsigned int cmd, unsigned long address,
			      u64 deadline_ns, u32 sig)
{
	sigset_t set;
	long ret;

	if (!sig || sig > _NSIG)
		return -EINVAL;
	sig = array_index_nospec(sig - 1, _NSIG) + 1;
	if (!sigismember(&current->blocked, sig))
		return -EINVAL;

	sigemptyset(&set);
	sigaddset(&set, sig);
	sigprocmask(SIG_UNBLOCK, &set, NULL);
	ret = pq_ioctl_run(file, cmd, address, deadline_ns);
	sigprocmask(SIG_BLOCK, &set, NULL);

	if (ret != -ERESTARTSYS && ret != -ERESTARTNOHAND)
		return ret;
	get_pending(&set);
	if (sigismember(&set, sig))
		return -EINTR;
	/* Changing the mask may have cleared the flag, without which nothing restarts the call. */
	set_thread_flag(TIF_SIGPENDING);
	return ret;
}
