// SPDX-License-Identifier: GPL-2.0
/* Checks the invariants that internal.h, guide.h and far.h list. It changes nothing. */
#include <linux/minmax.h>

#include "far.h"
#include "guide.h"

struct census {
	struct trie *t;
	const struct trie_leaf *leaf;	/* the last one seen */
	size_t entries, blocks, guide_blocks;
};

static const char *check_front(struct census *c)
{
	struct trie *t = c->t;
	struct pq_item *it;

	if (t->head <= t->front || t->head > t->end || t->end > t->front + TRIE_FRONT)
		return "the front has no room";
	if (t->end->key != U64_MAX)
		return "the front has no end mark";
	if (t->root ? t->head == t->end : t->limit != U64_MAX || t->batch_end || t->far)
		return "the front was not refilled";
	for (it = t->head; it < t->end; it++, c->entries++) {
		if (it->key > it[1].key || it->key > t->limit)
			return "the front is out of order";
		if (t->e.nodes && trie_node(it)->pos != TRIE_IN_FRONT)
			return "a node does not know that it is in the front";
	}
	return NULL;
}

static const char *check_batch(struct census *c)
{
	struct trie *t = c->t;
	struct pq_item *it;

	if (!t->batch_end)
		return NULL;
	if (trie_block_is_full(t->batch_end))
		return "the batch is full";
	for (it = trie_batch(t); it < t->batch_end; it++, c->entries++) {
		if (it->key < t->limit || it->key > t->boundary || it->key == U64_MAX)
			return "a key does not belong in the batch";
		if (t->e.nodes && trie_node(it)->pos != TRIE_IN_BATCH)
			return "a node does not know that it is in the batch";
	}
	c->blocks++;
	return NULL;
}

static unsigned int floor_of(const struct trie_leaf *leaf)
{
	return min_t(unsigned int, trie_nr_live(leaf), leaf->floor);
}

static const char *check_fill(const struct trie *t, const struct trie_leaf *leaf)
{
	struct trie_fill fill = trie_may_be_loose(t) ? trie_loose_fill(t) : trie_tight_fill(t);

	if (!t->e.nodes && leaf->nr_holes >= trie_pages(leaf))
		return "a leaf has too many holes";
	if (floor_of(leaf) < trie_least_live(fill, trie_pages(leaf)))
		return "a leaf is too empty for its pages";
	if (leaf->prev->prev && floor_of(leaf->prev) + floor_of(leaf) < trie_least_pair(fill))
		return "short leaves were not joined";
	return NULL;
}

static const char *check_leaf(struct census *c, const struct trie_leaf *leaf)
{
	const struct trie *t = c->t;
	u64 low = leaf->prev ? leaf->low : t->limit;
	u64 high = leaf->next ? leaf->next->low : t->boundary;
	struct trie_leaf copy;
	struct trie_walk walk = { pq_trie_leaf_as_left(t, leaf, &copy) };
	unsigned int live = 0;
	const struct pq_item *it;

	if (leaf->prev != c->leaf || (c->leaf ? c->leaf->next : t->first) != leaf)
		return "the list of leaves is broken";
	if (low > high)
		return "the leaves are out of order";
	if (leaf->tail != trie_entry(leaf, leaf->end - 1) + 1)
		return "a leaf's tail is not at its end";
	while ((it = trie_walk_next(&walk))) {
		if (it->key < low || it->key > high)
			return "a key is in the wrong leaf";
		if (t->e.nodes && trie_node(it)->pos != (unsigned long)leaf + 2 * walk.slot)
			return "a node does not know its slot";
		live++;
	}
	if (live != trie_nr_live(walk.leaf))
		return "a leaf miscounts its holes";
	c->leaf = leaf;
	c->entries += live;
	c->blocks += trie_pages(leaf);
	return leaf->prev ? check_fill(t, leaf) : NULL;
}

/* Recurs as deep as the index is high. */
static const char *check_child(struct census *c, struct trie_child *child, unsigned int height)
{
	struct trie_branch *branch = to_branch(child);
	unsigned int i;

	if (!height)
		return check_leaf(c, to_leaf(child));
	if (branch->count > TRIE_WAYS || branch->count < (child->parent ? TRIE_MIN_WAYS : 2))
		return "a branch has too few children, or too many";
	for (i = 0; i < branch->count; i++) {
		const char *fault;

		if (branch->children[i]->parent != branch)
			return "a child does not know its parent";
		if (c->leaf && (!c->leaf->next || branch->low[i] != c->leaf->next->low))
			return "a branch has the wrong low for a child";
		fault = check_child(c, branch->children[i], height - 1);
		if (fault)
			return fault;
	}
	for (; i < TRIE_WAYS; i++)
		if (branch->low[i] != U64_MAX)
			return "a branch has no end mark";
	c->blocks++;
	return NULL;
}

