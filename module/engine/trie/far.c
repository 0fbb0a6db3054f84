// SPDX-License-Identifier: GPL-2.0
/*
 * Far items become leaves in steps, ahead of need.
 *
 * An item is dealt out at most FAR_LEVELS times, copied once, and pays its share of
 * linking a leaf: under 17 moves in all. So FAR_RUSH_MOVES with each pop finish all
 * the work that there can be within a 128th as many pops as there are far items. The
 * near items never fall that low: the fewer they are, the faster the steps come.
 */
#include <linux/build_bug.h>
#include <linux/cache.h>
#include <linux/minmax.h>
#include <linux/prefetch.h>
#include <linux/sched.h>
#include <linux/string.h>

#include "engine/room.h"
#include "far.h"

static_assert(sizeof(struct trie_far) <= TRIE_BLOCK);
static_assert(FAR_WAYS * sizeof(void *) <= TRIE_BLOCK);
static_assert(sizeof(struct far_page) <= sizeof(struct pq_item));

/* Larger steps would be fewer, and each a longer stall. */
#define FAR_STEP_MOVES	256
#define FAR_RUSH_MOVES	2560

/* Near items beyond their share. They cover the inserts that fill a page, and make no step. */
#define FAR_MARGIN	512

/* A level has just enough buckets that each gets so many pages, which fit in a leaf. */
#define FAR_FILL_PAGES	6

/* A bucket's "before" is the page before its last, plus how many pages it has, up to this. */
#define FAR_MAX_COUNT	(TRIE_BLOCK - 1)

static noinline void add_page(struct trie *t, struct pq_item **tail, unsigned long *before)
{
	struct far_page *page = pq_pool_get(&t->e.pool);
	unsigned long count = *tail ? *before % TRIE_BLOCK : 0;

	page->prev = *tail ? far_page_of(*tail) : NULL;
	page->ahead = *tail ? (struct far_page *)(*before - count) : NULL;
	*before = (unsigned long)page->prev + min(count + 1, FAR_MAX_COUNT);
	*tail = far_first(page);
	prefetchw(t->e.pool.free);
}

static __always_inline void append(struct pq_item **tail, struct pq_item item)
{
	struct pq_item *it = (*tail)++;

	*it = item;
	prefetchw((void *)((unsigned long)it + L1_CACHE_BYTES));
}

static void append_overflow(struct trie *t, struct pq_item item)
{
	struct trie_far *far = t->far;

	if (trie_block_is_full(far->overflow))
		add_page(t, &far->overflow, &far->overflow_before);
	append(&far->overflow, item);
	far->largest = max(far->largest, item.key);
}

static noinline void insert_slowly(struct trie *t, struct pq_item **tail, unsigned long *before,
				   struct pq_item item)
{
	add_page(t, tail, before);
	append(tail, item);
	pq_trie_far_step(t, 1);
}

/* @key is above t->far_above. */
void pq_trie_far_insert(struct trie *t, u64 key, u64 value)
{
	struct trie_far *far = t->far;
	struct pq_item **tail = &far->overflow;
	unsigned long *before = &far->overflow_before;

	t->nr_far++;
	t->e.moves++;
	if (key > far->top || !far->depth) {
		far->largest = max(far->largest, key);
	} else {
		const struct far_level *level = far->level;
		unsigned long i;

		while (key <= level->floor)
			level++;
		i = (key - level->base) >> level->shift;
		tail = &level->tail[i];
		before = &level->before[i];
	}
	if (unlikely(trie_block_is_full(*tail)))
		insert_slowly(t, tail, before, (struct pq_item){ key, value });
	else
		append(tail, (struct pq_item){ key, value });
}

static void set_boundary(struct trie *t, u64 key)
{
	struct trie_far *far = t->far;

	t->boundary = key;
	/* The overflow can take the boundary's ties, which a level has no bucket for. */
	t->far_above = key - (key && !far->depth);
	if (far->depth)
		far->level[far->depth - 1].floor = key;
	else
		far->top = key;
}

