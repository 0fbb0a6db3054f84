// SPDX-License-Identifier: GPL-2.0
/*
 * Far items become leaves in steps, ahead of need.
 *
 * An item is dealt out at most FAR_TABLES times, copied once, and pays its share of
 * linking a leaf: under 17 moves in all. So FAR_RUSH_MOVES with each pop finish all
 * the work that there can be within a 128th as many pops as there are far items. The
 * near items never fall that low: the fewer they are, the faster the steps come.
 */
#include <linux/build_bug.h>
#include <linux/minmax.h>
#include <linux/prefetch.h>
#include <linux/string.h>

#include "engine/room.h"
#include "far.h"

static_assert(sizeof(struct trie_far) <= TRIE_BLOCK);
static_assert(FAR_WAYS * sizeof(void *) <= TRIE_BLOCK);
static_assert(sizeof(struct far_page) <= sizeof(struct pq_item));

/* Larger steps would be fewer, and each a longer stall. */
#define FAR_STEP_MOVES	256
#define FAR_RUSH_MOVES	2560

/* A new level begins a page for almost every item, and each misses the cache in turn. */
#define FAR_STEP_PAGES	12

/* Near items beyond their share. They cover the inserts that fill a page, and make no step. */
#define FAR_MARGIN	512

/* A level has just enough buckets that each gets so many pages, which fit in a leaf. */
#define FAR_FILL_PAGES	7

/* Wider levels would save more deals, and append to more lines than the cache keeps. */
#define FAR_MOST_BITS	8U

static noinline void add_page(struct trie *t, struct pq_item **tail, u32 *pages)
{
	struct far_page *page = pq_pool_get(&t->e.pool);

	page->prev = *tail ? far_page_of(*tail) : NULL;
	page->ahead = *tail ? page->prev->prev : NULL;
	*pages = *tail ? *pages + 1 : 1;
	*tail = far_first(page);
	prefetchw(t->e.pool.free);
}

/* Returns whether it began a page. */
static __always_inline bool append_overflow(struct trie *t, struct pq_item item)
{
	struct trie_far *far = t->far;
	bool full = trie_block_is_full(far->overflow);

	if (unlikely(full))
		add_page(t, &far->overflow, &far->overflow_pages);
	*far->overflow++ = item;
	far->largest = max(far->largest, item.key);
	return full;
}

static noinline void insert_in_overflow(struct trie *t, struct pq_item item)
{
	if (append_overflow(t, item))
		pq_trie_far_step(t, 1);
}

static noinline void insert_slowly(struct trie *t, struct pq_item item, struct pq_item **tail,
				   u32 *pages)
{
	add_page(t, tail, pages);
	*(*tail)++ = item;
	pq_trie_far_step(t, 1);
}

/* @key is above t->far_above. */
void pq_trie_far_insert(struct trie *t, u64 key, u64 value)
{
	struct pq_item item = { key, value }, **tail;
	struct trie_far *far = t->far;
	const struct far_level *level;
	unsigned long i;

	t->nr_far++;
	t->e.moves++;
	if (key > far->top || !far->depth)
		return insert_in_overflow(t, item);

	/* The first step is hard to predict, and further ones are rare. */
	level = far->level + (key <= far->level[0].bound);
	while (unlikely(key <= level->bound))
		level++;
	i = level->first + ((key - level->base) >> level->shift);
	tail = far_tail(far, i);
	if (unlikely(trie_block_is_full(*tail)))
		return insert_slowly(t, item, tail, far_pages(far, i));
	*(*tail)++ = item;
}

static void set_boundary(struct trie *t, u64 key)
{
	struct trie_far *far = t->far;

	t->boundary = key;
	/* The overflow can take the boundary's ties, which a level has no bucket for. */
	t->far_above = key - (key && !far->depth);
	if (far->depth)
		far->level[far->depth - 1].bound = key;
	else
		far->top = key;
}

/* The table after those that a level takes from @table on, for a digit of @bits. */
static unsigned int end_table(unsigned int table, unsigned int bits)
{
	return table + DIV_ROUND_UP(BIT(bits), FAR_WAYS);
}

/* The digit for @pages of keys that differ by up to @range. FAR_BITS always fits the tables. */
static unsigned int choose_bits(u64 range, u32 pages, unsigned int table)
{
	/* The first level lives long, and its buckets grow. */
	unsigned int bits = table ? fls((pages - 1) / FAR_FILL_PAGES) : FAR_MOST_BITS;

	bits = min(bits, FAR_MOST_BITS);
	while (end_table(table, bits) + DIV_ROUND_UP(fls64(range >> bits), FAR_BITS) > FAR_TABLES)
		bits += bits < FAR_BITS ? 1 : -1;
	return bits;
}

/* Makes a level, from @table on, for the source, whose keys lie from @base to @last. */
static void add_level(struct trie *t, u64 base, u64 last, u32 pages, unsigned int table)
{
	unsigned int bits = choose_bits(last - base, pages, table);
	struct trie_far *far = t->far;
	struct far_level *level = &far->level[far->depth];

	*level = (struct far_level){
		.bound = t->boundary,
		.base = base,
		.first = table * FAR_WAYS,
		.end_table = end_table(table, bits),
		.shift = fls64((last - base) >> bits),
	};
	for (; table < level->end_table; table++) {
		far->tails[table] = memset(pq_pool_get(&t->e.pool), 0, FAR_WAYS * sizeof(void *));
		far->pages[table] = pq_pool_get(&t->e.pool);
		t->e.moves += FAR_WAYS;
	}
	if (far->depth)
		level[-1].bound = last;
	else
		far->top = last;
	far->depth++;
	t->far_above = t->boundary;
	t->e.merges++;
}

