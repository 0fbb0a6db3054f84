/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _SHIM_LINUX_MUTEX_H
#define _SHIM_LINUX_MUTEX_H

#include <linux/atomic.h>
#include <linux/lockdep.h>
#include <pthread.h>

struct mutex {
	pthread_mutex_t mutex;
	u32 owner;
};

#define DEFINE_MUTEX(name) struct mutex name = { .mutex = PTHREAD_MUTEX_INITIALIZER }

void mutex_init(struct mutex *lock);
void mutex_destroy(struct mutex *lock);
void mutex_lock(struct mutex *lock);
void mutex_unlock(struct mutex *lock);

#define mutex_lock_killable(lock) (mutex_lock(lock), 0)

#endif
