// SPDX-License-Identifier: GPL-2.0
/*
 * A pop cannot be undone: putting an item back would lose its place among equal
 * keys and its handle, and might need memory. So the pages that results go to
 * are pinned first, with no lock held, and only as much is done as they hold.
 * A pin never lasts across a wait for items or room.
 */
#include <linux/highmem.h>

#include "io.h"

/**
 * pq_pin_get() - Make sure of room for results.
 * @pin: To be passed to pq_pin_put(), unless this fails.
 * @to: The buffer, or %NULL to throw the results away.
 * @n: How many records are wanted: at least one, in at most %PQ_PIN_BYTES.
 * @size: The size of one. No record spans two segments of a user's vector.
 * @gup_flags: Zero, or %FOLL_NOFAULT to take only pages that are at hand.
 *
 * Return: How many records fit, at least one, or an error.
 */
ssize_t pq_pin_get(struct pq_pin *pin, struct iov_iter *to, size_t n, size_t size,
		   unsigned int gup_flags)
{
	size_t bytes = n * size;
	unsigned long start;
	int pinned;

	pin->to = to;
	pin->count = 0;
	if (!to)
		return n;
	/* The buffers registered with io_uring, say, are pinned already. */
	if (!user_backed_iter(to))
		return iov_iter_is_bvec(to) || iov_iter_is_kvec(to) ? n : -EINVAL;

	if (iter_is_ubuf(to)) {
		start = (unsigned long)to->ubuf + to->iov_offset;
	} else {
		iov_iter_advance(to, 0);	/* past empty segments */
		start = (unsigned long)iter_iov(to)->iov_base + to->iov_offset;
		bytes = min(bytes, iov_iter_single_seg_count(to));
		if (bytes < size)
			return -EINVAL;
	}

	pin->offset = offset_in_page(start);
	pinned = pin_user_pages_fast(start & PAGE_MASK, PFN_UP(pin->offset + bytes),
				     FOLL_WRITE | gup_flags, pin->pages);
	if (pinned <= 0)
		return pinned == -ENOMEM || pinned == -EINTR ? pinned : -EFAULT;
	pin->count = pinned;

	bytes = min_t(size_t, bytes, pinned * PAGE_SIZE - pin->offset);
	if (bytes < size) {
		pq_pin_put(pin, NULL, 0);
		return -EFAULT;
	}
	return bytes / size;
}

/* Writes @bytes of results, which may be none, and lets go of the pages. */
void pq_pin_put(struct pq_pin *pin, const void *data, size_t bytes)
{
	unsigned int used = 0;

	if (!pin->count) {
		if (pin->to)
			WARN_ON_ONCE(copy_to_iter(data, bytes, pin->to) != bytes);
		return;
	}

	iov_iter_advance(pin->to, bytes);
	for (size_t offset = pin->offset; bytes; offset = 0) {
		size_t part = min_t(size_t, bytes, PAGE_SIZE - offset);

		memcpy_to_page(pin->pages[used++], offset, data, part);
		data += part;
		bytes -= part;
	}
	unpin_user_pages_dirty_lock(pin->pages, used, true);
	unpin_user_pages(pin->pages + used, pin->count - used);
}
