/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _PQ_DEV_FILE_H
#define _PQ_DEV_FILE_H

#include <linux/fs.h>
#include <linux/mutex.h>

#include "devq.h"

/* An open file of the device. */
struct pq_file {
	struct mutex bind_lock;	/* guards setting @queue, which happens once */
	struct pq_devq *queue;
};

/* NULL until the file is bound. */
static inline struct pq_devq *pq_file_queue(const struct file *file)
{
	struct pq_file *state = file->private_data;

	/* Pairs with the release in bind_file(). */
	return smp_load_acquire(&state->queue);
}

long pq_ioctl_dispatch(struct file *file, unsigned int cmd, unsigned long address);

int pq_file_init(void);
void pq_file_exit(void);

#endif /* _PQ_DEV_FILE_H */
