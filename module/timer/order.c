// SPDX-License-Identifier: GPL-2.0
/*
 * Where a base keeps a timer, and which one is next. Until a move is deferred, timers
 * fire straight from the queue and the list. After that, two things can stand in the
 * way of a due timer: others must be settled first, and a settled one has lost its
 * place among equal deadlines. So that work is done ahead of time:
 *
 *	 fire <--- ready <---+-------------------+--- queue, in_order <--- start
 *	                     '-- ties, by turn <-'      |     ^
 *	                                                '-----' settle
 *	  now ............ now + lead ..............
 *
 * The lead is the time that this would take for all the base's timers. A timer leaves
 * the queue or the list that long before its key, and no move is deferred from a key
 * that is nearer. A small base needs no lead.
 *
 *  - No key in the queue or the list is below base->ready_below, or below base->tie
 *    while there are ties. Starts for earlier deadlines go straight to the ready ones.
 *  - Among equal deadlines, the ready timers have the earliest turns.
 *  - No move was deferred to a deadline after base->deferred_to.
 */
#include <linux/lockdep.h>

#include "timer.h"

/* Allowed for each timer: thrice what a million take with cold caches, rests included. */
#define LEAD_NS_EACH	1000

/* So many timers are settled and sorted within one burst. */
#define FEW_TIMERS	1024

static __always_inline struct pq_timer *first_of(const struct pq_timerqueue_head *head)
{
	struct pq_timerqueue_node *node = pq_timerqueue_getnext(head);

	return node ? container_of(node, struct pq_timer, node) : NULL;
}

static __always_inline struct pq_timer *first_on(const struct list_head *list)
{
	return list_empty(list) ? NULL : list_first_entry(list, struct pq_timer, list);
}

static __always_inline ktime_t key_of(const struct pq_timer *timer)
{
	return timer ? timer->node.expires : KTIME_MAX;
}

static __always_inline void count_work(struct pq_timer_base *base,
				       const struct pq_timerqueue_head *head,
				       struct pq_timerqueue_work before)
{
	struct pq_timerqueue_work after = pq_timerqueue_work(head);

	if (likely(head->engine)) {
		base->hold.moves += after.moves - before.moves;
		base->hold.merges += after.merges - before.merges;
	}
}

static noinline void add(struct pq_timer_base *base, struct pq_timerqueue_head *head,
			 struct pq_timer *timer, ktime_t key)
{
	struct pq_timerqueue_work before = pq_timerqueue_work(head);

	pq_timerqueue_init(&timer->node);
	timer->node.expires = key;
	if (likely(base->hold.moves < PQ_STEP_MOVES))
		pq_timerqueue_add(head, &timer->node);
	else
		pq_timerqueue_add_to_tree(head, &timer->node);
	count_work(base, head, before);
}

static noinline void del(struct pq_timer_base *base, struct pq_timer *timer,
			 enum pq_timer_state state)
{
	struct pq_timerqueue_head *head = state == PQ_TIMER_QUEUED ? &base->queue :
					  state == PQ_TIMER_READY ? &base->ready : &base->ties;
	struct pq_timerqueue_work before = pq_timerqueue_work(head);

	pq_timerqueue_del(head, &timer->node);
	count_work(base, head, before);
}

static noinline void move_in_queue(struct pq_timer_base *base, struct pq_timer *timer)
{
	struct pq_timerqueue_work before = pq_timerqueue_work(&base->queue);

	pq_timerqueue_move(&base->queue, &timer->node, timer->expires);
	count_work(base, &base->queue, before);
}

/* Takes a timer that is not loose from its place. One hold of the lock does this once at most. */
static __always_inline void take_out(struct pq_timer_base *base, struct pq_timer *timer,
				     enum pq_timer_state state)
{
	if (state == PQ_TIMER_IN_ORDER || state == PQ_TIMER_HELD)
		list_del(&timer->list);
	else
		del(base, timer, state);
}

static void make_ready(struct pq_timer_base *base, struct pq_timer *timer)
{
	add(base, &base->ready, timer, timer->expires);
	pq_timer_set_state(timer, PQ_TIMER_READY);
}

/* Leaves a pending timer loose. */
void pq_timer_dequeue(struct pq_timer_base *base, struct pq_timer *timer)
{
	enum pq_timer_state state = pq_timer_state(timer);

	lockdep_assert_held(&base->lock);
	if (unlikely(state == PQ_TIMER_LOOSE))
		return;
	pq_timer_set_state(timer, PQ_TIMER_LOOSE);
	base->stats.size--;
	take_out(base, timer, state);
}

