// SPDX-License-Identifier: GPL-2.0
/* The delay line; see line.h. */
#include <linux/pq_engine.h>
#include <linux/prefetch.h>
#include <linux/slab.h>

#include "line.h"

#define LINE_GFP (GFP_ATOMIC | __GFP_NOWARN)

/*
 * In a long line a packet leaves the cache while it waits, and fetching it costs
 * more than sorting it. So the next AHEAD are taken from the engine early and
 * prefetched, if there are more than CACHED_PACKETS. With fewer that only costs.
 */
#define AHEAD		8
#define CACHED_PACKETS	1024

/**
 * struct pqnetem_sorter - the packets that came out of order
 * @engine: Has most of them.
 * @engine_due: Its smallest key, or %U64_MAX. A newcomer's may be below those of @ahead.
 * @size: How many it has.
 * @first: Where @ahead starts, modulo its size.
 * @count: How many are in @ahead.
 * @ahead: A sorted ring of the rest.
 * @link: Lets a reset discard all this without allocating.
 */
struct pqnetem_sorter {
	struct pq_engine *engine;
	u64 engine_due;
	unsigned int size;
	unsigned int first;
	unsigned int count;
	struct pq_item ahead[AHEAD];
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
	struct pqnetem_sorter *sorter = kzalloc(sizeof(*sorter), LINE_GFP);

	if (!sorter)
		return -ENOMEM;
	sorter->engine = pq_engine_create(PQ_ENGINE_AUTO, 0, NULL, LINE_GFP);
	if (IS_ERR(sorter->engine)) {
		kfree(sorter);
		return -ENOMEM;
	}
	sorter->engine_due = U64_MAX;
	line->sorter = sorter;
	return 0;
}

static noinline int insert_in_sorter(struct pqnetem_line *line, struct sk_buff *skb, u64 due)
{
	int err = likely(line->sorter) ? 0 : create_sorter(line);

	err = err ?: pq_engine_insert(line->sorter->engine, due, (unsigned long)skb, LINE_GFP);
	if (unlikely(err))
		return err;
	line->sorter->size++;
	line->sorter->engine_due = min(line->sorter->engine_due, due);
	line->sorter_due = min(line->sorter_due, due);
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
		return insert_in_sorter(line, skb, due);
	insert_in_list(line, skb, due);
	return 0;
}

/* GCC would drop a call of this. */
static __always_inline void prefetch_packet(const struct sk_buff *skb)
{
	unsigned int offset;

	for (offset = 0; offset < sizeof(*skb); offset += L1_CACHE_BYTES)
		prefetch((const char *)skb + offset);
}

static struct pq_item *ahead_at(struct pqnetem_sorter *sorter, unsigned int index)
{
	return &sorter->ahead[(sorter->first + index) % AHEAD];
}

static void pop_from_engine(struct pqnetem_sorter *sorter, struct pq_item *item)
{
	struct pq_item next;

	pq_engine_pop(sorter->engine, item);
	sorter->engine_due = --sorter->size && pq_engine_peek(sorter->engine, &next) ? next.key :
										      U64_MAX;
}

/* Takes up to two packets out early, so that the ring fills while one leaves it. */
static void look_ahead(struct pqnetem_sorter *sorter)
{
	int i;

	for (i = 0; i < 2 && sorter->count < AHEAD; i++) {
		struct pq_item *item = ahead_at(sorter, sorter->count);

		if (sorter->count && sorter->engine_due < ahead_at(sorter, sorter->count - 1)->key)
			break;
		pop_from_engine(sorter, item);
		prefetch_packet(packet_of_item(item));
		sorter->count++;
	}
	/* By now this packet is in the cache, and tells where its buffer is. */
	if (sorter->count > AHEAD / 2)
		prefetch(skb_shinfo(packet_of_item(ahead_at(sorter, AHEAD / 2 - 1))));
}

static u64 ahead_due(struct pqnetem_sorter *sorter)
{
	return sorter->count ? ahead_at(sorter, 0)->key : U64_MAX;
}

static noinline struct sk_buff *pop_from_sorter(struct pqnetem_line *line)
{
	struct pqnetem_sorter *sorter = line->sorter;
	struct pq_item item;

	if (sorter->engine_due < ahead_due(sorter)) {
		pop_from_engine(sorter, &item);
	} else {
		item = *ahead_at(sorter, 0);
		sorter->first++;
		sorter->count--;
	}
	if (sorter->size > CACHED_PACKETS)
		look_ahead(sorter);
	line->sorter_due = min(sorter->engine_due, ahead_due(sorter));
	return packet_of_item(&item);
}

static struct sk_buff *pop_from_list(struct pqnetem_line *line)
{
	struct sk_buff *skb = line->head;
	struct llist_node *next = pqnetem_cb(skb)->link.next;

	if (!next) {
		line->head = NULL;
		line->tail_due = 0;
		return skb;
	}
	line->head = packet_of_link(next);
	line->head_due = pqnetem_cb(line->head)->due;
	prefetch(skb_shinfo(line->head));
	next = pqnetem_cb(line->head)->link.next;
	if (next)
		prefetch_packet(packet_of_link(next));
	return skb;
}

struct sk_buff *pqnetem_line_pop(struct pqnetem_line *line)
{
	return line->sorter_due < line->head_due ? pop_from_sorter(line) : pop_from_list(line);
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

		while (sorter->count)
			free_item(ahead_at(sorter, --sorter->count), NULL);
		pq_engine_destroy(sorter->engine, free_item, NULL);
		kfree(sorter);
	}
}

/* @line is zeroed. */
void pqnetem_line_init(struct pqnetem_line *line)
{
	line->sorter_due = U64_MAX;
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
	line->sorter_due = U64_MAX;
}

/* Sleeps until every packet is freed. */
void pqnetem_line_destroy(struct pqnetem_line *line)
{
	pqnetem_line_reset(line);
	flush_work(&line->free_work);
}
