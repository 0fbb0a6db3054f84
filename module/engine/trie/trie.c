// SPDX-License-Identifier: GPL-2.0
/* The operations, with their fast paths. internal.h describes the structure. */
#include <linux/build_bug.h>
#include <linux/err.h>
#include <linux/math64.h>
#include <linux/string.h>

#include "far.h"
#include "guide.h"

static_assert(sizeof(struct trie) <= TRIE_STRUCT_SIZE);

/* A root with few leaves needs no guide, and is searched in so many groups of so many. */
#define FEW_GROUPS (TRIE_GROUP - 1)

/* For an operation that began at @start moves. */
static noinline void refill(struct trie *t, unsigned long start)
{
	pq_trie_refill(t, t->e.moves - start);
}

/* U64_MAX also marks the end of the front, so it cannot go there the usual way. */
static noinline void insert_last_in_front(struct trie *t, u64 value)
{
	struct pq_item *it;

	for (it = --t->head; it + 1 < t->end; it++)
		it[0] = it[1];
	*it = (struct pq_item){ U64_MAX, value };
	if (t->e.nodes)
		trie_node(it)->pos = TRIE_IN_FRONT;
	t->e.moves += it - t->head;
	if (t->head == t->front)
		pq_trie_ease_front(t);
}

static __always_inline void insert_in(struct trie *t, struct trie_leaf *leaf, u64 key, u64 value,
				      bool nodes)
{
	if (unlikely(trie_block_is_full(leaf->tail)))
		pq_trie_insert_slowly(t, leaf, key, value);
	else
		trie_append(leaf, key, value, nodes);
}

static noinline void insert_anywhere(struct trie *t, u64 key, u64 value)
{
	struct trie_leaf *leaf;

	if (unlikely(!t->root))
		return insert_last_in_front(t, value);
	leaf = trie_find(t, key);
	if (t->e.size >= TRIE_MEDIUM && !t->batch_end && !t->far)
		pq_trie_guide_learn(t, leaf, key);
	insert_in(t, leaf, key, value, t->e.nodes);
}

static __always_inline void insert_in_leaf(struct trie *t, u64 key, u64 value, bool nodes)
{
	struct trie_leaf *leaf;

	if (t->height == 1 && to_branch(t->root)->count <= FEW_GROUPS * FEW_GROUPS &&
	    likely(key != U64_MAX)) {
		leaf = to_leaf(trie_search(t->root, FEW_GROUPS, FEW_GROUPS, key));
	} else {
		leaf = trie_guide_find(t, key);
		if (unlikely(!leaf))
			return insert_anywhere(t, key, value);
	}
	t->e.moves += 2;
	insert_in(t, leaf, key, value, nodes);
}

void pq_trie_insert_item_in_leaf(struct trie *t, u64 key, u64 value)
{
	insert_in_leaf(t, key, value, false);
}

void pq_trie_insert_node_in_leaf(struct trie *t, u64 key, u64 value)
{
	insert_in_leaf(t, key, value, true);
}

/* The insert may split a leaf, and only the refill can make do with fewer moves. */
static struct pq_item trie_replace(struct pq_engine *e, u64 key, u64 value)
{
	struct trie *t = to_trie(e);
	struct pq_item item = *t->head++;
	unsigned long start = e->moves++;

	trie_insert_entry(t, key, value, false);
	if (unlikely(t->head == t->end))
		refill(t, start);
	return item;
}

/* The entry of a node that is in no leaf. */
static struct pq_item *find_entry(struct trie *t, const struct pq_node *node)
{
	struct pq_item *first = node->pos == TRIE_IN_FRONT ? t->head : trie_batch(t), *it = first;

	while (trie_node(it) != node)
		it++;
	t->e.moves += it - first;
	return it;
}

static noinline void remove_from_array(struct trie *t, struct pq_node *node)
{
	struct pq_item *it = t->head, carried = *it;

	if (node->pos == TRIE_IN_BATCH) {
		it = find_entry(t, node);
		return pq_trie_unbatch(t, it, it + 1);
	}
	while (trie_node(&carried) != node) {
		it++;
		swap(carried, *it);
	}
	t->e.moves += it - t->head++;
}

/* Finds both places in one pass of a known length, so that only the shift is mispredicted. */
static noinline void move_in_front(struct trie *t, struct pq_node *node, u64 key)
{
	long n = t->end - t->head, from = 0, to = n, step;
	struct pq_item *head = t->head;

#pragma GCC unroll 4
	for (long i = 0; i < n; i++) {
		from = trie_node(head + i) == node ? i : from;
		to -= key < head[i].key;
		OPTIMIZER_HIDE_VAR(from);
	}
	to -= from < to;
	for (step = (to - from) >> (BITS_PER_LONG - 1) | 1; from != to; from += step)
		head[from] = head[from + step];
	head[to] = (struct pq_item){ key, (unsigned long)node };
	t->e.moves += n;
}

/* May leave the front empty. */
static __always_inline void remove_node(struct trie *t, struct pq_node *node)
{
	struct trie_leaf *leaf = trie_leaf_of(node);

	t->e.moves++;
	if (!leaf)
		return remove_from_array(t, node);
	trie_make_hole(leaf, trie_slot_of(node));
	if (unlikely(trie_nr_live(leaf) < leaf->floor))
		pq_trie_tidy(t, leaf);
}

void pq_trie_del(struct pq_engine *e, struct pq_node *node)
{
	struct trie *t = to_trie(e);
	unsigned long start = e->moves;

	remove_node(t, node);
	node->pos = 0;
	e->size--;
	if (unlikely(t->head == t->end))
		refill(t, start);
}

