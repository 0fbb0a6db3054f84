// SPDX-License-Identifier: GPL-2.0
/*
 * One bug of each kind that the debug kernel is there to find. Loading this
 * with bug=NAME commits it; planted.sh checks that the run then fails.
 */
#include <linux/completion.h>
#include <linux/jiffies.h>
#include <linux/module.h>
#include <linux/slab.h>
#include <linux/spinlock.h>
#include <linux/string.h>
#include <linux/workqueue.h>

static char *bug = "none";
module_param(bug, charp, 0);
MODULE_PARM_DESC(bug, "the bug to commit");

static DEFINE_SPINLOCK(first);	/* these three guard nothing */
static DEFINE_SPINLOCK(second);
static DEFINE_RAW_SPINLOCK(raw);

static void plant_none(void)
{
}

static void plant_warning(void)
{
	WARN_ON(1);
}

static void plant_use_after_free(void)
{
	char *object = kzalloc(32, GFP_KERNEL), *stale = object;

	OPTIMIZER_HIDE_VAR(stale);
	kfree(object);
	READ_ONCE(*stale);
}

static void plant_bad_shift(void)
{
	unsigned int bits = 64;

	OPTIMIZER_HIDE_VAR(bits);
	pr_info("%llu\n", 1ULL << bits);
}

static void nest(spinlock_t *outer, spinlock_t *inner)
{
	spin_lock(outer);
	spin_lock(inner);
	spin_unlock(inner);
	spin_unlock(outer);
}

static void plant_lock_order(void)
{
	nest(&first, &second);
	nest(&second, &first);
}

static void plant_raw_nesting(void)
{
	raw_spin_lock(&raw);
	nest(&first, &second);
	raw_spin_unlock(&raw);
}

static void plant_atomic_sleep(void)
{
	spin_lock(&first);
	kfree(kzalloc(32, GFP_KERNEL));
	spin_unlock(&first);
}

static void idle_work(struct work_struct *work)
{
}

static void plant_live_timer(void)
{
	struct delayed_work *work = kzalloc(sizeof(*work), GFP_KERNEL);

	if (!work)
		return;
	INIT_DELAYED_WORK(work, idle_work);
	schedule_delayed_work(work, 1000 * HZ);
	kfree(work);
}

/* Several, because a stale pointer on some stack can hide one. */
static void plant_leak(void)
{
	int i;

	for (i = 0; i < 8; i++) {
		void *lost = kzalloc(32, GFP_KERNEL);

		OPTIMIZER_HIDE_VAR(lost);
	}
}

static void plant_soft_lockup(void)
{
	unsigned long end = jiffies + 60 * HZ;

	preempt_disable();
	while (time_before(jiffies, end))
		cpu_relax();
	preempt_enable();
}

static void plant_hung_task(void)
{
	DECLARE_COMPLETION_ONSTACK(never);

	wait_for_completion_timeout(&never, 60 * HZ);
}

static const struct {
	const char *name;
	void (*plant)(void);
} bugs[] = {
	{ "none", plant_none },
	{ "warning", plant_warning },
	{ "use_after_free", plant_use_after_free },
	{ "bad_shift", plant_bad_shift },
	{ "lock_order", plant_lock_order },
	{ "raw_nesting", plant_raw_nesting },
	{ "atomic_sleep", plant_atomic_sleep },
	{ "live_timer", plant_live_timer },
	{ "leak", plant_leak },
	{ "soft_lockup", plant_soft_lockup },
	{ "hung_task", plant_hung_task },
};

static int __init planted_init(void)
{
	int i;

	for (i = 0; i < ARRAY_SIZE(bugs); i++) {
		if (!strcmp(bug, bugs[i].name)) {
			bugs[i].plant();
			return 0;
		}
	}
	return -EINVAL;
}
module_init(planted_init);

static void __exit planted_exit(void)
{
}
module_exit(planted_exit);

MODULE_DESCRIPTION("Deliberate bugs, to test the debug kernel");
MODULE_LICENSE("GPL");
