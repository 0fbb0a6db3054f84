// SPDX-License-Identifier: GPL-2.0
/* /dev/pq and its file operations. */
#include <linux/miscdevice.h>
#include <linux/module.h>
#include <linux/slab.h>

#include "io.h"

static int pq_file_open(struct inode *inode, struct file *file)
{
	struct pq_file *state;

	/* With no access to check, a descriptor could attach to any queue. */
	if (!(file->f_mode & (FMODE_READ | FMODE_WRITE)))
		return -EINVAL;

	state = kzalloc(sizeof(*state), GFP_KERNEL_ACCOUNT);
	if (!state)
		return -ENOMEM;
	mutex_init(&state->bind_lock);
	file->private_data = state;
	file->f_mode |= FMODE_NOWAIT;
	return stream_open(inode, file);
}

static int pq_file_release(struct inode *inode, struct file *file)
{
	struct pq_file *state = file->private_data;

	if (state->queue)
		pq_names_put(state->queue);
	mutex_destroy(&state->bind_lock);
	kfree(state);
	return 0;
}

static ssize_t transfer(struct kiocb *iocb, struct iov_iter *iter, bool write)
{
	bool nowait = (iocb->ki_flags & IOCB_NOWAIT) || (iocb->ki_filp->f_flags & O_NONBLOCK);
	struct pq_wait_terms terms = { iocb->ki_filp, nowait ? PQ_NO_WAIT : PQ_FOREVER };
	struct pq_devq *q = pq_file_queue(iocb->ki_filp);
	size_t bytes = iov_iter_count(iter);
	ssize_t n;

	if (!q)
		return -ENOTCONN;
	if (bytes % sizeof(struct pq_item) && (write || bytes < sizeof(struct pq_item)))
		return -EINVAL;

	if (write) {
		n = pq_io_insert(q, iter, NULL, &terms);
	} else {
		struct pq_pop_request request = {
			.items = iter,
			.limit = U64_MAX,
			.terms = terms,
		};

		n = pq_io_pop(q, &request);
	}
	return n < 0 ? n : n * sizeof(struct pq_item);
}

static ssize_t pq_file_read(struct kiocb *iocb, struct iov_iter *to)
{
	return transfer(iocb, to, false);
}

static ssize_t pq_file_write(struct kiocb *iocb, struct iov_iter *from)
{
	return transfer(iocb, from, true);
}

static __poll_t pq_file_poll(struct file *file, poll_table *table)
{
	struct pq_devq *q = pq_file_queue(file);

	return q ? pq_wait_poll(q, file, table) : EPOLLERR;
}

static long pq_file_ioctl(struct file *file, unsigned int cmd, unsigned long address)
{
	return pq_ioctl_run(file, cmd, address, 0);
}

static const struct file_operations pq_file_operations = {
	.owner = THIS_MODULE,
	.open = pq_file_open,
	.release = pq_file_release,
	.read_iter = pq_file_read,
	.write_iter = pq_file_write,
	.poll = pq_file_poll,
	.unlocked_ioctl = pq_file_ioctl,
	.compat_ioctl = compat_ptr_ioctl,
};

static struct miscdevice pq_device = {
	.minor = MISC_DYNAMIC_MINOR,
	.name = "pq",
	.fops = &pq_file_operations,
};

int __init pq_file_init(void)
{
	pq_limits_init();
	return misc_register(&pq_device);
}

void pq_file_exit(void)
{
	misc_deregister(&pq_device);
	pq_names_exit();
}
