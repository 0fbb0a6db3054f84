// SPDX-License-Identifier: GPL-2.0
/* The shim and the harness must notice what the other tests rely on them to notice. */
#include <asm/simd.h>
#include <linux/completion.h>
#include <linux/hrtimer.h>
#include <linux/kernel.h>
#include <linux/kthread.h>
#include <linux/percpu.h>
#include <linux/slab.h>
#include <linux/workqueue.h>
#include <shim.h>

#include "tests/check.h"

TEST(comparisons_mind_the_sign)
{
	CHECK_LT(-1, 0U);
	CHECK_NE(-1, U64_MAX);
	CHECK_GT(U64_MAX, S64_MAX);
	CHECK_LT(-3, -2);
}

TEST(powers_of_two_are_aligned_and_counted)
{
	for (size_t size = 8; size <= KMALLOC_MAX_SIZE; size *= 2) {
		void *p = kmalloc(size, GFP_KERNEL);

		CHECK(p && (uintptr_t)p % size == 0);
		CHECK_EQ(shim_live_bytes(), size);
		kfree(p);
	}
	kvfree(kvzalloc(KMALLOC_MAX_SIZE + 1, GFP_KERNEL));
	CHECK(shim_arena_reset(false));
}

TEST(allocations_fail_on_request)
{
	shim_fail_nth(2);
	for (int i = 1; i <= 3; i++) {
		void *p = kmalloc(100, GFP_KERNEL);

		CHECK_EQ(!p, i == 2);
		kfree(p);
	}
	shim_fail_all(true);
	CHECK(!kmalloc(100, GFP_ATOMIC));
}

TEST(sleeping_in_atomic_context_warns)
{
	DEFINE_SPINLOCK(lock);

	spin_lock(&lock);
	kfree(kmalloc(8, GFP_KERNEL));
	spin_unlock(&lock);
	shim_hardirq_enter();
	cond_resched();
	CHECK(!may_use_simd());
	shim_hardirq_exit();
	might_sleep();
	CHECK_EQ(shim_take_warnings(), 2);
}

TEST(each_cpu_has_its_own_copy)
{
	unsigned int cpu;
	u64 *count;

	shim_set_nr_cpus(NR_CPUS);
	count = alloc_percpu_gfp(u64, GFP_KERNEL);
	for_each_possible_cpu(cpu) {
		shim_set_cpu(cpu);
		*raw_cpu_ptr(count) += cpu;
	}
	for_each_possible_cpu(cpu)
		CHECK_EQ(*per_cpu_ptr(count, cpu), cpu);
	shim_set_cpu(0);
	free_percpu(count);
}

static struct completion worked;

static void work_fn(struct work_struct *work)
{
	complete(&worked);
}

static int thread_fn(void *work)
{
	wait_queue_head_t never;

	init_waitqueue_head(&never);
	schedule_work(work);
	wait_event(never, kthread_should_stop());
	return 7;
}

TEST(threads_and_work_run_and_stop)
{
	struct task_struct *task;
	struct work_struct work;

	init_completion(&worked);
	INIT_WORK(&work, work_fn);
	task = kthread_run(thread_fn, &work, "test");
	wait_for_completion(&worked);
	CHECK(!cancel_work_sync(&work));
	CHECK_EQ(kthread_stop(task), 7);
}

static enum hrtimer_restart timer_fn(struct hrtimer *timer)
{
	CHECK(in_serving_softirq());
	CHECK_EQ(ktime_get(), 1110);
	return HRTIMER_NORESTART;
}

TEST(hrtimers_follow_the_simulated_clock)
{
	struct hrtimer timer;

	shim_clock_simulate(1000);
	hrtimer_setup(&timer, timer_fn, CLOCK_MONOTONIC, HRTIMER_MODE_SOFT);
	hrtimer_start_range_ns(&timer, 1100, 10, HRTIMER_MODE_SOFT);
	CHECK_EQ(shim_clock_advance(109), 0);
	CHECK_EQ(shim_clock_advance(100), 1);
}

CHECK_MAIN()
