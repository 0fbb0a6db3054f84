// SPDX-License-Identifier: GPL-2.0
/* Checks the invariants that trie.h lists. */
#include "trie.h"

struct census {
	struct trie *t;
	size_t entries, blocks, lax, loose;
};

/* The last key that belongs in @digit of @fork. */
static u64 last_key(const struct trie_fork *fork, unsigned int digit)
{
	return fork->base + ((u64)(digit + 1) << fork->shift) - 1;
}

static const char *check_front(struct trie *t)
{
	struct pq_item *it;

	if (t->head <= t->front || t->head > t->end || t->end > t->front + TRIE_FRONT)
		return "the front has no room";
	if (t->end->key != U64_MAX)
		return "the front has no end mark";
	if (t->head == t->end && (t->top.map || t->limit != U64_MAX))
		return "the front was not refilled";
	for (it = t->head; it < t->end; it++) {
		if (it->key > it[1].key || it->key > t->limit)
			return "the front is out of order";
		if (t->e.nodes && trie_node(it)->pos != TRIE_IN_FRONT)
			return "a node does not know that it is in the front";
	}
	return NULL;
}

static const char *check_leaf(struct census *c, struct trie_leaf leaf, u64 first, u64 last)
{
	unsigned long slot = leaf.fork->slot[leaf.i];
	struct trie_page *tail = trie_page_of(slot), *page = tail;
	unsigned int pages = 0;
	struct pq_item *it;

	if ((struct pq_item *)slot <= tail->item)
		return "a tail is unused";
	do {
		u64 live = trie_live(page, slot);

		if (page->next->prev != page)
			return "a ring of pages is broken";
		if (page->nr_holes != hweight64(page->holes) || page->nr_holes > page->max_holes ||
		    (page->holes && !c->t->e.nodes))
			return "a page has too many holes";
		while (live) {
			it = trie_next(page, &live);
			if (it->key < first || it->key > last || it->key < c->t->limit)
				return "a key is in the wrong leaf";
			if (c->t->e.nodes && trie_node(it)->pos != (unsigned long)it)
				return "a node does not know its entry";
			c->entries++;
		}
		c->lax += trie_is_lax(page);
		pages++;
		page = page->next;
	} while (page != tail);

	c->blocks += pages;
	if (pages != leaf.fork->pages[leaf.i])
		return "a leaf miscounts its pages";
	if (pages > TRIE_LEAF_MAX && !trie_all_ties(leaf))
		return "a leaf is too long";
	return NULL;
}

static const char *check_slots(const struct trie_fork *fork)
{
	unsigned int digit, owner = 0;

	for (digit = 0; digit < TRIE_WAYS; digit++) {
		unsigned long slot = fork->slot[digit];

		if (digit > fork->last[owner])
			owner = digit;
		if (!slot != !(fork->map & BIT_ULL(digit)))
			return "a fork's map is wrong";
		if (fork->owner[digit] != (trie_is_fork(slot) ? TRIE_FORK : owner) ||
		    (slot && owner != digit))
			return "a span is broken";
		if ((!slot || trie_is_fork(slot)) &&
		    (fork->last[digit] != digit || fork->pages[digit]))
			return "a slot without a leaf has a span or pages";
	}
	return NULL;
}

static const char *check_tidy(const struct trie_fork *fork)
{
	unsigned int before = 0, total = 0, forks = 0;
	u64 map;

	for (map = fork->map; map; map &= map - 1) {
		unsigned int pages = fork->pages[__ffs64(map)];

		if (!fork->loose && before && pages && before + pages <= TRIE_JOIN)
			return "short leaves were not joined";
		before = pages;
		total += pages;
		forks += !pages;
	}
	if (!total && forks < 2)
		return "a fork is needless";
	if (!fork->loose && !forks && total <= TRIE_FOLD)
		return "a small fork was not folded";
	return NULL;
}

/* Checks what a slot holds, for keys from @first to @last. Recurs at most TRIE_DEPTH deep. */
static const char *check_child(struct census *c, struct trie_leaf at, u64 first, u64 last)
{
	struct trie_fork *fork;
	const char *fault;
	u64 map;

	if (!trie_is_fork(at.fork->slot[at.i]))
		return check_leaf(c, at, first, last);

	fork = trie_to_fork(at.fork->slot[at.i]);
	if (fork->parent != at.fork || fork->index != at.i)
		return "a fork does not know its parent";
	if (fork->shift >= at.fork->shift || fork->base < first || fork->base > last)
		return "a fork is in the wrong slot";
	c->blocks++;
	c->loose += fork->loose;

	fault = check_slots(fork) ?: check_tidy(fork);
	for (map = fork->map; map && !fault; map &= map - 1) {
		unsigned int i = __ffs64(map);

		fault = check_child(c, (struct trie_leaf){ fork, i },
				    fork->base + ((u64)i << fork->shift),
				    last_key(fork, fork->last[i]));
	}
	return fault;
}

const char *pq_trie_check(struct pq_engine *e)
{
	struct trie *t = container_of(e, struct trie, e);
	struct census c = { .t = t, .entries = t->end - t->head };
	const char *fault = check_front(t);
	struct pq_block *block;
	unsigned int i;

	if (!fault && t->top.map)
		fault = check_child(&c, (struct trie_leaf){ &t->top, 0 }, 0, U64_MAX);
	if (fault)
		return fault;
	if (c.entries != e->size)
		return "the size is wrong";
	if (c.lax != t->nr_lax || c.lax > TRIE_LAX)
		return "lax pages are miscounted";
	for (i = 0; i < t->nr_loose; i++)
		if (!t->loose[i]->loose)
			return "a tidy fork is listed as loose";
	if (c.loose != t->nr_loose)
		return "a loose fork is not listed";
	if (c.blocks > e->ops->blocks(e, e->size))
		return "more blocks are in use than the bound allows";
	for (block = e->pool.free; block; block = block->next)
		c.blocks++;
	return c.blocks == e->pool.held ? NULL : "a block is lost";
}
