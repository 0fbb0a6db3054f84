// SPDX-License-Identifier: GPL-2.0
/*
 * A hash table with linear probing, at most half full.
 */
#include <stdbool.h>
#include <stdlib.h>
#include <sys/random.h>
#include <time.h>

#include "idmap.h"

struct idmap_slot {
	uint64_t id;
	uint32_t index;
	bool used;
};

uint64_t idmap_hash(uint64_t id)
{
	static uint64_t seed;

	if (!seed && getrandom(&seed, sizeof(seed), GRND_NONBLOCK) != sizeof(seed))
		seed = (uintptr_t)&seed ^ (uint64_t)time(NULL);
	/* Addresses and counters differ in few bits, so mix all of them. */
	id ^= seed;
	id = (id ^ id >> 32) * 0x9e3779b97f4a7c15;
	id = (id ^ id >> 29) * 0xbf58476d1ce4e5b9;
	return id ^ id >> 32;
}

static struct idmap_slot *find(const struct idmap *map, uint64_t id)
{
	for (size_t at = idmap_hash(id);; at++) {
		struct idmap_slot *slot = &map->slots[at & (map->capacity - 1)];

		if (!slot->used || slot->id == id)
			return slot;
	}
}

static int grow(struct idmap *map)
{
	struct idmap old = *map;

	map->capacity = old.capacity ? 2 * old.capacity : 64;
	map->slots = calloc(map->capacity, sizeof(*map->slots));
	if (!map->slots) {
		*map = old;
		return -1;
	}
	for (size_t i = 0; i < old.capacity; i++)
		if (old.slots[i].used)
			*find(map, old.slots[i].id) = old.slots[i];
	free(old.slots);
	return 0;
}

int idmap_index(struct idmap *map, uint64_t id, uint32_t *index)
{
	struct idmap_slot *slot;

	if (map->count >= map->capacity / 2 && grow(map))
		return -1;
	slot = find(map, id);
	if (!slot->used) {
		if (map->count == UINT32_MAX)
			return -1;
		*slot = (struct idmap_slot){ id, map->count++, true };
	}
	*index = slot->index;
	return 0;
}

void idmap_free(struct idmap *map)
{
	free(map->slots);
	*map = (struct idmap){ 0 };
}
