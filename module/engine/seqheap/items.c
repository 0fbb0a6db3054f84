// SPDX-License-Identifier: GPL-2.0
/*
 * The front of a sequence heap of items: insertion heap and deletion buffer.
 *
 *	->fresh:  [ binary heap ->   free   <- set aside, unsorted ]
 *	           0     ->heap_size        ->aside                m
 *
 * ->limit is the last key of the deletion buffer, ->front. A new key above it
 * cannot be popped before the next refill, so it is only set aside, and joins the
 * heap if a refill raises the limit past it. In a large queue few ever do.
 *
 * The deletion buffer is empty only if all groups are. The limit is U64_MAX then.
 */
#include <linux/minmax.h>

#include "internal.h"

void pq_seq_items_init(struct pq_seqheap *s)
{
	s->limit = U64_MAX;
	s->aside_min = U64_MAX;
	s->aside = s->run_size;
}

/* Puts @item in the hole at @i, or above. Returns how many entries it passed. */
static __always_inline unsigned int sift_up(struct pq_item *heap, size_t i, struct pq_item item)
{
	unsigned int passed = 0;

	for (; i && item.key < heap[(i - 1) / 2].key; i = (i - 1) / 2, passed++)
		heap[i] = heap[(i - 1) / 2];
	heap[i] = item;
	return passed;
}

static __always_inline void heap_insert(struct pq_seqheap *s, struct pq_item item)
{
	unsigned int moves = sift_up(s->fresh, s->heap_size++, item) + 1;

	s->e.moves += moves;
	s->compares += moves;
}

/* Bottom-up: the hole goes all the way down, and the last entry rises from there. */
static __always_inline void heap_pop(struct pq_seqheap *s)
{
	struct pq_item *heap = s->fresh;
	size_t n = --s->heap_size, i = 0, child;
	unsigned int moves = 1;

	for (; (child = 2 * i + 1) < n; i = child, moves++) {
		child += heap[child + 1].key < heap[child].key;
		heap[i] = heap[child];
	}
	moves += sift_up(heap, i, heap[n]);
	s->e.moves += moves;
	s->compares += moves;
}

/* Moves what the limit has passed from the items set aside to the heap. */
static void insert_aside_items(struct pq_seqheap *s)
{
	struct pq_item *item, *end = s->fresh + s->run_size;
	u64 least = U64_MAX, limit = s->limit;

	s->e.moves += s->run_size - s->aside;
	s->compares += 2 * (s->run_size - s->aside);
	for (item = s->fresh + s->aside; item != end; item++) {
		struct pq_item found = *item;

		if (likely(found.key > limit)) {
			least = min(least, found.key);
			continue;
		}
		*item = s->fresh[s->aside++];
		heap_insert(s, found);
	}
	s->aside_min = least;
}

/* Merges up to @n items from the groups to @out, until a buffer or a page runs out. */
static size_t merge_groups(struct pq_seqheap *s, struct pq_item *out, size_t n)
{
	struct pq_span in[2 * PQ_SEQ_LEVELS];
	unsigned long busy = s->busy, left;
	unsigned int ways = 0;

	for (left = busy; left; left &= left - 1) {
		struct pq_seq_group *g = &s->groups[__ffs(left)];

		if (!g->out.cur)
			pq_seq_group_merge(s, g, min(s->run_size, s->page_size));
		in[ways++] = g->out;
	}
	n = pq_merge(in, ways, out, n);
	s->e.moves += n + ways;
	s->compares += n * (ways - 1);

	for (left = busy, ways = 0; left; left &= left - 1) {
		struct pq_seq_group *g = &s->groups[__ffs(left)];
		unsigned int taken = in[ways++].cur - g->out.cur;

		pq_seq_out_drop(s, g, taken);
		pq_seq_group_shrink(s, g, taken);
	}
	return n;
}

