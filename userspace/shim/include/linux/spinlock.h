/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _SHIM_LINUX_SPINLOCK_H
#define _SHIM_LINUX_SPINLOCK_H

#include <asm/processor.h>
#include <linux/atomic.h>
#include <linux/lockdep.h>

typedef struct {
	u32 owner;
} spinlock_t;

#define __SPIN_LOCK_UNLOCKED(name) \
	{                          \
		0                  \
	}
#define DEFINE_SPINLOCK(name) spinlock_t name = __SPIN_LOCK_UNLOCKED(name)

void shim_spin_wait(spinlock_t *lock);

static inline void spin_lock_init(spinlock_t *lock)
{
	lock->owner = 0;
}

static inline bool spin_trylock(spinlock_t *lock)
{
	u32 unlocked = 0;

	if (unlikely(!__atomic_compare_exchange_n(&lock->owner, &unlocked, shim_thread_id(), false,
						  __ATOMIC_ACQUIRE, __ATOMIC_RELAXED)))
		return false;
	preempt_disable();
	return true;
}

static inline void shim_spin_lock(spinlock_t *lock)
{
	while (!spin_trylock(lock))
		shim_spin_wait(lock);
}

static inline void spin_lock(spinlock_t *lock)
{
	shim_not_under_raw_lock();
	shim_spin_lock(lock);
}

static inline void spin_unlock(spinlock_t *lock)
{
	lockdep_assert_held(lock);
	smp_store_release(&lock->owner, 0);
	preempt_enable();
}

/* Nothing interrupts a thread, so these have nothing more to do. */
#define spin_lock_bh(lock) spin_lock(lock)
#define spin_unlock_bh(lock) spin_unlock(lock)
#define spin_lock_irqsave(lock, flags) ((flags) = 0, spin_lock(lock))
#define spin_unlock_irqrestore(lock, flags) ((void)(flags), spin_unlock(lock))

typedef spinlock_t raw_spinlock_t;

#define DEFINE_RAW_SPINLOCK(name) DEFINE_SPINLOCK(name)
#define raw_spin_lock_init(lock) spin_lock_init(lock)

static inline void raw_spin_lock(raw_spinlock_t *lock)
{
	shim_spin_lock(lock);
	shim_context.raw += IS_ENABLED(SHIM_CHECKED);
}

static inline void raw_spin_unlock(raw_spinlock_t *lock)
{
	shim_context.raw -= IS_ENABLED(SHIM_CHECKED);
	spin_unlock(lock);
}

#define raw_spin_lock_nested(lock, subclass) raw_spin_lock(lock)
#define raw_spin_lock_irq(lock) raw_spin_lock(lock)
#define raw_spin_unlock_irq(lock) raw_spin_unlock(lock)
#define raw_spin_lock_irqsave(lock, flags) ((flags) = 0, raw_spin_lock(lock))
#define raw_spin_unlock_irqrestore(lock, flags) ((void)(flags), raw_spin_unlock(lock))

#endif
