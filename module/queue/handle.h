/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The table of slots that gives a queue's items their nodes and handles.
 *
 *	page   0   1   2   ...   limit-1 | limit   ...
 *	       all there, and enough     | there only while they hold
 *	       for the queue's room      | an item from an earlier peak
 *
 * New items get slots below the limit, which follows the queue's size. Without
 * handles nobody knows a slot, so the items move down as the limit falls. The
 * first pages are small. The others hang in two trees of directories.
 *
 * A slot's index is its page's number and its place there. A handle is
 *
 *	63   61 60                                           0
 *	+------+----------------------+----------------------+
 *	| tier | index: 8+3*tier bits |      generation      |
 *	+------+----------------------+----------------------+
 *
 * so that small tables have the most generations. No handle is issued twice: a
 * slot's generation rises with each item, a slot that has had its last one is
 * retired, and a new page starts above all that freed pages of its tier reached.
 *
 * A freed slot is reused at once, while it is in the cache, but after every
 * PQ_SLOT_TURN items it goes behind the others. That spreads the wear over the
 * table's slack, which lasts for about 2^50 inserts before it has to be replaced.
 *
 * A lease gives its item the slot's next generation. A table that counts leases keeps
 * a leased item in its slot, and the count beside it. The item's earlier handles are
 * then the generations just below its own, as many as the count says:
 *
 *	[ slot 0 ][n0][n1][ slot 1 ][ slot 2 ][n2][n3][ slot 3 ] ...
 */
#ifndef _PQ_QUEUE_HANDLE_H
#define _PQ_QUEUE_HANDLE_H

#include <linux/bits.h>
#include <linux/container_of.h>
#include <linux/list.h>
#include <linux/minmax.h>
#include <linux/nospec.h>

#include "engine/engine.h"

#define PQ_TIER_BITS	3
#define PQ_TIERS	BIT(PQ_TIER_BITS)
#define PQ_SLOT_TURN	64

/* An item that outlives a peak pins a page of the machine's, however small ours are. */
#define PQ_PAGE_BYTES	4096
#define PQ_PLACE_BITS	8
#define PQ_DIRECT_PAGES	7

#define PQ_DIR_BITS	6
#define PQ_DIR_SIZE	BIT(PQ_DIR_BITS)
#define PQ_DIR_LEVELS	4
/* The pages whose numbers have so few digits are in a tree of their own, which is lower. */
#define PQ_LOW_LEVELS	2

/* So many freed slots are reused without a look at their pages. A trim reads them all. */
#define PQ_HOT_SLOTS	176

struct pq_slot {
	struct pq_node node;	/* zero while free, odd while lent to a buffer */
	u64 handle;		/* the item's, or the next item's */
	union {
		u64 value;
		struct pq_slot *next;
	};
};

struct pq_page {
	struct list_head link;	/* in the table's list, if below the limit with a free slot */
	u64 generation;		/* none of the free slots has issued this one */
	u32 number;
	u8 size;
	u8 free;		/* how many slots are in the page's own list */
	u8 first_free;
	struct pq_slot slots[];
};

/* Page 0 follows it. With struct pq, they fill a 1 KiB allocation on PREEMPT_RT. */
struct pq_table {
	struct pq_slot *hot;	/* a stack of free slots, all below the limit */
	u64 limit_handle;	/* the least handle at or above the limit */
	u16 hot_count;
	u8 page_slots;		/* in a page of PQ_PAGE_BYTES */
	bool counts_leases;
	u32 limit;
	u32 capacity;		/* the slots below the limit */
	u32 retired;
	struct list_head pages;
	size_t bytes;		/* of the other pages and the directories */
	void *low_root, *root;
	struct pq_page *direct[PQ_DIRECT_PAGES];
	u64 first_generation[PQ_TIERS];	/* of a new page */
};

#define PQ_TABLE_BYTES (sizeof(struct pq_table) + 128)

static inline struct pq_slot *pq_slot_of(struct pq_node *node)
{
	return container_of(node, struct pq_slot, node);
}

static inline unsigned int pq_handle_tier(u64 handle)
{
	return handle >> (64 - PQ_TIER_BITS);
}

static inline unsigned int pq_tier_index_bits(unsigned int tier)
{
	return 8 + 3 * tier;
}

static inline u64 pq_tier_generations(unsigned int tier)
{
	return BIT_ULL(64 - PQ_TIER_BITS - pq_tier_index_bits(tier));
}

static inline u32 pq_handle_index(u64 handle)
{
	return handle << PQ_TIER_BITS >> (64 - pq_tier_index_bits(pq_handle_tier(handle)));
}

static inline bool pq_handle_is_last(u64 handle)
{
	return !(~handle & (pq_tier_generations(pq_handle_tier(handle)) - 1));
}

/*
 * Outside the queue a handle is mixed with the queue's random salt, so that one from
 * another queue reads as a random number. The factor, which is odd, does the same to a
 * handle that has been rounded: else that would be another generation of its slot.
 */
static inline u64 pq_handle_export(u64 handle, u64 salt)
{
	return (handle ^ salt) * 0x9e3779b97f4a7c15;
}

/* This factor is the other's inverse. */
static inline u64 pq_handle_import(u64 handle, u64 salt)
{
	return handle * 0xf1de83e19937733d ^ salt;
}

