// SPDX-License-Identifier: GPL-2.0
/*
 * Workers are items on the unbound workqueue. So an idle heap ties up no thread,
 * and CPU hotplug is the workqueue's business.
 */
#include <linux/errno.h>
#include <linux/log2.h>
#include <linux/mm.h>
#include <linux/sched.h>
#include <linux/slab.h>
#include <linux/string.h>

#include "pipe.h"

static bool ready(struct par_pipe *pipe, struct par_pending *p)
{
	if (p->running)
		return false;
	return p->entry.prev == &pipe->pending ||
	       ilog2(list_prev_entry(p, entry)->update.node) >= ilog2(p->update.node) + 2;
}

/* The one nearest the root, which is what the owner will be waiting for. */
static struct par_pending *find_ready(struct par_pipe *pipe)
{
	struct par_pending *p;

	list_for_each_entry_reverse(p, &pipe->pending, entry)
		if (ready(pipe, p))
			return p;
	return NULL;
}

static void wake_worker(struct par_pipe *pipe)
{
	unsigned int i;

	for (i = 0; i < pipe->nr_workers; i++) {
		struct par_worker *worker = &pipe->workers[i];

		if (worker->busy)
			continue;
		if (find_ready(pipe)) {
			worker->busy = true;
			queue_work(system_dfl_wq, &worker->work);
		}
		return;
	}
}

/* Runs the step of @p with the lock dropped. Returns whether @p has more. */
static bool run_step(struct par_pipe *pipe, struct par_pending *p, struct pq_item *scratch)
	__must_hold(&pipe->lock)
{
	struct par_step step;

	pq_par_step_plan(&step, &pipe->tree, &p->update);
	p->running = true;
	wake_worker(pipe);
	spin_unlock(&pipe->lock);

	cond_resched();
	pq_par_step_run(&step, scratch);

	spin_lock(&pipe->lock);
	p->running = false;
	pq_par_step_finish(&step, &p->update);
	pipe->work.steps++;
	pipe->work.moves += step.moves + step.sibling_moves;
	WRITE_ONCE(pipe->steps, pipe->steps + 1);
	if (pipe->owner_waits)
		wake_up(&pipe->stepped);
	if (!pq_par_update_done(&p->update))
		return true;
	list_move(&p->entry, &pipe->unused);
	return false;
}

/*
 * Follows each update as far as it can go, since the next step's node is in this
 * CPU's cache. Returns whether it ran out of @steps before it ran out of work.
 */
static bool run_ready(struct par_pipe *pipe, struct pq_item *scratch, u64 steps)
	__must_hold(&pipe->lock)
{
	struct par_pending *p = find_ready(pipe);

	for (; p && steps; steps--)
		if (!run_step(pipe, p, scratch) || !ready(pipe, p))
			p = find_ready(pipe);
	return p;
}

/* Two updates' worth at most, or busy callers could keep this one here for ever. */
bool pq_par_pipe_run_some(struct par_pipe *pipe, struct pq_item *scratch)
{
	bool more;

	spin_lock(&pipe->lock);
	more = run_ready(pipe, scratch, 2 * ilog2(pipe->tree.nodes | 1));
	spin_unlock(&pipe->lock);
	return more;
}

static void work(struct work_struct *work)
{
	struct par_worker *worker = container_of(work, struct par_worker, work);
	struct par_pipe *pipe = worker->pipe;

	spin_lock(&pipe->lock);
	run_ready(pipe, worker->scratch, U64_MAX);
	worker->busy = false;
	spin_unlock(&pipe->lock);
}

/* Returns when one more step has been run, by the owner or by another. */
static void advance(struct par_pipe *pipe, struct pq_item *scratch)
	__must_hold(&pipe->lock)
{
	struct par_pending *p = find_ready(pipe);
	unsigned long steps = pipe->steps;

	if (p) {
		run_step(pipe, p, scratch);
		return;
	}
	pipe->owner_waits = true;
	spin_unlock(&pipe->lock);
	wait_event(pipe->stepped, READ_ONCE(pipe->steps) != steps);
	spin_lock(&pipe->lock);
	pipe->owner_waits = false;
}

/* Starts an update at the root, and drops the lock. */
static void start_update(struct par_pipe *pipe, bool insert, struct pq_item *scratch)
	__releases(&pipe->lock)
{
	struct par_update update = { .node = 1, .last = pipe->tree.nodes, .insert = insert };
	struct par_pending *p;

	if (!pq_par_update_done(&update)) {
		while (list_empty(&pipe->unused))
			advance(pipe, scratch);
		p = list_first_entry(&pipe->unused, struct par_pending, entry);
		p->update = update;
		list_move_tail(&p->entry, &pipe->pending);
	}
	wake_worker(pipe);
	spin_unlock(&pipe->lock);
}

/*
 * Waits until every update has left the root, which then holds the tree's r
 * smallest items. It is the owner's until that starts another update.
 */
