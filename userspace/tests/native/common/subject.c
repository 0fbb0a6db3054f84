// SPDX-License-Identifier: GPL-2.0
#include "subject.h"

#include <linux/err.h>
#include <linux/gfp.h>
#include <linux/minmax.h>
#include <linux/preempt.h>

#include "engine/trie/trie.h"
#include "tests/check.h"

/* Spreads an id over all 64 bits of a value, and back. */
#define VALUE_FACTOR 0x9e3779b97f4a7c15ULL
#define VALUE_INVERSE 0xf1de83e19937733dULL

static const struct pq_tuning shrunk = {
	.seq_run = 8,
	.seq_front = 4,
	.seq_ways = 4,
	.par_batch = 8,
};

static void add_case(void (*fn)(const void *kind), const char *name, struct subject_kind kind)
{
	struct subject_kind *kept = malloc(sizeof(*kept));

	if (!kept)
		abort();
	*kept = kind;
	check_add(fn, kept, "%s/%s%s/%s", name, kind.ops->name,
		  kind.tuning.seq_run ? "-shrunk" : "",
		  kind.nodes  ? "nodes" :
		  kind.stable ? "stable" :
				"items");
}

static const struct pq_engine_ops *ops_of(u32 id)
{
	struct pq_engine *e = pq_engine_create(id, 0, NULL, GFP_KERNEL);
	const struct pq_engine_ops *ops;

	if (IS_ERR(e))
		abort();
	ops = e->ops;
	pq_engine_destroy(e, NULL, NULL);
	return ops;
}

void subject_add_cases(void (*fn)(const void *kind), const char *name, unsigned int which)
{
	for (u32 id = PQ_ENGINE_AUTO + 1; pq_engine_name(id); id++) {
		bool tunable = id == PQ_ENGINE_SEQHEAP || id == PQ_ENGINE_PARHEAP;
		const struct pq_engine_ops *ops = ops_of(id);

		if (which & SUBJECT_ATOMIC && ops->sleeps)
			continue;
		if (which & SUBJECT_ONE_DHEAP && subject_is_other_dheap(id))
			continue;
		for (int nodes = 0; nodes <= !!ops->insert_node; nodes++) {
			if (!(which & (nodes ? SUBJECT_NODES : SUBJECT_ITEMS)))
				continue;
			add_case(fn, name, (struct subject_kind){ ops, {}, nodes });
			if (!nodes && ops->orders_items)
				add_case(fn, name, (struct subject_kind){ ops, .stable = true });
			if (tunable && which & SUBJECT_SHRUNK)
				add_case(fn, name, (struct subject_kind){ ops, shrunk, nodes });
		}
	}
}

void subject_start(struct subject *s, const struct subject_kind *kind, u32 capacity)
{
	*s = (struct subject){
		.e = pq_engine_create_from(kind->ops, kind->nodes, &kind->tuning, GFP_KERNEL),
		.node = calloc(capacity, sizeof(*s->node)),
	};
	CHECK_MSG(!IS_ERR(s->e), "cannot make the engine: error %ld", PTR_ERR(s->e));
	CHECK(s->node);
	s->e->stable |= kind->stable;
	reference_init(&s->ref, capacity);
	s->moves = pq_engine_moves(s->e);
}

static u32 id_of_node(const struct subject *s, const struct pq_node *node)
{
	CHECK(node >= s->node && node < s->node + s->ref.capacity);
	return node - s->node;
}

static u32 id_of_value(const struct subject *s, u64 value)
{
	CHECK_LT(value * VALUE_INVERSE, s->ref.capacity);
	return value * VALUE_INVERSE;
}

static void entered(struct subject *s, u64 key)
{
	reference_set(&s->ref, reference_free_id(&s->ref, 0), key);
	s->size++;
}

static void left(struct subject *s, u32 id)
{
	reference_remove(&s->ref, id);
	s->size--;
}

static void popped(struct subject *s, u32 id, u64 key)
{
	reference_check_first(&s->ref, id, key, s->e->stable);
	left(s, id);
}

bool subject_trie_is_shrunk;

