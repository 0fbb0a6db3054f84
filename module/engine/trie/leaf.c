// SPDX-License-Identifier: GPL-2.0
/* Leaves: they grow a page at a time, close their holes, split and join. */
#include <linux/build_bug.h>
#include <linux/minmax.h>
#include <linux/prefetch.h>
#include <linux/string.h>

#include "guide.h"

static_assert(sizeof(struct trie_leaf) <= TRIE_HEADER * sizeof(struct pq_item));
static_assert(TRIE_PAGE * sizeof(struct pq_item) == TRIE_BLOCK && 2 * TRIE_SLOTS <= TRIE_BLOCK);
static_assert(TRIE_SPLIT + TRIE_SPILL <= TRIE_LEAF_MAX);

/* A split by sample leaves at least half of these on each side. */
#define SAMPLES 9

void pq_trie_clear_leaf(struct trie_leaf *leaf)
{
	leaf->page[0] = (struct pq_item *)leaf;
	leaf->tail = leaf->page[0] + TRIE_HEADER;
	leaf->end = TRIE_HEADER;
	leaf->nr_holes = 0;
	leaf->floor = TRIE_SLOTS;
	memset(leaf->holes, 0, sizeof(leaf->holes));
	leaf->holes[0] = BIT(TRIE_HEADER) - 1;
}

void pq_trie_create_first(struct trie *t)
{
	t->order = pq_pool_get(&t->e.pool);
	t->first = pq_pool_get(&t->e.pool);
	t->last = t->first;
	t->root = &t->first->child;
	*t->first = (struct trie_leaf){};
	pq_trie_clear_leaf(t->first);
}

/* Puts an empty leaf behind the last, for the caller to fill. */
void pq_trie_add_leaf(struct trie *t, u64 low)
{
	struct trie_leaf *leaf = pq_pool_get(&t->e.pool);

	pq_trie_clear_leaf(leaf);
	leaf->low = low;
	t->last->floor = TRIE_SLOTS;
	pq_trie_link(t, t->last, leaf);
}

void pq_trie_free_leaf(struct trie *t, struct trie_leaf *leaf)
{
	unsigned int p = trie_pages(leaf);

	if (leaf == t->first)
		t->sorted_end = 0;
	if (leaf->child.parent) {
		pq_trie_unlink(t, leaf);
	} else {
		pq_pool_put(&t->e.pool, t->order);
		pq_trie_free_batch(t);
		pq_trie_guide_free(t);
		t->root = NULL;
		t->first = NULL;
		t->last = NULL;
	}
	while (p--)
		pq_pool_put(&t->e.pool, leaf->page[p]);
}

/* Call before the first leaf's entries are counted or moved. */
void pq_trie_forget_order(struct trie *t)
{
	if (!t->sorted_end)
		return;
	trie_mark_taken(t, t->first);
	t->e.moves += t->taken;
	t->sorted_end = 0;
}

static __always_inline void copy_masked(struct trie *t, struct trie_leaf *to,
					const struct pq_item *page, unsigned long mask, bool nodes)
{
	struct pq_item *tail = to->tail;
	unsigned long slot = to->end;

	for (; mask; mask &= mask - 1) {
		struct pq_item item = page[__ffs(mask)];

		if (unlikely(trie_block_is_full(tail))) {
			tail = pq_pool_get(&t->e.pool);
			to->page[slot / TRIE_PAGE] = tail;
		}
		*tail++ = item;
		if (nodes)
			trie_node(&item)->pos = (unsigned long)to + 2 * slot;
		slot++;
	}
	t->e.moves += slot - to->end;
	to->tail = tail;
	to->end = slot;
}

/* Appends the entries of @page that @mask names. */
void pq_trie_copy_entries(struct trie *t, struct trie_leaf *to, const struct pq_item *page,
			  u32 mask)
{
	if (t->e.nodes)
		copy_masked(t, to, page, mask, true);
	else
		copy_masked(t, to, page, mask, false);
}

/*
 * Closes the holes of @leaf, and moves the entries that @leaving names, if set, to
 * @to. Each page is freed once read, so this needs two more at most.
 */
static void rewrite(struct trie *t, struct trie_leaf *leaf, struct trie_leaf *to,
		    const u32 *leaving)
{
	struct trie_leaf old = *leaf;
	unsigned int p;

	pq_trie_clear_leaf(leaf);
	for (p = 0; p < trie_pages(&old); p++) {
		u32 live = trie_live(&old, p);

		if (leaving) {
			pq_trie_copy_entries(t, to, old.page[p], live & leaving[p]);
			live &= ~leaving[p];
		}
		pq_trie_copy_entries(t, leaf, old.page[p], live);
		if (p)
			pq_pool_put(&t->e.pool, old.page[p]);
	}
}

static void close_holes(struct trie *t, struct trie_leaf *leaf)
{
	if (leaf->nr_holes)
		rewrite(t, leaf, NULL, NULL);
}

