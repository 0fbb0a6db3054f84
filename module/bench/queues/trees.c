// SPDX-License-Identifier: GPL-2.0
/*
 * Sleator and Tarjan's self-adjusting trees, which LaMarca and Ladner compare
 * with: the top-down skew heap, and the top-down and bottom-up splay trees.
 * Nodes come from one array, and the last one freed is the next one used.
 */
#include <linux/err.h>
#include <linux/minmax.h>
#include <linux/mm.h>
#include <linux/slab.h>

#include "../loop.h"

struct node {
	struct pq_item item;
	struct node *child[2];
};

/* Only the bottom-up splay tree pays for a parent pointer. */
struct linked_node {
	struct node node;
	struct node *parent;
};

struct tree {
	struct node *root, *free;
	void *nodes;
	size_t bytes;
};

static __always_inline void put_node(struct tree *tree, struct node *node)
{
	node->child[0] = tree->free;
	tree->free = node;
}

static __always_inline struct node *get_node(struct tree *tree, u64 key, u64 value)
{
	struct node *node = tree->free;

	if (likely(node)) {
		tree->free = node->child[0];
		*node = (struct node){ .item = { key, value } };
	}
	return node;
}

static void tree_destroy(void *q)
{
	struct tree *tree = q;

	kvfree(tree->nodes);
	kfree(tree);
}

static void *create(const struct bench_job *job, size_t node_size)
{
	struct tree *tree = kzalloc(sizeof(*tree), GFP_KERNEL);
	size_t i = bench_room(job);

	if (!tree)
		return ERR_PTR(-ENOMEM);
	tree->nodes = kvmalloc_array(i, node_size, GFP_KERNEL | __GFP_NOWARN);
	if (!tree->nodes) {
		kfree(tree);
		return ERR_PTR(-ENOMEM);
	}
	tree->bytes = i * node_size;
	while (i--) {
		if (!(i % 4096) && bench_killed()) {
			tree_destroy(tree);
			return ERR_PTR(-EINTR);
		}
		put_node(tree, tree->nodes + i * node_size);
	}
	return tree;
}

static void *tree_create(const struct bench_job *job)
{
	return create(job, sizeof(struct node));
}

static size_t tree_bytes(void *q)
{
	struct tree *tree = q;

	return tree->bytes;
}

/* Merges the right spines, and swaps the children of each node on the way. */
static __always_inline void skew_meld(struct node **link, struct node *a, struct node *b)
{
	while (a && b) {
		if (b->item.key < a->item.key)
			swap(a, b);
		*link = a;
		link = &a->child[0];
		a = a->child[1];
		link[1] = link[0];
	}
	*link = a ?: b;
}

static __always_inline int skew_insert(void *q, u64 key, u64 value)
{
	struct tree *tree = q;
	struct node *node = get_node(tree, key, value);

	if (unlikely(!node))
		return -ENOSPC;
	skew_meld(&tree->root, tree->root, node);
	return 0;
}

static __always_inline bool skew_pop(void *q, struct pq_item *item)
{
	struct tree *tree = q;
	struct node *root = tree->root;

	if (unlikely(!root))
		return false;
	*item = root->item;
	skew_meld(&tree->root, root->child[0], root->child[1]);
	put_node(tree, root);
	return true;
}

static void skew_loop(struct bench_thread *t, enum bench_phase phase, size_t count)
{
	bench_loop(t, phase, count, skew_insert, skew_pop);
}

const struct bench_queue bench_skew = {
	.name = "skew",
	.create = tree_create,
	.destroy = tree_destroy,
	.bytes = tree_bytes,
	.insert = skew_insert,
	.pop = skew_pop,
	.loop = skew_loop,
};

/*
 * Hangs @n, which belongs on @side of @key, at *@hook, after a rotation if its
 * inner child does too. Returns the subtree that is still to be split.
 */
static __always_inline struct node *split_step(struct node ***hook, struct node *n, u64 key,
					       const bool side)
{
	struct node *inner = n->child[!side];

	if (inner && (side ? inner->item.key > key : inner->item.key <= key)) {
		n->child[!side] = inner->child[side];
		inner->child[side] = n;
		n = inner;
	}
	**hook = n;
	*hook = &n->child[!side];
	return n->child[!side];
}

