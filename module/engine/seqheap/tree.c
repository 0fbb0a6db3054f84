// SPDX-License-Identifier: GPL-2.0
/*
 * The loser tree of a merge group. Match i is played between the winners of
 * matches 2i and 2i + 1, where number ->leaves + w stands for the run in slot w.
 *
 * A run that has run out plays on with U64_MAX, which is also a legal key. Should
 * such a run win, the tree is built anew without it, so the winner is always real.
 */
#include <linux/log2.h>
#include <linux/prefetch.h>
#include <linux/string.h>

#include "internal.h"

/* How many items ahead a run is fetched. There are too many for the hardware to follow. */
#define PREFETCH_ITEMS 8

struct player {
	u64 key;
	unsigned long way;
};

/* While the tree is being built, a match holds its winner. */
static __always_inline struct player winner_of(const struct pq_seq_group *g, unsigned int i)
{
	const struct pq_item *item;

	if (i < g->leaves)
		return (struct player){ g->tree[i].key, g->tree[i].way };
	i -= g->leaves;
	item = g->tree[i].run.cur;
	return (struct player){ item ? item->key : U64_MAX, i };
}

static __always_inline void record(struct pq_seq_slot *match, bool second, struct player a,
				   struct player b)
{
	u64 mask = -(u64)second;

	match->key = a.key ^ ((a.key ^ b.key) & mask);
	match->way = a.way ^ ((a.way ^ b.way) & mask);
}

/* Moves the runs that are left to the first slots, in order. */
static void compact_runs(struct pq_seq_group *g)
{
	unsigned int i;

	g->runs = 0;
	for (i = 0; i < g->leaves; i++)
		if (g->tree[i].run.cur)
			g->tree[g->runs++].run = g->tree[i].run;
}

static void play_all(struct pq_seqheap *s, struct pq_seq_group *g)
{
	struct player a, b;
	unsigned int i;

	g->leaves = g->runs ? roundup_pow_of_two(g->runs) : 1;
	for (i = g->runs; i < g->leaves; i++)
		g->tree[i].run = (struct pq_span){};

	/* Winners on the way up, and then losers in their place on the way down. */
	for (i = g->leaves - 1; i; i--) {
		a = winner_of(g, 2 * i);
		b = winner_of(g, 2 * i + 1);
		record(&g->tree[i], b.key < a.key, a, b);
	}
	a = winner_of(g, 1);
	record(g->tree, false, a, a);
	for (i = 1; i < g->leaves; i++) {
		a = winner_of(g, 2 * i);
		b = winner_of(g, 2 * i + 1);
		record(&g->tree[i], g->tree[i].way == a.way, a, b);
	}
	s->e.moves += g->leaves;
	s->compares += g->leaves - 1;
}

/* For when a run has lost its first item other than by winning. */
void pq_seq_tree_build(struct pq_seqheap *s, struct pq_seq_group *g)
{
	compact_runs(g);
	play_all(s, g);
}

/* @g has fewer than k runs. */
void pq_seq_tree_insert(struct pq_seqheap *s, struct pq_seq_group *g, struct pq_span run,
			bool oldest)
{
	compact_runs(g);
	if (oldest)
		memmove(g->tree + 1, g->tree, g->runs * sizeof(*g->tree));
	g->tree[oldest ? 0 : g->runs].run = run;
	g->runs++;
	play_all(s, g);
}

/* @p meets the match's last loser, and becomes the winner. With @stable, the older wins a tie. */
static __always_inline void play(struct pq_seq_slot *match, struct player *p, const bool stable)
{
	struct player old = { match->key, match->way };
	bool lost;

#ifdef CONFIG_X86_64
	if (!stable) {
		struct player loser = old;

		/* Two cycles from one match to the next, where masks take five. */
		asm("cmp %0, %4; cmovb %0, %2; cmovb %1, %3; cmovb %4, %0; cmovb %5, %1"
		    : "+&r" (p->key), "+&r" (p->way), "+&r" (loser.key), "+&r" (loser.way)
		    : "r" (old.key), "r" (old.way) : "cc");
		match->key = loser.key;
		match->way = loser.way;
		return;
	}
#endif
	lost = old.key < p->key;
	if (stable)
		lost |= (old.key == p->key) & (old.way < p->way);
	record(match, lost, old, *p);
	p->key ^= old.key ^ match->key;
	p->way ^= old.way ^ match->way;
}

static __always_inline unsigned int pop(struct pq_seqheap *s, struct pq_seq_group *g,
					struct pq_item *out, unsigned int n, const bool stable)
{
	struct pq_seq_slot *tree = g->tree;
	struct player p = { tree->key, tree->way };
	struct pq_item *to = out, *end = out + n;
	unsigned long leaves = g->leaves, i;

	do {
		struct pq_span *run = &tree[p.way].run;
		struct pq_item *item = run->cur;

		*to++ = *item++;
		run->cur = item;
		if (likely(item != run->end)) {
			p.key = item->key;
			prefetch(item + PREFETCH_ITEMS);
		} else {
			pq_seq_run_drop_page(s, run);
			p.key = run->cur ? run->cur->key : U64_MAX;
			g->runs -= !run->cur;
		}
		for (i = (leaves + p.way) / 2; i; i /= 2)
			play(&tree[i], &p, stable);
	} while (to != end && likely(p.key != U64_MAX || tree[p.way].run.cur));

	tree->key = p.key;
	tree->way = p.way;
	return to - out;
}

/* Moves the first items of a tree that has some to @out: at least one, and at most @n. */
unsigned int pq_seq_tree_pop(struct pq_seqheap *s, struct pq_seq_group *g, struct pq_item *out,
			     unsigned int n)
{
	n = s->e.nodes ? pop(s, g, out, n, true) : pop(s, g, out, n, false);
	s->e.moves += n;
	s->compares += n * __ffs(g->leaves);
	if (unlikely(!g->tree[g->tree->way].run.cur))
		pq_seq_tree_build(s, g);
	return n;
}
