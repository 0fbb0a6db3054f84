// SPDX-License-Identifier: GPL-2.0
/* The sequence heap's worst cases: how fast it must merge, and how many blocks it needs. */
#include <linux/errno.h>
#include <linux/math.h>
#include <linux/minmax.h>

#include "internal.h"

/*
 * The most that a step may merge, over all levels. A replace can take two steps,
 * and sorts and refills buffers besides.
 */
#define MAX_STEP_ITEMS 18432

/* No merge goes slower than so many times m items a step. */
#define LEAST_PACE 2

/* a * b + c, or @most if that is less. */
static u32 capped(u32 a, u32 b, u32 c, u32 most)
{
	return min_t(u64, (u64)a * b + c, most);
}

/*
 * Sets up the levels, or refuses m and k if their steps would be too long.
 *
 * A frozen group must be merged before the open one has taken k runs. It holds
 * at most k runs from below, and under ->promote items from elsewhere: @largest.
 *
 * Only a group that was frozen full is promoted, and it takes k - 1 runs from
 * below to be full again. So from one such freeze to the c-th after it, the level
 * below goes through c (k - 1) - 1 of these cycles, one merge having perhaps been
 * under way; on level 0, a cycle takes k - 1 flushes. The k runs that fill a
 * group span k - 2 cycles of the level below. That gives @flushes.
 */
int pq_seq_plan(struct pq_seqheap *s)
{
	u32 k = s->ways, promote = s->run_size / 2, largest = s->run_size;
	u32 flushes = k - 1, cycles = k - 2, total = 0;
	struct pq_seq_level *level = s->levels;

	do {
		promote = capped(promote, k, 0, PQ_MAX_ITEMS + 1);
		largest = capped(largest, k, promote, PQ_MAX_ITEMS);
		level->promote = promote;
		level->largest = largest;
		level->pace = max(DIV_ROUND_UP(largest, flushes), LEAST_PACE * s->run_size);
		total += level->pace;
		level++;

		flushes = capped(cycles, k - 1, 0, PQ_MAX_ITEMS);
		cycles = flushes - 1;
	} while (promote <= PQ_MAX_ITEMS);

	s->nr_levels = level - s->levels;
	return total <= MAX_STEP_ITEMS ? 0 : -EINVAL;
}

/* The most runs that the two trees of a level can come to have, with at most @n items. */
static size_t most_runs(const struct pq_seqheap *s, unsigned int level, size_t n)
{
	const struct pq_seq_group *open = &s->groups[2 * level], *frozen = open + 1;
	size_t flushed = s->e.nodes ? s->run_size / 2 : s->run_size, runs;

	/* Nothing can come from below, and runs come from above one at a time. */
	if (level ? n < s->levels[level - 1].promote : n <= flushed)
		return s->busy >> 2 * level ? open->runs + frozen->runs + 2 : 0;
	if (level)
		return 2 * s->ways;

	/* As many as are not sparse, and those that come while a merge is in the way. */
	runs = max_t(size_t, PQ_SEQ_SPARSE * n / s->run_size + 1, max(open->runs, frozen->runs));
	runs += n / s->levels[0].pace + 3;
	return 2 * min_t(size_t, runs, s->ways);
}

size_t pq_seq_blocks(const struct pq_engine *e, size_t n)
{
	const struct pq_seqheap *s = pq_seq_of(e);
	size_t blocks = 0, runs;
	unsigned int level;

	/* Two trees, each with its ->out. A run's first and last page may be all but empty. */
	for (level = 0; level < s->nr_levels && (runs = most_runs(s, level, n)); level++)
		blocks += 2 + 2 * (runs + 2);

	/* One more for a buffer that is being copied back. */
	return blocks ? blocks + n / s->page_least + 1 : 0;
}