/* Makes a level for the source, whose keys lie from @base to @last. */
static void add_level(struct trie *t, u64 base, u64 last, unsigned int pages, unsigned int deals)
{
	struct trie_far *far = t->far;
	struct far_level *level = &far->level[far->depth];
	unsigned int bits = min(FAR_BITS, fls((pages - 1) / FAR_FILL_PAGES));

	/* The first level lives long, and its buckets grow. */
	if (!deals++ || deals + DIV_ROUND_UP(fls64((last - base) >> bits), FAR_BITS) > FAR_LEVELS)
		bits = FAR_BITS;
	*level = (struct far_level){
		.floor = t->boundary,
		.base = base,
		.tail = pq_pool_get(&t->e.pool),
		.before = pq_pool_get(&t->e.pool),
		.shift = fls64((last - base) >> bits),
		.deals = deals,
	};
	memset(level->tail, 0, FAR_WAYS * sizeof(*level->tail));
	if (far->depth)
		level[-1].floor = last;
	else
		far->top = last;
	far->depth++;
	t->far_above = t->boundary;
	t->e.merges++;
}

static void drop_level(struct trie *t)
{
	struct far_level *level = &t->far->level[--t->far->depth];

	pq_pool_put(&t->e.pool, level->tail);
	pq_pool_put(&t->e.pool, level->before);
}

static void drop_source_page(struct trie *t)
{
	struct far_page *page = far_page_of(t->far->source);

	t->far->source = far_tail_before(page);
	pq_pool_put(&t->e.pool, page);
}

/* Deals the last page of the source out to the last level. */
static void deal_page(struct trie *t)
{
	const struct far_level *level = &t->far->level[t->far->depth - 1];
	const struct pq_item *end = t->far->source, *it = far_first(far_page_of(end));
	struct pq_item **tails = level->tail;
	unsigned int shift = level->shift;
	u64 base = level->base;

	trie_prefetch_block(far_page_of(end)->ahead);
	t->e.moves += end - it;
	for (; it < end; it++) {
		unsigned long i = (it->key - base) >> shift;

		if (unlikely(trie_block_is_full(tails[i])))
			add_page(t, &tails[i], &level->before[i]);
		append(&tails[i], *it);
	}
	drop_source_page(t);
}

/* Copies the last page of the source to the last leaf, or to a new one. */
static void copy_source_page(struct trie *t)
{
	const struct pq_item *end = t->far->source, *it = far_first(far_page_of(end));
	const struct pq_item *page = (void *)far_page_of(end);

	if (t->last->end + (end - it) > TRIE_SLOTS)
		pq_trie_add_leaf(t, t->boundary);
	pq_trie_copy_entries(t, t->last, page, U32_MAX >> (TRIE_PAGE - (end - it)) << (it - page));
	t->nr_far -= end - it;
	drop_source_page(t);
}

/* Makes the source, of at most TRIE_PAGES @pages, the last leaf or the end of it. */
static void source_to_leaf(struct trie *t, unsigned int pages)
{
	struct pq_item *tail = t->far->source, *page[TRIE_PAGES];
	struct far_page *it = far_page_of(tail);
	unsigned int end = (pages - 1) * TRIE_PAGE + (tail - (struct pq_item *)it);
	unsigned int count = end - TRIE_HEADER - (pages - 1), p;
	struct trie_leaf *leaf;

	if (trie_nr_live(t->last) + count < TRIE_FILL_ITEMS.join) {
		while (t->far->source)
			copy_source_page(t);
		return;
	}

	for (p = pages; p--; it = it->prev)
		page[p] = (struct pq_item *)it;
	leaf = (struct trie_leaf *)page[0];
	pq_trie_clear_leaf(leaf);
	for (p = 1; p < pages; p++) {
		leaf->page[p] = page[p];
		trie_make_hole(leaf, p * TRIE_PAGE);
	}
	leaf->tail = tail;
	leaf->end = end;
	leaf->low = t->boundary;
	pq_trie_link(t, t->last, leaf);
	t->nr_far -= count;
	t->far->source = NULL;
}

