// SPDX-License-Identifier: GPL-2.0
#include <linux/build_bug.h>
#include <linux/kernel.h>
#include <linux/log2.h>
#include <linux/minmax.h>
#include <linux/slab.h>
#include <linux/string.h>

#include "handle.h"

#define MAX_SLOTS (PQ_ROOT_SIZE * PQ_DIR_SIZE * PQ_DIR_SIZE * PQ_BLOCK_SLOTS)

/* Blocks given back in one step, which may free them in an interrupt handler. */
#define TRIM_BLOCKS 256

static_assert(sizeof(struct pq_table_block) <= PQ_TABLE_BLOCK);
static_assert(MAX_SLOTS + BIT(PQ_FIRST_SEGMENT) <= BIT(PQ_SEGMENTS));

/* More slack would spread the wear further, and cost more bytes an item. */
static size_t slots_for(const struct pq_table *t, size_t n)
{
	return n + n / 32 + 64 + t->retired;
}

static size_t blocks_for(const struct pq_table *t, size_t n)
{
	size_t blocks = DIV_ROUND_UP(slots_for(t, n), PQ_BLOCK_SLOTS);
	size_t dirs = DIV_ROUND_UP(blocks, PQ_DIR_SIZE);

	return blocks + dirs + DIV_ROUND_UP(dirs, PQ_DIR_SIZE);
}

static u64 generations(unsigned int segment)
{
	return BIT_ULL(PQ_SEGMENT_SHIFT - segment);
}

static void begin_turn(struct pq_table *t, unsigned int segment, u64 generation)
{
	t->ceiling[segment] = max(t->ceiling[segment], generation + PQ_SLOT_TURN);
}

static struct pq_table_block *use_block(struct pq_table *t)
{
	struct pq_table_block *block = pq_pool_get(&t->pool);

	pq_chain_append(&t->used, &block->link);
	return block;
}

static void add_block(struct pq_table *t, u32 number)
{
	struct pq_table_block **upper = &t->root[number >> 2 * PQ_DIR_BITS], **lower;

	if (!(number % (PQ_DIR_SIZE * PQ_DIR_SIZE)))
		*upper = use_block(t);
	lower = &(*upper)->dir[(number >> PQ_DIR_BITS) % PQ_DIR_SIZE];
	if (!(number % PQ_DIR_SIZE))
		*lower = use_block(t);
	(*lower)->dir[number % PQ_DIR_SIZE] = use_block(t);
}

static struct pq_slot *add_slot(struct pq_table *t)
{
	u32 index = t->count++, number = index + BIT(PQ_FIRST_SEGMENT);
	unsigned int segment = ilog2(number);
	struct pq_slot *slot;

	if (!(index % PQ_BLOCK_SLOTS))
		add_block(t, index / PQ_BLOCK_SLOTS);
	slot = pq_table_slot(t, index);
	slot->node.pos = 0;
	slot->handle = (u64)segment << PQ_SEGMENT_SHIFT | t->floor[segment] << segment |
		       (number - BIT(segment));
	begin_turn(t, segment, t->floor[segment]);
	return slot;
}

struct pq_slot *pq_table_get_cold(struct pq_table *t)
{
	struct pq_slot *slot = t->cold;

	if (t->count < slots_for(t, t->room))
		return add_slot(t);
	t->cold = slot->next;
	return slot;
}

void pq_table_end_turn(struct pq_table *t, struct pq_slot *slot)
{
	unsigned int segment = slot->handle >> PQ_SEGMENT_SHIFT;
	u64 next = ((slot->handle >> segment) + 1) & (generations(segment) - 1);

	if (!next) {
		t->retired++;
		t->room -= !!t->room;
		return;
	}
	begin_turn(t, segment, next);
	slot->handle += BIT_ULL(segment);
	slot->next = NULL;
	if (t->cold)
		t->cold_last->next = slot;
	else
		t->cold = slot;
	t->cold_last = slot;
}

size_t pq_table_lack(const struct pq_table *t, size_t n)
{
	size_t need = blocks_for(t, n);

	return need - min(need, t->pool.held);
}

bool pq_table_grow(struct pq_table *t, size_t n, struct pq_chain *chain)
{
	pq_pool_give(&t->pool, chain);
	if (pq_table_lack(t, n) || slots_for(t, n) > MAX_SLOTS)
		return false;
	t->room = max_t(size_t, t->room, n);
	return true;
}

/* New slots start above every old one, so they could be left with too few generations. */
static bool worn(const struct pq_table *t)
{
	unsigned int segment;

	for (segment = PQ_FIRST_SEGMENT; segment < PQ_SEGMENTS; segment++)
		if (t->ceiling[segment] > generations(segment) / 2)
			return true;
	return false;
}

static void forget_slots(struct pq_table *t)
{
	memcpy(t->floor, t->ceiling, sizeof(t->floor));
	t->hot = NULL;
	t->cold = NULL;
	t->count = 0;
	t->pool.held -= t->used.count;
	pq_pool_give(&t->pool, &t->used);
}

bool pq_table_oversized(const struct pq_table *t, size_t reserved)
{
	return t->pool.held > blocks_for(t, max_t(size_t, reserved, PQ_IDLE_ROOM));
}

bool pq_table_trim(struct pq_table *t, size_t n, bool empty, struct pq_chain *chain)
{
	size_t need, surplus;

	t->room = min_t(size_t, t->room, n);
	need = blocks_for(t, t->room);
	if (empty && t->used.count > need && !worn(t))
		forget_slots(t);
	surplus = t->pool.held - min(need, t->pool.held);
	return pq_pool_take(&t->pool, chain, min_t(size_t, surplus, TRIM_BLOCKS)) == TRIM_BLOCKS;
}

struct pq_table *pq_table_create(gfp_t gfp)
{
	struct pq_table *t = kzalloc(sizeof(*t), gfp);

	if (t)
		t->pool.block_size = PQ_TABLE_BLOCK;
	return t;
}

void pq_table_destroy(struct pq_table *t)
{
	if (!t)
		return;
	forget_slots(t);
	pq_pool_destroy(&t->pool);
	kfree(t);
}
