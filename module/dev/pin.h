/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _PQ_DEV_PIN_H
#define _PQ_DEV_PIN_H

#include <linux/mm.h>
#include <linux/sizes.h>
#include <linux/uio.h>

#define PQ_PIN_BYTES SZ_128K

/* The next stretch of an output buffer, held so that writing to it cannot fail. */
struct pq_pin {
	struct iov_iter *to;
	unsigned int offset;	/* in the first page */
	unsigned int count;	/* of pages; none for kernel memory */
	struct page *pages[DIV_ROUND_UP(PQ_PIN_BYTES, PAGE_SIZE) + 1];
};

ssize_t pq_pin_get(struct pq_pin *pin, struct iov_iter *to, size_t n, size_t size);
void pq_pin_put(struct pq_pin *pin, const void *data, size_t bytes);

#endif /* _PQ_DEV_PIN_H */
