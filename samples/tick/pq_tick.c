// SPDX-License-Identifier: GPL-2.0
#include <linux/module.h>
#include <linux/pq_timer.h>

static struct pq_timer_queue *queue;
static struct pq_timer timer;
static u64 periods;

static void tick(struct pq_timer *t)
{
	periods += pq_timer_forward(t, 10 * NSEC_PER_MSEC);
}

static int __init tick_init(void)
{
	const struct pq_timer_config config = { .name = "tick", .clock = CLOCK_MONOTONIC };

	queue = pq_timer_queue_create(&config, GFP_KERNEL);
	if (IS_ERR(queue))
		return PTR_ERR(queue);

	pq_timer_setup(&timer, queue, tick);
	pq_timer_start_after(&timer, 10 * NSEC_PER_MSEC);
	return 0;
}
module_init(tick_init);

static void __exit tick_exit(void)
{
	pq_timer_shutdown_sync(&timer);
	pq_timer_queue_destroy(queue, NULL);
	pr_info("pq_tick: %llu periods\n", periods);
}
module_exit(tick_exit);

MODULE_DESCRIPTION("Example: a periodic pqmod timer");
MODULE_LICENSE("GPL");
