/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _SHIM_LINUX_CPUHOTPLUG_H
#define _SHIM_LINUX_CPUHOTPLUG_H

#include <linux/list.h>

/* There is room for one state, of many instances. See shim_cpu_offline(). */
enum cpuhp_state {
	CPUHP_BP_PREPARE_DYN = 1,
};

typedef int (*shim_cpuhp_fn)(unsigned int cpu, struct hlist_node *node);

int cpuhp_setup_state_multi(enum cpuhp_state state, const char *name, shim_cpuhp_fn startup,
			    shim_cpuhp_fn teardown);
void cpuhp_remove_multi_state(enum cpuhp_state state);
int cpuhp_state_add_instance_nocalls(enum cpuhp_state state, struct hlist_node *node);
int cpuhp_state_remove_instance_nocalls(enum cpuhp_state state, struct hlist_node *node);

#endif
