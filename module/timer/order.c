// SPDX-License-Identifier: GPL-2.0
/*
 * Where a base keeps a timer, and which one is next.
 *
 * The engine keeps equal keys in the order in which they reached it. For a timer
 * that is settled, or comes from the tree or a list, that can be after others
 * with a later turn. So when ties are due that may include such a timer, or lie
 * in two places, they pass through the tree, one a step, before the first fires:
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
static void count_moves(struct pq_timer_base *base, unsigned int moves)
{
	if (base->q)
		base->q->engine->moves += moves;
}

static void insert_in_tree(struct pq_timer_base *base, struct pq_timer *timer)
{
	rb_add_cached(&timer->tree, &base->tree, fires_before);
	WRITE_ONCE(timer->state, PQ_TIMER_IN_TREE);
	++*pq_timer_outside(base);
	count_moves(base, fls(*pq_timer_outside(base)));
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

static __always_inline void append(struct pq_timer_base *base, struct pq_timer *timer,
				   struct list_head *list, unsigned long state)
{
	list_add_tail(&timer->list, list);
	WRITE_ONCE(timer->state, state);
	++*pq_timer_outside(base);
}

/* With buffers, it would take the lock for starts that can do without. */
static __always_inline bool is_in_order(const struct pq_timer_base *base, u64 key)
{
	return !base->buffered &&
	       (list_empty(&base->in_order) ||
		key >= list_last_entry(&base->in_order, struct pq_timer, list)->key);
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
		count_moves(base, state == PQ_TIMER_IN_TREE ? fls(*pq_timer_outside(base)) : 1);
		if (state == PQ_TIMER_IN_TREE)
			rb_erase_cached(&timer->tree, &base->tree);
		else
			list_del(&timer->list);
		timer->node.pos = 0;
		--*pq_timer_outside(base);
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
		append(base, timer, &base->held, PQ_TIMER_HELD);
		return;
	}

	if (unlikely(key < base->armed))
		pq_timer_arm(base, key);
	if (state == PQ_TIMER_QUEUED) {
		move(base, timer, key);
		return;
	}

	if (state != PQ_TIMER_LOOSE || unlikely(READ_ONCE(base->arriving)))
		pq_timer_dequeue(base, timer);
	if (is_in_order(base, key)) {
		timer->key = key;
		append(base, timer, &base->in_order, PQ_TIMER_IN_ORDER);
	} else {
		insert(base, timer, key);
	}
}

/* Puts a timer that has a place at its deadline, in the engine if it can. It keeps its turn. */
void pq_timer_requeue(struct pq_timer_base *base, struct pq_timer *timer)
{
	unsigned long state = READ_ONCE(timer->state);
	u64 key = pq_timer_key(timer);

	if (!(base->queue->flags & PQ_TIMER_UNSTABLE))
		base->unsorted_below = max(base->unsorted_below, key + 1);
	if (state >= PQ_TIMER_IN_ORDER && state <= PQ_TIMER_HELD) {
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

static struct pq_timer *list_first(const struct list_head *list)
{
	return list_empty(list) ? NULL : list_first_entry(list, struct pq_timer, list);
}

/* A timer that is pending but not in the engine, or NULL. */
struct pq_timer *pq_timer_any_outside(const struct pq_timer_base *base)
{
	return list_first(&base->in_order) ?: list_first(&base->held) ?: pq_timer_tree_first(base);
}

static u64 in_order_first_key(const struct pq_timer_base *base)
{
	const struct pq_timer *timer = list_first(&base->in_order);

	return timer ? timer->key : PQ_TIMER_NO_KEY;
}

/* The first of the timers that are placed by timer->key. The engine wins a tie. May relock. */
static struct pq_timer *first_by_key(struct pq_timer_base *base, u64 *key)
{
	struct pq_timer *timer = NULL;

	*key = PQ_TIMER_NO_KEY;
	if (base->q && pq_buffer_sync(base->q))
		timer = pq_timer_of(pq_call_peek_node(base->q->engine, key));
	if (*key <= in_order_first_key(base))
		return timer;
	*key = in_order_first_key(base);
	return list_first(&base->in_order);
}

/* The first timer that was held for this pass, if any is left. */
static struct pq_timer *first_to_join(const struct pq_timer_base *base)
{
	struct pq_timer *timer = list_first(&base->held);

	return timer && timer->turn <= base->pass_turn ? timer : NULL;
}

/* No timer is due before this, but for those held for the next pass. May relock. */
u64 pq_timer_first_key(struct pq_timer_base *base)
{
	u64 key;

	first_by_key(base, &key);
	return first_to_join(base) ? 0 : min(key, tree_first_key(base));
}

/* Leaves first_by_key() loose, and returns whether a tie may have an earlier turn. */
static bool pop_by_key(struct pq_timer_base *base, struct pq_timer *timer, u64 key)
{
	if (READ_ONCE(timer->state) == PQ_TIMER_IN_ORDER) {
		pq_timer_dequeue(base, timer);
		return key == tree_first_key(base);
	}

	pq_call_pop_node(base->q->engine, &key);
	WRITE_ONCE(timer->state, PQ_TIMER_LOOSE);
	if (key == tree_first_key(base) || key == in_order_first_key(base))
		return true;
	return key < base->unsorted_below && base->q->engine->size &&
	       key == pq_queue_first_key(base->q);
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

	timer = first_by_key(base, &key);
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
	if (pop_by_key(base, timer, key))
		insert_in_tree(base, timer);
	else
		*due = timer;
	return true;
}
