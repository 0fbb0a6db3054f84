/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _PQ_DEV_IO_H
#define _PQ_DEV_IO_H

#include <linux/uio.h>

#include "devq.h"

/* Each does the whole records of its first buffer, and returns a count, or an error for none. */
ssize_t pq_io_insert(struct pq_devq *q, struct iov_iter *items, struct iov_iter *handles,
		     u64 timeout_ns);
ssize_t pq_io_pop(struct pq_devq *q, struct iov_iter *items, u64 limit, bool early,
		  u64 timeout_ns);
ssize_t pq_io_cancel(struct pq_devq *q, struct iov_iter *handles, struct iov_iter *done);
ssize_t pq_io_update(struct pq_devq *q, struct iov_iter *changes, struct iov_iter *done);

#endif /* _PQ_DEV_IO_H */
