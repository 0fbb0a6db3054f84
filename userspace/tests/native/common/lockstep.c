// SPDX-License-Identifier: GPL-2.0
#include <linux/cpumask.h>
#include <linux/err.h>
#include <linux/kernel.h>
#include <linux/minmax.h>
#include <shim.h>

#include "engine/engine.h"
#include "lockstep.h"
#include "queue/device.h"
#include "subject.h"
#include "tests/check.h"

#define MAX_BATCH 300

void lockstep_add_cases(void (*fn)(const void *config), const char *name, unsigned int which)
{
	static const u32 flags[] = { 0, PQ_HANDLES, PQ_HANDLES | PQ_STABLE, PQ_STABLE,
				     PQ_HANDLES | PQ_COUNT_LEASES };
	static const char *const kinds[] = { "plain", "handles", "stable", "ties", "jobs" };

	for (u32 id = 0; pq_engine_name(id); id++) {
		if (!(which & LOCKSTEP_AUTO) == (id == PQ_ENGINE_AUTO) ||
		    subject_is_other_dheap(id))
			continue;
		for (size_t f = 0; f < ARRAY_SIZE(flags); f++) {
			struct pq_config *config;

			if (!(which & 1 << f) ||
			    (id == PQ_ENGINE_PARHEAP && (f || !(which & LOCKSTEP_SLEEPING))))
				continue;
			config = calloc(1, sizeof(*config));
			if (!config)
				abort();
			config->engine = id;
			config->flags = flags[f];
			config->tuning.par_batch = 64;
			check_add(fn, config, "%s/%s/%s", name, pq_engine_name(id), kinds[f]);
		}
	}
}

void lockstep_start(struct lockstep *s, const struct pq_config *config, u32 capacity)
{
	struct pq_config public = *config;

	*s = (struct lockstep){ .config = *config, .gfp = GFP_KERNEL };
	shim_set_cpu(0);
	public.flags &= ~PQ_COUNT_LEASES;
	s->q = pq_queue_create(&public, config->flags & PQ_COUNT_LEASES, GFP_KERNEL);
	CHECK(!IS_ERR(s->q));
	reference_init(&s->ref, capacity);
	s->handle = calloc(capacity, sizeof(*s->handle));
	CHECK(s->handle);
}

struct pq_stats lockstep_stats(struct lockstep *s)
{
	struct pq_stats stats;

	pq_get_stats(s->q, &stats);
	return stats;
}

static void forget(struct lockstep *s, u32 id)
{
	reference_remove(&s->ref, id);
	s->size--;
}

static void check_first(struct lockstep *s, const struct pq_item *item)
{
	reference_check_first(&s->ref, item->value, item->key, s->config.flags & PQ_STABLE);
}

static void left_over(const struct pq_item *item, void *data)
{
	struct lockstep *s = data;

	reference_check_queued(&s->ref, item->value, item->key);
	forget(s, item->value);
}

void lockstep_finish(struct lockstep *s)
{
	struct pq_stats stats = lockstep_stats(s);

	CHECK_EQ(stats.size, s->size);
	CHECK_EQ(stats.inserts - stats.pops - stats.cancels, s->size);
	if (pq_engine_of(s->q) == PQ_ENGINE_TRIE)
		CHECK_LE(stats.max_moves, PQ_DEFAULT_MAX_MOVES);
	else if (s->config.engine != PQ_ENGINE_PARHEAP)
		CHECK_LE(stats.max_moves, PQ_MAX_MOVES);
	pq_destroy(s->q, left_over, s);
	CHECK_EQ(s->size, 0);
	reference_free(&s->ref);
	free(s->handle);
	shim_set_cpu(0);
}

static bool has_handles(const struct lockstep *s)
{
	return s->config.flags & PQ_HANDLES;
}

int lockstep_try_insert(struct lockstep *s, u64 key)
{
	u32 id = reference_free_id(&s->ref, 0);
	int err;

	if (has_handles(s))
		err = pq_insert_handle(s->q, key, id, &s->handle[id], s->gfp);
	else
		err = pq_insert(s->q, key, id, s->gfp);
	if (err)
		return err;
	reference_set(&s->ref, id, key);
	s->size++;
	return (int)id;
}

u32 lockstep_insert(struct lockstep *s, u64 key)
{
	int id = lockstep_try_insert(s, key);

	CHECK_GE(id, 0);
	return id;
}

ssize_t lockstep_insert_batch(struct lockstep *s, struct keygen *keys, u32 n)
{
	struct pq_item *items = calloc(n + 1, sizeof(*items));
	u64 *handles = calloc(n + 1, sizeof(*handles));
	ssize_t done;

	for (u32 i = 0; i < n; i++)
		items[i] = (struct pq_item){ keygen_next(keys), reference_free_id(&s->ref, i) };
	done = pq_insert_batch(s->q, items, n, has_handles(s) ? handles : NULL, s->gfp);
	for (ssize_t i = 0; i < done; i++) {
		reference_set(&s->ref, items[i].value, items[i].key);
		s->handle[items[i].value] = handles[i];
		s->size++;
	}
	free(items);
	free(handles);
	return done;
}

void lockstep_migrate(void)
{
	shim_set_cpu(check_below(nr_cpu_ids));
}

void lockstep_fill(struct lockstep *s, struct keygen *keys, u32 size)
{
	while (s->size < size) {
		lockstep_migrate();
		lockstep_insert(s, keygen_next(keys));
	}
}

u64 lockstep_pop(struct lockstep *s)
{
	struct pq_item item;

	CHECK(pq_pop(s->q, &item));
	check_first(s, &item);
	forget(s, item.value);
	return item.key;
}

