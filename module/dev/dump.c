// SPDX-License-Identifier: GPL-2.0
/* The file that PQ_IOC_SNAPSHOT returns. It does not refer to the queue, and may outlive it. */
#include <linux/anon_inodes.h>
#include <linux/module.h>
#include <linux/sched/signal.h>
#include <linux/slab.h>
#include <linux/uio.h>

#include "devq.h"

struct pq_dump {
	struct mutex lock;		/* guards the place in @snapshot */
	struct pq_snapshot *snapshot;
	struct pq_account *account;	/* the reader's */
};

static ssize_t copy_items(struct pq_snapshot *snapshot, struct iov_iter *to)
{
	const size_t record = sizeof(struct pq_item);
	const struct pq_item *items;
	size_t total = 0;

	do {
		size_t n = min(pq_snapshot_peek(snapshot, &items), iov_iter_count(to) / record);
		size_t bytes = copy_to_iter(items, n * record, to);

		iov_iter_revert(to, bytes % record);
		/* A copy may stop well before the fault, so only one of a single item tells. */
		if (bytes < record && n > 1) {
			bytes = copy_to_iter(items, record, to);
			iov_iter_revert(to, bytes % record);
		}
		pq_snapshot_advance(snapshot, bytes / record);
		total += bytes - bytes % record;
		if (!n)
			break;
		if (bytes < record)
			return total ?: -EFAULT;
		cond_resched();
	} while (!fatal_signal_pending(current));
	return total;
}

static ssize_t pq_dump_read(struct kiocb *iocb, struct iov_iter *to)
{
	struct pq_dump *dump = iocb->ki_filp->private_data;
	ssize_t ret;

	/* To return nothing would look like the end. */
	if (iov_iter_count(to) < sizeof(struct pq_item))
		return iov_iter_count(to) ? -EINVAL : 0;
	if (mutex_lock_killable(&dump->lock))
		return -EINTR;
	ret = copy_items(dump->snapshot, to);
	mutex_unlock(&dump->lock);
	return ret;
}

static void destroy(struct pq_dump *dump)
{
	pq_snapshot_destroy(dump->snapshot);
	pq_account_put(dump->account, false);
	mutex_destroy(&dump->lock);
	kfree(dump);
}

static int pq_dump_release(struct inode *inode, struct file *file)
{
	destroy(file->private_data);
	return 0;
}

static const struct file_operations pq_dump_operations = {
	.owner = THIS_MODULE,
	.read_iter = pq_dump_read,
	.release = pq_dump_release,
};

/* Returns a new descriptor. The caller pays for the copy, in its cgroup and its account. */
int pq_dump_open(struct pq_devq *q)
{
	struct pq_account *account = pq_account_get(false);
	struct pq_snapshot *snapshot;
	struct pq_dump *dump;
	int ret;

	if (IS_ERR(account))
		return PTR_ERR(account);
	dump = kzalloc(sizeof(*dump), PQ_DEVQ_GFP);
	if (!dump) {
		pq_account_put(account, false);
		return -ENOMEM;
	}
	mutex_init(&dump->lock);
	dump->account = account;

	snapshot = pq_snapshot_create(q->pq, pq_account_charge, account, PQ_DEVQ_GFP);
	ret = PTR_ERR_OR_ZERO(snapshot);
	if (!ret) {
		dump->snapshot = snapshot;
		ret = anon_inode_getfd("[pq-snapshot]", &pq_dump_operations, dump,
				       O_RDONLY | O_CLOEXEC);
	}
	if (ret < 0)
		destroy(dump);
	return ret;
}
