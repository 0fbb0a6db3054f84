/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _SHIM_LINUX_LIST_H
#define _SHIM_LINUX_LIST_H

#include <linux/container_of.h>

struct list_head {
	struct list_head *next, *prev;
};

/* Only the shim's own lists hold these. */
struct hlist_node {
	struct list_head entry;
};

#define LIST_HEAD_INIT(name)     \
	{                        \
		&(name), &(name) \
	}
#define LIST_HEAD(name) struct list_head name = LIST_HEAD_INIT(name)

static inline void shim_list_link(struct list_head *a, struct list_head *b)
{
	WRITE_ONCE(a->next, b);
	b->prev = a;
}

static inline void INIT_LIST_HEAD(struct list_head *head)
{
	shim_list_link(head, head);
}

static inline bool list_empty(const struct list_head *head)
{
	return READ_ONCE(head->next) == head;
}

static inline void list_add(struct list_head *entry, struct list_head *head)
{
	shim_list_link(entry, head->next);
	shim_list_link(head, entry);
}

static inline void list_add_tail(struct list_head *entry, struct list_head *head)
{
	list_add(entry, head->prev);
}

static inline void list_del(struct list_head *entry)
{
	shim_list_link(entry->prev, entry->next);
	entry->next = NULL;
	entry->prev = NULL;
}

static inline void list_del_init(struct list_head *entry)
{
	shim_list_link(entry->prev, entry->next);
	INIT_LIST_HEAD(entry);
}

static inline void list_move(struct list_head *entry, struct list_head *head)
{
	list_del(entry);
	list_add(entry, head);
}

static inline void list_move_tail(struct list_head *entry, struct list_head *head)
{
	list_del(entry);
	list_add_tail(entry, head);
}

#define list_entry(ptr, type, member) container_of(ptr, type, member)
#define list_first_entry(head, type, member) list_entry((head)->next, type, member)
#define list_last_entry(head, type, member) list_entry((head)->prev, type, member)
#define list_prev_entry(pos, member) list_entry((pos)->member.prev, typeof(*(pos)), member)

/* These never form an entry from the head, which UBSan would find misaligned. */
#define shim_list_at(link, head, pos, member) \
	((link) == (head) ? NULL : list_entry(link, typeof(*(pos)), member))
#define list_for_each_entry(pos, head, member)                         \
	for (pos = shim_list_at((head)->next, head, pos, member); pos; \
	     pos = shim_list_at(pos->member.next, head, pos, member))
#define list_for_each_entry_reverse(pos, head, member)                 \
	for (pos = shim_list_at((head)->prev, head, pos, member); pos; \
	     pos = shim_list_at(pos->member.prev, head, pos, member))
#define list_for_each_entry_safe(pos, n, head, member)            \
	for (pos = shim_list_at((head)->next, head, pos, member); \
	     pos && (n = shim_list_at(pos->member.next, head, pos, member), 1); pos = n)

#endif
