// SPDX-License-Identifier: GPL-2.0
/* The trie's operations, with their fast paths. trie.h describes the structure. */
#include <linux/err.h>
#include <linux/math64.h>
#include <linux/minmax.h>
#include <linux/prefetch.h>
#include <linux/sched.h>
#include <linux/string.h>

#include "trie.h"

/* Entries passed in the front that cost about as much as spilling and sorting again. */
#define MAX_EFFORT (8 * TRIE_SORT_MAX)

static struct trie *to_trie(const struct pq_engine *e)
{
	return container_of(e, struct trie, e);
}

static noinline void close_holes(struct trie *t, struct pq_item *deleted)
{
	struct trie_leaf leaf = pq_trie_find(t, deleted->key);

	pq_trie_repack(t, leaf, trie_page_of((unsigned long)deleted));
	pq_trie_tidy(t, leaf.fork);
}

/*
 * In a large queue, a node and then its page both miss the cache. So a deletion
 * only prefetches the page, and is finished here: by the next one, and before
 * anything reads or moves entries.
 */
static __always_inline void settle(struct trie *t)
{
	struct pq_item *deleted = t->deleted;

	t->deleted = NULL;
	if (deleted && unlikely(trie_punch(deleted)))
		close_holes(t, deleted);
}

/* For an operation that began at @start moves. */
static noinline void refill(struct trie *t, unsigned long start)
{
	settle(t);
	pq_trie_refill(t, t->e.moves - start);
}

/* Sees that the front has room to grow, and is not long while it is busy. */
static noinline void ease_front(struct trie *t)
{
	size_t n = t->end - t->head;

	if (n > TRIE_SORT_MAX || (t->effort > MAX_EFFORT && n > TRIE_SHORT)) {
		settle(t);
		pq_trie_spill(t);
	}
	t->effort = 0;
	if (t->head > t->front)
		return;
	n = t->end - t->head;
	t->end = t->front + TRIE_FRONT;
	t->head = memmove(t->end - n, t->head, (n + 1) * sizeof(*t->head));
	t->e.moves += n;
}

static __always_inline void insert_in_front(struct trie *t, u64 key, u64 value, bool nodes)
{
	struct pq_item *head = --t->head, *it;

	for (it = head; it[1].key <= key; it++)
		it[0] = it[1];
	it->key = key;
	it->value = value;
	if (nodes)
		trie_node(it)->pos = TRIE_IN_FRONT;
	t->e.moves += it - head;
	t->effort += it - head;
	if (unlikely(head == t->front || t->end - head > TRIE_SORT_MAX || t->effort > MAX_EFFORT))
		ease_front(t);
}

/* The key needs a new page, leaf or fork. */
static noinline void insert_slowly(struct trie *t, u64 key, u64 value)
{
	unsigned long start = t->e.moves;
	struct trie_leaf leaf;
	bool fresh;

	settle(t);
	leaf = pq_trie_find(t, key);
	fresh = !leaf.fork->slot[leaf.i];
	trie_append(t, leaf, key, value, t->e.nodes);
	if (fresh)
		pq_trie_tidy(t, leaf.fork);
	else
		pq_trie_relieve(t, leaf);
	if (t->head == t->end)
		refill(t, start);
}

static __always_inline void insert_entry(struct trie *t, u64 key, u64 value, bool nodes)
{
	struct trie_fork *fork = &t->top;
	unsigned long owner = fork->owner[0], *slot;
	u64 digit = 0;

	t->e.moves++;
	if (key < t->limit)
		return insert_in_front(t, key, value, nodes);

	/* The way down reads nothing that appending writes, so inserts can overlap. */
	while (owner == TRIE_FORK) {
		fork = trie_to_fork(fork->slot[digit]);
		digit = (key - fork->base) >> fork->shift;
		if (unlikely(digit >= TRIE_WAYS))
			return insert_slowly(t, key, value);
		owner = fork->owner[digit];
	}
	slot = &fork->slot[owner];
	if (unlikely(!trie_has_room(*slot)))
		return insert_slowly(t, key, value);
	trie_put(slot, key, value, nodes);
}

void pq_trie_insert(struct pq_engine *e, u64 key, u64 value)
{
	e->size++;
	insert_entry(to_trie(e), key, value, false);
}