static bool is_default(const struct subject *s)
{
	return s->e->ops == &pq_trie_ops;
}

static unsigned long op_moves(const struct subject *s)
{
	return is_default(s) ? PQ_DEFAULT_OP_MOVES : PQ_OP_MOVES;
}

/* A removal may be followed by a step of giving memory back. */
static unsigned long removal_moves(const struct subject *s)
{
	return op_moves(s) + PQ_TRIM_MOVES;
}

/* The engine's share of the contract: it leaves 1 KiB to struct pq, and the rest to its table. */
static void check_bytes(struct subject *s)
{
	size_t allowed = 1024 + (size_t)s->size * (s->e->nodes ? 80 : 64);

	s->peak = s->size ? max(s->peak, s->size) : 0;
	if (s->e->reserved)
		s->peak = U32_MAX;
	else if (is_default(s) && !subject_trie_is_shrunk)
		CHECK_MSG(pq_engine_bytes(s->e) <= (s->size < s->peak ? 2 : 1) * allowed,
			  "%zu bytes for %u, after a peak of %u", pq_engine_bytes(s->e), s->size,
			  s->peak);
}

/* Ends each call into the engine, which was allowed @bound moves. */
static void called(struct subject *s, unsigned long bound)
{
	unsigned long moves = pq_engine_moves(s->e) - s->moves;

	s->moves += moves;
	CHECK_EQ(pq_engine_size(s->e), s->size);
	if (s->e->ops->sleeps || bound >= PQ_NO_BUDGET)
		return;
	CHECK_LE(moves, bound);
	s->max_moves = max(s->max_moves, moves);
}

/* The same, for a call that sees to the engine's memory. */
static void resized(struct subject *s, unsigned long bound)
{
	called(s, bound);
	check_bytes(s);
}

static u32 id_of_entry(const struct subject *s, u64 value)
{
	return s->e->nodes ? id_of_node(s, (struct pq_node *)(uintptr_t)value) :
			     id_of_value(s, value);
}

static int by_key_and_turn(const void *x, const void *y)
{
	const struct pq_entry *a = x, *b = y;

	if (a->key != b->key)
		return a->key < b->key ? -1 : 1;
	return (a->turn > b->turn) - (a->turn < b->turn);
}

void subject_walk(struct subject *s)
{
	struct pq_entry *all = calloc(s->size + 1, sizeof(*all));
	bool *seen = calloc(s->ref.capacity, sizeof(*seen));
	struct pq_walk walk = {};
	size_t n = 0, some;

	CHECK(all && seen);
	do {
		size_t most = check_below(2) ? s->size + 1 - n : 1;

		some = pq_engine_walk(s->e, &walk, all + n, most);
		CHECK_LE(some, most);
		called(s, PQ_STEP_MOVES + PQ_WALK_MOVES);
		n += some;
	} while (some && n <= s->size);
	CHECK_EQ(n, s->size);

	qsort(all, n, sizeof(*all), by_key_and_turn);
	for (size_t i = 0; i < n; i++) {
		u32 id = id_of_entry(s, all[i].value);

		reference_check_queued(&s->ref, id, all[i].key);
		CHECK(!seen[id]);
		seen[id] = true;
		if (!i || all[i - 1].key != all[i].key)
			continue;
		CHECK_LT(all[i - 1].turn, all[i].turn);
		if (s->e->stable)
			CHECK_LT(s->ref.stamp[id_of_entry(s, all[i - 1].value)], s->ref.stamp[id]);
	}
	free(seen);
	free(all);
}

void subject_clear(struct subject *s)
{
	if (!s->e->ops->sleeps)
		preempt_disable();
	pq_engine_clear(s->e);
	if (!s->e->ops->sleeps)
		preempt_enable();
	while (s->size) {
		u32 id = reference_first(&s->ref);

		CHECK_EQ(pq_node_queued(&s->node[id]), s->e->nodes);
		s->node[id] = (struct pq_node){};
		left(s, id);
	}
	resized(s, PQ_NO_BUDGET);
}

