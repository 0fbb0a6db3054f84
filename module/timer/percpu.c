// SPDX-License-Identifier: GPL-2.0
/*
 * The bases of a %PQ_TIMER_PERCPU queue: their memory, and how timers change base.
 *
 * Any timer may be started on any CPU, so no room is reserved. A timer that
 * finds none waits in the tree, from where it fires just as well, until a work
 * item has made or grown that CPU's engine.
 *
 * No two bases are locked at once. A timer is sent loose under the old base's
 * lock, and queued under the new one's. In between it counts as pending on the
 * new base, where a start or a cancel can overtake the sender.
 */
#include <linux/cpuhotplug.h>
#include <linux/err.h>
#include <linux/kernel.h>
#include <linux/mutex.h>
#include <linux/sched.h>

#include "timer.h"

/* The slow part of pq_timer_lock_base(). */
void pq_timer_lock_early(struct pq_timer_base *base)
{
	unsigned long flags;

	spin_lock_irqsave(&base->lock, flags);
	if (base->q) {
		spin_unlock_irqrestore(&base->lock, flags);
		pq_queue_lock(base->q);
	} else {
		base->irq_flags = flags;
	}
	__release(&base->lock);
}

static bool create_engine(struct pq_timer_base *base)
{
	unsigned long flags;
	char name[64];
	struct pq *q;

	snprintf(name, sizeof(name), "%.50s/%d", base->queue->name, base->cpu);
	q = pq_timer_create_pq(base->queue, name);
	if (IS_ERR(q))
		return false;

	spin_lock_irqsave(&base->lock, flags);
	/* debugfs can see it already. */
	pq_queue_lock(q);
	q->inserts = base->early.inserts;
	q->pops = base->early.pops;
	q->stats.cancels = base->early.cancels;
	q->stats.updates = base->early.updates;
	q->outside = base->early.outside;
	pq_queue_unlock(q);
	/* Pairs with the acquire in pq_timer_lock_base(). */
	smp_store_release(&base->q, q);
	spin_unlock_irqrestore(&base->lock, flags);
	return true;
}

/* The tree's first timer, unless the pass is about to fire it. */
static struct pq_timer *first_without_room(struct pq_timer_base *base)
{
	struct pq_timer *timer = pq_timer_tree_first(base);

	return timer && pq_timer_key(timer) >= (u64)atomic64_read(&base->floor) ? timer : NULL;
}

/* If this fails or stops short, the next timer that finds no room has it run again. */
void pq_timer_grow_work(struct work_struct *work)
{
	struct pq_timer_base *base = container_of(work, struct pq_timer_base, grow_work);
	u32 left;

	if (!base->q && !create_engine(base))
		return;

	pq_timer_lock_base(base);
	for (left = base->q->outside; left && first_without_room(base); left--) {
		struct pq_timer *timer;

		if (pq_memory_make_room(base->q, 1, base->queue->gfp))
			break;
		pq_timer_cond_relock(base);
		timer = first_without_room(base);
		if (timer)
			pq_timer_requeue(base, timer);
		pq_timer_unlock_base(base);
		cond_resched();
		pq_timer_lock_base(base);
	}
	pq_timer_unlock_base(base);
}

/* Hands a loose timer to @to, and trades the lock of @from for that of @to. */
static void send(struct pq_timer *timer, struct pq_timer_base *from, struct pq_timer_base *to)
	__must_hold(&from->lock)
{
	/* Pairs with the acquire in pq_timer_base_of(). */
	smp_store_release(&timer->base, to);
	pq_timer_note_removed(from);
	pq_timer_unlock_base(from);
	pq_timer_lock_base(to);
}

/* Queues a pending timer on this CPU. Unlocks @base, and returns another, locked. */
struct pq_timer_base *pq_timer_migrate(struct pq_timer_base *base, struct pq_timer *timer)
{
	/* Only under its lock is a base certain to be this CPU's, and so to be online. */
	do {
		struct pq_timer_base *from = base;

		base = raw_cpu_ptr(from->queue->percpu);
		pq_timer_dequeue(from, timer);
		send(timer, from, base);
		if (pq_timer_base_of(timer) != base || timer->state != PQ_TIMER_LOOSE)
			return base;
	} while (!pq_timer_stays(base, timer));

	pq_timer_enqueue(base, timer);
	return base;
}

/* Sends the timers in the order in which they would fire, so that ties keep theirs. */
static void send_all(struct pq_timer_base *from, struct pq_timer_base *to)
{
	struct pq_timer *timer;

	pq_timer_lock_base(from);
	atomic64_set(&from->floor, PQ_TIMER_NO_KEY);
	from->pass_turn = from->turn;
	while (pq_timer_pop(from, &timer)) {
		if (timer) {
			/* Whoever overtakes us clears this, and may then free the timer. */
			WRITE_ONCE(to->arriving, timer);
			send(timer, from, to);
			if (to->arriving)
				pq_timer_enqueue(to, timer);
		}
		pq_timer_unlock_base(timer ? to : from);
		cond_resched();
		pq_timer_lock_base(from);
	}
	atomic64_set(&from->floor, 0);
	from->armed = PQ_TIMER_NO_KEY;
	from->stopping = false;
	pq_timer_unlock_base(from);
}

/* Runs on a CPU that stays, for one dead CPU at a time. */
static int cpu_dead(unsigned int cpu, struct hlist_node *node)
{
	struct pq_timer_queue *tq = container_of(node, struct pq_timer_queue, hotplug);
	struct pq_timer_base *base = per_cpu_ptr(tq->percpu, cpu);

	pq_timer_stop_expiry(base);
	migrate_disable();
	send_all(base, raw_cpu_ptr(tq->percpu));
	migrate_enable();
	return 0;
}

/* The kernel has few dynamic hotplug states, so ours exists only while a queue needs it. */
static DEFINE_MUTEX(hotplug_lock);
static unsigned int hotplug_users;
static int hotplug_state;

int pq_timer_hotplug_register(struct pq_timer_queue *tq)
{
	int err;

	mutex_lock(&hotplug_lock);
	if (!hotplug_users)
		hotplug_state = cpuhp_setup_state_multi(CPUHP_BP_PREPARE_DYN, "pqmod/timer:dead",
							NULL, cpu_dead);
	err = hotplug_state < 0 ? hotplug_state :
				  cpuhp_state_add_instance_nocalls(hotplug_state, &tq->hotplug);
	hotplug_users += !err;
	mutex_unlock(&hotplug_lock);
	return err;
}

void pq_timer_hotplug_unregister(struct pq_timer_queue *tq)
{
	mutex_lock(&hotplug_lock);
	cpuhp_state_remove_instance_nocalls(hotplug_state, &tq->hotplug);
	if (!--hotplug_users)
		cpuhp_remove_multi_state(hotplug_state);
	mutex_unlock(&hotplug_lock);
}