struct pq_item pq_trie_peek(const struct pq_engine *e)
{
	return *to_trie(e)->head;
}

static noinline struct pq_item pop_last(struct trie *t, struct pq_item item)
{
	refill(t, t->e.moves - 1);
	return item;
}

static __always_inline struct pq_item pop_entry(struct pq_engine *e)
{
	struct trie *t = to_trie(e);
	struct pq_item item = *t->head++;

	e->size--;
	e->moves++;
	if (unlikely(t->head == t->end))
		return pop_last(t, item);
	return item;
}

struct pq_item pq_trie_pop(struct pq_engine *e)
{
	return pop_entry(e);
}

/* A pop and an insert may each burst a leaf: only the refill can make do with less. */
static struct pq_item trie_replace(struct pq_engine *e, u64 key, u64 value)
{
	struct trie *t = to_trie(e);
	struct pq_item item = *t->head++;
	unsigned long start = e->moves++;

	insert_entry(t, key, value, false);
	if (unlikely(t->head == t->end))
		refill(t, start);
	return item;
}

static size_t trie_insert_batch(struct pq_engine *e, const struct pq_item *items, size_t n,
				unsigned long budget)
{
	unsigned long start = e->moves;
	size_t done = 0;

	do {
		insert_entry(to_trie(e), items[done].key, items[done].value, false);
	} while (++done < n && e->moves - start < budget);
	e->size += done;
	return done;
}

static size_t trie_pop_batch(struct pq_engine *e, u64 limit, struct pq_item *items, size_t n,
			     unsigned long budget)
{
	struct trie *t = to_trie(e);
	unsigned long start = e->moves;
	size_t done = 0;

	while (done < n && e->size && t->head->key <= limit) {
		items[done++] = pop_entry(e);
		if (e->moves - start >= budget)
			break;
	}
	return done;
}

void pq_trie_add(struct pq_engine *e, struct pq_node *node, u64 key)
{
	e->size++;
	insert_entry(to_trie(e), key, (unsigned long)node, true);
}

struct pq_node *pq_trie_first(const struct pq_engine *e, u64 *key)
{
	*key = to_trie(e)->head->key;
	return trie_node(to_trie(e)->head);
}

struct pq_node *pq_trie_take(struct pq_engine *e, u64 *key)
{
	struct pq_item item = pop_entry(e);

	*key = item.key;
	trie_node(&item)->pos = 0;
	return trie_node(&item);
}

static noinline void remove_from_front(struct trie *t, struct pq_node *node)
{
	struct pq_item *it = t->head, carried = *it;

	while (trie_node(&carried) != node) {
		it++;
		swap(carried, *it);
	}
	t->e.moves += it - t->head;
	t->effort += it - t->head;
	t->head++;
}

/* May leave the front empty. */
static __always_inline void remove_node(struct trie *t, struct pq_node *node)
{
	t->e.moves++;
	if (node->pos == TRIE_IN_FRONT)
		return remove_from_front(t, node);
	settle(t);
	t->deleted = (struct pq_item *)(unsigned long)node->pos;
	prefetchw(trie_page_of(node->pos));
}

void pq_trie_del(struct pq_engine *e, struct pq_node *node)
{
	struct trie *t = to_trie(e);

	remove_node(t, node);
	node->pos = 0;
	e->size--;
	if (unlikely(t->head == t->end))
		refill(t, t->e.moves - 1);
}

void pq_trie_move(struct pq_engine *e, struct pq_node *node, u64 key)
{
	struct trie *t = to_trie(e);
	unsigned long start = e->moves;

	remove_node(t, node);
	insert_entry(t, key, (unsigned long)node, true);
	if (unlikely(t->head == t->end))
		refill(t, start);
}

static void trie_relink(struct pq_engine *e, struct pq_node *old, struct pq_node *new)
{
	struct pq_item *it = (struct pq_item *)(unsigned long)old->pos;

	if (old->pos == TRIE_IN_FRONT)
		for (it = to_trie(e)->head; trie_node(it) != old; it++)
			e->moves++;
	it->value = (unsigned long)new;
	new->pos = old->pos;
	old->pos = 0;
}