static const char *check_guide(struct census *c)
{
	const struct trie *t = c->t;
	unsigned int pointers = 0, place, i;
	const struct trie_leaf *leaf;

	if (!t->guide)
		return NULL;
	if (t->batch_end || !t->root || t->guide_mask >= trie_guide_places(t->e.room))
		return "the guide was not freed";
	for (place = 0; place <= t->guide_mask; place++) {
		struct trie_leaf **block = t->guide[place / GUIDE_BLOCK];

		pointers += block && block[place % GUIDE_BLOCK];
		c->guide_blocks += block && !(place % GUIDE_BLOCK);
	}
	c->guide_blocks++;

	for (leaf = t->first; leaf; leaf = leaf->next) {
		u64 end = leaf->next ? leaf->next->low : U64_MAX;

		for (i = 0; leaf->cells && i <= leaf->cells; i++) {
			struct trie_leaf **at = trie_guide_at(t, leaf->low, i);

			if (!at || *at != leaf)
				continue;
			if (end < leaf->low || (end - leaf->low) >> t->guide_shift < leaf->cells)
				return "the guide would lead past a leaf's end";
			pointers--;
		}
	}
	return pointers ? "the guide points to a leaf that does not know of it" : NULL;
}

static const char *check_leaves(struct census *c)
{
	struct trie *t = c->t;
	const char *fault;
	unsigned int i;

	if (!t->root)
		return NULL;
	fault = check_child(c, t->root, t->height);
	if (fault)
		return fault;
	if (c->leaf != t->last || c->leaf->next)
		return "the index lacks a leaf";
	for (i = t->taken + 1; t->sorted_end && i < t->sorted; i++)
		if (trie_entry(t->first, t->order[i - 1])->key >
		    trie_entry(t->first, t->order[i])->key)
			return "the first leaf is not sorted";
	c->blocks++;
	return NULL;
}

/* Returns whether the bucket's keys lie from @low to @high. */
static bool check_bucket(struct census *c, struct pq_item *tail, u64 low, u64 high)
{
	struct pq_item *it;

	for (; tail; tail = far_tail_before(far_page_of(tail)), c->blocks++)
		for (it = far_first(far_page_of(tail)); it < tail; it++, c->entries++)
			if (it->key < low || it->key > high || it->key < c->t->boundary)
				return false;
	return true;
}

static const char *check_far(struct census *c)
{
	const struct trie *t = c->t;
	const struct trie_far *far = t->far;
	size_t near = c->entries;
	unsigned int depth, i;
	u64 last;

	if (!far)
		return t->nr_far || t->boundary != U64_MAX ? "the far part is missing" : NULL;
	last = far->top;
	if (!check_bucket(c, far->overflow, last, far->largest))
		return "a key does not belong in the overflow";
	for (depth = 0; depth < far->depth; depth++) {
		const struct far_level *level = &far->level[depth];

		if (level->first < (depth ? level[-1].end_table * FAR_WAYS : 0) ||
		    level->end_table + DIV_ROUND_UP(level->shift, FAR_BITS) > FAR_TABLES)
			return "the tables could run out";
		for (i = level->next; level->first + i < level->end_table * FAR_WAYS; i++) {
			u64 base = level->base + ((u64)i << level->shift);

			if (!check_bucket(c, *far_tail(far, level->first + i),
					  max(base, level->bound),
					  base + min(BIT_ULL(level->shift) - 1, last - base)))
				return "a key is in the wrong bucket";
		}
		last = level->bound;
		c->blocks += 2 * (level->end_table - level->first / FAR_WAYS);
	}
	if (last != t->boundary || last - t->far_above > !far->depth)
		return "the levels do not end at the boundary";
	if (!check_bucket(c, far->source, 0, far->ties ? last : far->top))
		return "a key does not belong in the source";
	if (c->entries - near != t->nr_far)
		return "the far items are miscounted";
	if (near <= TRIE_FRONT + TRIE_LEAF_MAX)
		return "the far part has fallen behind";
	c->blocks++;
	return NULL;
}

const char *pq_trie_check(struct pq_engine *e)
{
	struct census c = { .t = to_trie(e) };
	const char *fault = check_front(&c) ?: check_batch(&c) ?: check_leaves(&c);
	struct pq_block *block;

	fault = fault ?: check_guide(&c) ?: check_far(&c);
	if (fault)
		return fault;
	if (c.entries != e->size)
		return "the size is wrong";
	if (c.blocks > e->ops->blocks(e, max_t(size_t, e->size, TRIE_SPLIT + 1)))
		return "more blocks are in use than the bound allows";
	for (block = e->pool.free; block; block = block->next)
		c.blocks++;
	return c.blocks + c.guide_blocks == e->pool.held ? NULL : "a block is lost";
}