/* The new node becomes the root, and the old tree is split beneath it. */
static __always_inline int splay_insert(void *q, u64 key, u64 value)
{
	struct tree *tree = q;
	struct node *node = get_node(tree, key, value), *n = tree->root, **low, **high;

	if (unlikely(!node))
		return -ENOSPC;
	low = &node->child[0];
	high = &node->child[1];
	while (n) {
		if (n->item.key > key)
			n = split_step(&high, n, key, true);
		else
			n = split_step(&low, n, key, false);
	}
	*low = NULL;
	*high = NULL;
	tree->root = node;
	return 0;
}

/* Halves the left spine on the way down. */
static __always_inline bool splay_pop(void *q, struct pq_item *item)
{
	struct tree *tree = q;
	struct node **link = &tree->root, *n = *link, *left;

	if (unlikely(!n))
		return false;
	while ((left = n->child[0])) {
		if (!left->child[0]) {
			link = &n->child[0];
		} else {
			n->child[0] = left->child[1];
			left->child[1] = n;
			*link = left;
			link = &left->child[0];
		}
		n = *link;
	}
	*item = n->item;
	*link = n->child[1];
	put_node(tree, n);
	return true;
}

static void splay_loop(struct bench_thread *t, enum bench_phase phase, size_t count)
{
	bench_loop(t, phase, count, splay_insert, splay_pop);
}

const struct bench_queue bench_splay = {
	.name = "splay",
	.create = tree_create,
	.destroy = tree_destroy,
	.bytes = tree_bytes,
	.insert = splay_insert,
	.pop = splay_pop,
	.loop = splay_loop,
};

static __always_inline struct node **parent(struct node *n)
{
	return &((struct linked_node *)n)->parent;
}

static void *splay_bu_create(const struct bench_job *job)
{
	return create(job, sizeof(struct linked_node));
}

/* Lifts @n above its parent. */
static __always_inline void rotate(struct node *n)
{
	struct node *up = *parent(n), *top = *parent(up);
	bool side = up->child[1] == n;
	struct node *inner = n->child[!side];

	up->child[side] = inner;
	if (inner)
		*parent(inner) = up;
	n->child[!side] = up;
	*parent(up) = n;
	*parent(n) = top;
	if (top)
		top->child[top->child[1] == up] = n;
}

static __always_inline void splay_up(struct node *n)
{
	struct node *up, *top;

	while ((up = *parent(n))) {
		top = *parent(up);
		if (top)
			rotate((top->child[1] == up) == (up->child[1] == n) ? up : n);
		rotate(n);
	}
}

static __always_inline int splay_bu_insert(void *q, u64 key, u64 value)
{
	struct tree *tree = q;
	struct node *node = get_node(tree, key, value), **link = &tree->root, *up = NULL;

	if (unlikely(!node))
		return -ENOSPC;
	while (*link) {
		up = *link;
		link = &up->child[key >= up->item.key];
	}
	*link = node;
	*parent(node) = up;
	splay_up(node);
	tree->root = node;
	return 0;
}

static __always_inline bool splay_bu_pop(void *q, struct pq_item *item)
{
	struct tree *tree = q;
	struct node *n = tree->root;

	if (unlikely(!n))
		return false;
	while (n->child[0])
		n = n->child[0];
	splay_up(n);
	*item = n->item;
	tree->root = n->child[1];
	if (tree->root)
		*parent(tree->root) = NULL;
	put_node(tree, n);
	return true;
}

static void splay_bu_loop(struct bench_thread *t, enum bench_phase phase, size_t count)
{
	bench_loop(t, phase, count, splay_bu_insert, splay_bu_pop);
}

const struct bench_queue bench_splay_bu = {
	.name = "splay-bu",
	.create = splay_bu_create,
	.destroy = tree_destroy,
	.bytes = tree_bytes,
	.insert = splay_bu_insert,
	.pop = splay_bu_pop,
	.loop = splay_bu_loop,
};
