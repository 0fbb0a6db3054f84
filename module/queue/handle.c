// SPDX-License-Identifier: GPL-2.0
/* The table's pages come and go. Each function here is one step under the queue's lock. */
#include <linux/build_bug.h>
#include <linux/sched.h>
#include <linux/slab.h>
#include <linux/string.h>

#include "queue.h"

#define DIR_BYTES (PQ_DIR_SIZE * sizeof(void *))
#define PAGE_HEADER 32
#define MAX_PAGE_SLOTS ((PQ_PAGE_BYTES - PAGE_HEADER) / sizeof(struct pq_slot))

/* The most unused room that the table keeps. Less would have a swinging load allocate. */
#define MAX_SPARE 4096

/* Each page is no larger than keeps the whole table below two slots an item. */
static const u16 direct_bytes[PQ_DIRECT_PAGES] = {
	PQ_TABLE_BYTES - sizeof(struct pq_table), 192, 256, 512, 512, 1024, 2048
};

static_assert(sizeof(struct pq_page) <= PAGE_HEADER);
static_assert(MAX_PAGE_SLOTS <= PQ_HOT_SLOTS);
/* See pq_handle_salt(). */
static_assert(MAX_PAGE_SLOTS <= 3 << (PQ_PLACE_BITS - 2));

static size_t page_bytes(u32 number)
{
	return number < PQ_DIRECT_PAGES ? direct_bytes[number] : PQ_PAGE_BYTES;
}

static u32 page_slots(const struct pq_table *t, u32 number)
{
	size_t each = sizeof(struct pq_slot) + t->counts_leases * sizeof(u32);

	return (page_bytes(number) - PAGE_HEADER) / each;
}

/* The handle of the first slot of page @number, in generation 0. */
static u64 first_handle(u32 number)
{
	u32 index = number << PQ_PLACE_BITS;
	unsigned int tier = 0;

	while (index >> pq_tier_index_bits(tier))
		tier++;
	return (u64)tier << (64 - PQ_TIER_BITS) | index * pq_tier_generations(tier);
}

static void set_limit(struct pq_table *t, u32 limit)
{
	t->limit = limit;
	t->limit_handle = first_handle(limit);
}

/* Follows the tree towards page @number. Returns the level where it ends. */
static unsigned int descend(struct pq_table *t, u32 number, void **path[PQ_DIR_LEVELS + 1])
{
	unsigned int level = pq_table_levels(number);

	if (number < PQ_DIRECT_PAGES) {
		path[0] = (void **)&t->direct[number];
		return 0;
	}
	path[level] = level == PQ_LOW_LEVELS ? &t->low_root : &t->root;
	for (; level && *path[level]; level--)
		path[level - 1] = pq_table_entry(*path[level], number, level);
	return level;
}

/* Frees what the entry at @level of @path points to. */
static void free_block(struct pq *q, void **path[], unsigned int level, u32 number)
{
	pq_chain_append(&q->memory.spare, level ? pq_table_dir(*path[level]) : *path[level]);
	*path[level] = NULL;
	if (number >= PQ_DIRECT_PAGES && level < pq_table_levels(number))
		*path[level + 1] -= 1;
	q->table->bytes -= level ? DIR_BYTES : page_bytes(number);
	q->after |= PQ_AFTER_FREE;
	pq_queue_count_moves(q, 1);
}

/* Frees the empty directories on the way to page @number. */
void pq_table_prune(struct pq *q, u32 number)
{
	void **path[PQ_DIR_LEVELS + 1];
	unsigned int level = descend(q->table, number, path);

	pq_queue_assert_locked(q);
	while (number >= PQ_DIRECT_PAGES && ++level <= pq_table_levels(number) &&
	       *path[level] == pq_table_dir(*path[level]))
		free_block(q, path, level, number);
}

/* For a page at or above the limit. A worn one stays, or all new pages would start worn. */
static void free_if_unused(struct pq *q, struct pq_page *page)
{
	struct pq_table *t = q->table;
	unsigned int tier = pq_handle_tier(page->slots[0].handle);
	void **path[PQ_DIR_LEVELS + 1];
	u32 number = page->number;

	if (page->free < page->size || page->generation > pq_tier_generations(tier) / 2)
		return;
	t->first_generation[tier] = max(t->first_generation[tier], page->generation);
	free_block(q, path, descend(t, number, path), number);
	pq_table_prune(q, number);
}

