/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _SHIM_LINUX_WORKQUEUE_H
#define _SHIM_LINUX_WORKQUEUE_H

#include <linux/list.h>

#define WQ_UNBOUND 0x1
#define WQ_HIGHPRI 0x2
#define WQ_CPU_INTENSIVE 0x4
#define WQ_MEM_RECLAIM 0x8
#define WORK_CPU_UNBOUND (-1)

struct work_struct;
struct workqueue_struct;
typedef void (*work_func_t)(struct work_struct *work);

struct work_struct {
	work_func_t func;
	struct list_head entry; /* not empty while pending */
	struct workqueue_struct *wq;
	int cpu;
};

extern struct workqueue_struct *const system_wq;
#define system_dfl_wq system_wq

static inline void INIT_WORK(struct work_struct *work, work_func_t func)
{
	work->func = func;
	INIT_LIST_HEAD(&work->entry);
}

struct workqueue_struct *alloc_workqueue(const char *name, unsigned int flags, int max_active, ...);
void destroy_workqueue(struct workqueue_struct *wq);
void flush_workqueue(struct workqueue_struct *wq);
bool queue_work_on(int cpu, struct workqueue_struct *wq, struct work_struct *work);
bool flush_work(struct work_struct *work);
bool cancel_work_sync(struct work_struct *work);

#define queue_work(wq, work) queue_work_on(WORK_CPU_UNBOUND, wq, work)
#define schedule_work(work) queue_work(system_wq, work)

#endif
