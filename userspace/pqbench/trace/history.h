/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What one kind of timer did, free of the differences between kernels.
 *
 * A timer's steps alternate: an ARM, then one of the other three, on the same
 * queue. Only its last ARM may have no end.
 */
#ifndef PQBENCH_TRACE_HISTORY_H
#define PQBENCH_TRACE_HISTORY_H

#include "event.h"
#include "idmap.h"

enum step_kind {
	STEP_ARM,
	STEP_CANCEL,
	STEP_LEAVE, /* taken out only to be armed again */
	STEP_FIRE,
};

struct step {
	uint64_t key; /* ARM */
	uint32_t timer; /* below the history's ids.count */
	uint16_t cpu;
	uint8_t clock;
	uint8_t kind;
};

/* Starts zeroed. */
struct history {
	struct step *steps;
	size_t count, room;
	struct idmap ids;
	struct history_timer *timers;
	size_t timer_room;
	bool newer; /* the kernel logs a cancel only for a true one */
	uint64_t armed_before; /* timers whose first event ended an arming */
	uint64_t missed_starts; /* firings of timers known not to be pending */
	/* For each CPU, 1 + the step made by its last event if a cancel, or 0. */
	uint32_t last_cancel[TRACE_CPUS];
};

/* Returns 0, or -1 when there is no room. */
int history_add(struct history *history, const struct event *event);

void history_free(struct history *history);

#endif
