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
	struct iov_iter *attempts;	/* likewise, if the lease asks for them */
	u64 lease_ns;
	u64 limit;
	struct pq_wait_terms terms;
	bool early;
};

enum pq_edit_kind { PQ_EDIT_CANCEL, PQ_EDIT_WITHDRAW, PQ_EDIT_UPDATE };

/* pin.c */
ssize_t pq_pin_get(struct pq_pin *pin, struct iov_iter *to, size_t n, size_t size,
		   unsigned int gup_flags);
void pq_pin_put(struct pq_pin *pin, const void *data, size_t bytes);

/*
 * io.c. Each does the whole records of its first buffer, and returns a count, or
 * an error for none. Inserts, pops and leases stop at max_batch.
 */
ssize_t pq_io_insert(struct pq_devq *q, struct iov_iter *items, struct iov_iter *handles,
		     const struct pq_wait_terms *terms);
ssize_t pq_io_pop(struct pq_devq *q, const struct pq_pop_request *request);
ssize_t pq_io_edit(struct pq_devq *q, enum pq_edit_kind kind, struct iov_iter *entries,
		   struct iov_iter *flags);

#endif /* _PQ_DEV_IO_H */
