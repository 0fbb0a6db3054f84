// SPDX-License-Identifier: GPL-2.0
#include <linux/module.h>

MODULE_DESCRIPTION("Exact, cache-efficient priority queues");
MODULE_LICENSE("GPL");
