/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _SHIM_LINUX_IRQ_WORK_H
#define _SHIM_LINUX_IRQ_WORK_H

#include <linux/list.h>

/* Runs only at shim_tick(), as in User-Mode Linux. */
struct irq_work {
	void (*func)(struct irq_work *work);
	struct list_head entry; /* not empty while pending */
};

#define IRQ_WORK_INIT_HARD(fn) ((struct irq_work){ .func = (fn) })

bool irq_work_queue(struct irq_work *work);
void irq_work_sync(struct irq_work *work);

#endif
