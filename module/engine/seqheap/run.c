// SPDX-License-Identifier: GPL-2.0
/* The sequence heap's runs: sorted lists of pages. */
#include <linux/minmax.h>
#include <linux/prefetch.h>
#include <linux/string.h>

#include "engine/room.h"
#include "internal.h"

/* Pages that are evened out together after a deletion. */
#define WINDOW 3

/*
 * How much further into its page each new run starts. A merge reads its runs at
 * about the same rate, and with one start they would share a few cache sets.
 */
#define STAGGER_ITEMS 11

static struct pq_span span_of(struct pq_seq_page *page)
{
	return (struct pq_span){ page->items, page->items + page->count };
}

static struct pq_seq_page *new_page(struct pq_seqheap *s, struct pq_seq_page *prev, u64 stamp)
{
	struct pq_seq_page *page = pq_pool_get(&s->e.pool);

	prefetchw(s->e.pool.free);
	page->next = NULL;
	page->prev = prev;
	page->stamp = stamp;
	page->count = 0;
	if (prev)
		prev->next = page;
	return page;
}

/* Counts the @n entries that were written behind the page's last. */
static void commit_entries(struct pq_seqheap *s, struct pq_seq_page *page, unsigned int n)
{
	unsigned int i;

	if (s->e.nodes)
		for (i = 0; i < n; i++)
			pq_seq_node(&page->items[page->count + i])->pos = (unsigned long)page;
	page->count += n;
}

static void append(struct pq_seqheap *s, struct pq_seq_page *page, const struct pq_item *items,
		   unsigned int n)
{
	memcpy(page->items + page->count, items, n * sizeof(*items));
	commit_entries(s, page, n);
	s->e.moves += n;
}

/* Frees the run's first page, of which nothing is left. */
void pq_seq_run_drop_page(struct pq_seqheap *s, struct pq_span *run)
{
	struct pq_seq_page *page = pq_seq_page_of(s, run->end - 1), *next = page->next;

	pq_pool_put(&s->e.pool, page);
	pq_room_note_freed(&s->e);
	if (!next) {
		*run = (struct pq_span){};
		return;
	}
	next->prev = NULL;
	*run = span_of(next);

	/* No hardware prefetcher can guess where the list goes on. */
	if (next->next) {
		prefetch(next->next);
		prefetch(next->next->items + 4);
		prefetch(next->next->items + 8);
	}
}

/* Free space at the end of @g->out. The caller must write at least one item. */
struct pq_span pq_seq_out_space(struct pq_seqheap *s, struct pq_seq_group *g)
{
	struct pq_seq_page *page = g->out_last;

	if (!page || page->count == s->page_size) {
		page = new_page(s, page, g->stamp);
		g->out_last = page;
		if (!page->prev)
			g->out = span_of(page);
	}
	return (struct pq_span){ page->items + page->count, page->items + s->page_size };
}

void pq_seq_out_commit(struct pq_seqheap *s, struct pq_seq_group *g, unsigned int n)
{
	commit_entries(s, g->out_last, n);
	if (!g->out_last->prev)
		g->out.end += n;
}

/* Drops @n items, all in its first page, from @g->out. */
void pq_seq_out_drop(struct pq_seqheap *s, struct pq_seq_group *g, unsigned int n)
{
	g->out.cur += n;
	if (g->out.cur != g->out.end)
		return;
	pq_seq_run_drop_page(s, &g->out);
	if (!g->out.cur)
		g->out_last = NULL;
}

/* Copies @n > 0 sorted items to a new run. */
struct pq_span pq_seq_run_make(struct pq_seqheap *s, const struct pq_item *items, unsigned int n)
{
	struct pq_seq_page *first = new_page(s, NULL, s->stamp), *page = first;
	unsigned int skip = (u32)s->stamp * STAGGER_ITEMS % s->page_size;

	first->count = skip;
	for (;; page = new_page(s, page, s->stamp)) {
		unsigned int some = min(n, s->page_size - page->count);

		append(s, page, items, some);
		items += some;
		n -= some;
		if (!n)
			return (struct pq_span){ first->items + skip, first->items + first->count };
	}
}

