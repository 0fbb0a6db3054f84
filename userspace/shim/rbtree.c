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

static void replace(struct rb_root *root, const struct rb_node *old, struct rb_node *new)
{
	struct rb_node *parent = old->parent;

	if (new)
		new->parent = parent;
	if (parent)
		parent->child[parent->child[1] == old] = new;
	else
		root->rb_node = new;
}

static void rotate_up(struct rb_root *root, struct rb_node *node)
{
	struct rb_node *parent = node->parent;
	bool side = parent->child[1] == node;

	replace(root, parent, node);
	parent->child[side] = node->child[!side];
	if (parent->child[side])
		parent->child[side]->parent = parent;
	node->child[!side] = parent;
	parent->parent = node;
}

static struct rb_node *leftmost(struct rb_node *node)
{
	while (node && node->child[0])
		node = node->child[0];
	return node;
}

void rb_add_cached(struct rb_node *node, struct rb_root_cached *root,
		   bool (*less)(struct rb_node *, const struct rb_node *))
{
	struct rb_node **link = &root->rb_root.rb_node, *parent = NULL;

	while (*link) {
		parent = *link;
		link = &parent->child[!less(node, parent)];
	}
	*node = (struct rb_node){ .parent = parent };
	*link = node;
	while (node->parent && rank(node) > rank(node->parent))
		rotate_up(&root->rb_root, node);
	root->rb_leftmost = leftmost(root->rb_root.rb_node);
}

void rb_erase_cached(struct rb_node *node, struct rb_root_cached *root)
{
	while (node->child[0] && node->child[1])
		rotate_up(&root->rb_root, node->child[rank(node->child[1]) > rank(node->child[0])]);
	replace(&root->rb_root, node, node->child[0] ?: node->child[1]);
	root->rb_leftmost = leftmost(root->rb_root.rb_node);
}
