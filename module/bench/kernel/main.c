// SPDX-License-Identifier: GPL-2.0
/* pqbench.ko: /dev/pqbench runs jobs in the kernel, in the task that asks. */
#include <linux/capability.h>
#include <linux/cpumask.h>
#include <linux/err.h>
#include <linux/fs.h>
#include <linux/miscdevice.h>
#include <linux/mm.h>
#include <linux/module.h>
#include <linux/mutex.h>
#include <linux/sched.h>
#include <linux/slab.h>
#include <linux/string.h>
#include <linux/uaccess.h>

#include "../bench.h"
#include "baselines.h"

static const struct bench_queue *const baselines[] = {
	&bench_rbtree, &bench_linked, &bench_minheap, &bench_hrtimer, &bench_wheel,
};

/* Guards each file's private_data, which is its run. Two at once would spoil both times. */
static DEFINE_MUTEX(run_lock);

void bench_pin(unsigned int index)
{
	set_cpus_allowed_ptr(current, cpumask_of(cpumask_local_spread(index, NUMA_NO_NODE)));
}

void bench_run_due_timers(void)
{
}

static const struct bench_queue *find_queue(const struct bench_job *job)
{
	unsigned int i;

	if (!strcmp(job->workload, "shape"))
		return &bench_shape_queue;
	for (i = 0; i < ARRAY_SIZE(baselines); i++)
		if (!strcmp(job->queue, baselines[i]->name))
			return baselines[i];
	return bench_common_queue(job);
}

static int start(struct file *file, const struct bench_job __user *arg)
{
	struct bench_job job;
	struct bench *b;

	if (copy_from_user(&job, arg, sizeof(job)))
		return -EFAULT;
	if (job.workload[BENCH_NAME_MAX - 1] || job.queue[BENCH_NAME_MAX - 1])
		return -EINVAL;
	b = bench_start(&job, find_queue(&job));
	if (IS_ERR(b))
		return PTR_ERR(b);
	file->private_data = b;
	return 0;
}

static long play(struct bench *b, const struct bench_play __user *arg)
{
	struct pq_item *fired = NULL;
	struct bench_step *steps;
	struct bench_play play;
	long ret = -ENOMEM;

	if (copy_from_user(&play, arg, sizeof(play)))
		return -EFAULT;
	if (play.count > BENCH_MAX_STEPS)
		return -EINVAL;
	steps = vmemdup_user(u64_to_user_ptr(play.steps), array_size(play.count, sizeof(*steps)));
	if (IS_ERR(steps))
		return PTR_ERR(steps);
	if (play.fired) {
		fired = kvmalloc_array(b->job.size + play.count, sizeof(*fired),
				       GFP_KERNEL | __GFP_NOWARN);
		if (!fired)
			goto out;
	}
	ret = bench_play(b, steps, play.count, fired);
	if (ret > 0 && fired &&
	    copy_to_user(u64_to_user_ptr(play.fired), fired, array_size(ret, sizeof(*fired))))
		ret = -EFAULT;
out:
	kvfree(fired);
	kvfree(steps);
	return ret;
}

static int finish(struct file *file, struct bench_result __user *arg)
{
	struct bench *b = file->private_data;
	bool fault = copy_to_user(u64_to_user_ptr(b->job.times), b->watch.times,
				  bench_times_size(b));
	struct bench_result result;
	int err = bench_finish(b, &result);

	file->private_data = NULL;
	return fault || copy_to_user(arg, &result, sizeof(result)) ? -EFAULT : err;
}

static long dispatch(struct file *file, unsigned int cmd, void __user *arg)
{
	struct bench *b = file->private_data;

	switch (cmd) {
	case BENCH_IOC_START:
		return b ? -EBUSY : start(file, arg);
	case BENCH_IOC_MEASURE:
		return b ? bench_measure(b) : -EINVAL;
	case BENCH_IOC_PLAY:
		return b ? play(b, arg) : -EINVAL;
	case BENCH_IOC_FINISH:
		return b ? finish(file, arg) : -EINVAL;
	default:
		return -ENOTTY;
	}
}

static long bench_ioctl(struct file *file, unsigned int cmd, unsigned long arg)
{
	long ret = mutex_lock_killable(&run_lock);

	if (ret)
		return ret;
	ret = dispatch(file, cmd, (void __user *)arg);
	mutex_unlock(&run_lock);
	return ret;
}

/* A job takes as much memory and CPU time as it likes. */
static int bench_open(struct inode *inode, struct file *file)
{
	file->private_data = NULL;
	return capable(CAP_SYS_ADMIN) ? 0 : -EPERM;
}

static int bench_release(struct inode *inode, struct file *file)
{
	if (file->private_data)
		bench_abandon(file->private_data);
	return 0;
}

static const struct file_operations bench_fops = {
	.owner = THIS_MODULE,
	.open = bench_open,
	.release = bench_release,
	.unlocked_ioctl = bench_ioctl,
	.compat_ioctl = compat_ptr_ioctl,
};

static struct miscdevice bench_device = {
	.minor = MISC_DYNAMIC_MINOR,
	.name = "pqbench",
	.fops = &bench_fops,
	.mode = 0600,
};
module_misc_device(bench_device);

MODULE_DESCRIPTION("Benchmarks of pqmod and of the kernel's own priority queues");
MODULE_LICENSE("GPL");
