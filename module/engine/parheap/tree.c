// SPDX-License-Identifier: GPL-2.0
/* The tree's blocks, and the steps of its updates. */
#include <linux/log2.h>
#include <linux/math.h>
#include <linux/minmax.h>

#include "tree.h"

size_t pq_par_tree_block_size(u32 r)
{
	return max_t(size_t, roundup_pow_of_two(PAR_BLOCK_NODES * r * sizeof(struct pq_item)),
		     PAR_MIN_BLOCK);
}

void pq_par_tree_init(struct par_tree *tree, u32 r)
{
	tree->r = r;
	tree->block_nodes = pq_par_tree_block_size(r) / (r * sizeof(struct pq_item));
}

size_t pq_par_tree_blocks(const struct par_tree *tree, size_t nodes)
{
	size_t blocks = DIV_ROUND_UP(nodes, tree->block_nodes);

	return blocks + DIV_ROUND_UP(blocks, PAR_INDEX_SIZE);
}

static struct pq_item **block_slot(const struct par_tree *tree, u32 block)
{
	return &tree->index[block / PAR_INDEX_SIZE][block % PAR_INDEX_SIZE];
}

struct pq_span pq_par_tree_node(const struct par_tree *tree, u32 node)
{
	u32 block = (node - 1) / tree->block_nodes, place = (node - 1) % tree->block_nodes;

	return pq_span_of(*block_slot(tree, block) + place * tree->r, tree->r);
}

/* Adds a last node, for the caller to fill. */
struct pq_span pq_par_tree_grow(struct par_tree *tree, struct pq_pool *pool)
{
	u32 block = tree->nodes / tree->block_nodes;

	if (!(tree->nodes % tree->block_nodes)) {
		if (!(block % PAR_INDEX_SIZE))
			tree->index[block / PAR_INDEX_SIZE] = pq_pool_get(pool);
		*block_slot(tree, block) = pq_pool_get(pool);
	}
	return pq_par_tree_node(tree, ++tree->nodes);
}

/* Drops the last node. */
void pq_par_tree_shrink(struct par_tree *tree, struct pq_pool *pool)
{
	u32 block = --tree->nodes / tree->block_nodes;

	if (tree->nodes % tree->block_nodes)
		return;
	pq_pool_put(pool, *block_slot(tree, block));
	if (!(block % PAR_INDEX_SIZE))
		pq_pool_put(pool, tree->index[block / PAR_INDEX_SIZE]);
}

/* Both kinds end at a node without children. */
bool pq_par_update_done(const struct par_update *update)
{
	return 2 * update->node > update->last;
}

/* Whether the next step uses @leaf, the tree's last node. */
bool pq_par_update_touches(const struct par_update *update, u32 leaf)
{
	return update->last == leaf && (update->insert || update->node == leaf / 2);
}

/*
 * The tree loses @leaf, its last node. That ends an insert update on its way
 * there: the nodes that it has passed are in order, and so are the others.
 */
void pq_par_update_drop_leaf(struct par_update *update, u32 leaf)
{
	if (update->last == leaf)
		update->last = update->insert ? 0 : leaf - 1;
}

void pq_par_step_plan(struct par_step *step, const struct par_tree *tree,
		      const struct par_update *update)
{
	u32 left = 2 * update->node;

	*step = (struct par_step){
		.node = pq_par_tree_node(tree, update->node),
		.below[0] = pq_par_tree_node(tree, update->insert ? update->last : left),
	};
	if (!update->insert && left < update->last)
		step->below[1] = pq_par_tree_node(tree, left + 1);
}

/*
 * Prasad and Sawant's two merges of 2r, in place of a merge of all three nodes.
 * The child with the larger last key takes the larger half of both children,
 * which leaves it in order with its own. Only the other trades with the parent.
 * @scratch has room for two nodes.
 */
void pq_par_step_run(struct par_step *step, struct pq_item *scratch)
{
	const struct pq_span *below = step->below;

	if (below[1].cur) {
		if (step->node.end[-1].key <= min(below[0].cur->key, below[1].cur->key))
			return;
		step->sank = below[1].end[-1].key < below[0].end[-1].key;
		step->sibling_moves = pq_merge_exchange(below[step->sank], below[!step->sank],
							scratch);
	}
	step->moves = pq_merge_exchange(step->node, below[step->sank], scratch);
}

void pq_par_step_finish(const struct par_step *step, struct par_update *update)
{
	if (update->insert)
		update->node = update->last >> (ilog2(update->last) - ilog2(update->node) - 1);
	else if (step->moves)
		update->node = 2 * update->node + step->sank;
	else
		update->last = 0;
}
