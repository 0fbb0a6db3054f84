// SPDX-License-Identifier: GPL-2.0
/*
 * When the sequence heap's groups are merged, and where the result goes.
 *
 * An open group is frozen, whole, when it has taken k runs or has become sparse.
 * Once it is one run, that goes up a level if it is long enough, and otherwise
 * back: this is how small runs are merged. A short run that is alone on its
 * level goes down, which tidies a queue that has shrunk.
 *
 * bounds.c depends on these rules.
 */
#include <linux/bits.h>
#include <linux/bug.h>
#include <linux/minmax.h>

#include "internal.h"

static struct pq_seq_group *open_group(struct pq_seqheap *s, unsigned int level)
{
	return &s->groups[2 * level];
}

static struct pq_seq_group *frozen_group(struct pq_seqheap *s, unsigned int level)
{
	return &s->groups[2 * level + 1];
}

static void clear_group(struct pq_seqheap *s, struct pq_seq_group *g)
{
	*g = (struct pq_seq_group){};
	s->busy &= ~BIT(g - s->groups);
}

/* @n items have left @g. */
void pq_seq_group_shrink(struct pq_seqheap *s, struct pq_seq_group *g, unsigned int n)
{
	g->size -= n;
	if (!g->size) {
		pq_pool_put(&s->e.pool, g->tree);
		clear_group(s, g);
	}
}

/* Merges @n more items, or all that are left, from @g's tree into @g->out. */
void pq_seq_group_merge(struct pq_seqheap *s, struct pq_seq_group *g, unsigned int n)
{
	while (n && g->runs) {
		struct pq_span room = pq_seq_out_space(s, g);
		unsigned int done = min_t(size_t, n, room.end - room.cur);

		done = pq_seq_tree_pop(s, g, room.cur, done);
		pq_seq_out_commit(s, g, done);
		n -= done;
	}
}

/*
 * Empties the buffer of an open group, as a new run may have smaller keys. What
 * it holds comes before every run of the tree, so it can go in front of any.
 */
static void put_buffer_back(struct pq_seqheap *s, struct pq_seq_group *g)
{
	struct pq_span buffer = g->out;

	if (!buffer.cur)
		return;
	g->out = (struct pq_span){};
	g->out_last = NULL;
	if (!g->runs) {
		pq_seq_tree_insert(s, g, buffer, true);
		return;
	}
	pq_seq_run_prepend(s, &g->tree[g->tree->way].run, buffer);
	pq_seq_run_drop_page(s, &buffer);
}

static void insert_run(struct pq_seqheap *s, struct pq_seq_group *g, struct pq_span run, u32 size,
		       u64 stamp, bool oldest)
{
	if (!g->size) {
		g->tree = pq_pool_get(&s->e.pool);
		s->busy |= BIT(g - s->groups);
	}
	if (!g->size || oldest)
		g->stamp = stamp;
	g->size += size;
	g->arrivals++;
	pq_seq_tree_insert(s, g, run, oldest);
}

/* Makes @run, which is all that @from has, a run of the open group @to. */
static void move_run(struct pq_seqheap *s, struct pq_seq_group *from, struct pq_span run,
		     struct pq_seq_group *to)
{
	u64 stamp = from->stamp;
	u32 size = from->size;

	pq_seq_group_shrink(s, from, size);
	put_buffer_back(s, to);
	insert_run(s, to, run, size, stamp, to < from);
}

static void freeze(struct pq_seqheap *s, unsigned int level)
{
	WARN_ON_ONCE(frozen_group(s, level)->size);
	*frozen_group(s, level) = *open_group(s, level);
	s->busy |= BIT(2 * level + 1);
	clear_group(s, open_group(s, level));
	s->e.merges++;
}

/*
 * Runs that ran out count too: put_buffer_back() may have left their items in others.
 * The pace sees to it that the level's last merge is over by now.
 */
static void freeze_if_full(struct pq_seqheap *s, unsigned int level)
{
	if (open_group(s, level)->arrivals == s->ways)
		freeze(s, level);
}

/* The frozen group has become one run. */
static void finish_merge(struct pq_seqheap *s, unsigned int level)
{
	struct pq_seq_group *g = frozen_group(s, level);

	level += g->size >= s->levels[level].promote;
	move_run(s, g, g->out, open_group(s, level));
	freeze_if_full(s, level);
}

static bool sparse(const struct pq_seqheap *s, const struct pq_seq_group *g, unsigned int level)
{
	u32 shortest = level ? s->levels[level - 1].promote : s->run_size;

	return g->runs > 1 && (u64)(g->runs - 1) * shortest > (u64)PQ_SEQ_SPARSE * g->size;
}

static void demote(struct pq_seqheap *s, unsigned int level)
{
	struct pq_seq_group *g = open_group(s, level), *below = open_group(s, level - 1);

	if (frozen_group(s, level - 1)->size ||
	    g->size + below->size >= s->levels[level - 1].promote / 2)
		return;
	put_buffer_back(s, g);
	move_run(s, g, g->tree[g->tree->way].run, below);

	/* The run must not make that group fill any sooner. */
	if (below->runs > 1)
		freeze(s, level - 1);
}

/* One step of every merge in progress. Follows each flush, and every m removals. */
void pq_seq_step(struct pq_seqheap *s)
{
	int level;

	s->until_step = s->run_size;
	if (!s->busy)
		return;
	for (level = __fls(s->busy) / 2; level >= 0; level--) {
		struct pq_seq_group *g = open_group(s, level), *frozen = frozen_group(s, level);

		pq_seq_group_merge(s, frozen, s->levels[level].pace);
		if (frozen->size && !frozen->runs)
			finish_merge(s, level);
		if (frozen->size)
			continue;
		if (sparse(s, g, level))
			freeze(s, level);
		else if (level && g->size && g->runs <= 1)
			demote(s, level);
	}
}

/* Sorts the first @n entries of the insertion heap. */
void pq_seq_sort_fresh(struct pq_seqheap *s, unsigned int n)
{
	unsigned int passes = pq_merge_sort(s->fresh, s->scratch, n);

	s->e.moves += n * passes;
	s->compares += n * passes + n / 2;
}

/* Makes a run of them. None may be below an item of the first group's buffer. */
void pq_seq_flush(struct pq_seqheap *s, unsigned int n)
{
	s->stamp++;
	insert_run(s, open_group(s, 0), pq_seq_run_make(s, s->fresh, n), n, s->stamp, false);
	freeze_if_full(s, 0);
	pq_seq_step(s);
}
