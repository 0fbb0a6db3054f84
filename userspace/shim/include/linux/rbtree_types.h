/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _SHIM_LINUX_RBTREE_TYPES_H
#define _SHIM_LINUX_RBTREE_TYPES_H

struct rb_node {
	unsigned long parent; /* plus 1, since the kernel's first word is never zero either */
	union {
		struct rb_node *child[2];
		struct {
			struct rb_node *rb_left, *rb_right;
		};
	};
};

struct rb_root {
	struct rb_node *rb_node;
};

struct rb_root_cached {
	struct rb_root rb_root;
	struct rb_node *rb_leftmost;
};

#endif
