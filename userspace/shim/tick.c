// SPDX-License-Identifier: GPL-2.0
/* What waits for a tick: irq_work, and delayed work. */
#include <linux/irq_work.h>
#include <linux/spinlock.h>
#include <linux/workqueue.h>
#include <shim.h>

/* Guards what follows, and the entries of those lists. */
static DEFINE_RAW_SPINLOCK(lock);
static LIST_HEAD(raised);
static LIST_HEAD(delayed);

static bool add(struct list_head *entry, struct list_head *list)
{
	bool idle = list_empty(entry);

	if (idle)
		list_add_tail(entry, list);
	return idle;
}

bool irq_work_queue(struct irq_work *work)
{
	bool added;

	raw_spin_lock(&lock);
	if (!work->entry.next)
		INIT_LIST_HEAD(&work->entry);
	added = add(&work->entry, &raised);
	raw_spin_unlock(&lock);
	return added;
}

void irq_work_sync(struct irq_work *work)
{
	might_sleep();
	shim_tick();
}

bool schedule_delayed_work(struct delayed_work *work, unsigned long jiffies)
{
	bool added;

	raw_spin_lock(&lock);
	added = add(&work->entry, &delayed);
	if (added)
		work->due = ktime_get() + (s64)jiffies * (NSEC_PER_SEC / HZ);
	raw_spin_unlock(&lock);
	return added;
}

/* No tick may run meanwhile. */
void cancel_delayed_work_sync(struct delayed_work *work)
{
	cancel_work_sync(&work->work);
	raw_spin_lock(&lock);
	list_del_init(&work->entry);
	raw_spin_unlock(&lock);
}

static bool run_one(void)
{
	struct irq_work *irq = NULL;
	struct delayed_work *work;

	raw_spin_lock(&lock);
	list_for_each_entry(work, &delayed, entry)
		if (work->due <= ktime_get())
			break;
	if (work) {
		list_del_init(&work->entry);
	} else if (!list_empty(&raised)) {
		irq = list_first_entry(&raised, struct irq_work, entry);
		list_del_init(&irq->entry);
	}
	raw_spin_unlock(&lock);

	if (work)
		schedule_work(&work->work);
	if (irq)
		irq->func(irq);
	return work || irq;
}

void shim_tick(void)
{
	while (run_one())
		shim_flush_all_work();
}