/* Copies @items to the front of a run that is not empty. Not for nodes. */
void pq_seq_run_prepend(struct pq_seqheap *s, struct pq_span *run, struct pq_span items)
{
	struct pq_seq_page *page = pq_seq_page_of(s, run->cur);

	s->e.moves += items.end - items.cur;
	while (items.end != items.cur) {
		if (run->cur == page->items) {
			page->prev = new_page(s, NULL, page->stamp);
			page->prev->next = page;
			page = page->prev;
			page->count = s->page_size;
			run->end = page->items + page->count;
			run->cur = run->end;
		}
		*--run->cur = *--items.end;
	}
}

void pq_seq_run_free(struct pq_seqheap *s, struct pq_span run, bool may_sleep)
{
	while (run.cur) {
		pq_seq_run_drop_page(s, &run);
		pq_engine_pause(may_sleep);
	}
}

/* @page is not its run's first. */
static void unlink_page(struct pq_seqheap *s, struct pq_seq_group *g, struct pq_seq_page *page)
{
	page->prev->next = page->next;
	if (page->next)
		page->next->prev = page->prev;
	if (g->out_last == page)
		g->out_last = page->prev;
	pq_pool_put(&s->e.pool, page);
}

/* Lengthens @page to @count entries, or as far as the rest of its run allows. */
static void fill_from_next(struct pq_seqheap *s, struct pq_seq_group *g, struct pq_seq_page *page,
			   unsigned int count)
{
	while (page->count < count && page->next) {
		struct pq_seq_page *next = page->next;
		unsigned int n = min(count - page->count, next->count);

		append(s, page, next->items, n);
		next->count -= n;
		memmove(next->items, next->items + n, next->count * sizeof(*next->items));
		s->e.moves += next->count;
		if (!next->count)
			unlink_page(s, g, next);
	}
}

/*
 * @page has one entry too few. If it and the next two fit in two pages, they
 * become two, as three times ->page_least is well above twice that. Otherwise
 * the three have over 2/3 of a page each to share. The run's last page needs none.
 */
static void even_out(struct pq_seqheap *s, struct pq_seq_group *g, struct pq_seq_page *page)
{
	struct pq_seq_page *p = page;
	unsigned int total = 0, pages, share;

	for (pages = 0; pages < WINDOW && p; pages++, p = p->next)
		total += p->count;
	pages = total > (WINDOW - 1) * s->page_size ? WINDOW : WINDOW - 1;
	share = max(total / pages, s->page_least);

	/* A page that is above its share keeps the surplus, so the last may need less. */
	fill_from_next(s, g, page, share);
	total -= page->count;
	page = page->next;
	if (page)
		fill_from_next(s, g, page, pages == WINDOW ? share : total);
}

/*
 * Removes the entry of @node, which is in @g. If its page is the first of a run,
 * @run must be that run, and else NULL. Returns whether it was the run's first entry.
 */
bool pq_seq_run_delete(struct pq_seqheap *s, struct pq_seq_group *g, struct pq_span *run,
		       struct pq_node *node)
{
	struct pq_seq_page *page = (struct pq_seq_page *)(unsigned long)node->pos;
	struct pq_item *last = page->items + page->count - 1, *entry = last;
	struct pq_item carried = *last;

	/* Search and close the gap in one pass. The entries keep their page, and so their pos. */
	while (pq_seq_node(&carried) != node) {
		entry--;
		swap(carried, *entry);
	}
	s->e.moves += last - entry + 1;

	if (run && run->cur == last) {
		if (g->out_last == page)
			g->out_last = NULL;
		pq_seq_run_drop_page(s, run);
		return true;
	}
	page->count--;
	if (run) {
		run->end--;
		return entry == run->cur;
	}
	if (!page->count)
		unlink_page(s, g, page);
	else if (page->count < s->page_least && page->next)
		even_out(s, g, page);
	return false;
}
