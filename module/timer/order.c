// SPDX-License-Identifier: GPL-2.0
/*
 * Where a base keeps a timer, and which one is next.
 *
 * The engine keeps equal keys in the order in which they reached it. For a timer
 * that is settled, or comes from the tree or the list, that can be after others
 * with a later turn. So when ties that may include such a timer are due, they
 * all pass through the tree, one a step, before the first of them fires:
 *
 *	start A for 5, then for 9	engine: A@5		turns: A 2
 *	start B for 9			engine: A@5 B@9		       B 3
 *	at 5, A is settled		engine: B@9 A@9
 *	at 9, both go to the tree	tree:	A B
 */
#include <linux/bitops.h>

#include "timer.h"

static bool fires_before(struct rb_node *node, const struct rb_node *other)
{
	const struct pq_timer *a = rb_entry(node, struct pq_timer, tree);
	const struct pq_timer *b = rb_entry(other, struct pq_timer, tree);

	if (pq_timer_key(a) != pq_timer_key(b))
		return pq_timer_key(a) < pq_timer_key(b);
	return a->turn < b->turn;
}

/* Work outside the engine counts against a hold of the lock too. */
static void count_moves(struct pq_timer_base *base)
{
	if (base->q)
		base->q->engine->moves += fls64(base->outside);
}

static void insert_in_tree(struct pq_timer_base *base, struct pq_timer *timer)
{
	rb_add_cached(&timer->tree, &base->tree, fires_before);
	WRITE_ONCE(timer->state, PQ_TIMER_IN_TREE);
	base->outside++;
	count_moves(base);
}

/* @timer is loose. */
static __always_inline void insert(struct pq_timer_base *base, struct pq_timer *timer, u64 key)
{
	struct pq *q = base->q;

	if (likely(q && pq_queue_free_room(q))) {
		timer->key = key;
		WRITE_ONCE(timer->state, PQ_TIMER_QUEUED);
		pq_call_insert_node(q->engine, &timer->node, key);
		return;
	}
	insert_in_tree(base, timer);
	if (base->cpu >= 0)
		schedule_work(&base->grow_work);
}

static __always_inline void move(struct pq_timer_base *base, struct pq_timer *timer, u64 key)
{
	timer->key = key;
	pq_call_move(base->q->engine, &timer->node, key);
}

/* Leaves a pending timer, which is not in a buffer, loose. */
void pq_timer_dequeue(struct pq_timer_base *base, struct pq_timer *timer)
{
	unsigned long state = READ_ONCE(timer->state);

	WRITE_ONCE(timer->state, PQ_TIMER_LOOSE);
	if (likely(state == PQ_TIMER_QUEUED)) {
		pq_call_del(base->q->engine, &timer->node);
	} else if (state == PQ_TIMER_LOOSE) {
		if (READ_ONCE(base->arriving) == timer)
			WRITE_ONCE(base->arriving, NULL);
	} else {
		if (state == PQ_TIMER_IN_TREE)
			rb_erase_cached(&timer->tree, &base->tree);
		else
			list_del(&timer->held);
		timer->node.pos = 0;
		count_moves(base);
		base->outside--;
	}
}

/* Gives a pending timer, which is not in a buffer, a new turn and a place for its deadline. */
void pq_timer_enqueue(struct pq_timer_base *base, struct pq_timer *timer)
{
	unsigned long state = READ_ONCE(timer->state);
	u64 key = pq_timer_key(timer);

	timer->turn = ++base->turn;
	if (unlikely(key < (u64)atomic64_read(&base->floor))) {
		pq_timer_dequeue(base, timer);
		list_add_tail(&timer->held, &base->held);
		WRITE_ONCE(timer->state, PQ_TIMER_HELD);
		base->outside++;
		return;
	}

	if (unlikely(key < base->armed))
		pq_timer_arm(base, key);
	if (state != PQ_TIMER_QUEUED) {
		if (unlikely(state != PQ_TIMER_LOOSE || READ_ONCE(base->arriving)))
			pq_timer_dequeue(base, timer);
		insert(base, timer, key);
	} else if (key <= timer->key) {
		move(base, timer, key);
	}
}

