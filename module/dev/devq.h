/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A queue of the device: a struct pq with an owner, a clock and waiters.
 *
 *	file, ioctl	descriptors and arguments
 *	names		who reaches which queue, and how long it lives
 *	io, pin		batches to and from user memory
 *	dump		a snapshot of the items, as a file
 *	wait, clock	readiness and sleeping
 *	restart		signals that end a wait
 *	stats, debugfs	what an operator sees
 *	devq, limits	making and freeing a queue
 *
 * Lock order: a descriptor's bind_lock, then one of names_lock, accounts_lock
 * and debugfs's queues_lock. The locks of struct pq nest inside any of them, and
 * inside reserve_lock. The locks of the clock, the deliveries and the wait queues nest
 * inside all of those.
 * No lock is held across an access to user memory, but for a snapshot's own.
 */
#ifndef _PQ_DEV_DEVQ_H
#define _PQ_DEV_DEVQ_H

#include <linux/fs.h>
#include <linux/gfp.h>
#include <linux/hrtimer.h>
#include <linux/mutex.h>
#include <linux/poll.h>
#include <linux/pq.h>
#include <linux/rbtree_types.h>
#include <linux/refcount.h>
#include <linux/timer.h>
#include <linux/uidgid.h>

#include "lateness.h"
#include "queue/device.h"

/* At its cgroup's limit a queue refuses to grow, and does not call the OOM killer. */
#define PQ_DEVQ_GFP (GFP_KERNEL_ACCOUNT | __GFP_RETRY_MAYFAIL | __GFP_NOWARN)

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

/* What a clock queue has popped and leased since its counters were reset. */
struct pq_deliveries {
	spinlock_t lock;		/* guards the rest; taken by tasks only */
	u64 leases, repeats;
	struct pq_late_histogram late;
};

struct pq_devq {
	struct pq *pq;
	struct mem_cgroup *memcg;	/* the creator's, which pays while it exists */
	struct pq_account *account;
	u32 flags;
	u32 max_items;
	u32 reserved_items;
	kuid_t uid;
	kgid_t gid;
	umode_t mode;
	struct pq_create created;	/* its name, and all else that it was made with */

	/* One reservation at a time: each would allocate all that the queue lacks. */
	struct mutex reserve_lock;
	struct pq_waiters readers, writers;
	wait_queue_head_t pollers;
	struct pq_clock clock;
	void *cookie;			/* the observer's */

	/* These belong to names.c. */
	refcount_t refs;		/* descriptors, and the name of a persistent queue */
	struct pq_space *space;		/* NULL unless the name is in use */
	struct rb_node node;
	bool may_link;			/* it has yet to take its name */
	bool unlinked;			/* it has lost its name */

	struct pq_deliveries deliveries[];	/* one with a clock, else none */
};

/* An open file of the device. */
struct pq_file {
	struct mutex bind_lock;		/* guards setting @queue, which happens once */
	struct pq_devq *queue;
	u32 watched;			/* PQ_WATCH_* */
};

/* NULL until the file is bound. */
static inline struct pq_devq *pq_file_queue(const struct file *file)
{
	struct pq_file *state = file->private_data;

	/* Pairs with the release in bind_file(). */
	return smp_load_acquire(&state->queue);
}

/* Whether the queue of a bound @file has been unlinked, and @file has asked to hear of that. */
static inline bool pq_file_hung_up(const struct file *file)
{
	struct pq_file *state = file->private_data;

	return READ_ONCE(state->watched) & PQ_WATCH_UNLINK && READ_ONCE(state->queue->unlinked);
}

/* file.c, debugfs.c, ioctl.c, dump.c */
int pq_file_init(void);
void pq_file_exit(void);
void pq_debugfs_init(void);	/* this and the next only while no queue exists */
void pq_debugfs_exit(void);
long pq_ioctl_run(struct file *file, unsigned int cmd, unsigned long address, u64 deadline_ns);
int pq_dump_open(struct pq_devq *q);

/* names.c. Each name is a field of PQ_NAME_SIZE bytes, as it came from userspace. */
struct pq_devq *pq_names_create(const struct pq_create *arg, bool link);
int pq_names_link(struct pq_devq *q);
struct pq_devq *pq_names_attach(const char *name, fmode_t access);
void pq_names_put(struct pq_devq *q);
int pq_names_unlink(const char *name);
int pq_names_next(const char *after, struct pq_info *info);
void pq_names_exit(void);

/* devq.c */
int pq_devq_check(const struct pq_create *arg);
struct pq_devq *pq_devq_create(const struct pq_create *arg);
void pq_devq_destroy(struct pq_devq *q);
int pq_devq_reserve(struct pq_devq *q, u64 n);
ssize_t pq_devq_insert(struct pq_devq *q, const struct pq_item *items, size_t n, u64 *handles);
void pq_devq_info(struct pq_devq *q, struct pq_info *info);

/* stats.c */
void pq_devq_delivered(struct pq_devq *q, u64 now, const struct pq_item *items,
		       const u32 *attempts, size_t n);
void pq_devq_backlog(struct pq_devq *q, struct pq_backlog *backlog);
void pq_devq_reset_stats(struct pq_devq *q);
void pq_devq_show(struct pq_devq *q);
void pq_devq_hide(struct pq_devq *q);

/* limits.c */
void pq_limits_init(void);
u32 pq_limits_max_batch(void);
void pq_limits_get(struct pq_limits *limits);
int pq_limits_apply(struct pq_config *config, u64 wanted);
void pq_limits_get_quota(struct pq_quota *quota);
struct pq_account *pq_account_get(bool for_queue);
void pq_account_put(struct pq_account *account, bool for_queue);
bool pq_account_charge(void *account, long bytes);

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

#endif /* _PQ_DEV_DEVQ_H */