/* When work on a timer of the queue or the list has to begin. */
static __always_inline ktime_t time_to_take(const struct pq_timer_base *base, ktime_t key)
{
	return max_t(s64, key, 0) - base->lead;
}

/* Gives a pending timer a new turn, and a place for its deadline. */
void pq_timer_enqueue(struct pq_timer_base *base, struct pq_timer *timer)
{
	enum pq_timer_state old = pq_timer_state(timer), state;
	ktime_t key = timer->expires, wake = time_to_take(base, key);

	lockdep_assert_held(&base->lock);
	if (unlikely(key <= base->due_by)) {
		state = PQ_TIMER_HELD;
	} else if (unlikely(key < base->ready_below)) {
		state = PQ_TIMER_READY;
		wake = key;
	} else if (old != PQ_TIMER_QUEUED &&
		   (list_empty(&base->in_order) ||
		    key >= key_of(list_last_entry(&base->in_order, struct pq_timer, list)))) {
		state = PQ_TIMER_IN_ORDER;
	} else {
		state = PQ_TIMER_QUEUED;
	}
	pq_timer_draw_turn(base, timer, state);

	if (old == PQ_TIMER_QUEUED && state == old) {
		move_in_queue(base, timer);
	} else {
		if (old != PQ_TIMER_LOOSE)
			take_out(base, timer, old);
		else if (++base->stats.size > base->stats.peak)
			base->stats.peak = base->stats.size;
		timer->node.expires = key;
		if (state == PQ_TIMER_IN_ORDER || state == PQ_TIMER_HELD)
			list_add_tail(&timer->list,
				      state == PQ_TIMER_HELD ? &base->held : &base->in_order);
		else
			add(base, state == PQ_TIMER_READY ? &base->ready : &base->queue, timer,
			    key);
	}
	if (unlikely(wake < base->wake || base->stats.size > base->planned))
		pq_timer_arm(base);
}

/* Settles a timer, or lets one that was held join the others. It keeps its turn. */
void pq_timer_requeue(struct pq_timer_base *base, struct pq_timer *timer)
{
	enum pq_timer_state state = pq_timer_state(timer);

	lockdep_assert_held(&base->lock);
	if (state == PQ_TIMER_QUEUED)
		return move_in_queue(base, timer);
	list_del(&timer->list);
	if (timer->expires < base->ready_below)
		return make_ready(base, timer);
	add(base, &base->queue, timer, timer->expires);
	pq_timer_set_state(timer, PQ_TIMER_QUEUED);
}

/* The first of the queue and the list, or NULL. */
static __always_inline struct pq_timer *first_by_key(const struct pq_timer_base *base)
{
	struct pq_timer *queued = first_of(&base->queue), *listed = first_on(&base->in_order);

	if (!queued || !listed)
		return queued ?: listed;
	if (key_of(queued) != key_of(listed))
		return key_of(queued) < key_of(listed) ? queued : listed;
	return queued->status < listed->status ? queued : listed;
}

/* The first key that is not ready yet. */
static ktime_t first_key(const struct pq_timer_base *base)
{
	return first_of(&base->ties) ? base->tie : key_of(first_by_key(base));
}

/* The first timer that was held for this pass, if any is left. */
static __always_inline struct pq_timer *first_to_join(const struct pq_timer_base *base)
{
	struct pq_timer *timer = first_on(&base->held);

	return timer && timer->status < base->pass_turn + PQ_TIMER_STATES ? timer : NULL;
}

/* A size that the base will not pass for a while. */
static u32 size_to_plan_for(const struct pq_timer_base *base)
{
	return clamp_t(u64, base->stats.size + base->stats.size / 8, FEW_TIMERS, U32_MAX);
}

static ktime_t lead_for(u32 size)
{
	return size > FEW_TIMERS ? (ktime_t)size * LEAD_NS_EACH : 0;
}

/* Returns whether there is time to defer a move of @timer, the first in a while. */
bool pq_timer_begin_deferring(struct pq_timer_base *base, const struct pq_timer *timer)
{
	lockdep_assert_held(&base->lock);
	base->defer_from = pq_timer_queue_now(base->owner) + lead_for(size_to_plan_for(base));
	if (key_of(timer) < base->defer_from)
		return false;
	base->deferring = true;
	base->deferred_to = key_of(timer);
	pq_timer_arm(base);
	return true;
}

