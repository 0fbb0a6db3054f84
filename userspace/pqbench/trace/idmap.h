/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Numbers arbitrary 64-bit IDs 0, 1, 2, ... in the order first seen.
 */
#ifndef PQBENCH_TRACE_IDMAP_H
#define PQBENCH_TRACE_IDMAP_H

#include <stddef.h>
#include <stdint.h>

/* Starts zeroed. */
struct idmap {
	struct idmap_slot *slots;
	size_t capacity;
	uint32_t count; /* IDs seen, and so the next new one's index */
};

/* Returns 0, or -1 when memory or indexes have run out. */
int idmap_index(struct idmap *map, uint64_t id, uint32_t *index);

void idmap_free(struct idmap *map);

/* It differs from run to run, so that no file's IDs can all collide. */
uint64_t idmap_hash(uint64_t id);

#endif
