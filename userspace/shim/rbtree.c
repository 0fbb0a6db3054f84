// SPDX-License-Identifier: GPL-2.0
/*
 * The kernel's rbtree calls, on a treap: a search tree that is also a heap by a
 * hash of each node's address. That keeps it shallow with far less code.
 */
#include <linux/rbtree.h>

static u64 rank(const struct rb_node *node)
{
	u64 x = (uintptr_t)node * 0x9e3779b97f4a7c15ULL;

	return (x ^ x >> 32) * 0x9e3779b97f4a7c15ULL;
}

static struct rb_node *parent_of(const struct rb_node *node)
{
	return (struct rb_node *)(node->parent - 1);
}

static void set_parent(struct rb_node *node, struct rb_node *parent)
{
	if (node)
		node->parent = (uintptr_t)parent + 1;
}

static void replace(struct rb_root *root, const struct rb_node *old, struct rb_node *new)
{
	struct rb_node *parent = parent_of(old);

	set_parent(new, parent);
	if (parent)
		parent->child[parent->rb_right == old] = new;
	else
		root->rb_node = new;
}

static void rotate_up(struct rb_root *root, struct rb_node *node)
{
	struct rb_node *parent = parent_of(node);
	bool side = parent->rb_right == node;

	replace(root, parent, node);
	parent->child[side] = node->child[!side];
	set_parent(parent->child[side], parent);
	node->child[!side] = parent;
	set_parent(parent, node);
}

struct rb_node *rb_next(const struct rb_node *node)
{
	struct rb_node *next = node->rb_right;

	if (!next) {
		while ((next = parent_of(node)) && next->rb_right == node)
			node = next;
		return next;
	}
	while (next->rb_left)
		next = next->rb_left;
	return next;
}

void rb_link_node(struct rb_node *node, struct rb_node *parent, struct rb_node **link)
{
	*node = (struct rb_node){};
	set_parent(node, parent);
	*link = node;
}

void rb_insert_color_cached(struct rb_node *node, struct rb_root_cached *root, bool leftmost)
{
	if (leftmost)
		root->rb_leftmost = node;
	while (parent_of(node) && rank(node) > rank(parent_of(node)))
		rotate_up(&root->rb_root, node);
}

void rb_erase_cached(struct rb_node *node, struct rb_root_cached *root)
{
	if (root->rb_leftmost == node)
		root->rb_leftmost = rb_next(node);
	while (node->rb_left && node->rb_right)
		rotate_up(&root->rb_root, node->child[rank(node->rb_right) > rank(node->rb_left)]);
	replace(&root->rb_root, node, node->rb_left ?: node->rb_right);
}