static void drop_level(struct trie *t)
{
	struct far_level *level = &t->far->level[--t->far->depth];
	unsigned int table;

	for (table = level->first / FAR_WAYS; table < level->end_table; table++) {
		pq_pool_put(&t->e.pool, t->far->tails[table]);
		pq_pool_put(&t->e.pool, t->far->pages[table]);
	}
}

/* Frees the last page of a bucket, and returns its new tail. */
static struct pq_item *drop_page(struct trie *t, struct pq_item *tail)
{
	struct far_page *page = far_page_of(tail);

	tail = far_tail_before(page);
	pq_pool_put(&t->e.pool, page);
	return tail;
}

/* Deals the last page of the source out to the last level. Returns how many pages it began. */
static unsigned int deal_page(struct trie *t)
{
	const struct far_level *level = &t->far->level[t->far->depth - 1];
	const struct pq_item *end = t->far->source, *it = far_first(far_page_of(end));
	struct pq_item ***tables = &t->far->tails[level->first / FAR_WAYS];
	unsigned int shift = level->shift, begun = 0;
	u64 base = level->base;

	trie_prefetch_block(far_page_of(end)->ahead);
	t->e.moves += end - it;
	for (; it < end; it++) {
		unsigned long i = (it->key - base) >> shift;
		struct pq_item **tail = &tables[i / FAR_WAYS][i % FAR_WAYS];

		if (unlikely(trie_block_is_full(*tail))) {
			add_page(t, tail, far_pages(t->far, level->first + i));
			begun++;
		}
		*(*tail)++ = *it;
	}
	t->far->source = drop_page(t, t->far->source);
	return begun;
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
	t->far->source = drop_page(t, t->far->source);
}

/* Makes the source, of at most TRIE_PAGES @pages, the last leaf or the end of it. */
static void source_to_leaf(struct trie *t, unsigned int pages)
{
	struct pq_item *tail = t->far->source, *page[TRIE_PAGES];
	struct far_page *it = far_page_of(tail);
	unsigned int end = (pages - 1) * TRIE_PAGE + (tail - (struct pq_item *)it);
	unsigned int count = end - TRIE_HEADER - (pages - 1), p;
	struct trie_leaf *leaf;

	if (trie_nr_live(t->last) + count < trie_tight_fill(t).join) {
		while (t->far->source)
			copy_source_page(t);
		return;
	}

	for (p = pages; p--; it = it->prev) {
		prefetch(it->ahead);
		page[p] = (struct pq_item *)it;
	}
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
	u32 pages = far->overflow_pages;
	unsigned int table = 0;

	t->e.moves++;
	if (far->depth) {
		struct far_level *level = &far->level[far->depth - 1];
		u64 end = far->depth > 1 ? level[-1].bound : far->top;
		unsigned int i = level->next, final = (end - level->base) >> level->shift;

		while (i < final && !*far_tail(far, level->first + i))
			i++;
		base = level->base + ((u64)i << level->shift);
		last = i < final ? base + BIT_ULL(level->shift) - 1 : end;
		if (i)
			set_boundary(t, base - 1);
		far->source = *far_tail(far, level->first + i);
		pages = far->source ? *far_pages(far, level->first + i) : 0;
		table = level->end_table;
		level->next = i + 1;
		if (i == final)
			drop_level(t);
	} else {
		far->source = far->overflow;
		far->overflow = NULL;
	}

	far->ties = base == last;
	if (pages > TRIE_PAGES && !far->ties)
		return add_level(t, base, last, pages, table);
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
	bool rush = near_is_below(t, 7);
	unsigned long most = rush ? FAR_RUSH_MOVES : FAR_STEP_MOVES;
	unsigned int begun = 0;

	while (t->far && t->e.moves - start < most && (rush || begun < FAR_STEP_PAGES) &&
	       (near_is_below(t, 5) || t->e.size < FAR_STOP)) {
		if (!t->far->source)
			take_bucket(t);
		else if (t->far->ties)
			copy_source_page(t);
		else
			begun += deal_page(t);
		if (!t->nr_far)
			drop_far(t);
	}

	if (t->e.moves - start < most && t->e.size >= FAR_START && !near_is_below(t, 4) &&
	    !trie_has_batched(t) && !(t->far && (t->far->depth || t->far->source)))
		evict_leaf(t);
}

/* The tail of bucket @i, where the source and the overflow count as the last two. */
struct pq_item *pq_trie_far_bucket(const struct trie_far *far, unsigned int i)
{
	const struct far_level *level;

	for (level = far->level; level < far->level + far->depth; level++)
		if (i >= level->first + level->next && i < level->end_table * FAR_WAYS)
			return *far_tail(far, i);
	if (i == FAR_BUCKETS - 2)
		return far->source;
	return i == FAR_BUCKETS - 1 ? far->overflow : NULL;
}

void pq_trie_far_clear(struct trie *t, bool may_sleep)
{
	for (unsigned int i = 0; i < FAR_BUCKETS; i++) {
		struct pq_item *tail = pq_trie_far_bucket(t->far, i);

		while (tail) {
			tail = drop_page(t, tail);
			pq_engine_pause(may_sleep);
		}
	}
	t->nr_far = 0;
	drop_far(t);
}
