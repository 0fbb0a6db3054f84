// SPDX-License-Identifier: GPL-2.0
/*
 * A step is up to three numbers, of seven bits a byte: its slot and kind, then
 * how its ID and its key differ from the last ones.
 */
#include <err.h>
#include <stdlib.h>

#include "tape.h"

#define KIND_MASK 3
#define NAMES_ID 4
#define SLOT_SHIFT 3
#define LONGEST_STEP 30

static void put(struct tape *tape, uint64_t n)
{
	for (; n >= 128; n >>= 7)
		tape->bytes[tape->length++] = n | 128;
	tape->bytes[tape->length++] = n;
}

static uint64_t get(struct tape_reader *reader)
{
	uint64_t n = 0, byte = 128;

	for (int shift = 0; byte & 128; shift += 7) {
		byte = reader->tape->bytes[reader->at++];
		n |= (byte & 127) << shift;
	}
	return n;
}

/* The sign goes in the lowest bit, so that a small step back is short too. */
static void put_change(struct tape *tape, uint64_t *last, uint64_t now)
{
	uint64_t change = now - *last;

	put(tape, change << 1 ^ -(change >> 63));
	*last = now;
}

static uint64_t get_change(struct tape_reader *reader, uint64_t *last)
{
	uint64_t n = get(reader);

	*last += n >> 1 ^ -(n & 1);
	return *last;
}

static bool has_key(const struct bench_step *step)
{
	return step->kind == BENCH_ARM || step->kind == BENCH_EXPIRE;
}

void tape_append(struct tape *tape, const struct bench_step *step, const uint64_t *id)
{
	if (tape->room - tape->length < LONGEST_STEP) {
		tape->room += tape->room / 4 + 65536;
		tape->bytes = realloc(tape->bytes, tape->room);
		if (!tape->bytes)
			err(EXIT_FAILURE, "holding the trace");
	}
	put(tape, (uint64_t)step->id << SLOT_SHIFT | (id ? NAMES_ID : 0) | step->kind);
	if (id)
		put_change(tape, &tape->last_id, *id);
	if (has_key(step))
		put_change(tape, &tape->last_key, step->key);
	tape->steps++;
}

bool tape_read(struct tape_reader *reader, struct bench_step *step, uint64_t *ids)
{
	uint64_t head;

	if (reader->at == reader->tape->length)
		return false;
	head = get(reader);
	*step = (struct bench_step){ .id = head >> SLOT_SHIFT, .kind = head & KIND_MASK };
	if (head & NAMES_ID)
		ids[step->id] = get_change(reader, &reader->id);
	if (has_key(step))
		step->key = get_change(reader, &reader->key);
	return true;
}