void pq_trie_move(struct pq_engine *e, struct pq_node *node, u64 key)
{
	struct trie *t = to_trie(e);
	unsigned long start = e->moves;

	if (node->pos == TRIE_IN_FRONT && key < t->limit)
		return move_in_front(t, node, key);
	remove_node(t, node);
	trie_insert_entry(t, key, (unsigned long)node, true);
	if (unlikely(t->head == t->end))
		refill(t, start);
}

static void trie_relink(struct pq_engine *e, struct pq_node *old, struct pq_node *new)
{
	struct trie_leaf *leaf = trie_leaf_of(old);
	struct pq_item *it;

	it = leaf ? trie_entry(leaf, trie_slot_of(old)) : find_entry(to_trie(e), old);
	e->moves++;
	it->value = (unsigned long)new;
	new->pos = old->pos;
	old->pos = 0;
}

/* The most pages and branches for @n entries in leaves other than the first. */
static u32 blocks_for(struct trie_fill fill, u32 n)
{
	u32 leaves = 2 * (n / trie_least_pair(fill)) + 1;
	u32 slots = ((u64)n * fill.slots >> 8) + leaves * (TRIE_HEADER + TRIE_PAGE - 1);

	return slots / TRIE_PAGE + leaves / (TRIE_MIN_WAYS - 1) + 1;
}

/* Documentation/engines/trie.rst explains the terms. */
static size_t trie_blocks(const struct pq_engine *e, size_t n)
{
	const struct trie *t = to_trie(e);
	u32 loose = 0, blocks;

	if (n < TRIE_FRONT)
		return 0;
	if (n <= TRIE_SPLIT)
		return 1 + DIV_ROUND_UP(TRIE_HEADER + n, TRIE_PAGE) + 2;

	/* The order, the first leaf, and two for a leaf being rewritten. */
	blocks = 1 + TRIE_PAGES + 2;
	/* The batch or the guide. */
	blocks += (t->batch_end || n >= TRIE_MEDIUM) + trie_guide_places(n) / GUIDE_BLOCK;
	if (trie_may_be_loose(t) || n >= TRIE_MEDIUM) {
		loose = min_t(size_t, n, trie_loose_size(t));
		blocks += blocks_for(trie_loose_fill(t), loose);
	}
	if (n > loose)
		blocks += blocks_for(trie_tight_fill(t), n - loose);
	if (!e->stable && (t->far || n >= FAR_START))
		blocks += FAR_SPARE_BLOCKS;
	return blocks;
}

/* Takes the shape that trie_blocks() counts on, once the room has fallen that far. */
static void trie_shrink(struct pq_engine *e)
{
	struct trie *t = to_trie(e);

	if (t->guide_mask >= trie_guide_places(e->room))
		pq_trie_guide_free(t);
	if (e->room <= TRIE_SPLIT)
		t->split_width = 0;
	if (t->first && e->room <= TRIE_SPLIT)
		pq_trie_join_all(t);
	if (t->first && e->room < TRIE_FRONT)
		pq_trie_empty_leaf(t);
}

static struct pq_engine *init(struct trie *t)
{
	t->e.idle_room = TRIE_FRONT - 1;
	t->limit = U64_MAX;
	t->boundary = U64_MAX;
	t->far_above = U64_MAX;
	pq_trie_refill(t, 0);
	return &t->e;
}

static struct pq_engine *trie_create(const struct pq_tuning *tuning, bool nodes, gfp_t gfp)
{
	struct pq_engine *e = pq_engine_alloc(sizeof(struct trie), TRIE_BLOCK, gfp);

	return e ? init(to_trie(e)) : ERR_PTR(-ENOMEM);
}

/* As pq_engine_create(), in TRIE_STRUCT_SIZE bytes that came from kmalloc(). */
struct pq_engine *pq_trie_init_nodes(void *memory)
{
	struct trie *t = memset(memory, 0, offsetof(struct trie, front));

	t->e = (struct pq_engine){
		.ops = &pq_trie_ops,
		.room = TRIE_FRONT - 1,
		.pool.block_size = TRIE_BLOCK,
		.struct_size = TRIE_STRUCT_SIZE,
		.id = PQ_ENGINE_TRIE,
		.nodes = true,
		.stable = true,
	};
	return init(t);
}

static void trie_clear(struct pq_engine *e, bool may_sleep)
{
	struct trie *t = to_trie(e);

	if (t->far)
		pq_trie_far_clear(t, may_sleep);
	while (t->first) {
		pq_trie_free_leaf(t, t->first);
		pq_engine_pause(may_sleep);
	}
	e->size = 0;
	t->limit = U64_MAX;
	pq_trie_refill(t, 0);
}

const struct pq_engine_ops pq_trie_ops = {
	.name		= "trie",
	.orders_items	= true,
	.create		= trie_create,
	.clear		= trie_clear,
	.walk		= pq_trie_walk,
	.blocks		= trie_blocks,
	.shrink		= trie_shrink,
	.check		= PQ_CHECKER(pq_trie_check),
	.insert		= pq_trie_insert,
	.peek		= pq_trie_peek,
	.pop		= pq_trie_pop,
	.replace	= trie_replace,
	.insert_node	= pq_trie_insert_node,
	.peek_node	= pq_trie_peek_node,
	.pop_node	= pq_trie_pop_node,
	.del		= pq_trie_del,
	.move		= pq_trie_move,
	.relink		= trie_relink,
};
