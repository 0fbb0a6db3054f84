// SPDX-License-Identifier: GPL-2.0
/*
 * How the timers of a %PQ_TIMER_PERCPU queue change base.
 *
 * A start takes its timer out under the old base's lock, and queues it under the new
 * one's. In between, timer->base is marked, so that nobody else can lock the timer: they
 * could cancel and free it. Interrupts stay off, so they do not wait long.
 */
#include <linux/cpuhotplug.h>
#include <linux/lockdep.h>
#include <linux/mutex.h>
#include <linux/sched.h>

#include "timer.h"

/* @timer is loose. @mark is PQ_TIMER_SENT or zero. */
static void send(struct pq_timer *timer, struct pq_timer_base *to, unsigned long mark)
{
	/* Pairs with the acquire in pq_timer_base_of(). */
	smp_store_release(&timer->base, (void *)to + mark);
}

/* Queues a pending timer on this CPU. Unlocks @from, and returns this CPU's base, locked. */
struct pq_timer_base *pq_timer_migrate(struct pq_timer_base *from, struct pq_timer *timer)
	__must_hold(&from->lock)
{
	struct pq_timer_base *to = raw_cpu_ptr(from->owner->percpu);
	unsigned long flags = from->irq_flags;

	pq_timer_dequeue(from, timer);
	send(timer, to, PQ_TIMER_SENT);
	pq_timer_count_hold(from);
	raw_spin_unlock(&from->lock);

	raw_spin_lock(&to->lock);
	to->irq_flags = flags;
	to->stats.locks++;
	send(timer, to, 0);
	pq_timer_enqueue(to, timer);
	return to;
}

/*
 * Sends the timers in the order in which they would fire, so that ties keep theirs.
 * Nothing keeps one from being freed once it is cancelled, so both bases are locked.
 */
static void send_all(struct pq_timer_base *from, struct pq_timer_base *to)
{
	struct pq_timer *timer;

	pq_timer_lock_base(from);
	from->due_by = KTIME_MAX;
	from->pass_turn = from->turn;
	while (pq_timer_step(from, 0, &timer)) {
		if (timer) {
			raw_spin_lock_nested(&to->lock, SINGLE_DEPTH_NESTING);
			send(timer, to, 0);
			/* It is one hold of both locks, with one bound on its moves. */
			swap(to->hold, from->hold);
			pq_timer_enqueue(to, timer);
			pq_timer_count_hold(to);
			raw_spin_unlock(&to->lock);
		}
		pq_timer_unlock_base(from);
		cond_resched();
		pq_timer_lock_base(from);
	}
	from->due_by = KTIME_MIN;
	from->wake = KTIME_MAX;
	from->in_pass = false;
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
