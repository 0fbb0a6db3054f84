// SPDX-License-Identifier: GPL-2.0
/* The delay line; see line.h. */
#include <linux/pq_engine.h>
#include <linux/prefetch.h>
#include <linux/slab.h>

#include "line.h"

#define LINE_GFP (GFP_ATOMIC | __GFP_NOWARN)

/* An engine, with the link that lets a reset discard it without allocating. */
struct pqnetem_sorter {
	struct pq_engine *engine;
	struct llist_node link;
};

static struct sk_buff *packet_of_link(struct llist_node *link)
{
	return (void *)link - offsetof(struct pqnetem_cb, link) -
	       offsetof(struct qdisc_skb_cb, data) - offsetof(struct sk_buff, cb);
}

static struct sk_buff *packet_of_item(const struct pq_item *item)
{
	return (struct sk_buff *)(unsigned long)item->value;
}

static int create_sorter(struct pqnetem_line *line)
{
	struct pqnetem_sorter *sorter = kmalloc(sizeof(*sorter), LINE_GFP);

	if (!sorter)
		return -ENOMEM;
	sorter->engine = pq_engine_create(PQ_ENGINE_AUTO, 0, NULL, LINE_GFP);
	if (IS_ERR(sorter->engine)) {
		kfree(sorter);
		return -ENOMEM;
	}
	line->sorter = sorter;
	return 0;
}

static int insert_in_engine(struct pqnetem_line *line, struct sk_buff *skb, u64 due)
{
	int err = likely(line->sorter) ? 0 : create_sorter(line);

	err = err ?: pq_engine_insert(line->sorter->engine, due, (unsigned long)skb, LINE_GFP);
	if (unlikely(err))
		return err;
	line->engine_due = min(line->engine_due, due);
	line->sorted++;
	return 0;
}

static void insert_in_list(struct pqnetem_line *line, struct sk_buff *skb, u64 due)
{
	pqnetem_cb(skb)->link.next = NULL;
	if (line->head) {
		pqnetem_cb(line->tail)->link.next = &pqnetem_cb(skb)->link;
	} else {
		line->head = skb;
		line->head_due = due;
	}
	line->tail = skb;
	line->tail_due = due;
}

/*
 * An engine of items gives equal keys back in any order. On a coarse clock, a
 * burst with a fixed delay is all due at once, so set it a nanosecond apart.
 */
static u64 break_tie(struct pqnetem_line *line, u64 due)
{
	line->tie_key = due == line->tie_due ? line->tie_key + 1 : due;
	line->tie_due = due;
	return min(line->tie_key, line->tail_due);
}

/* Returns 0, or an errno with the line unchanged. */
int pqnetem_line_insert(struct pqnetem_line *line, struct sk_buff *skb, u64 due)
{
	if (due < line->tail_due)
		due = break_tie(line, due);
	pqnetem_cb(skb)->due = due;
	pqnetem_cb(skb)->flow = 0;
	if (due < line->tail_due)
		return insert_in_engine(line, skb, due);
	insert_in_list(line, skb, due);
	return 0;
}

static struct sk_buff *pop_from_engine(struct pqnetem_line *line)
{
	struct pq_engine *engine = line->sorter->engine;
	struct pq_item first, next;

	pq_engine_pop(engine, &first);
	if (pq_engine_peek(engine, &next)) {
		/* A packet leaves the cache while it waits. */
		prefetch_range(packet_of_item(&next), sizeof(struct sk_buff));
		line->engine_due = next.key;
	} else {
		line->engine_due = U64_MAX;
	}
	return packet_of_item(&first);
}

static struct sk_buff *pop_from_list(struct pqnetem_line *line)
{
	struct sk_buff *skb = line->head;
	struct llist_node *next = pqnetem_cb(skb)->link.next;

	if (next) {
		line->head = packet_of_link(next);
		line->head_due = pqnetem_cb(line->head)->due;
	} else {
		line->head = NULL;
		line->tail_due = 0;
	}
	return skb;
}

struct sk_buff *pqnetem_line_pop(struct pqnetem_line *line)
{
	return line->engine_due < line->head_due ? pop_from_engine(line) : pop_from_list(line);
}

size_t pqnetem_line_bytes(const struct pqnetem_line *line)
{
	return line->sorter ? sizeof(*line->sorter) + pq_engine_bytes(line->sorter->engine) : 0;
}

static void free_packet(struct sk_buff *skb)
{
	/* The last packet of a flow has a tree's links in place of its device. */
	memset(&skb->rbnode, 0, sizeof(skb->rbnode));
	kfree_skb(skb);
	cond_resched();
}

static void free_item(const struct pq_item *item, void *data)
{
	free_packet(packet_of_item(item));
}

static void free_discarded(struct work_struct *work)
{
	struct pqnetem_line *line = container_of(work, struct pqnetem_line, free_work);
	struct llist_node *link, *next;

	llist_for_each_safe(link, next, llist_del_all(&line->discarded_packets))
		free_packet(packet_of_link(link));

	llist_for_each_safe(link, next, llist_del_all(&line->discarded_sorters)) {
		struct pqnetem_sorter *sorter = llist_entry(link, struct pqnetem_sorter, link);

		pq_engine_destroy(sorter->engine, free_item, NULL);
		kfree(sorter);
	}
}

/* @line is zeroed. */
void pqnetem_line_init(struct pqnetem_line *line)
{
	line->engine_due = U64_MAX;
	INIT_WORK(&line->free_work, free_discarded);
}

/* Empties the line in constant time, since the caller may hold a spinlock. */
void pqnetem_line_reset(struct pqnetem_line *line)
{
	if (!line->head && !line->sorter)
		return;
	if (line->head)
		llist_add_batch(&pqnetem_cb(line->head)->link, &pqnetem_cb(line->tail)->link,
				&line->discarded_packets);
	if (line->sorter)
		llist_add(&line->sorter->link, &line->discarded_sorters);
	queue_work(system_dfl_wq, &line->free_work);

	line->head = NULL;
	line->tail_due = 0;
	line->sorter = NULL;
	line->engine_due = U64_MAX;
}

/* Sleeps until every packet is freed. */
void pqnetem_line_destroy(struct pqnetem_line *line)
{
	pqnetem_line_reset(line);
	flush_work(&line->free_work);
}