/* Fits the lead to the size. Returns when the base next has work, or KTIME_MAX if never. */
ktime_t pq_timer_plan(struct pq_timer_base *base, ktime_t now)
{
	ktime_t key = first_key(base);

	lockdep_assert_held(&base->lock);
	if (!base->stats.size || (key > base->deferred_to && list_empty(&base->held)))
		base->deferring = false;
	base->planned = base->deferring ? size_to_plan_for(base) : U32_MAX;
	base->lead = base->deferring ? lead_for(base->planned) : 0;
	base->defer_from = now + base->lead;
	if (first_of(&base->ties))
		base->ready_below = key;
	else
		base->ready_below = base->lead ? min(key, base->defer_from) : KTIME_MIN;
	return min(key == KTIME_MAX ? key : time_to_take(base, key),
		   key_of(first_of(&base->ready)));
}

bool pq_timer_pass_is_over(const struct pq_timer_base *base)
{
	return !first_to_join(base) &&
	       min(first_key(base), key_of(first_of(&base->ready))) > base->due_by;
}

static void add_to_ties(struct pq_timer_base *base, struct pq_timer *timer)
{
	add(base, &base->ties, timer, timer->status / PQ_TIMER_STATES);
	pq_timer_set_state(timer, PQ_TIMER_TIED);
}

/* One step of sorting: all timers with the key go in, before the first comes out. */
static void sort_ties(struct pq_timer_base *base, struct pq_timer *timer)
{
	if (!timer || key_of(timer) != base->tie) {
		timer = first_of(&base->ties);
		take_out(base, timer, PQ_TIMER_TIED);
		make_ready(base, timer);
	} else if (timer->expires != base->tie) {
		pq_timer_requeue(base, timer);
	} else {
		take_out(base, timer, pq_timer_state(timer));
		add_to_ties(base, timer);
	}
}

/* Whether the next timer has @key too, and may have an earlier turn than one just taken out. */
static bool needs_sorting(const struct pq_timer_base *base, ktime_t key)
{
	const struct pq_timer *next = first_by_key(base);

	return next && key_of(next) == key && key <= base->deferred_to &&
	       !(base->owner->flags & PQ_TIMER_UNSTABLE);
}

static __always_inline bool fire(struct pq_timer_base *base, struct pq_timer *timer,
				 struct pq_timer **due)
{
	pq_timer_set_state(timer, PQ_TIMER_LOOSE);
	base->stats.size--;
	*due = timer;
	return true;
}

/*
 * One step towards the pass's next timer, or else of the work ahead. Sets *@due to
 * that timer, now loose, or to NULL. Returns false if there was no step to take.
 */
bool pq_timer_step(struct pq_timer_base *base, ktime_t now, struct pq_timer **due)
{
	struct pq_timer *timer = first_to_join(base), *ready = first_of(&base->ready);
	bool tied = first_of(&base->ties);
	ktime_t key;

	lockdep_assert_held(&base->lock);
	*due = NULL;
	if (unlikely(timer)) {
		pq_timer_requeue(base, timer);
		return true;
	}

	timer = first_by_key(base);
	key = tied ? base->tie : key_of(timer);
	if (ready && key_of(ready) <= min(key, base->due_by)) {
		take_out(base, ready, PQ_TIMER_READY);
		return fire(base, ready, due);
	}
	if (!timer && !tied)
		return false;

	/* Going a quarter beyond the lead saves interrupts. */
	if (key > base->due_by && (!base->lead || key > now + base->lead + base->lead / 4)) {
		/* So does settling what is not near, but that must not delay the next pass. */
		if (tied || timer->expires == key || !list_empty(&base->held))
			return false;
	}
	if (unlikely(tied)) {
		sort_ties(base, timer);
		return true;
	}
	if (timer->expires != key) {
		pq_timer_requeue(base, timer);
		return true;
	}

	take_out(base, timer, pq_timer_state(timer));
	if (base->deferring && needs_sorting(base, key)) {
		base->tie = key;
		base->ready_below = key;
		add_to_ties(base, timer);
	} else if (key > base->due_by) {
		make_ready(base, timer);
	} else {
		return fire(base, timer, due);
	}
	return true;
}

/* Any timer that has a place, or NULL. */
struct pq_timer *pq_timer_any(const struct pq_timer_base *base)
{
	return first_by_key(base) ?: first_of(&base->ties) ?: first_of(&base->ready) ?:
	       first_on(&base->held);
}
