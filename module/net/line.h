/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The delay line: packets, in the order of the times at which they are due.
 *
 *	list     10 -> 12 -> 17 -> 30      each was the latest when it came
 *	sorter      11   15  16   25       the others
 *
 * The first packet is the earlier of the two fronts, and the list's on a tie,
 * since that one came first. All keys in the sorter are below the list's last,
 * so the line is empty when the list is. The sorter is a bare engine of items,
 * whose values are the packets' addresses: sorting touches no packet.
 *
 * The lock of the root qdisc guards all but the discarded parts.
 */
#ifndef _PQNETEM_LINE_H
#define _PQNETEM_LINE_H

#include <linux/llist.h>
#include <linux/workqueue.h>
#include <net/sch_generic.h>

/**
 * struct pqnetem_cb - what the line keeps in a packet
 * @due: When it may leave, on the monotonic clock. At most %KTIME_MAX.
 * @link: In the list.
 * @flow: Zero, unless it is the last of this flow; see flows.h.
 */
struct pqnetem_cb {
	u64 due;
	struct llist_node link;
	u32 flow;
} __packed __aligned(4);

/**
 * struct pqnetem_line - a delay line
 * @head: The list's first packet, or %NULL.
 * @tail: Its last.
 * @head_due: When @head is due.
 * @tail_due: When @tail is.
 * @sorter_due: When the sorter's first is, or %U64_MAX.
 * @sorter: %NULL until a packet needs it.
 * @tie_due: The time asked for by the last packet that was out of order.
 * @tie_key: The time that it got.
 * @sorted: How many packets have entered the sorter.
 * @discarded_packets: Lists that wait for @free_work.
 * @discarded_sorters: Sorters that do, with their packets.
 * @free_work: Frees both.
 */
struct pqnetem_line {
	struct sk_buff *head;
	struct sk_buff *tail;
	u64 head_due;
	u64 tail_due;
	u64 sorter_due;
	struct pqnetem_sorter *sorter;
	u64 tie_due;
	u64 tie_key;
	u64 sorted;

	struct llist_head discarded_packets;
	struct llist_head discarded_sorters;
	struct work_struct free_work;
};

static inline struct pqnetem_cb *pqnetem_cb(const struct sk_buff *skb)
{
	qdisc_cb_private_validate(skb, sizeof(struct pqnetem_cb));
	return (struct pqnetem_cb *)qdisc_skb_cb(skb)->data;
}

static inline bool pqnetem_line_empty(const struct pqnetem_line *line)
{
	return !line->head;
}

/* When the first packet is due. This and the next two are not for an empty line. */
static inline u64 pqnetem_line_first_due(const struct pqnetem_line *line)
{
	return min(line->head_due, line->sorter_due);
}

static inline u64 pqnetem_line_last_due(const struct pqnetem_line *line)
{
	return line->tail_due;
}

struct sk_buff *pqnetem_line_pop(struct pqnetem_line *line);
int pqnetem_line_insert(struct pqnetem_line *line, struct sk_buff *skb, u64 due);
size_t pqnetem_line_bytes(const struct pqnetem_line *line);

void pqnetem_line_init(struct pqnetem_line *line);
void pqnetem_line_reset(struct pqnetem_line *line);
void pqnetem_line_destroy(struct pqnetem_line *line);

#endif /* _PQNETEM_LINE_H */