static void join_next(struct trie *t, struct trie_leaf *leaf)
{
	struct trie_leaf *next = leaf->next;
	unsigned int p;

	close_holes(t, leaf);
	for (p = 0; p < trie_pages(next); p++)
		pq_trie_copy_entries(t, leaf, next->page[p], trie_live(next, p));
	pq_trie_free_leaf(t, next);
	/* The pair on the other side may be short too: the next deletion looks. */
	leaf->floor = TRIE_SLOTS;
}

static __always_inline void raise_floor(struct trie_leaf *leaf, int floor)
{
	leaf->floor = max_t(int, leaf->floor, floor);
}

/* Joins @leaf and the next if the invariants ask for it, and returns whether it did. */
static bool join_if_short(struct trie *t, struct trie_leaf *leaf)
{
	struct trie_fill fill = trie_fill(t);

	if (!leaf || !leaf->prev || !leaf->next)
		return false;
	if (trie_nr_live(leaf) + trie_nr_live(leaf->next) < fill.join) {
		join_next(t, leaf);
		return true;
	}
	raise_floor(leaf, trie_nr_live(leaf) - fill.unseen);
	raise_floor(leaf->next, trie_nr_live(leaf->next) - fill.unseen);
	return false;
}

/* Restores the invariants on memory after a deletion. May free @leaf. */
void pq_trie_tidy(struct trie *t, struct trie_leaf *leaf)
{
	leaf->floor = 0;
	if (!leaf->prev)
		return;
	if (!trie_nr_live(leaf))
		return pq_trie_free_leaf(t, leaf);
	if (join_if_short(t, leaf->prev) || join_if_short(t, leaf))
		return;
	if (trie_nr_live(leaf) < trie_least_live(trie_fill(t), trie_pages(leaf)))
		close_holes(t, leaf);
	else
		raise_floor(leaf, trie_least_live(trie_fill(t), trie_pages(leaf)));
}

/* Sets @upper to the entries from @key on, and returns how many they are. */
static unsigned int mark_from(struct trie *t, const struct trie_leaf *leaf, u64 key, u32 *upper)
{
	unsigned int p, count = 0;

	for (p = 0; p < trie_pages(leaf); p++) {
		const struct pq_item *page = leaf->page[p];
		u32 below = 0;
		int i;

#pragma GCC unroll 32
		for (i = TRIE_PAGE - 1; i >= 0; i--) {
			below *= 2;
			OPTIMIZER_HIDE_VAR(below);
			below += page[i].key < key;
		}
		upper[p] = ~below & trie_live(leaf, p);
		count += hweight64((u64)upper[p]);
	}
	t->e.moves += p * TRIE_PAGE;
	return count;
}

/* The key from @from to @to that ends in the most zeroes, as the guide's cells do. */
static u64 roundest(u64 from, u64 to)
{
	return from < to ? to & -BIT_ULL(fls64(from ^ to) - 1) : from;
}

/* The slot of the median among some entries from all over @leaf, with ties by slot. */
static unsigned int sample_median(struct trie *t, const struct trie_leaf *leaf)
{
	unsigned int stride = trie_nr_live(leaf) / SAMPLES, n, i, slot = TRIE_HEADER - 1;
	u8 sample[SAMPLES];

	for (n = 0; n < SAMPLES; n++) {
		/* Even with every hole on the way, the last sample is before the end. */
		for (slot += n ? stride : 1; trie_is_hole(leaf, slot); slot++)
			t->e.moves++;
		for (i = n; i && trie_entry(leaf, sample[i - 1])->key > trie_entry(leaf, slot)->key;
		     i--)
			sample[i] = sample[i - 1];
		sample[i] = slot;
		t->e.moves += 1 + n - i;
	}
	return sample[SAMPLES / 2];
}

/*
 * Sets @upper to the entries that a split moves, and returns their low. Smooth keys
 * divide evenly near the middle of the leaf's range. For others a sample decides. A
 * bad one costs time but no memory, since short leaves are joined.
 */
static u64 choose_upper(struct trie *t, const struct trie_leaf *leaf, u32 *upper)
{
	unsigned int live = trie_nr_live(leaf), median = 0, count;
	u64 key = leaf->prev ? leaf->low : t->limit;
	struct trie_walk walk = { leaf };
	const struct pq_item *it;

	if (leaf->next) {
		u64 width = leaf->next->low - key;

		key = roundest(key + width / 8 * 3, key + width / 8 * 5);
	} else {
		u64 middle, leeway;

		median = sample_median(t, leaf);
		middle = trie_entry(leaf, median)->key;
		leeway = (middle - key) / 4;
		key = roundest(middle - leeway, middle + min(leeway, U64_MAX - middle));
	}
	count = mark_from(t, leaf, key, upper);
	if (count >= live / 5 && count <= live - live / 5)
		return key;

	/* This pass can divide ties too. */
	median = median ?: sample_median(t, leaf);
	key = trie_entry(leaf, median)->key;
	memset(upper, 0, TRIE_PAGES * sizeof(*upper));
	while ((it = trie_walk_next(&walk))) {
		u32 leaves = (it->key > key) | ((it->key == key) & (walk.slot >= median));

		upper[walk.slot / TRIE_PAGE] |= leaves << walk.slot % TRIE_PAGE;
	}
	t->e.moves += live;
	return key;
}