/* Puts a timer of the engine, the tree or the list at its deadline. It keeps its turn. */
void pq_timer_requeue(struct pq_timer_base *base, struct pq_timer *timer)
{
	unsigned long state = READ_ONCE(timer->state);
	u64 key = pq_timer_key(timer);

	if (!(base->queue->flags & PQ_TIMER_UNSTABLE))
		base->unsorted_below = max(base->unsorted_below, key + 1);
	if (state == PQ_TIMER_IN_TREE || state == PQ_TIMER_HELD) {
		pq_timer_dequeue(base, timer);
		insert(base, timer, key);
	} else {
		move(base, timer, key);
	}
}

struct pq_timer *pq_timer_tree_first(const struct pq_timer_base *base)
{
	struct rb_node *node = rb_first_cached(&base->tree);

	return node ? rb_entry(node, struct pq_timer, tree) : NULL;
}

static u64 tree_first_key(const struct pq_timer_base *base)
{
	const struct pq_timer *timer = pq_timer_tree_first(base);

	return timer ? pq_timer_key(timer) : PQ_TIMER_NO_KEY;
}

/* May relock. */
static struct pq_timer *engine_first(struct pq_timer_base *base, u64 *key)
{
	*key = PQ_TIMER_NO_KEY;
	if (!base->q || !pq_buffer_sync(base->q))
		return NULL;
	return pq_timer_of(pq_call_peek_node(base->q->engine, key));
}

/* The first timer that was held for this pass, if any is left. */
static struct pq_timer *first_to_join(const struct pq_timer_base *base)
{
	struct pq_timer *timer;

	if (list_empty(&base->held))
		return NULL;
	timer = list_first_entry(&base->held, struct pq_timer, held);
	return timer->turn <= base->pass_turn ? timer : NULL;
}

/* No timer is due before this, but for those held for the next pass. May relock. */
u64 pq_timer_first_key(struct pq_timer_base *base)
{
	u64 key;

	engine_first(base, &key);
	return first_to_join(base) ? 0 : min(key, tree_first_key(base));
}

/* Whether a timer that has just left the engine at @key may have to let a tie go first. */
static bool may_be_out_of_turn(const struct pq_timer_base *base, u64 key)
{
	return key == tree_first_key(base) || (key < base->unsorted_below &&
					       base->q->engine->size &&
					       key == pq_queue_first_key(base->q));
}

/*
 * One step towards the pass's next timer. Sets *@due to that, now loose, or to
 * NULL. Returns false if there was no step to take. May relock.
 */
bool pq_timer_pop(struct pq_timer_base *base, struct pq_timer **due)
{
	u64 floor = atomic64_read(&base->floor), key;
	struct pq_timer *timer = first_to_join(base);

	*due = NULL;
	if (timer) {
		pq_timer_requeue(base, timer);
		return true;
	}

	timer = engine_first(base, &key);
	if (!timer || tree_first_key(base) < key) {
		if (tree_first_key(base) >= floor)
			return false;
		*due = pq_timer_tree_first(base);
		pq_timer_dequeue(base, *due);
		return true;
	}

	if (key != pq_timer_key(timer)) {
		/* Settling ahead of time saves an interrupt, but must not delay the next pass. */
		if (key >= floor && !list_empty(&base->held))
			return false;
		pq_timer_requeue(base, timer);
		return true;
	}

	if (key >= floor)
		return false;
	pq_call_pop_node(base->q->engine, &key);
	WRITE_ONCE(timer->state, PQ_TIMER_LOOSE);
	if (may_be_out_of_turn(base, key))
		insert_in_tree(base, timer);
	else
		*due = timer;
	return true;
}