struct pq_span pq_par_pipe_root(struct par_pipe *pipe, struct pq_item *scratch)
{
	spin_lock(&pipe->lock);
	while (!list_empty(&pipe->pending) &&
	       list_last_entry(&pipe->pending, struct par_pending, entry)->update.node == 1)
		advance(pipe, scratch);
	spin_unlock(&pipe->lock);
	return pq_par_tree_node(&pipe->tree, 1);
}

static void fill(struct pq_span node, const struct pq_item *items)
{
	memcpy(node.cur, items, pq_span_length(node) * sizeof(*items));
}

/* After pq_par_pipe_root(): overwrites the root with r sorted @items, and lets them sink. */
void pq_par_pipe_replace_root(struct par_pipe *pipe, const struct pq_item *items,
			      struct pq_item *scratch)
{
	fill(pq_par_tree_node(&pipe->tree, 1), items);
	spin_lock(&pipe->lock);
	start_update(pipe, false, scratch);
}

static bool in_use(struct par_pipe *pipe, u32 leaf)
{
	struct par_pending *p;

	list_for_each_entry(p, &pipe->pending, entry)
		if (p->running && pq_par_update_touches(&p->update, leaf))
			return true;
	return false;
}

/* After pq_par_pipe_root(): the last node takes the root's place, even if still under way. */
void pq_par_pipe_remove_root(struct par_pipe *pipe, struct pq_pool *pool, struct pq_item *scratch)
{
	struct par_tree *tree = &pipe->tree;
	struct par_pending *p, *next;

	spin_lock(&pipe->lock);
	while (in_use(pipe, tree->nodes))
		advance(pipe, scratch);
	list_for_each_entry_safe(p, next, &pipe->pending, entry) {
		pq_par_update_drop_leaf(&p->update, tree->nodes);
		if (pq_par_update_done(&p->update))
			list_move(&p->entry, &pipe->unused);
	}
	spin_unlock(&pipe->lock);

	if (tree->nodes > 1)
		fill(pq_par_tree_node(tree, 1), pq_par_tree_node(tree, tree->nodes).cur);

	spin_lock(&pipe->lock);
	pq_par_tree_shrink(tree, pool);
	start_update(pipe, false, scratch);
}

/* Adds a node of r sorted @items. */
void pq_par_pipe_insert(struct par_pipe *pipe, const struct pq_item *items, struct pq_pool *pool,
			struct pq_item *scratch)
{
	struct pq_span node;

	spin_lock(&pipe->lock);
	node = pq_par_tree_grow(&pipe->tree, pool);
	spin_unlock(&pipe->lock);

	fill(node, items);
	spin_lock(&pipe->lock);
	start_update(pipe, true, scratch);
}

/* Waits for every update to end. */
void pq_par_pipe_finish(struct par_pipe *pipe, struct pq_item *scratch)
{
	spin_lock(&pipe->lock);
	while (!list_empty(&pipe->pending))
		advance(pipe, scratch);
	spin_unlock(&pipe->lock);
}

struct par_work pq_par_pipe_collect(struct par_pipe *pipe)
{
	struct par_work work;

	spin_lock(&pipe->lock);
	work = pipe->work;
	pipe->work = (struct par_work){};
	spin_unlock(&pipe->lock);
	return work;
}

/* @pipe is zeroed. Call pq_par_pipe_stop() after a failure too. */
int pq_par_pipe_init(struct par_pipe *pipe, u32 r, unsigned int workers, gfp_t gfp)
{
	unsigned int i;

	spin_lock_init(&pipe->lock);
	init_waitqueue_head(&pipe->stepped);
	INIT_LIST_HEAD(&pipe->pending);
	INIT_LIST_HEAD(&pipe->unused);
	for (i = 0; i < PAR_MAX_UPDATES; i++)
		list_add(&pipe->entries[i].entry, &pipe->unused);
	pq_par_tree_init(&pipe->tree, r);

	pipe->workers = kcalloc(workers, sizeof(*pipe->workers), gfp);
	if (!pipe->workers)
		return -ENOMEM;
	while (pipe->nr_workers < workers) {
		struct par_worker *worker = &pipe->workers[pipe->nr_workers];

		worker->scratch = kvmalloc_array(2 * r, sizeof(*worker->scratch), gfp);
		if (!worker->scratch)
			return -ENOMEM;
		worker->pipe = pipe;
		INIT_WORK(&worker->work, work);
		pipe->nr_workers++;
	}
	return 0;
}

/* Ends the workers. Updates may be left unfinished, but every item is in some node. */
void pq_par_pipe_stop(struct par_pipe *pipe)
{
	unsigned int workers = pipe->nr_workers, i;

	/* Or one worker could wake another that has been cancelled already. */
	spin_lock(&pipe->lock);
	pipe->nr_workers = 0;
	spin_unlock(&pipe->lock);

	for (i = 0; i < workers; i++) {
		cancel_work_sync(&pipe->workers[i].work);
		kvfree(pipe->workers[i].scratch);
	}
	kfree(pipe->workers);
}
