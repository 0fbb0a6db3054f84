// SPDX-License-Identifier: GPL-2.0
/*
 * Drives any engine, beside the reference queue, through the calls that the input
 * describes. The first byte chooses the engine, its mode and its parameters. Then
 * each few bytes are a run of calls of one sort, with keys in a pattern.
 *
 * Besides new code, the fuzzer is rewarded for each new height of the most moves in
 * one call of the default engine, so it climbs towards the worst case.
 */
#include <linux/err.h>
#include <linux/gfp.h>
#include <linux/minmax.h>

#include "engine/trie/trie.h"
#include "tests/check.h"
#include "tests/native/common/subject.h"

#define CAPACITY 32768U

/* Entries that one input may handle, so that none is slow. */
#define MAX_WORK 60000

struct input {
	const u8 *next, *end;
	long work;
	u64 key, stride, noise;
};

static u8 take(struct input *in)
{
	return in->next < in->end ? *in->next++ : 0;
}

/* A few bits at any height, of either sign. */
static u64 take_number(struct input *in)
{
	u64 bits = take(in) - 128;

	return bits << take(in) % 64;
}

/* Mostly few, and at most about 2^14. */
static u32 take_count(struct input *in)
{
	u8 byte = take(in);

	return byte < 128 ? 1 + byte % 32 : (8U + byte % 8) << (byte / 8 - 16) * 2 / 3;
}

static u64 next_key(struct input *in)
{
	in->key += in->stride;
	return in->key ^ (check_rand() & in->noise);
}

/* Changes the pattern of the keys, or walks or clears the engine. */
static void interlude(struct subject *s, struct input *in)
{
	switch (take(in) % 8) {
	case 0:
		in->key = take_number(in);
		break;
	case 1:
		in->key += take_number(in);
		break;
	case 2:
		in->key = s->size ? s->ref.key[reference_first(&s->ref)] : 0;
		break;
	case 3:
		in->key = s->size ? s->ref.key[subject_any(s)] : U64_MAX;
		break;
	case 4:
		in->stride = take_number(in);
		break;
	case 5:
		in->work -= s->size / 2;
		subject_walk(s);
		break;
	case 6:
		if (take(in) < 32)
			subject_clear(s);
		break;
	default:
		in->noise = U64_MAX >> take(in) % 64 >> 1;
		in->noise <<= take(in) % 64;
	}
}

/* A node at random, the first, or the one that is mostly the newest. */
static u32 choose(struct subject *s, u8 how)
{
	if (how % 4 == 0)
		return reference_first(&s->ref);
	return how % 4 == 1 ? s->ref.ids[s->size - 1] : subject_any(s);
}

static void change_one(struct subject *s, struct input *in, u8 how)
{
	if (s->e->nodes)
		subject_move(s, choose(s, how), next_key(in));
	else
		subject_replace(s, next_key(in));
}

static void run_batch(struct subject *s, struct input *in, u32 n, u8 how)
{
	unsigned long budget = how & 1 ? 1 + take(in) * 16 : 0;
	struct keygen keys = { .shape = take(in) % KEYGEN_SHAPES };
	unsigned long most = s->max_moves;

	if (how & 2)
		subject_pop_batch(s, how & 4 ? U64_MAX : in->key, n, budget);
	else if (n < CAPACITY - s->size)
		CHECK_EQ(subject_insert_batch(s, &keys, n, budget), 0);
	/* A step of a batch may make its budget more than a single call. */
	s->max_moves = most;
}

static void run_calls(struct subject *s, struct input *in, u8 sort, u8 how)
{
	u32 n = take_count(in);

	in->work -= n;
	if (sort == 5 && !s->e->nodes)
		return run_batch(s, in, n, how);
	while (n--) {
		if (sort <= 2 && s->size < CAPACITY - 1)
			subject_insert(s, next_key(in));
		else if (!s->size)
			return;
		else if (sort == 4)
			change_one(s, in, how);
		else if (sort == 5)
			subject_del(s, choose(s, how));
		else
			subject_pop(s);
	}
}

/* Returns false for a mode or parameters that the engine refuses. */
static bool choose_kind(struct subject_kind *kind, u8 byte)
{
	struct pq_engine *e;

	*kind = (struct subject_kind){ .nodes = byte & 8 };
	if (byte & 0x30) {
		kind->tuning.seq_run = 4 << (byte >> 4 & 3);
		kind->tuning.seq_front = 4;
		kind->tuning.seq_ways = 4 << (byte >> 6);
		kind->tuning.par_batch = kind->tuning.seq_run;
	}
	e = pq_engine_create(byte % 8, kind->nodes ? PQ_NODES : 0, &kind->tuning, GFP_KERNEL);
	if (IS_ERR(e))
		return false;
	kind->ops = e->ops;
	kind->stable = e->ops->orders_items && byte & 0x40;
	pq_engine_destroy(e, NULL, NULL);
	return true;
}

static u8 heights[2][PQ_DEFAULT_MAX_MOVES / 16 + 1]
	__attribute__((section("__libfuzzer_extra_counters"), used));

static void reward(const struct subject *s)
{
	static unsigned long record;

	if (s->e->ops != &pq_trie_ops)
		return;
	heights[s->e->nodes][s->max_moves / 16] = 1;
	if (s->max_moves > record) {
		record = s->max_moves;
		fprintf(stderr, "most moves in a call: %lu\n", record);
	}
}

static void run(struct input *in)
{
	struct subject_kind kind;
	struct subject s;

	if (!choose_kind(&kind, take(in)))
		return;
	subject_start(&s, &kind, CAPACITY);
	while (in->next < in->end && in->work > 0) {
		u8 byte = take(in);

		if (byte % 8 >= 6) {
			interlude(&s, in);
			continue;
		}
		run_calls(&s, in, byte % 8, byte / 8);
		subject_check(&s);
		in->work -= s.size / 16;
	}
	reward(&s);
	subject_finish(&s);
	CHECK_EQ(shim_take_warnings(), 0);
}

int LLVMFuzzerTestOneInput(const u8 *data, size_t size);

int LLVMFuzzerTestOneInput(const u8 *data, size_t size)
{
	check_state.pid = getpid();
	check_state.random = 1;
	check_in_runner = true;
	if (setjmp(check_state.escape))
		abort();
	run(&(struct input){ .next = data, .end = data + size, .work = MAX_WORK, .noise = 0xffff });
	return 0;
}
