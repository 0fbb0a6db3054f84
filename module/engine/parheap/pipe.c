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

static bool ready(struct par_pipe *pipe, struct par_flight *f)
{
	if (f->running)
		return false;
	return f->entry.prev == &pipe->flights ||
	       ilog2(list_prev_entry(f, entry)->update.node) >= ilog2(f->update.node) + 2;
}

/* The one nearest the root, which is what the owner will be waiting for. */
static struct par_flight *find_ready(struct par_pipe *pipe)
{
	struct par_flight *f;

	list_for_each_entry_reverse(f, &pipe->flights, entry)
		if (ready(pipe, f))
			return f;
	return NULL;
}

static void call_worker(struct par_pipe *pipe)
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

/* Runs the step of @f with the lock dropped. Returns whether @f has more. */
static bool run_step(struct par_pipe *pipe, struct par_flight *f, struct pq_item *scratch)
	__must_hold(&pipe->lock)
{
	struct par_step step;

	pq_par_step_plan(&step, &pipe->tree, &f->update);
	f->running = true;
	call_worker(pipe);
	spin_unlock(&pipe->lock);

	cond_resched();
	pq_par_step_run(&step, scratch);

	spin_lock(&pipe->lock);
	f->running = false;
	pq_par_step_finish(&step, &f->update);
	pipe->work.steps++;
	pipe->work.moves += step.moves + step.sibling_moves;
	WRITE_ONCE(pipe->steps, pipe->steps + 1);
	if (pipe->owner_waits)
		wake_up(&pipe->stepped);
	if (!pq_par_update_done(&f->update))
		return true;
	list_move(&f->entry, &pipe->unused);
	return false;
}

/*
 * Follows each update as far as it can go, since the next step's node is in this
 * CPU's cache. Returns whether it ran out of @steps before it ran out of work.
 */
static bool run_ready(struct par_pipe *pipe, struct pq_item *scratch, u64 steps)
	__must_hold(&pipe->lock)
{
	struct par_flight *f = find_ready(pipe);

	for (; f && steps; steps--)
		if (!run_step(pipe, f, scratch) || !ready(pipe, f))
			f = find_ready(pipe);
	return f;
}

/* Two updates' worth at most, or busy callers could keep this one here for ever. */
bool pq_par_pipe_help(struct par_pipe *pipe, struct pq_item *scratch)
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
	struct par_flight *f = find_ready(pipe);
	unsigned long steps = pipe->steps;

	if (f) {
		run_step(pipe, f, scratch);
		return;
	}
	pipe->owner_waits = true;
	spin_unlock(&pipe->lock);
	wait_event(pipe->stepped, READ_ONCE(pipe->steps) != steps);
	spin_lock(&pipe->lock);
	pipe->owner_waits = false;
}

/* Starts an update at the root, and drops the lock. */
static void launch(struct par_pipe *pipe, bool insert, struct pq_item *scratch)
	__releases(&pipe->lock)
{
	struct par_update update = { .node = 1, .last = pipe->tree.nodes, .insert = insert };
	struct par_flight *f;

	if (!pq_par_update_done(&update)) {
		while (list_empty(&pipe->unused))
			advance(pipe, scratch);
		f = list_first_entry(&pipe->unused, struct par_flight, entry);
		f->update = update;
		list_move_tail(&f->entry, &pipe->flights);
	}
	call_worker(pipe);
	spin_unlock(&pipe->lock);
}

/*
 * Waits until every update has left the root, which then holds the tree's r
 * smallest items. It is the owner's until that starts another update.
 */
struct pq_span pq_par_pipe_root(struct par_pipe *pipe, struct pq_item *scratch)
{
	spin_lock(&pipe->lock);
	while (!list_empty(&pipe->flights) &&
	       list_last_entry(&pipe->flights, struct par_flight, entry)->update.node == 1)
		advance(pipe, scratch);
	spin_unlock(&pipe->lock);
	return pq_par_tree_node(&pipe->tree, 1);
}

static void fill(struct pq_span node, const struct pq_item *items)
{
	memcpy(node.cur, items, par_length(node) * sizeof(*items));
}

/* After pq_par_pipe_root(): overwrites the root with r sorted @items, and lets them sink. */
void pq_par_pipe_replace_root(struct par_pipe *pipe, const struct pq_item *items,
			      struct pq_item *scratch)
{
	fill(pq_par_tree_node(&pipe->tree, 1), items);
	spin_lock(&pipe->lock);
	launch(pipe, false, scratch);
}

static bool in_use(struct par_pipe *pipe, u32 leaf)
{
	struct par_flight *f;

	list_for_each_entry(f, &pipe->flights, entry)
		if (f->running && pq_par_update_touches(&f->update, leaf))
			return true;
	return false;
}

/* After pq_par_pipe_root(): the last node takes the root's place, even if still under way. */
void pq_par_pipe_remove_root(struct par_pipe *pipe, struct pq_pool *pool, struct pq_item *scratch)
{
	struct par_tree *tree = &pipe->tree;
	struct par_flight *f, *next;

	spin_lock(&pipe->lock);
	while (in_use(pipe, tree->nodes))
		advance(pipe, scratch);
	list_for_each_entry_safe(f, next, &pipe->flights, entry) {
		pq_par_update_forget(&f->update, tree->nodes);
		if (pq_par_update_done(&f->update))
			list_move(&f->entry, &pipe->unused);
	}
	spin_unlock(&pipe->lock);

	if (tree->nodes > 1)
		fill(pq_par_tree_node(tree, 1), pq_par_tree_node(tree, tree->nodes).cur);

	spin_lock(&pipe->lock);
	pq_par_tree_shrink(tree, pool);
	launch(pipe, false, scratch);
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
	launch(pipe, true, scratch);
}

/* Waits for every update to end. */
void pq_par_pipe_finish(struct par_pipe *pipe, struct pq_item *scratch)
{
	spin_lock(&pipe->lock);
	while (!list_empty(&pipe->flights))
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
	INIT_LIST_HEAD(&pipe->flights);
	INIT_LIST_HEAD(&pipe->unused);
	for (i = 0; i < PAR_MAX_UPDATES; i++)
		list_add(&pipe->flight[i].entry, &pipe->unused);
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

	/* Or one worker could call another that has been cancelled already. */
	spin_lock(&pipe->lock);
	pipe->nr_workers = 0;
	spin_unlock(&pipe->lock);

	for (i = 0; i < workers; i++) {
		cancel_work_sync(&pipe->workers[i].work);
		kvfree(pipe->workers[i].scratch);
	}
	kfree(pipe->workers);
}
