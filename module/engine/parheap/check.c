// SPDX-License-Identifier: GPL-2.0
/* The parallel heap's invariants, for tests. */
#include <linux/sched.h>

#include "internal.h"

static const char *check_runs(const struct par_runs *runs)
{
	size_t count = 0;
	unsigned int i;

	for (i = 0; i < runs->depth; i++) {
		struct pq_span run = runs->run[i];

		if (run.cur < (i ? runs->run[i - 1].end : runs->items) || run.end <= run.cur ||
		    run.end > runs->items + runs->capacity)
			return "a run is empty or out of place";
		if (!pq_merge_is_sorted(run.cur, pq_span_length(run)))
			return "a run is not sorted";
		count += pq_span_length(run);
	}
	return count == runs->count ? NULL : "the runs' count is wrong";
}

/* No update may be under way. */
static const char *check_tree(const struct par_tree *tree)
{
	u32 i;

	for (i = 1; i <= tree->nodes; i++) {
		struct pq_span node = pq_par_tree_node(tree, i);

		if (!pq_merge_is_sorted(node.cur, tree->r))
			return "a node is not sorted";
		if (i > 1 && node.cur->key < pq_par_tree_node(tree, i / 2).end[-1].key)
			return "a node has a key below one of its parent's";
		cond_resched();
	}
	return NULL;
}

const char *pq_par_check(struct pq_engine *e)
{
	struct parheap *h = parheap_of(e);
	const struct par_tree *tree = &h->pipe.tree;
	size_t front = pq_span_length(h->front);

	pq_par_pipe_finish(&h->pipe, h->runs.spare);
	if (e->size != front + h->runs.count + (size_t)tree->nodes * h->r)
		return "the size is wrong";
	if (h->block[0] && h->runs.count > 2 * h->r)
		return "the runs hold too much";
	if (!pq_merge_is_sorted(h->front.cur, front))
		return "the front is not sorted";
	if (tree->nodes && (!front || pq_par_tree_node(tree, 1).cur->key < h->front.end[-1].key))
		return "the front does not come before the tree";
	return check_runs(&h->runs) ?: check_tree(tree);
}
