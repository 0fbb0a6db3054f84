// SPDX-License-Identifier: GPL-2.0
/* The default engine behind <linux/pq_timerqueue.h>. */
#include "timerqueue/timerqueue.h"

#define tree_move pq_timerqueue_move
#define TQ(name) pq_timerqueue_##name
#include "tree.h"

static void *create(const struct bench_job *job)
{
	int engine = bench_engine_id(job->queue);
	void *q;

	if (engine != PQ_ENGINE_AUTO && engine != PQ_ENGINE_TRIE)
		return ERR_PTR(-EOPNOTSUPP);
	q = tree_create(job);
	/* Without this the run is only slower. */
	pq_timerqueue_prepare(bench_room(job), GFP_KERNEL);
	return q;
}

static void destroy(void *q)
{
	struct tree *tree = q;

	pq_timerqueue_clear(&tree->head);
	tree_destroy(tree);
}

static size_t bytes(void *q)
{
	struct tree *tree = q;

	return tree_bytes(tree) + pq_timerqueue_bytes(&tree->head);
}

static unsigned long moves(void *q)
{
	struct tree *tree = q;

	/* The engine's count starts again when the head has been empty. */
	if (tree->head.engine)
		tree->moves = tree->moves_before + pq_timerqueue_work(&tree->head).moves;
	else
		tree->moves_before = tree->moves;
	return tree->moves;
}

const struct bench_queue bench_timerqueue = {
	.create = create,
	.destroy = destroy,
	.bytes = bytes,
	.moves = moves,
	TREE_CALLS,
};
