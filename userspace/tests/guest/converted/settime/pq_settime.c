// SPDX-License-Identifier: GPL-2.0
/*
 * Times timerfd_settime() without the entry into the kernel, which in User-Mode Linux
 * would hide all else. timerfds.c loads this, and so lends it its descriptors.
 */
#include <linux/ktime.h>
#include <linux/module.h>
#include <linux/sched.h>
#include <linux/timerfd.h>

#define ROUNDS 5

static unsigned long settime, specs;
static unsigned int nr_specs, first_fd, nr_fds, ns;
module_param(settime, ulong, 0);
module_param(specs, ulong, 0);
module_param(nr_specs, uint, 0);
module_param(first_fd, uint, 0);
module_param(nr_fds, uint, 0);
module_param(ns, uint, 0444);

static int __init settime_init(void)
{
	long (*call)(int fd, int flags, const void __user *new, void __user *old) = (void *)settime;
	const struct __kernel_itimerspec __user *spec = (void __user *)specs;
	u64 random = 1;

	ns = UINT_MAX;
	for (int round = 0; round < ROUNDS; round++) {
		ktime_t start = ktime_get();

		for (unsigned int i = 0; i < nr_specs; i++) {
			long err;

			random = random * 6364136223846793005ULL + 1;
			err = call(first_fd + ((random >> 32) * nr_fds >> 32), TFD_TIMER_ABSTIME,
				   spec + i, NULL);
			if (err)
				return err;
			if (!(i % 4096))
				cond_resched();
		}
		ns = min_t(u64, ns, div_u64(ktime_get() - start, nr_specs));
	}
	return 0;
}
module_init(settime_init);

static void __exit settime_exit(void)
{
}
module_exit(settime_exit);

MODULE_DESCRIPTION("Times the body of timerfd_settime()");
MODULE_LICENSE("GPL");