static void split(struct trie *t, struct trie_leaf *leaf)
{
	struct trie_leaf *next = pq_pool_get(&t->e.pool);
	u32 upper[TRIE_PAGES];
	unsigned int p;

	for (p = 0; t->batch_end && p < trie_pages(leaf); p++)
		trie_prefetch_block(leaf->page[p]);
	pq_trie_clear_leaf(next);
	next->low = choose_upper(t, leaf, upper);
	rewrite(t, leaf, next, upper);
	pq_trie_link(t, leaf, next);
	t->e.merges++;

	join_if_short(t, next);
	join_if_short(t, leaf->prev);
}

/* Rising keys need no split: one that is above all in the full last leaf starts the next. */
static bool add_last_leaf(struct trie *t, u64 key)
{
	const struct trie_leaf *last = t->last;
	u32 upper[TRIE_PAGES];

	if (!last->prev || trie_nr_live(last) < trie_fill(t).join || last->tail[-1].key > key)
		return false;
	if (key != U64_MAX && mark_from(t, last, key + 1, upper))
		return false;
	pq_trie_add_leaf(t, key);
	return true;
}

/*
 * Frees slots in @leaf if it has fewer than @n, at most TRIE_SPILL. It may then have
 * been split or joined, so look a key's leaf up again: that has at least 4.
 */
void pq_trie_make_room(struct trie *t, struct trie_leaf *leaf, unsigned int n)
{
	if (leaf->end + n <= TRIE_SLOTS)
		return;
	if (!leaf->prev)
		pq_trie_forget_order(t);
	if (t->e.size > TRIE_SPLIT && trie_nr_live(leaf) > trie_fill(t).split)
		split(t, leaf);
	else
		close_holes(t, leaf);
}

/* Whether @leaf should close its holes rather than take another page. */
static bool too_empty_to_grow(struct trie *t, struct trie_leaf *leaf)
{
	/* Only a lone leaf can get down to the last block, which closing its holes borrows. */
	if (!leaf->prev)
		return !t->e.pool.free->next;
	return t->e.nodes && leaf->nr_holes &&
	       trie_nr_live(leaf) + 1 < trie_least_live(trie_fill(t), trie_pages(leaf) + 1);
}

/* Whether @leaf, which @key is for, should split now that it has few entries to copy. */
static bool will_overflow(const struct trie *t, const struct trie_leaf *leaf, u64 key)
{
	return !t->e.nodes && trie_is_loose(t) && leaf->prev && leaf->end > 2 * TRIE_PAGE &&
	       trie_block_is_full(leaf->tail) &&
	       (leaf->next ? leaf->next->low : key) - leaf->low > t->split_width;
}

/* Appends to @leaf, whose last page may be full. Returns whether a leaf was rewritten. */
bool pq_trie_insert_slowly(struct trie *t, struct trie_leaf *leaf, u64 key, u64 value)
{
	bool rewritten = false;

	if (leaf->end == TRIE_SLOTS) {
		if (leaf->next || !add_last_leaf(t, key))
			pq_trie_make_room(t, leaf, 1);
		rewritten = true;
		leaf = trie_find(t, key);
	} else if (will_overflow(t, leaf, key)) {
		split(t, leaf);
		rewritten = true;
		leaf = trie_find(t, key);
	} else if (trie_block_is_full(leaf->tail) && too_empty_to_grow(t, leaf)) {
		if (!leaf->prev)
			pq_trie_forget_order(t);
		close_holes(t, leaf);
		rewritten = true;
	}
	if (!trie_block_is_full(leaf->tail)) {
		trie_append(leaf, key, value, t->e.nodes);
		return rewritten;
	}
	leaf->tail = pq_pool_get(&t->e.pool);
	leaf->page[leaf->end / TRIE_PAGE] = leaf->tail;
	trie_append(leaf, key, value, t->e.nodes);
	if (t->e.nodes && leaf->prev)
		raise_floor(leaf, trie_least_live(trie_fill(t), trie_pages(leaf)));
	return rewritten;
}

/* Leaves one leaf without holes. There are at most TRIE_SPLIT entries. */
void pq_trie_join_all(struct trie *t)
{
	while (trie_has_batched(t))
		pq_trie_flush(t);
	pq_trie_free_batch(t);
	pq_trie_forget_order(t);
	close_holes(t, t->first);
	while (t->first->next)
		join_next(t, t->first);
}
