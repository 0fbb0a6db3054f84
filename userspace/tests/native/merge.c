// SPDX-License-Identifier: GPL-2.0
/* The merges and the sort that the engines share, against qsort(). */
#include "engine/merge/merge.h"

#include <shim.h>

#include "common/keygen.h"
#include "tests/check.h"

#define MAX_WAYS 7
#define MAX_SPAN 20
#define LONG_SPAN 100

/* Values count up, so this is the order that a stable sort gives. */
static int by_key_and_value(const void *a, const void *b)
{
	const struct pq_item *x = a, *y = b;

	if (x->key != y->key)
		return x->key < y->key ? -1 : 1;
	return x->value < y->value ? -1 : x->value > y->value;
}

static void sort(struct pq_item *items, size_t n)
{
	qsort(items, n, sizeof(*items), by_key_and_value);
}

/* Of just that length, so that ASan sees any step past an end. */
static struct pq_item *draw(struct keygen *keys, size_t n)
{
	struct pq_item *items = calloc(n, sizeof(*items));

	CHECK(items);
	for (size_t i = 0; i < n; i++) {
		items[i].key = keygen_next(keys);
		items[i].value = keys->drawn;
	}
	return items;
}

static void sort_every_length(void)
{
	for (unsigned int n = 1; n <= 800; n++) {
		for (int round = 0; round < (n < 70 ? KEYGEN_SHAPES : 2); round++) {
			struct keygen keys = { (n + round) % KEYGEN_SHAPES };
			struct pq_item *items = draw(&keys, n), *scratch = draw(&keys, n);
			struct pq_item want[800];

			memcpy(want, items, n * sizeof(*items));
			sort(want, n);
			pq_merge_sort(items, scratch, n);
			CHECK_MSG(!memcmp(items, want, n * sizeof(*items)), "%u %s keys", n,
				  keygen_name(keys.shape));
			free(items);
			free(scratch);
		}
	}
}

TEST(scalar_sort_is_stable_at_every_length)
{
	shim_set_simd(false);
	sort_every_length();
	shim_set_simd(true);
}

static void need_vectors(void)
{
#ifdef CONFIG_X86_64
	if (pq_merge_avx2_usable(512))
		return;
#endif
	SKIP("this processor has no AVX2");
}

TEST(vector_sort_is_stable_at_every_length)
{
	need_vectors();
	sort_every_length();
}

/* A broken network would go unseen above, as the scalar sort would step in. */
TEST(vector_sort_gives_up_only_on_clustered_keys)
{
	need_vectors();
	for (unsigned int n = 128; n <= 768; n += 32) {
		struct keygen keys = { KEYGEN_RANDOM };
		struct pq_item *items = draw(&keys, n);
		struct pq_item *scratch = draw(&keys, n);

		CHECK_EQ(pq_merge_sort(items, scratch, n), 3);
		for (unsigned int i = 0; i < n; i++)
			items[i].key = i ? check_below(1000) : U64_MAX;
		CHECK_GT(pq_merge_sort(items, scratch, n), 3);
		free(items);
		free(scratch);
	}
}

TEST(merge_goes_on_until_a_span_or_the_room_runs_out)
{
	for (int round = 0; round < 3000; round++) {
		struct pq_item *start[MAX_WAYS], want[MAX_WAYS * MAX_SPAN];
		struct keygen keys = { check_below(KEYGEN_SHAPES) };
		size_t room = 1 + check_below(40), total = 0, taken = 0, done;
		unsigned int ways = 1 + round % MAX_WAYS, empty = 0;
		struct pq_item *out = draw(&keys, room);
		struct pq_span in[MAX_WAYS];

		for (unsigned int i = 0; i < ways; i++) {
			size_t n = 1 + check_below(MAX_SPAN);

			start[i] = draw(&keys, n);
			sort(start[i], n);
			in[i] = (struct pq_span){ start[i], start[i] + n };
			memcpy(want + total, start[i], n * sizeof(*want));
			total += n;
		}
		sort(want, total);
		done = pq_merge(in, ways, out, room);
		CHECK(!memcmp(out, want, done * sizeof(*out)));
		for (unsigned int i = 0; i < ways; i++) {
			taken += in[i].cur - start[i];
			empty += in[i].cur == in[i].end;
			free(start[i]);
		}
		CHECK_EQ(taken, done);
		CHECK(done == room || empty == 1);
		free(out);
	}
}

static void join(const struct pq_span spans[2], struct pq_item *out)
{
	for (int i = 0; i < 2; i++)
		for (const struct pq_item *item = spans[i].cur; item != spans[i].end; item++)
			*out++ = *item;
}

/* Long and short spans meet in all four ways, as lopsided merges have code of their own. */
TEST(exchange_leaves_the_smallest_keys_low)
{
	for (int round = 0; round < 3000; round++) {
		size_t lows = check_below(round % 2 ? LONG_SPAN : 4);
		size_t highs = 1 + check_below(round % 3 ? LONG_SPAN : 4), n = lows + highs;
		struct keygen keys = { check_below(KEYGEN_SHAPES) };
		struct pq_item *low = lows ? draw(&keys, lows) : NULL, *high = draw(&keys, highs);
		struct pq_item *scratch = draw(&keys, n), want[2 * LONG_SPAN], got[2 * LONG_SPAN];
		struct pq_span spans[] = { { low, lows ? low + lows : NULL },
					   pq_span_of(high, highs) };
		bool apart;

		if (lows)
			sort(low, lows);
		sort(high, highs);
		apart = !lows || low[lows - 1].key <= high->key;
		join(spans, want);
		sort(want, n);
		CHECK_EQ(!pq_merge_exchange(spans[0], spans[1], scratch), apart);
		join(spans, got);
		CHECK(pq_merge_is_sorted(got, n));
		sort(got, n);
		CHECK(!memcmp(got, want, n * sizeof(*got)));
		free(low);
		free(high);
		free(scratch);
	}
}

CHECK_MAIN()
