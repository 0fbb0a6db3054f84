// SPDX-License-Identifier: GPL-2.0
#include <linux/module.h>

#include "dev/devq.h"
#include "timerqueue/stock.h"

#define CREATE_TRACE_POINTS
#include <trace/events/pq.h>

static int __init pqmod_init(void)
{
	int err;

	pq_stock_init();
	pq_debugfs_init();
	err = pq_file_init();
	if (err) {
		pq_debugfs_exit();
		pq_stock_exit();
	}
	return err;
}

static void __exit pqmod_exit(void)
{
	pq_file_exit();
	pq_debugfs_exit();
	pq_stock_exit();
}

module_init(pqmod_init);
module_exit(pqmod_exit);

MODULE_DESCRIPTION("Exact, cache-efficient priority queues");
MODULE_LICENSE("GPL");
