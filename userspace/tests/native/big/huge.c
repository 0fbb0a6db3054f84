// SPDX-License-Identifier: GPL-2.0
/*
 * The bounds at 2^23 items. A reference queue would take most of the time here,
 * so order shows in keys that never fall, and in sums that match at the end.
 */
#include <linux/err.h>
#include <linux/gfp.h>

#include "bounds.h"
#include "engine/trie/trie.h"
#include "tests/check.h"

#define N (1U << 23)

struct run {
	struct pq_engine *e;
	struct pq_node *nodes;
	unsigned long moves;
	u64 now; /* the last key popped */
	u64 sum; /* of fingerprint() over what is queued */
};

static u64 fingerprint(uint64_t key, u64 id)
{
	return check_rand_r(&key) * (2 * id + 1);
}

static void called(struct run *r)
{
	CHECK_LE(pq_engine_moves(r->e) - r->moves,
		 r->e->ops == &pq_trie_ops ? PQ_DEFAULT_MAX_MOVES : PQ_MAX_MOVES);
	r->moves = pq_engine_moves(r->e);
}

static void arm(struct run *r, u32 id)
{
	u64 key = r->now + check_below(80ULL * N);

	if (r->nodes)
		CHECK_EQ(pq_engine_add(r->e, &r->nodes[id], key, GFP_KERNEL), 0);
	else
		CHECK_EQ(pq_engine_insert(r->e, key, id, GFP_KERNEL), 0);
	r->sum += fingerprint(key, id);
	called(r);
}

static u32 pop(struct run *r)
{
	struct pq_item item;

	if (r->nodes)
		item.value = pq_engine_take(r->e, &item.key) - r->nodes;
	else
		CHECK(pq_engine_pop(r->e, &item));
	CHECK_GE(item.key, r->now);
	r->now = item.key;
	r->sum -= fingerprint(item.key, item.value);
	called(r);
	return item.value;
}

ENGINE_TEST(fill_hold_and_drain, BOUNDED)
{
	struct run r = { .e = pq_engine_create_from(kind->ops, kind->nodes, NULL, GFP_KERNEL) };

	CHECK(!IS_ERR(r.e));
	if (kind->nodes) {
		r.nodes = calloc(N, sizeof(*r.nodes));
		CHECK(r.nodes);
	}
	for (u32 id = 0; id < N; id++)
		arm(&r, id);
	CHECK_LE(pq_engine_bytes(r.e), bytes_allowed(r.e));
	for (u32 i = 0; i < N / 4; i++)
		arm(&r, pop(&r));
	CHECK_LE(pq_engine_bytes(r.e), bytes_allowed(r.e));
	CHECK(!r.e->ops->check(r.e));
	for (u32 i = 0; i < N; i++)
		pop(&r);
	CHECK_EQ(r.sum, 0);
	CHECK_LE(pq_engine_bytes(r.e), PQ_IDLE_BYTES);
	pq_engine_destroy(r.e, NULL, NULL);
	free(r.nodes);
}

CHECK_MAIN()
