/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _SHIM_LINUX_WORKQUEUE_H
#define _SHIM_LINUX_WORKQUEUE_H

#include <linux/ktime.h>
#include <linux/list.h>

struct work_struct;
typedef void (*work_func_t)(struct work_struct *work);

struct work_struct {
	work_func_t func;
	struct list_head entry; /* not empty while pending */
	int cpu;
};

static inline void INIT_WORK(struct work_struct *work, work_func_t func)
{
	work->func = func;
	INIT_LIST_HEAD(&work->entry);
}

bool schedule_work(struct work_struct *work);
bool flush_work(struct work_struct *work);
bool cancel_work_sync(struct work_struct *work);

#define HZ 100

/* Is queued by the first shim_tick() after its time. */
struct delayed_work {
	struct work_struct work;
	struct list_head entry; /* not empty while it waits for that */
	ktime_t due;
};

static inline void INIT_DELAYED_WORK(struct delayed_work *work, work_func_t func)
{
	INIT_WORK(&work->work, func);
	INIT_LIST_HEAD(&work->entry);
}

bool schedule_delayed_work(struct delayed_work *work, unsigned long jiffies);
void cancel_delayed_work_sync(struct delayed_work *work);

/* Waits until no work item is pending or running. */
void shim_flush_all_work(void);

/* There is only one workqueue. */
#define queue_work(wq, work) schedule_work(work)

#endif
