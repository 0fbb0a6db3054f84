// SPDX-License-Identifier: GPL-2.0
/* A d-heap's invariants, for tests. */
#include "ops.h"

static const char *check_slot(struct dheap_ctx c, size_t slot)
{
	const u64 *at = dheap_at(c, slot), *above;

	if (slot >= dheap_end(c) + dheap_vacant(c)) {
		if (*at != U64_MAX || (c.nodes && at[dheap_tag(c)] != U64_MAX))
			return "the last group is not padded";
		return NULL;
	}
	if (c.nodes && (*dheap_node_at(c, slot))->pos != 2 * slot)
		return "a node does not know its slot";
	if (c.nodes && at[dheap_tag(c)] >= c.h->ticket)
		return "a ticket has not been issued";
	if (slot == dheap_root(c) || (dheap_vacant(c) && dheap_parent(c, slot) == dheap_root(c)))
		return NULL;
	above = dheap_at(c, dheap_parent(c, slot));
	if (dheap_before(c, *at, at[dheap_tag(c)], *above, above[dheap_tag(c)]))
		return "an entry comes before its parent";
	return NULL;
}

const char *pq_dheap_check(struct pq_engine *e)
{
	struct dheap_ctx c = dheap_ctx_of(e);
	size_t slot, n = e->size + dheap_vacant(c), end = dheap_padded_end(c, n);
	const char *broken = NULL;

	if (!e->size && (n || c.h->slots.count > dheap_slot_blocks(c, 0)))
		return "an empty heap has a vacant root, or blocks";
	if (!e->size)
		return NULL;
	if (c.h->slots.count != dheap_slot_blocks(c, n) ||
	    c.h->nodes.count != dheap_node_blocks(c, n))
		return "the blocks do not match the size";
	for (slot = dheap_root(c) + dheap_vacant(c); !broken && slot < end; slot++)
		broken = check_slot(c, slot);
	return broken;
}