static void refill(struct pq_seqheap *s)
{
	struct pq_item *items = s->front_items;
	size_t n = 0;

	while (n < s->front_size && s->busy)
		n += merge_groups(s, items + n, s->front_size - n);
	s->front = (struct pq_span){ items, items + n };
	s->limit = n ? items[n - 1].key : U64_MAX;
	s->until_step -= n;
	if (s->aside_min <= s->limit)
		insert_aside_items(s);
}

static void exchange(struct pq_seqheap *s, struct pq_span buffer)
{
	struct pq_span fresh = { s->fresh, s->fresh + s->run_size };
	size_t moves = pq_merge_exchange(buffer, fresh, s->scratch);

	s->e.moves += moves;
	/* If they overlap: a binary search in each, and the merge. */
	s->compares += 1 + (moves ? 2 * fls(s->run_size) + moves / 2 : 0);
}

/* Turns the full insertion heap into a run, but for what belongs in the buffers. */
static void flush(struct pq_seqheap *s)
{
	pq_seq_sort_fresh(s, s->run_size);
	exchange(s, s->front);
	exchange(s, s->groups[0].out);
	pq_seq_flush(s, s->run_size);

	s->heap_size = 0;
	pq_seq_items_init(s);
	if (s->front.cur == s->front.end)
		refill(s);
	else
		s->limit = s->front.end[-1].key;
}

static __always_inline void place(struct pq_seqheap *s, u64 key, u64 value)
{
	struct pq_item item = { .key = key, .value = value };

	s->e.size++;
	if (key <= s->limit) {
		heap_insert(s, item);
		return;
	}
	s->fresh[--s->aside] = item;
	s->aside_min = min(s->aside_min, key);
	s->e.moves++;
}

/* The rare cases are tail calls, so that the common ones save no registers. */
static noinline void flush_and_place(struct pq_seqheap *s, u64 key, u64 value)
{
	flush(s);
	place(s, key, value);
}

static __always_inline void insert(struct pq_seqheap *s, u64 key, u64 value)
{
	if (unlikely(s->heap_size == s->aside))
		flush_and_place(s, key, value);
	else
		place(s, key, value);
}

void pq_seq_insert(struct pq_engine *e, u64 key, u64 value)
{
	insert(pq_seq_of(e), key, value);
}

size_t pq_seq_insert_batch(struct pq_engine *e, const struct pq_item *items, size_t n,
			   unsigned long budget)
{
	unsigned long start = e->moves;
	size_t done = 0;

	do {
		insert(pq_seq_of(e), items[done].key, items[done].value);
	} while (++done < n && e->moves - start < budget);
	return done;
}

static __always_inline bool heap_is_first(const struct pq_seqheap *s)
{
	return s->heap_size && (s->front.cur == s->front.end || s->fresh->key <= s->front.cur->key);
}

struct pq_item pq_seq_peek(const struct pq_engine *e)
{
	const struct pq_seqheap *s = pq_seq_of(e);

	return heap_is_first(s) ? *s->fresh : *s->front.cur;
}

static noinline struct pq_item pop_and_refill(struct pq_seqheap *s)
{
	struct pq_item item = *s->front.cur;

	if (s->until_step <= 0)
		pq_seq_step(s);
	refill(s);
	return item;
}

static __always_inline struct pq_item pop(struct pq_engine *e)
{
	struct pq_seqheap *s = pq_seq_of(e);
	struct pq_item item;

	e->size--;
	if (heap_is_first(s)) {
		item = *s->fresh;
		heap_pop(s);
		return item;
	}
	e->moves++;
	if (unlikely(s->front.cur + 1 == s->front.end))
		return pop_and_refill(s);
	return *s->front.cur++;
}

struct pq_item pq_seq_pop(struct pq_engine *e)
{
	return pop(e);
}

size_t pq_seq_pop_batch(struct pq_engine *e, u64 limit, struct pq_item *items, size_t n,
			unsigned long budget)
{
	unsigned long start = e->moves;
	size_t done = 0;

	while (done < n && e->size && pq_seq_peek(e).key <= limit) {
		items[done++] = pop(e);
		if (e->moves - start >= budget)
			break;
	}
	return done;
}
