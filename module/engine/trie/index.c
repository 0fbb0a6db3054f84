// SPDX-License-Identifier: GPL-2.0
/* The index: a B-tree over the leaves. Each child passed or shifted counts as a move. */
#include <linux/build_bug.h>

#include "guide.h"

static_assert(sizeof(struct trie_branch) <= TRIE_BLOCK);
static_assert(TRIE_MIN_WAYS >= 2 && 2 * TRIE_MIN_WAYS <= TRIE_WAYS);

static unsigned int place_of(struct trie *t, const struct trie_child *child)
{
	unsigned int at = 0;

	while (child->parent->children[at] != child)
		at++;
	t->e.moves += at;
	return at;
}

static struct trie_branch *new_branch(struct trie *t)
{
	struct trie_branch *branch = pq_pool_get(&t->e.pool);
	unsigned int i;

	branch->child.parent = NULL;
	branch->count = 0;
	for (i = 0; i < TRIE_WAYS; i++)
		branch->low[i] = U64_MAX;
	return branch;
}

static void insert_child(struct trie *t, struct trie_branch *branch, unsigned int at, u64 low,
			 struct trie_child *child)
{
	unsigned int i;

	for (i = branch->count; i > at; i--) {
		branch->low[i] = branch->low[i - 1];
		branch->children[i] = branch->children[i - 1];
	}
	t->e.moves += ++branch->count - at;
	branch->low[at] = low;
	branch->children[at] = child;
	child->parent = branch;
}

static void remove_child(struct trie *t, struct trie_branch *branch, unsigned int at)
{
	t->e.moves += branch->count-- - at;
	for (; at < branch->count; at++) {
		branch->low[at] = branch->low[at + 1];
		branch->children[at] = branch->children[at + 1];
	}
	branch->low[at] = U64_MAX;
}

/* Moves the children from @first on to the end of @to. */
static void move_children(struct trie *t, struct trie_branch *to, struct trie_branch *from,
			  unsigned int first)
{
	unsigned int i;

	for (i = first; i < from->count; i++) {
		insert_child(t, to, to->count, from->low[i], from->children[i]);
		from->low[i] = U64_MAX;
	}
	from->count = first;
}

/* Puts @leaf, whose low is set, behind @prev. */
void pq_trie_link(struct trie *t, struct trie_leaf *prev, struct trie_leaf *leaf)
{
	struct trie_child *left = &prev->child, *right = &leaf->child;
	struct trie_branch *branch, *half;
	u64 low = leaf->low;

	pq_trie_guide_forget(t, prev);
	if (!t->batch_end && trie_wants_batch(t)) {
		pq_trie_guide_free(t);
		t->batch_end = (struct pq_item *)pq_pool_get(&t->e.pool) + 1;
	}

	leaf->cells = 0;
	leaf->prev = prev;
	leaf->next = prev->next;
	prev->next = leaf;
	if (leaf->next)
		leaf->next->prev = leaf;
	else
		t->last = leaf;

	while ((branch = left->parent)) {
		unsigned int at = place_of(t, left) + 1;

		if (branch->count < TRIE_WAYS)
			return insert_child(t, branch, at, low, right);
		half = new_branch(t);
		move_children(t, half, branch, TRIE_WAYS / 2);
		if (at <= TRIE_WAYS / 2)
			insert_child(t, branch, at, low, right);
		else
			insert_child(t, half, at - TRIE_WAYS / 2, low, right);
		left = &branch->child;
		right = &half->child;
		low = half->low[0];
	}

	branch = new_branch(t);
	insert_child(t, branch, 0, 0, left);
	insert_child(t, branch, 1, low, right);
	t->root = &branch->child;
	t->height++;
}

/* @branch has lost its first child, whose keys now belong to the leaf before. */
static void raise_low(struct trie *t, struct trie_branch *branch)
{
	u64 low = branch->low[0];

	for (; branch->child.parent; branch = branch->child.parent) {
		struct trie_branch *parent = branch->child.parent;

		if (parent->children[0] != &branch->child) {
			parent->low[place_of(t, &branch->child)] = low;
			return;
		}
		parent->low[0] = low;
	}
}

/* Gives @branch a sibling's child, or else joins the two. Returns whether it joined them. */
static bool fill_branch(struct trie *t, struct trie_branch *branch)
{
	struct trie_branch *parent = branch->child.parent, *left, *right;
	unsigned int at = place_of(t, &branch->child) ?: 1;

	left = to_branch(parent->children[at - 1]);
	right = to_branch(parent->children[at]);
	if (left->count + right->count <= 2 * TRIE_MIN_WAYS - 1) {
		move_children(t, left, right, 0);
		remove_child(t, parent, at);
		pq_pool_put(&t->e.pool, right);
		return true;
	}
	if (branch == left) {
		insert_child(t, left, left->count, right->low[0], right->children[0]);
		remove_child(t, right, 0);
	} else {
		insert_child(t, right, 0, left->low[left->count - 1],
			     left->children[left->count - 1]);
		remove_child(t, left, left->count - 1);
	}
	parent->low[at] = right->low[0];
	return false;
}

/* Takes out @leaf, which is not the only one. */
void pq_trie_unlink(struct trie *t, struct trie_leaf *leaf)
{
	struct trie_branch *branch = leaf->child.parent, *parent;
	unsigned int at = place_of(t, &leaf->child);

	pq_trie_guide_forget(t, leaf);
	if (leaf->next)
		leaf->next->prev = leaf->prev;
	else
		t->last = leaf->prev;
	if (leaf->prev)
		leaf->prev->next = leaf->next;
	else
		t->first = leaf->next;

	remove_child(t, branch, at);
	if (!at)
		raise_low(t, branch);
	for (; (parent = branch->child.parent); branch = parent)
		if (branch->count >= TRIE_MIN_WAYS || !fill_branch(t, branch))
			return;
	if (branch->count == 1) {
		t->root = branch->children[0];
		t->root->parent = NULL;
		t->height--;
		pq_pool_put(&t->e.pool, branch);
	}
}
