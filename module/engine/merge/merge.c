// SPDX-License-Identifier: GPL-2.0
/* Merges of a few arrays, whose cursors fit in registers. */
#include <linux/minmax.h>
#include <linux/string.h>

#include "merge.h"

static __always_inline struct pq_item *lesser(struct pq_item *a, struct pq_item *b)
{
	return pq_merge_select(b->key, a->key, b, a);
}

/* @ways is a constant from 2 to 4. The cursors beyond it are optimised away. */
static __always_inline size_t merge_few(struct pq_span *in, const unsigned int ways,
					struct pq_item *out, size_t n)
{
	struct pq_item *a = in[0].cur, *b = in[1].cur;
	struct pq_item *c = ways > 2 ? in[2].cur : NULL;
	struct pq_item *d = ways > 3 ? in[3].cur : NULL;
	size_t done = 0;

	do {
		struct pq_item *least = lesser(a, b);

		if (ways > 2)
			least = lesser(least, ways > 3 ? lesser(c, d) : c);
		out[done++] = *least;
		a += least == a;
		b += least == b;
		if (ways > 2)
			c += least == c;
		if (ways > 3)
			d += least == d;
	} while (done < n && a != in[0].end && b != in[1].end &&
		 (ways < 3 || c != in[2].end) && (ways < 4 || d != in[3].end));

	in[0].cur = a;
	in[1].cur = b;
	if (ways > 2)
		in[2].cur = c;
	if (ways > 3)
		in[3].cur = d;
	return done;
}

static size_t merge_many(struct pq_span *in, unsigned int ways, struct pq_item *out, size_t n)
{
	struct pq_span *least;
	size_t done = 0;
	unsigned int i;

	do {
		least = in;
		for (i = 1; i < ways; i++)
			if (in[i].cur->key < least->cur->key)
				least = &in[i];
		out[done++] = *least->cur++;
	} while (done < n && least->cur != least->end);
	return done;
}

/*
 * Merges spans, none of them empty, until one runs out or @out has @n items.
 * Advances the spans, and returns the number of items. The earlier span wins a tie.
 */
size_t pq_merge(struct pq_span *in, unsigned int ways, struct pq_item *out, size_t n)
{
	switch (ways) {
	case 1:
		n = min_t(size_t, n, in->end - in->cur);
		memcpy(out, in->cur, n * sizeof(*out));
		in->cur += n;
		return n;
	case 2:
		return merge_few(in, 2, out, n);
	case 3:
		return merge_few(in, 3, out, n);
	case 4:
		return merge_few(in, 4, out, n);
	default:
		return merge_many(in, ways, out, n);
	}
}