static bool has_up_to(struct lockstep *s, u64 limit)
{
	return s->size && s->ref.key[reference_first(&s->ref)] <= limit;
}

void lockstep_pop_batch(struct lockstep *s, u64 limit, u32 n)
{
	struct pq_item *items = calloc(n + 1, sizeof(*items));
	size_t done =
		n == 1 ? pq_pop_until(s->q, limit, items) : pq_pop_batch(s->q, limit, items, n);

	CHECK_LE(done, n);
	for (size_t i = 0; i < done; i++) {
		CHECK_LE(items[i].key, limit);
		check_first(s, &items[i]);
		forget(s, items[i].value);
	}
	CHECK(done == n || !has_up_to(s, limit));
	free(items);
}

void lockstep_drain(struct lockstep *s)
{
	struct pq_item item;

	while (s->size)
		lockstep_pop(s);
	CHECK(!pq_pop(s->q, &item));
}

void lockstep_cancel(struct lockstep *s, u32 id)
{
	u64 value;

	CHECK_EQ(pq_cancel(s->q, s->handle[id], &value), 0);
	CHECK_EQ(value, id);
	forget(s, id);
}

void lockstep_update(struct lockstep *s, u32 id, u64 key)
{
	CHECK_EQ(pq_update(s->q, s->handle[id], key), 0);
	reference_set(&s->ref, id, key);
}

void lockstep_lease(struct lockstep *s, u64 limit, u64 until, u32 n)
{
	struct pq_item *items = calloc(n + 1, sizeof(*items));
	u64 *handles = calloc(n + 1, sizeof(*handles));
	ssize_t done = pq_lease_batch(s->q, limit, until, items, handles, n);

	CHECK(done >= 0 && done <= n);
	for (ssize_t i = 0; i < done; i++) {
		u32 id = items[i].value;

		CHECK_LE(items[i].key, limit);
		check_first(s, &items[i]);
		CHECK_EQ(pq_cancel(s->q, s->handle[id], NULL), -ENOENT);
		s->handle[id] = handles[i];
		reference_set(&s->ref, id, until);
	}
	CHECK(done == n || !has_up_to(s, limit));
	free(items);
	free(handles);
}

u32 lockstep_any(const struct lockstep *s)
{
	return reference_any(&s->ref);
}

static void look(struct lockstep *s)
{
	struct pq_item item;

	CHECK_EQ(pq_size(s->q), s->size);
	CHECK_EQ(pq_peek(s->q, &item), s->size > 0);
	if (s->size)
		check_first(s, &item);
}

/* The ids are drawn from all, so some handles are stale and some repeat. */
static void change_batch(struct lockstep *s, struct keygen *keys, bool cancel)
{
	u32 n = check_below(20), ids[20], count = 0;
	struct pq_change changes[20];
	u64 handles[20];
	ssize_t result;
	u8 done[20];

	for (u32 i = 0; i < n; i++) {
		ids[i] = s->ref.ids[check_below(min(s->size + 4, s->ref.capacity))];
		handles[i] = s->handle[ids[i]];
		changes[i] = (struct pq_change){ handles[i], keygen_next(keys) };
	}
	result = cancel ? pq_cancel_batch(s->q, handles, n, done) :
			  pq_update_batch(s->q, changes, n, done);
	for (u32 i = 0; i < n; i++) {
		CHECK_EQ(done[i], reference_has(&s->ref, ids[i]));
		count += done[i];
		if (done[i] && cancel)
			forget(s, ids[i]);
		else if (done[i])
			reference_set(&s->ref, ids[i], changes[i].key);
	}
	CHECK_EQ(result, count);
}

static void lease_some(struct lockstep *s, struct keygen *keys)
{
	u64 a = s->ref.key[lockstep_any(s)], b = keygen_next(keys);

	if (a != b)
		lockstep_lease(s, min(a, b), max(a, b), check_below(20));
}

static void grow(struct lockstep *s, struct keygen *keys)
{
	u32 n = check_below(check_below(8) ? 8 : MAX_BATCH);

	n = min(n, s->ref.capacity - s->size);
	if (!check_below(16))
		CHECK_EQ(lockstep_insert_batch(s, keys, n), n);
	else if (s->size < s->ref.capacity)
		lockstep_insert(s, keygen_next(keys));
}

static void shrink(struct lockstep *s, struct keygen *keys)
{
	u32 choice = check_below(32), n = check_below(check_below(8) ? 8 : MAX_BATCH);

	if (choice == 0 || !s->size)
		lockstep_pop_batch(s, U64_MAX, n);
	else if (choice < 3)
		lockstep_pop_batch(s, s->ref.key[lockstep_any(s)] - check_below(2), n);
	else if (choice == 3 && has_handles(s))
		change_batch(s, keys, true);
	else if (choice < 12 && has_handles(s))
		lockstep_cancel(s, s->ref.ids[s->size - 1 - check_below(min(s->size, 50U))]);
	else
		lockstep_pop(s);
}

void lockstep_churn(struct lockstep *s, struct keygen *keys, u32 size, u32 ops)
{
	while (ops--) {
		u32 choice = check_below(64);

		if (!check_below(8))
			lockstep_migrate();
		if (choice == 0)
			look(s);
		else if (choice == 1 && has_handles(s))
			change_batch(s, keys, false);
		else if (choice == 2 && has_handles(s) && s->size)
			lease_some(s, keys);
		else if (choice < 8 && has_handles(s) && s->size)
			lockstep_update(s, lockstep_any(s), keygen_next(keys));
		else if (check_below(8) < (s->size < size ? 7 : 2))
			grow(s, keys);
		else
			shrink(s, keys);
		if (s->after_call)
			s->after_call(s);
	}
}