static void handed_back(const struct pq_item *item, void *data)
{
	struct subject *s = data;
	u32 id = id_of_entry(s, item->value);

	reference_check_queued(&s->ref, id, item->key);
	left(s, id);
}

void subject_finish(struct subject *s)
{
	subject_check(s);
	pq_engine_destroy(s->e, handed_back, s);
	CHECK_EQ(s->size, 0);
	reference_free(&s->ref);
	free(s->node);
}

void subject_check(struct subject *s)
{
	const char *broken = s->e->ops->check(s->e);

	CHECK_MSG(!broken, "at size %u: %s", s->size, broken);
	s->moves = pq_engine_moves(s->e);
}

int subject_try_insert(struct subject *s, u64 key)
{
	u32 id = reference_free_id(&s->ref, 0);
	int err;

	if (s->e->nodes) {
		err = pq_engine_add(s->e, &s->node[id], key, GFP_KERNEL);
		CHECK_EQ(pq_node_queued(&s->node[id]), !err);
		CHECK_EQ(s->node[id].pos % 2, 0);
	} else {
		err = pq_engine_insert(s->e, key, id * VALUE_FACTOR, GFP_KERNEL);
	}
	if (!err)
		entered(s, key);
	resized(s, op_moves(s));
	return err ?: (int)id;
}

u32 subject_insert(struct subject *s, u64 key)
{
	int id = subject_try_insert(s, key);

	CHECK_GE(id, 0);
	return id;
}

void subject_fill(struct subject *s, struct keygen *keys, u32 size)
{
	while (s->size < size)
		subject_insert(s, keygen_next(keys));
}

u64 subject_pop(struct subject *s)
{
	struct pq_item seen, item;

	if (s->e->nodes) {
		struct pq_node *node = pq_engine_first(s->e, &seen.key);

		called(s, 0);
		CHECK(node && node == pq_engine_take(s->e, &item.key));
		CHECK(!pq_node_queued(node));
		popped(s, id_of_node(s, node), item.key);
	} else {
		CHECK(pq_engine_peek(s->e, &seen));
		called(s, 0);
		CHECK(pq_engine_pop(s->e, &item));
		CHECK_EQ(item.value, seen.value);
		popped(s, id_of_value(s, item.value), item.key);
	}
	CHECK_EQ(item.key, seen.key);
	resized(s, removal_moves(s));
	return item.key;
}

void subject_drain(struct subject *s, u32 size)
{
	while (s->size > size)
		subject_pop(s);
}

void subject_replace(struct subject *s, u64 key)
{
	u32 id = reference_free_id(&s->ref, 0);
	struct pq_item item;

	CHECK(pq_engine_replace(s->e, key, id * VALUE_FACTOR, &item));
	reference_check_first(&s->ref, id_of_value(s, item.value), item.key, false);
	entered(s, key);
	left(s, id_of_value(s, item.value));
	called(s, is_default(s) ? PQ_DEFAULT_OP_MOVES : PQ_MAX_MOVES);
}

static void entered_all(struct subject *s, const struct pq_item *items, size_t n)
{
	for (size_t i = 0; i < n; i++)
		entered(s, items[i].key);
}

static int insert_in_steps(struct subject *s, const struct pq_item *items, u32 n,
			   unsigned long budget)
{
	u32 reserved = s->e->reserved;
	int err = pq_engine_reserve(s->e, max(reserved, s->size + n), GFP_KERNEL);

	called(s, PQ_NO_BUDGET);
	if (err)
		return err;
	for (size_t done = 0, some; done < n; done += some) {
		some = pq_engine_insert_some(s->e, items + done, n - done, budget);
		CHECK(some >= 1 && some <= n - done);
		entered_all(s, items + done, some);
		called(s, budget + op_moves(s));
	}
	CHECK_EQ(pq_engine_reserve(s->e, reserved, GFP_KERNEL), 0);
	return 0;
}

