// SPDX-License-Identifier: GPL-2.0
/* The stack of sorted runs that new items wait in. */
#include <linux/minmax.h>
#include <linux/string.h>

#include "runs.h"

/* A single item is sorted into a last run shorter than this, to save tiny merges. */
#define SHORT_RUN 16

/* Where a run above the first @depth may start. */
static struct pq_item *end_of(const struct par_runs *runs, unsigned int depth)
{
	return depth ? runs->run[depth - 1].end : runs->items;
}

static void merge_last_two(struct par_runs *runs)
{
	struct pq_span *run = &runs->run[--runs->depth - 1];
	size_t n = pq_merge_pair(run[0], run[1], runs->spare);

	runs->moves += n;
	if (runs->depth == 1) {
		swap(runs->items, runs->spare);
		*run = pq_span_of(runs->items, n);
	} else {
		*run = pq_span_of(run[-1].end, n);
		memcpy(run->cur, runs->spare, n * sizeof(*run->cur));
		runs->moves += n;
	}
}

static void merge_all(struct par_runs *runs)
{
	while (runs->depth > 1)
		merge_last_two(runs);
}

/* Moves the items, as one run, to the start of @items, which may be their array now. */
void pq_par_runs_relocate(struct par_runs *runs, struct pq_item *items, struct pq_item *spare,
			  u32 capacity)
{
	merge_all(runs);
	if (runs->depth && runs->run[0].cur != items) {
		memmove(items, runs->run[0].cur, runs->count * sizeof(*items));
		runs->run[0] = pq_span_of(items, runs->count);
		runs->moves += runs->count;
	}
	runs->items = items;
	runs->spare = spare;
	runs->capacity = capacity;
}

static void sort_into(struct par_runs *runs, struct pq_span *run, struct pq_item item)
{
	struct pq_item *hole = run->end++;

	for (; hole != run->cur && item.key < hole[-1].key; hole--)
		*hole = hole[-1];
	*hole = item;
	runs->moves += run->end - hole;
}

static void append_run(struct par_runs *runs, const struct pq_item *items, u32 n)
{
	struct pq_item *start = end_of(runs, runs->depth);

	memcpy(start, items, n * sizeof(*items));
	runs->moves += n;
	if (!pq_merge_is_sorted(start, n))
		runs->moves += n * pq_merge_sort(start, runs->spare, n);
	runs->run[runs->depth++] = pq_span_of(start, n);
}

static bool should_merge(const struct par_runs *runs)
{
	const struct pq_span *end = runs->run + runs->depth;

	if (runs->depth < 2)
		return false;
	return runs->depth == PAR_MAX_RUNS || pq_span_length(end[-2]) < 2 * pq_span_length(end[-1]);
}

/* Inserts @n > 0 items, which must fit. It is quicker if they are sorted. */
void pq_par_runs_insert(struct par_runs *runs, const struct pq_item *items, u32 n)
{
	if (n > runs->items + runs->capacity - end_of(runs, runs->depth)) {
		merge_all(runs);
		pq_par_runs_relocate(runs, runs->items, runs->spare, runs->capacity);
	}
	runs->count += n;
	if (n == 1 && runs->depth && pq_span_length(runs->run[runs->depth - 1]) < SHORT_RUN) {
		sort_into(runs, &runs->run[runs->depth - 1], *items);
		if (pq_span_length(runs->run[runs->depth - 1]) < SHORT_RUN)
			return;
	} else {
		append_run(runs, items, n);
	}
	while (should_merge(runs))
		merge_last_two(runs);
}

/* Drops the first @n items of a run. */
void pq_par_runs_drop_first(struct par_runs *runs, unsigned int run, u32 n)
{
	runs->count -= n;
	runs->run[run].cur += n;
	if (pq_span_length(runs->run[run]))
		return;
	for (runs->depth--; run < runs->depth; run++)
		runs->run[run] = runs->run[run + 1];
}

/* Removes the @n largest items. They stay where they are until the next call. */
struct pq_span pq_par_runs_remove_largest(struct par_runs *runs, u32 n)
{
	merge_all(runs);
	runs->run[0].end -= n;
	runs->count -= n;
	runs->depth = !!runs->count;
	return pq_span_of(runs->run[0].end, n);
}
