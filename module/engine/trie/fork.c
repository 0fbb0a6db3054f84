// SPDX-License-Identifier: GPL-2.0
/* The shape of the trie: finding a key's leaf, and keeping forks worth their memory. */
#include <linux/build_bug.h>
#include <linux/string.h>

#include "trie.h"

static_assert(sizeof(struct trie_fork) <= TRIE_BLOCK);
static_assert(TRIE_SORT <= TRIE_JOIN && TRIE_JOIN <= TRIE_FOLD && TRIE_FOLD < TRIE_BURST);

static void adopt(struct trie_leaf at, struct trie_fork *child)
{
	at.fork->slot[at.i] = (unsigned long)child + 1;
	at.fork->owner[at.i] = TRIE_FORK;
	at.fork->pages[at.i] = 0;
	at.fork->map |= BIT_ULL(at.i);
	child->parent = at.fork;
	child->index = at.i;
}

/* Overwrites slot @at with an empty fork for keys that differ from @key in the bits @diff. */
struct trie_fork *pq_trie_new_fork(struct trie *t, struct trie_leaf at, u64 key, u64 diff)
{
	struct trie_fork *fork = pq_pool_get(&t->e.pool);
	unsigned int digit;

	memset(fork, 0, sizeof(*fork));
	fork->shift = (fls64(diff | 1) - 1) / TRIE_BITS * TRIE_BITS;
	fork->base = key & -((u64)TRIE_WAYS << fork->shift);
	for (digit = 0; digit < TRIE_WAYS; digit++) {
		fork->owner[digit] = digit;
		fork->last[digit] = digit;
	}
	adopt(at, fork);
	return fork;
}

/*
 * The leaf for @key. If that is empty the caller must fill it, for a new fork
 * is made where @key leaves the path in a digit that was skipped.
 */
struct trie_leaf pq_trie_find(struct trie *t, u64 key)
{
	struct trie_leaf at = { &t->top, 0 };

	while (trie_is_fork(at.fork->slot[at.i])) {
		struct trie_fork *fork = trie_to_fork(at.fork->slot[at.i]);

		if ((key - fork->base) >> fork->shift >= TRIE_WAYS) {
			struct trie_fork *child = fork;

			fork = pq_trie_new_fork(t, at, key, key ^ child->base);
			at.fork = fork;
			at.i = (child->base - fork->base) >> fork->shift;
			adopt(at, child);
		}
		at.fork = fork;
		at.i = (key - fork->base) >> fork->shift;
	}
	at.i = at.fork->owner[at.i];
	return at;
}

static void tighten(struct trie *t, struct trie_fork *fork)
{
	unsigned int i, kept = 0;

	for (i = 0; i < t->nr_loose; i++)
		if (t->loose[i] != fork)
			t->loose[kept++] = t->loose[i];
	t->nr_loose = kept;
	fork->loose = false;
}

static void free_fork(struct trie *t, struct trie_fork *fork)
{
	if (fork->loose)
		tighten(t, fork);
	pq_pool_put(&t->e.pool, fork);
}

/*
 * Joins neighbouring leaves that have at most @most pages together. Returns the
 * pages in all leaves, or UINT_MAX if one child is a fork.
 */
static unsigned int join_leaves(struct trie *t, struct trie_fork *fork, unsigned int most)
{
	unsigned int left = TRIE_WAYS, total = 0;
	bool forks = false;
	u64 map;

	for (map = fork->map; map; map &= map - 1) {
		unsigned int i = __ffs64(map);

		if (trie_is_fork(fork->slot[i])) {
			forks = true;
			left = TRIE_WAYS;
			continue;
		}
		if (left < TRIE_WAYS && fork->pages[left] + fork->pages[i] <= most) {
			total -= fork->pages[left];
			pq_trie_join(t, (struct trie_leaf){ fork, left }, i);
		} else {
			left = i;
		}
		total += fork->pages[left];
	}
	return forks ? UINT_MAX : total;
}

/* Restores the invariants on memory after @fork has gained a leaf or lost pages. May free it. */
void pq_trie_tidy(struct trie *t, struct trie_fork *fork)
{
	while (fork->parent) {
		struct trie_leaf at = { fork->parent, fork->index };
		unsigned int i = fork->map ? __ffs64(fork->map) : 0;

		if (!fork->map) {
			pq_trie_clear(at);
		} else if (fork->map == BIT_ULL(i) && trie_is_fork(fork->slot[i])) {
			adopt(at, trie_to_fork(fork->slot[i]));
		} else if (!fork->loose && join_leaves(t, fork, TRIE_JOIN) <= TRIE_FOLD) {
			join_leaves(t, fork, TRIE_FOLD);
			at.fork->owner[at.i] = at.i;
			at.fork->slot[at.i] = fork->slot[i];
			at.fork->pages[at.i] = fork->pages[i];
		} else {
			return;
		}
		free_fork(t, fork);
		fork = at.fork;
	}
}

/*
 * Lets @fork, whose first child is a leaf, keep small leaves apart for the
 * refills to come. The fork that has been loose for longest pays for that.
 */
void pq_trie_loosen(struct trie *t, struct trie_fork *fork)
{
	struct trie_fork *oldest = NULL;

	if (fork->loose || !fork->parent)
		return;
	if (t->nr_loose == TRIE_LOOSE) {
		oldest = t->loose[0];
		tighten(t, oldest);
	}
	t->loose[t->nr_loose++] = fork;
	fork->loose = true;
	if (oldest)
		pq_trie_tidy(t, oldest);
}
