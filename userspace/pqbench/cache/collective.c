// SPDX-License-Identifier: GPL-2.0
/*
 * If accesses are independent, one to a line of memory hits as often as that
 * line was the last to use its place in the cache. So a place whose lines have
 * the rates r1, r2, ... has (r1^2 + r2^2 + ...) / (r1 + r2 + ...) hits.
 *
 * The paper groups the places into regions to get a closed form, which needs a
 * full bottom level and siblings that fit a line. Adding up place by place needs
 * neither, and also sees groups of siblings that share a line.
 */
#include "collective.h"

#include <math.h>
#include <stdlib.h>

struct place {
	double rates, squares;
};

struct cache {
	struct place *places;
	uint64_t count;
};

static bool cache_init(struct cache *cache, uint64_t lines)
{
	cache->count = lines;
	cache->places = calloc(lines, sizeof(*cache->places));
	return cache->places;
}

/* Once for each line of memory. */
static void add_line(struct cache *cache, uint64_t line, double rate)
{
	struct place *place = &cache->places[line % cache->count];

	place->rates += rate;
	place->squares += rate * rate;
}

/* @rate accesses, spread evenly over an array of its own. */
static void add_array(struct cache *cache, uint64_t lines, double rate)
{
	for (uint64_t line = 0; line < lines; line++)
		add_line(cache, line, rate / lines);
}

static struct prediction cache_finish(struct cache *cache)
{
	struct prediction sum = { 0 };

	for (const struct place *p = cache->places; p < cache->places + cache->count; p++) {
		double misses = p->rates > 0 ? p->rates - p->squares / p->rates : 0;

		sum.accesses += p->rates;
		sum.misses += misses > 0 ? misses : 0;
	}
	free(cache->places);
	return sum;
}

/* The items at and below @item, where the root is 0. */
static uint64_t subtree(const struct heap_model *m, uint64_t item)
{
	uint64_t count = 0;

	for (uint64_t width = 1; item < m->items; item = item * m->fanout + 1, width *= m->fanout)
		count += width < m->items - item ? width : m->items - item;
	return count;
}

/*
 * A pop reads the children of each item on one path from the root.
 * Where the bottom level is full, the paper takes all paths to be equally likely.
 * Here a subtree draws them in proportion to its items, which covers any size.
 *
 * The paper also has every pop reach the bottom, which overstates a binary heap's
 * misses by a tenth. With uniform increments, the chance that a new key lies
 * beyond the first share q of the queued ones is the square root of 1 - q.
 */
static void add_heap(struct cache *cache, const struct heap_model *m)
{
	uint64_t group = (uint64_t)m->fanout * m->item_size;
	uint64_t address = m->aligned ? group : m->item_size, line = 0;
	uint64_t level = 0; /* the first item of the parent's */
	double rate = 0;

	for (uint64_t parent = 0; parent * m->fanout + 1 < m->items; parent++, address += group) {
		double visits;

		if (parent == level * m->fanout + 1)
			level = parent;
		visits = (double)subtree(m, parent) / (m->items - level);
		visits *= sqrt(1 - (double)level / m->items);
		for (uint64_t l = address / m->line_size; l * m->line_size < address + group; l++) {
			if (l != line) {
				add_line(cache, line, rate);
				line = l;
				rate = 0;
			}
			rate += visits;
		}
	}
	add_line(cache, line, rate);
}

bool collective_heap(const struct heap_model *model, struct prediction *prediction)
{
	struct cache cache;

	if (!cache_init(&cache, model->cache_size / model->line_size))
		return false;
	add_heap(&cache, model);
	add_array(&cache, model->outside_size / model->line_size, model->outside);
	*prediction = cache_finish(&cache);
	return true;
}

bool collective_example(struct prediction *prediction)
{
	const uint64_t third = 1024;
	struct cache cache;

	if (!cache_init(&cache, 3 * third))
		return false;
	add_array(&cache, 3 * third, 2);
	add_array(&cache, third, 1);
	*prediction = cache_finish(&cache);
	return true;
}