static void return_to_page(struct pq *q, struct pq_slot *slot)
{
	struct pq_table *t = q->table;
	u64 generation = slot->handle & (pq_tier_generations(pq_handle_tier(slot->handle)) - 1);
	u32 index = pq_handle_index(slot->handle);
	struct pq_page *page = pq_table_page(t, index >> PQ_PLACE_BITS);

	page->generation = max(page->generation, generation);
	slot->next = pq_page_slot(t, page, page->first_free);
	page->first_free = index % BIT(PQ_PLACE_BITS);
	page->free++;
	if (page->number >= t->limit)
		free_if_unused(q, page);
	else if (page->free == 1)
		list_add_tail(&page->link, &t->pages);
}

/* Makes the free slots of the page that has waited longest the hot ones. */
void pq_table_refill(struct pq_table *t)
{
	struct pq_page *page = list_first_entry(&t->pages, struct pq_page, link);

	list_del(&page->link);
	t->hot = pq_page_slot(t, page, page->first_free);
	t->hot_count = page->free;
	page->free = 0;
}

void pq_table_unget(struct pq *q, struct pq_slot *slot)
{
	struct pq_table *t = q->table;

	pq_queue_assert_locked(q);
	if (slot->handle < t->limit_handle && t->hot_count < PQ_HOT_SLOTS)
		pq_table_keep_hot(t, slot);
	else
		return_to_page(q, slot);
}

void pq_table_put(struct pq *q, struct pq_slot *slot)
{
	pq_queue_assert_locked(q);
	if (unlikely(pq_handle_is_last(slot->handle))) {
		q->table->retired++;
		pq_memory_update_room(q);
		return;
	}
	if (q->table->counts_leases)
		*pq_slot_leases(slot) = 0;
	slot->handle++;
	return_to_page(q, slot);
}

static bool has_free_slot(const struct pq_table *t)
{
	return t->hot_count || !list_empty(&t->pages);
}

static struct pq_slot *move_item(struct pq *q, struct pq_slot *from)
{
	struct pq_slot *to = pq_table_get(q->table);

	to->value = from->value;
	q->engine->ops->relink(q->engine, &from->node, &to->node);
	pq_queue_count_moves(q, 1);
	pq_table_put(q, from);
	return to;
}

/* An item that uses up its slot's generations, or its count, starts to count again. */
static struct pq_slot *renew_counted(struct pq *q, struct pq_slot *slot)
{
	u32 *leases;

	while (unlikely(pq_handle_is_last(slot->handle))) {
		if (!has_free_slot(q->table) || !pq_queue_budget(q))
			return NULL;
		slot = move_item(q, slot);
	}
	leases = pq_slot_leases(slot);
	*leases = *leases + 1 ?: 1;
	slot->handle++;
	return slot;
}

/*
 * Gives the item in @slot a new handle, and returns its slot, which may be another.
 * Returns NULL if @slot has had its last handle and no other is free.
 */
struct pq_slot *pq_table_renew(struct pq *q, struct pq_slot *slot)
{
	struct pq_table *t = q->table;

	pq_queue_assert_locked(q);
	if (t->counts_leases)
		return renew_counted(q, slot);
	if (unlikely(!pq_table_reuses(t, slot))) {
		if (has_free_slot(t))
			return move_item(q, slot);
		if (pq_handle_is_last(slot->handle))
			return NULL;
	}
	slot->handle++;
	return slot;
}

static void init_page(struct pq_table *t, struct pq_page *page)
{
	u64 handle = first_handle(t->limit);
	unsigned int tier = pq_handle_tier(handle), i;

	page->generation = t->first_generation[tier];
	page->number = t->limit;
	page->size = page_slots(t, t->limit);
	page->free = page->size;
	page->first_free = 0;
	for (i = 0; i < page->size; i++) {
		struct pq_slot *slot = pq_page_slot(t, page, i);

		slot->node.pos = 0;
		slot->handle = handle + i * pq_tier_generations(tier) + page->generation;
		slot->next = pq_page_slot(t, page, i + 1);
		if (t->counts_leases)
			*pq_slot_leases(slot) = 0;
	}
}

