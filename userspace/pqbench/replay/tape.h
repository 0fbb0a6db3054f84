/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A trace in memory, at a few bytes a step. Its IDs are replaced by small slot
 * numbers, which are used again once their timers have left the queue.
 */
#ifndef PQBENCH_REPLAY_TAPE_H
#define PQBENCH_REPLAY_TAPE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "bench/job.h"

/* Steps that are played in one call. */
#define TAPE_PIECE 4096

/* Starts zeroed. */
struct tape {
	unsigned char *bytes;
	size_t length, room;
	uint64_t steps;
	uint64_t last_key, last_id;
	uint32_t slots;
};

/* Starts zeroed, but for @tape. */
struct tape_reader {
	const struct tape *tape;
	size_t at;
	uint64_t key, id;
};

/*
 * Reads the .ops file @path, or says what is wrong with it and exits. With
 * @keep_ids the tape names the ID of each slot, and no slot serves two timers
 * within one piece.
 */
void tape_load(struct tape *tape, const char *path, bool keep_ids);

/* @id is NULL, or the ID that the step's slot stands for from now on. */
void tape_append(struct tape *tape, const struct bench_step *step, const uint64_t *id);

/* Returns false at the end. If the step names its slot's ID, stores that in @ids. */
bool tape_read(struct tape_reader *reader, struct bench_step *step, uint64_t *ids);

#endif
