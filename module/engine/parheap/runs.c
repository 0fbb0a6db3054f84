// SPDX-License-Identifier: GPL-2.0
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
	size_t n = pq_par_merge(run[0], run[1], runs->spare);

	runs->moves += n;
	if (runs->depth == 1) {
		swap(runs->items, runs->spare);
		*run = par_span(runs->items, n);
	} else {
		*run = par_span(run[-1].end, n);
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
void pq_par_runs_house(struct par_runs *runs, struct pq_item *items, struct pq_item *spare,
		       u32 capacity)
{
	merge_all(runs);
	if (runs->depth && runs->run[0].cur != items) {
		memmove(items, runs->run[0].cur, runs->count * sizeof(*items));
		runs->run[0] = par_span(items, runs->count);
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

static void push(struct par_runs *runs, const struct pq_item *items, u32 n)
{
	struct pq_item *start = end_of(runs, runs->depth);

	memcpy(start, items, n * sizeof(*items));
	runs->moves += n;
	if (!pq_par_sorted(start, n))
		runs->moves += n * pq_merge_sort(start, runs->spare, n);
	runs->run[runs->depth++] = par_span(start, n);
}

static bool should_merge(const struct par_runs *runs)
{
	const struct pq_span *end = runs->run + runs->depth;

	if (runs->depth < 2)
		return false;
	return runs->depth == PAR_MAX_RUNS || par_length(end[-2]) < 2 * par_length(end[-1]);
}

/* Adds @n > 0 items, which must fit. It is quicker if they are sorted. */
void pq_par_runs_add(struct par_runs *runs, const struct pq_item *items, u32 n)
{
	if (n > runs->items + runs->capacity - end_of(runs, runs->depth)) {
		merge_all(runs);
		pq_par_runs_house(runs, runs->items, runs->spare, runs->capacity);
	}
	runs->count += n;
	if (n == 1 && runs->depth && par_length(runs->run[runs->depth - 1]) < SHORT_RUN) {
		sort_into(runs, &runs->run[runs->depth - 1], *items);
		if (par_length(runs->run[runs->depth - 1]) < SHORT_RUN)
			return;
	} else {
		push(runs, items, n);
	}
	while (should_merge(runs))
		merge_last_two(runs);
}

/* Drops the first @n items of a run. */
void pq_par_runs_taken(struct par_runs *runs, unsigned int run, u32 n)
{
	runs->count -= n;
	runs->run[run].cur += n;
	if (par_length(runs->run[run]))
		return;
	for (runs->depth--; run < runs->depth; run++)
		runs->run[run] = runs->run[run + 1];
}

/* Removes the @n largest items. They stay where they are until the next call. */
struct pq_span pq_par_runs_take_largest(struct par_runs *runs, u32 n)
{
	merge_all(runs);
	runs->run[0].end -= n;
	runs->count -= n;
	runs->depth = !!runs->count;
	return par_span(runs->run[0].end, n);
}

const char *pq_par_runs_check(const struct par_runs *runs)
{
	size_t count = 0;
	unsigned int i;

	for (i = 0; i < runs->depth; i++) {
		struct pq_span run = runs->run[i];

		if (run.cur < end_of(runs, i) || run.end <= run.cur ||
		    run.end > runs->items + runs->capacity)
			return "a run is empty or out of place";
		if (!pq_par_sorted(run.cur, par_length(run)))
			return "a run is not sorted";
		count += par_length(run);
	}
	return count == runs->count ? NULL : "the runs' count is wrong";
}