static void raise_limit(struct pq_table *t, struct pq_page *page)
{
	if (page->free)
		list_add_tail(&page->link, &t->pages);
	t->capacity += page->size;
	set_limit(t, t->limit + 1);
}

/* The size of the block that pq_table_grow() needs next, or 0 if it needs none. */
size_t pq_table_lack(struct pq_table *t)
{
	void **path[PQ_DIR_LEVELS + 1];

	if (descend(t, t->limit, path))
		return DIR_BYTES;
	return *path[0] ? 0 : page_bytes(t->limit);
}

/* Takes @block as a directory, or raises the limit by a page. */
void pq_table_grow(struct pq *q, void *block)
{
	struct pq_table *t = q->table;
	void **path[PQ_DIR_LEVELS + 1];
	unsigned int level = descend(t, t->limit, path);

	pq_queue_assert_locked(q);
	if (block && t->limit >= PQ_DIRECT_PAGES && level < pq_table_levels(t->limit))
		*path[level + 1] += 1;
	if (level) {
		*path[level] = memset(block, 0, DIR_BYTES);
		t->bytes += DIR_BYTES;
		pq_queue_count_moves(q, PQ_DIR_SIZE);
		return;
	}
	if (block) {
		init_page(t, block);
		*path[0] = block;
		t->bytes += page_bytes(t->limit);
		pq_queue_count_moves(q, page_slots(t, t->limit));
	}
	raise_limit(t, *path[0]);
	pq_queue_count_moves(q, 1);
}

/* With fewer items than this, the table should be trimmed. */
u32 pq_table_low(const struct pq_table *t, u32 reserved)
{
	u32 room = pq_table_room(t, t->capacity - page_slots(t, t->limit - 1));

	return room < reserved ? 0 : room - min_t(u32, room / 2, MAX_SPARE);
}

/* Lowers the limit by a page. The queue must be below pq_table_low(). */
void pq_table_trim(struct pq *q)
{
	struct pq_table *t = q->table;
	struct pq_page *page = pq_table_page(t, t->limit - 1);

	pq_queue_assert_locked(q);
	pq_queue_count_moves(q, t->hot_count + 1);
	while (t->hot_count)
		return_to_page(q, pq_table_get(t));
	if (page->free)
		list_del(&page->link);
	t->capacity -= page->size;
	set_limit(t, t->limit - 1);
	free_if_unused(q, page);
}

/*
 * Without handles, moves the items out of the page that the limit has just passed,
 * while the hold has moves left. Returns whether it moved any.
 */
bool pq_table_compact(struct pq *q)
{
	struct pq_table *t = q->table;
	struct pq_page *page = pq_table_page(t, t->limit);
	unsigned int i, moved = 0;

	pq_queue_assert_locked(q);
	if (!page || q->flags & PQ_HANDLES)
		return false;
	/* The last item to go frees the page, but not before the lock is dropped. */
	for (i = 0; i < page->size && pq_queue_budget(q) && has_free_slot(t); i++) {
		if (page->slots[i].node.pos) {
			move_item(q, &page->slots[i]);
			moved++;
		}
	}
	pq_queue_count_moves(q, i);
	return moved;
}

void pq_table_init(struct pq_table *t, bool counts_leases)
{
	t->counts_leases = counts_leases;
	t->page_slots = page_slots(t, PQ_DIRECT_PAGES);
	INIT_LIST_HEAD(&t->pages);
	t->direct[0] = (struct pq_page *)(t + 1);
	init_page(t, t->direct[0]);
	raise_limit(t, t->direct[0]);
}

/* Recurses PQ_DIR_LEVELS deep. */
static void free_tree(void *entry, unsigned int level)
{
	unsigned int i;

	if (entry && level) {
		void **dir = pq_table_dir(entry);

		for (i = 0; i < PQ_DIR_SIZE; i++)
			free_tree(dir[i], level - 1);
		entry = dir;
		cond_resched();
	}
	pq_block_free(entry);
}

void pq_table_destroy(struct pq_table *t)
{
	unsigned int number;

	for (number = 1; number < PQ_DIRECT_PAGES; number++)
		kfree(t->direct[number]);
	free_tree(t->low_root, PQ_LOW_LEVELS);
	free_tree(t->root, PQ_DIR_LEVELS);
}
