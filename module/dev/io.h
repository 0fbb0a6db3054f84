/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _PQ_DEV_IO_H
#define _PQ_DEV_IO_H

#include <linux/mm.h>
#include <linux/sizes.h>
#include <linux/uio.h>

#include "devq.h"

#define PQ_PIN_BYTES SZ_128K

/* The next stretch of an output buffer, held so that writing to it cannot fail. */
struct pq_pin {
	struct iov_iter *to;
	unsigned int offset;	/* in the first page */
	unsigned int count;	/* of pages; none for kernel memory */
	struct page *pages[DIV_ROUND_UP(PQ_PIN_BYTES, PAGE_SIZE) + 1];
};

/* What a pop or a lease asks for. */
struct pq_pop_request {
	struct iov_iter *items;
	struct iov_iter *handles;	/* set for a lease, with room for as many as @items */
	u64 lease_ns;
	u64 limit;
	u64 timeout_ns;
	bool early;
};

/* pin.c */
ssize_t pq_pin_get(struct pq_pin *pin, struct iov_iter *to, size_t n, size_t size,
		   unsigned int gup_flags);
void pq_pin_put(struct pq_pin *pin, const void *data, size_t bytes);

/*
 * io.c. Each does the whole records of its first buffer, and returns a count, or
 * an error for none. Inserts, pops and leases stop at max_batch.
 */
ssize_t pq_io_insert(struct pq_devq *q, struct iov_iter *items, struct iov_iter *handles,
		     u64 timeout_ns);
ssize_t pq_io_pop(struct pq_devq *q, const struct pq_pop_request *request);
ssize_t pq_io_cancel(struct pq_devq *q, struct iov_iter *handles, struct iov_iter *done);
ssize_t pq_io_update(struct pq_devq *q, struct iov_iter *changes, struct iov_iter *done);

#endif /* _PQ_DEV_IO_H */
