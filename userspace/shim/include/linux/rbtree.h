/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _SHIM_LINUX_RBTREE_H
#define _SHIM_LINUX_RBTREE_H

#include <linux/container_of.h>
#include <linux/rbtree_types.h>
#include <linux/types.h>

#define rb_entry(ptr, type, member) container_of(ptr, type, member)
#define rb_first_cached(root) ((root)->rb_leftmost)

void rb_link_node(struct rb_node *node, struct rb_node *parent, struct rb_node **link);
void rb_insert_color_cached(struct rb_node *node, struct rb_root_cached *root, bool leftmost);
struct rb_node *rb_next(const struct rb_node *node);
void rb_erase_cached(struct rb_node *node, struct rb_root_cached *root);

#endif