/* A salt names a place that no page has, so no handle is exported as PQ_NO_HANDLE. */
static inline u64 pq_handle_salt(u64 random)
{
	return random | (3 << (PQ_PLACE_BITS - 2)) * pq_tier_generations(pq_handle_tier(random));
}

static inline struct pq_slot *pq_page_slot(const struct pq_table *t, struct pq_page *page,
					   unsigned int place)
{
	return (void *)(page->slots + place) + t->counts_leases * ((place + 1) & ~1) * sizeof(u32);
}

/* How often the item in @slot has been leased. The table must count that. */
static inline u32 *pq_slot_leases(struct pq_slot *slot)
{
	bool odd = slot->handle & pq_tier_generations(pq_handle_tier(slot->handle));

	return odd ? (u32 *)slot - 1 : (u32 *)(slot + 1);
}

/* How many items a table of @capacity slots takes. The rest is slack. */
static inline u32 pq_table_room(const struct pq_table *t, u32 capacity)
{
	return capacity - min(capacity, max(capacity / 128, t->retired));
}

/* An entry that points to a directory counts, in its low bits, the entries in use there. */
static inline void *pq_table_dir(void *entry)
{
	return entry - (uintptr_t)entry % (2 * PQ_DIR_SIZE);
}

/* From @entry, which is @level above the pages, to the next on the way to page @number. */
static inline void **pq_table_entry(void *entry, u32 number, unsigned int level)
{
	return (void **)pq_table_dir(entry) + (number >> (level - 1) * PQ_DIR_BITS) % PQ_DIR_SIZE;
}

static inline unsigned int pq_table_levels(u32 number)
{
	return number >> PQ_LOW_LEVELS * PQ_DIR_BITS ? PQ_DIR_LEVELS : PQ_LOW_LEVELS;
}

static __always_inline void *pq_table_walk(void *entry, u32 number, unsigned int levels)
{
	for (; levels && entry; levels--)
		entry = *pq_table_entry(entry, number, levels);
	return entry;
}

static __always_inline struct pq_page *pq_table_page(const struct pq_table *t, u32 number)
{
	if (number < PQ_DIRECT_PAGES)
		return t->direct[array_index_nospec(number, PQ_DIRECT_PAGES)];
	if (pq_table_levels(number) == PQ_LOW_LEVELS)
		return pq_table_walk(t->low_root, number, PQ_LOW_LEVELS);
	return pq_table_walk(t->root, number, PQ_DIR_LEVELS);
}

/* The slot that any number would be a handle of, or NULL. Does not read the slot. */
static inline struct pq_slot *pq_table_locate(const struct pq_table *t, u64 handle)
{
	u32 index = pq_handle_index(handle), number = index >> PQ_PLACE_BITS;
	u32 place = index % BIT(PQ_PLACE_BITS), size;
	struct pq_page *page = pq_table_page(t, number);

	if (unlikely(!page))
		return NULL;
	size = number < PQ_DIRECT_PAGES ? page->size : t->page_slots;
	return likely(place < size) ? pq_page_slot(t, page, array_index_nospec(place, size)) : NULL;
}

/* The slot, taken or lent, that @handle names, or with @or_earlier did until a lease; or NULL. */
static inline struct pq_slot *pq_table_find(const struct pq_table *t, u64 handle, bool or_earlier)
{
	struct pq_slot *slot = pq_table_locate(t, handle);

	if (!slot || !slot->node.pos)
		return NULL;
	return slot->handle - handle <= (or_earlier ? *pq_slot_leases(slot) : 0) ? slot : NULL;
}

void pq_table_refill(struct pq_table *t);

/* The queue must have room. */
static inline struct pq_slot *pq_table_get(struct pq_table *t)
{
	struct pq_slot *slot;

	if (unlikely(!t->hot_count))
		pq_table_refill(t);
	slot = t->hot;
	t->hot = slot->next;
	t->hot_count--;
	return slot;
}

/* Whether @slot should serve the next item too. Leases may have carried it past a turn's end. */
static inline bool pq_table_reuses(const struct pq_table *t, struct pq_slot *slot)
{
	if (t->counts_leases && *pq_slot_leases(slot) > slot->handle % PQ_SLOT_TURN)
		return false;
	return ~slot->handle % PQ_SLOT_TURN && slot->handle < t->limit_handle;
}

static inline void pq_table_keep_hot(struct pq_table *t, struct pq_slot *slot)
{
	slot->next = t->hot;
	t->hot = slot;
	t->hot_count++;
}

/* These free a slot: one whose item has gone, and one whose handle nobody was given. */
void pq_table_put(struct pq *q, struct pq_slot *slot);
void pq_table_unget(struct pq *q, struct pq_slot *slot);
struct pq_slot *pq_table_renew(struct pq *q, struct pq_slot *slot);

size_t pq_table_lack(struct pq_table *t);
void pq_table_grow(struct pq *q, void *block);
void pq_table_prune(struct pq *q, u32 number);
u32 pq_table_low(const struct pq_table *t, u32 reserved);
void pq_table_trim(struct pq *q);
bool pq_table_compact(struct pq *q);

/* @t is PQ_TABLE_BYTES of zeroes. */
void pq_table_init(struct pq_table *t, bool counts_leases);
void pq_table_destroy(struct pq_table *t);

#endif /* _PQ_QUEUE_HANDLE_H */
