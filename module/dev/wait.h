/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _PQ_DEV_WAIT_H
#define _PQ_DEV_WAIT_H

#include <linux/hrtimer.h>
#include <linux/poll.h>
#include <linux/pq.h>
#include <linux/spinlock.h>
#include <linux/timer.h>
#include <linux/wait.h>

struct pq_devq;

/* The calls that wait for a queue's items, or those that wait for its room. */
struct pq_waiters {
	wait_queue_head_t blocked;	/* the oldest first */
	atomic_t nr_blocked;
	struct timer_list watchdog;	/* finds those that were woken and do not run */
};

/* Through which descriptor a call waits, and for how long. */
struct pq_wait_terms {
	const struct file *file;
	u64 ns;				/* a timeout, PQ_NO_WAIT or PQ_FOREVER */
	bool absolute;			/* @ns is a time on the caller's monotonic clock */
};

enum pq_wait_state {
	PQ_WAIT_IDLE,			/* it has looked at the queue since its last wake-up */
	PQ_WAIT_WOKEN,
	PQ_WAIT_LOOKING,
};

/* One call's wait, over however many sleeps. */
struct pq_wait {
	struct pq_devq *q;
	struct pq_waiters *waiters;
	u64 limit;			/* the largest key that it wants */
	struct pq_wait_terms terms;
	ktime_t deadline;		/* zero until it first waits */
	bool listed;			/* @entry is in @waiters->blocked */
	bool leaving;			/* it takes no more wake-ups */
	bool expired;
	u8 ticks;			/* of the watchdog, since the call last ran */
	enum pq_wait_state state;
	struct wait_queue_entry entry;
};

/* A queue's clock, and the alarm that wakes its readers. */
struct pq_clock {
	u32 id;				/* PQ_CLOCK_* */
	s64 offset;			/* of the creator's time namespace */
	u64 slack;

	spinlock_t lock;		/* guards @armed, and starting @timer */
	u64 armed;			/* the key that @timer is set for, or U64_MAX */
	struct hrtimer timer;
};

/* clock.c */
void pq_clock_init(struct pq_clock *clock, u32 id, u64 slack);
void pq_clock_stop(struct pq_clock *clock);
bool pq_clock_is_callers(const struct pq_clock *clock);
ktime_t pq_clock_to_host(ktime_t time);
u64 pq_clock_now(const struct pq_clock *clock);
bool pq_clock_due_or_arm(struct pq_clock *clock, u64 key);

/* wait.c */
void pq_waiters_init(struct pq_waiters *waiters);
void pq_waiters_stop(struct pq_waiters *waiters);
void pq_wait_alarm(struct pq_devq *q);
void pq_wait_wake_all(struct pq_devq *q);
void pq_wait_count(struct pq_devq *q, struct pq_backlog *backlog);
void pq_wait_notify(void *data, enum pq_event event, u64 key);
void pq_wait_report_short(struct pq_devq *q, struct pq_waiters *waiters, u64 limit, long result);
__poll_t pq_wait_poll(struct pq_devq *q, struct file *file, poll_table *table);

bool pq_wait_must_yield(const struct pq_wait *wait);
int pq_wait_turn(struct pq_wait *wait);
void pq_wait_leave(struct pq_wait *wait);

/* restart.c */
ktime_t pq_restart_deadline(const struct pq_wait *wait);
int pq_restart_error(const struct pq_wait *wait);
void pq_restart_forget(void);
long pq_restart_interruptible(struct file *file, unsigned int cmd, unsigned long address,
			      u64 deadline_ns, u32 sig);

static inline void pq_wait_begin(struct pq_wait *wait, struct pq_devq *q,
				 struct pq_waiters *waiters, u64 limit,
				 const struct pq_wait_terms *terms)
{
	wait->q = q;
	wait->waiters = waiters;
	wait->limit = limit;
	wait->terms = *terms;
	wait->deadline = 0;
	wait->listed = false;
	wait->expired = false;
}

/* The call has its first item, or has failed. It will not wait again. */
static inline void pq_wait_end(struct pq_wait *wait)
{
	wait->terms.ns = PQ_NO_WAIT;
	if (wait->listed)
		pq_wait_leave(wait);
}

#endif /* _PQ_DEV_WAIT_H */
