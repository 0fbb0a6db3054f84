// SPDX-License-Identifier: GPL-2.0
/* What happens after a CPU has gone offline. */
#include <linux/cpuhotplug.h>
#include <linux/hrtimer.h>
#include <linux/mutex.h>
#include <shim.h>

/* Guards what follows, and is held while a CPU goes. */
static DEFINE_MUTEX(lock);
static LIST_HEAD(instances);
static shim_cpuhp_fn cpu_dead;

int cpuhp_setup_state_multi(enum cpuhp_state state, const char *name, shim_cpuhp_fn startup,
			    shim_cpuhp_fn teardown)
{
	mutex_lock(&lock);
	BUG_ON(cpu_dead || startup);
	cpu_dead = teardown;
	mutex_unlock(&lock);
	return state;
}

void cpuhp_remove_multi_state(enum cpuhp_state state)
{
	mutex_lock(&lock);
	BUG_ON(!cpu_dead || !list_empty(&instances));
	cpu_dead = NULL;
	mutex_unlock(&lock);
}

int cpuhp_state_add_instance_nocalls(enum cpuhp_state state, struct hlist_node *node)
{
	mutex_lock(&lock);
	BUG_ON(!cpu_dead);
	list_add(&node->entry, &instances);
	mutex_unlock(&lock);
	return 0;
}

int cpuhp_state_remove_instance_nocalls(enum cpuhp_state state, struct hlist_node *node)
{
	mutex_lock(&lock);
	list_del(&node->entry);
	mutex_unlock(&lock);
	return 0;
}

void shim_cpu_offline(unsigned int cpu)
{
	struct hlist_node *node;

	BUG_ON(cpu == shim_context.cpu);
	mutex_lock(&lock);
	shim_hrtimer_migrate(cpu);
	list_for_each_entry(node, &instances, entry)
		WARN_ON(cpu_dead(cpu, node));
	mutex_unlock(&lock);
}