/* Starts on the first bucket. One that is short, or has only one key, needs no dealing. */
static void take_bucket(struct trie *t)
{
	struct trie_far *far = t->far;
	u64 base = t->boundary, last = far->largest;
	unsigned int pages = far->overflow_before % TRIE_BLOCK;
	unsigned int deals = 0;

	t->e.moves++;
	if (far->depth) {
		struct far_level *level = &far->level[far->depth - 1];
		u64 end = far->depth > 1 ? level[-1].floor : far->top;
		unsigned int i = level->next, final = (end - level->base) >> level->shift;

		while (i < final && !level->tail[i])
			i++;
		base = level->base + ((u64)i << level->shift);
		last = i < final ? base + BIT_ULL(level->shift) - 1 : end;
		if (i)
			set_boundary(t, base - 1);
		far->source = level->tail[i];
		pages = far->source ? level->before[i] % TRIE_BLOCK : 0;
		deals = level->deals;
		level->next = i + 1;
		if (i == final)
			drop_level(t);
	} else {
		far->source = far->overflow;
		far->overflow = NULL;
	}

	far->ties = base == last;
	if (pages > TRIE_PAGES && !far->ties)
		return add_level(t, base, last, pages, deals);
	if (pages && pages <= TRIE_PAGES)
		source_to_leaf(t, pages);
	set_boundary(t, last);
}

/* Moves the last leaf to the overflow. There is no level, and the batch is empty. */
static void evict_leaf(struct trie *t)
{
	struct trie_leaf *leaf = t->last;
	struct trie_walk walk = { leaf };
	const struct pq_item *it;

	if (!t->far) {
		t->far = pq_pool_get(&t->e.pool);
		memset(t->far, 0, offsetof(struct trie_far, level));
	}
	while ((it = trie_walk_next(&walk)))
		append_overflow(t, *it);
	t->e.moves += trie_nr_live(leaf);
	t->nr_far += trie_nr_live(leaf);
	set_boundary(t, leaf->low);
	pq_trie_free_leaf(t, leaf);
}

static void drop_far(struct trie *t)
{
	while (t->far->depth)
		drop_level(t);
	pq_pool_put(&t->e.pool, t->far);
	t->far = NULL;
	t->boundary = U64_MAX;
	t->far_above = U64_MAX;
	pq_room_request_trim(&t->e);
}

/* Whether the near items are fewer than the far ones over 2^@shift, and the margin. */
static bool near_is_below(const struct trie *t, unsigned int shift)
{
	return t->e.size < t->nr_far + (t->nr_far >> shift) + FAR_MARGIN;
}

/* Whether every pop has to make a step. */
bool pq_trie_far_is_behind(const struct trie *t)
{
	return near_is_below(t, 6) || t->e.size < FAR_STOP;
}

/* Works on the far part of a queue of items, if that is due, in an operation of @spent moves. */
void pq_trie_far_step(struct trie *t, unsigned long spent)
{
	unsigned long start = t->e.moves - spent;
	unsigned long most = near_is_below(t, 7) ? FAR_RUSH_MOVES : FAR_STEP_MOVES;

	while (t->far && t->e.moves - start < most &&
	       (near_is_below(t, 5) || t->e.size < FAR_STOP)) {
		if (!t->far->source)
			take_bucket(t);
		else if (t->far->ties)
			copy_source_page(t);
		else
			deal_page(t);
		if (!t->nr_far)
			drop_far(t);
	}

	if (t->e.moves - start < most && t->e.size >= FAR_START && !near_is_below(t, 4) &&
	    !trie_has_batched(t) && !(t->far && (t->far->depth || t->far->source)))
		evict_leaf(t);
}

static void destroy_bucket(struct trie *t, struct pq_item *tail, pq_item_fn fn, void *data)
{
	for (t->far->source = tail; t->far->source; drop_source_page(t)) {
		struct pq_item *it = far_first(far_page_of(t->far->source));

		while (fn && it < t->far->source)
			fn(it++, data);
		cond_resched();
	}
}

void pq_trie_far_destroy(struct trie *t, pq_item_fn fn, void *data)
{
	struct trie_far *far = t->far;
	unsigned int depth, i;

	destroy_bucket(t, far->source, fn, data);
	destroy_bucket(t, far->overflow, fn, data);
	for (depth = 0; depth < far->depth; depth++)
		for (i = far->level[depth].next; i < FAR_WAYS; i++)
			destroy_bucket(t, far->level[depth].tail[i], fn, data);
	drop_far(t);
}