int subject_insert_batch(struct subject *s, struct keygen *keys, u32 n, unsigned long budget)
{
	struct pq_item *items = calloc(n, sizeof(*items));
	int err;

	CHECK(items);
	for (u32 i = 0; i < n; i++)
		items[i] = (struct pq_item){ keygen_next(keys),
					     reference_free_id(&s->ref, i) * VALUE_FACTOR };
	if (budget) {
		err = insert_in_steps(s, items, n, budget);
	} else {
		err = pq_engine_insert_batch(s->e, items, n, GFP_KERNEL);
		entered_all(s, items, err ? 0 : n);
	}
	resized(s, PQ_NO_BUDGET);
	free(items);
	return err;
}

void subject_pop_batch(struct subject *s, u64 limit, u32 n, unsigned long budget)
{
	struct pq_item *items = calloc(n, sizeof(*items));
	size_t some;

	CHECK(items);
	do {
		if (budget)
			some = s->size ? pq_engine_pop_some(s->e, limit, items, n, budget) : 0;
		else
			some = pq_engine_pop_batch(s->e, limit, items, n);
		CHECK_LE(some, n);
		for (size_t i = 0; i < some; i++) {
			CHECK_LE(items[i].key, limit);
			popped(s, id_of_value(s, items[i].value), items[i].key);
		}
		called(s, budget ? budget + op_moves(s) : PQ_NO_BUDGET);
		n -= some;
	} while (budget && some && n);
	/* Steps leave the trimming to their caller. */
	if (budget)
		CHECK_EQ(pq_engine_reserve(s->e, s->e->reserved, GFP_KERNEL), 0);
	resized(s, PQ_NO_BUDGET);
	if (n && s->size)
		CHECK_GT(s->ref.key[reference_first(&s->ref)], limit);
	free(items);
}

void subject_del(struct subject *s, u32 id)
{
	pq_engine_del(s->e, &s->node[id]);
	CHECK(!pq_node_queued(&s->node[id]));
	left(s, id);
	resized(s, removal_moves(s));
}

void subject_move(struct subject *s, u32 id, u64 key)
{
	pq_engine_move(s->e, &s->node[id], key);
	CHECK(pq_node_queued(&s->node[id]));
	CHECK_EQ(s->node[id].pos % 2, 0);
	reference_set(&s->ref, id, key);
	called(s, op_moves(s));
}

u32 subject_any(const struct subject *s)
{
	return reference_any(&s->ref);
}

/* Mostly short, now and then up to @most. */
static u32 batch_length(u32 most)
{
	return 1 + check_below(min(most, check_below(16) ? 8U : 200U));
}

static unsigned long any_budget(void)
{
	return check_below(2) ? 0 : 1 + check_below(PQ_STEP_MOVES) / (1 + check_below(100));
}

static void grow_somehow(struct subject *s, struct keygen *keys)
{
	if (s->e->nodes || check_below(16))
		subject_insert(s, keygen_next(keys));
	else
		CHECK_EQ(subject_insert_batch(s, keys, batch_length(s->ref.capacity - s->size),
					      any_budget()),
			 0);
}

static void shrink_somehow(struct subject *s)
{
	if (s->e->nodes && check_below(2))
		subject_del(s, subject_any(s));
	else if (s->e->nodes || check_below(16))
		subject_pop(s);
	else
		subject_pop_batch(s, check_below(2) ? U64_MAX : s->ref.key[subject_any(s)],
				  batch_length(U32_MAX), any_budget());
}

static void change_somehow(struct subject *s, struct keygen *keys)
{
	/* A key that is queued already makes a tie, whatever the shape of the keys. */
	u64 key = check_below(8) ? keygen_next(keys) : s->ref.key[subject_any(s)];

	if (s->e->nodes)
		subject_move(s, check_below(8) ? subject_any(s) : reference_first(&s->ref), key);
	else
		subject_replace(s, key);
}

void subject_churn(struct subject *s, struct keygen *keys, u32 size, u32 ops)
{
	while (ops--) {
		bool full = s->size == s->ref.capacity;

		if (s->size && !full && !check_below(5))
			change_somehow(s, keys);
		else if (!s->size || (!full && check_below(8) < (s->size < size ? 7 : 1)))
			grow_somehow(s, keys);
		else
			shrink_somehow(s);
	}
}