/*
 * Let the trie have P pages, F of them not tails. Below the root, a path has at
 * most D = TRIE_DEPTH - 1 forks. Leaving aside the loose forks and those above:
 *
 *	forks <= D * P / TRIE_FOLD	each path ends in a fork with more pages
 *	tails <= 2 * P / TRIE_JOIN + 2 * forks
 *
 * as a fork starts one row of leaves and cuts one in its parent, and a row has
 * one leaf beside its pairs. With P = F + tails, that bounds P by F.
 */
static size_t trie_blocks(const struct pq_engine *e, size_t n)
{
	const u32 depth = TRIE_DEPTH - 1, whole = TRIE_FOLD * TRIE_JOIN;
	const u32 tails = 2 * TRIE_FOLD + 2 * depth * TRIE_JOIN, forks = depth * TRIE_JOIN;
	/* Each loose fork with its path, and one more in the middle of a burst. */
	const u32 loose = (TRIE_LOOSE + 1) * (TRIE_WAYS + 3 * TRIE_DEPTH);
	size_t full = e->nodes ? (n + 1) / TRIE_MIN_FILL : n / TRIE_PAGE;

	/* A lone leaf this short never bursts. Repacking borrows three pages. */
	if (full < TRIE_SORT && !trie_is_fork(to_trie(e)->top.slot[0]) && !to_trie(e)->nr_lax)
		return TRIE_SORT + 3;
	if (e->nodes)
		full += min_t(size_t, n / TRIE_LAX_FILL, TRIE_LAX) *
			(TRIE_MIN_FILL - TRIE_LAX_FILL) / TRIE_MIN_FILL + 1;
	return div_u64((u64)(full + 1) * (whole + forks), whole - tails) + loose;
}

static inline const char *trie_check(struct pq_engine *e)
{
	settle(to_trie(e));
	return pq_trie_check(e);
}

static struct pq_engine *trie_create(const struct pq_tuning *tuning, bool nodes, gfp_t gfp)
{
	struct pq_engine *e = pq_engine_alloc(sizeof(struct trie), TRIE_BLOCK, gfp);

	if (!e)
		return ERR_PTR(-ENOMEM);
	to_trie(e)->top.shift = TRIE_DEPTH * TRIE_BITS;
	pq_trie_refill(to_trie(e), 0);
	return e;
}

static void destroy_leaf(struct trie *t, struct trie_leaf leaf, pq_item_fn fn, void *data)
{
	unsigned long slot;

	while ((slot = leaf.fork->slot[leaf.i])) {
		struct trie_page *page = trie_page_of(slot);
		u64 live = fn ? trie_live(page, slot) : 0;
		struct pq_item *it;

		while (live) {
			it = trie_next(page, &live);
			fn(it, data);
		}
		pq_trie_drop_page(t, leaf, page);
		cond_resched();
	}
}

static void trie_destroy(struct pq_engine *e, pq_item_fn fn, void *data)
{
	struct trie *t = to_trie(e);
	struct trie_fork *fork = &t->top;

	settle(t);
	while (fn && t->head < t->end)
		fn(t->head++, data);

	while (t->top.map) {
		struct trie_leaf at = { fork->parent, fork->index };

		if (!fork->map) {
			pq_trie_clear(at);
			pq_pool_put(&e->pool, fork);
			fork = at.fork;
			continue;
		}
		at = (struct trie_leaf){ fork, __ffs64(fork->map) };
		if (trie_is_fork(fork->slot[at.i]))
			fork = trie_to_fork(fork->slot[at.i]);
		else
			destroy_leaf(t, at, fn, data);
	}
}

const struct pq_engine_ops pq_trie_ops = {
	.name		= "trie",
	.create		= trie_create,
	.destroy	= trie_destroy,
	.blocks		= trie_blocks,
	.check		= PQ_CHECKER(trie_check),
	.insert		= pq_trie_insert,
	.peek		= pq_trie_peek,
	.pop		= pq_trie_pop,
	.replace	= trie_replace,
	.insert_batch	= trie_insert_batch,
	.pop_batch	= trie_pop_batch,
	.add		= pq_trie_add,
	.first		= pq_trie_first,
	.take		= pq_trie_take,
	.del		= pq_trie_del,
	.move		= pq_trie_move,
	.relink		= trie_relink,
};
