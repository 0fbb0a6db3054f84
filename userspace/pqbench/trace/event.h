/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Timer events, as perf script, trace-cmd report and tracefs print them.
 */
#ifndef PQBENCH_TRACE_EVENT_H
#define PQBENCH_TRACE_EVENT_H

#include <stdbool.h>
#include <stdint.h>

#include "text/text.h"

/* The kernel's largest NR_CPUS. */
#define TRACE_CPUS 8192

enum trace_clock {
	TRACE_UNKNOWN_CLOCK,
	TRACE_MONOTONIC,
	TRACE_REALTIME,
	TRACE_BOOTTIME,
	TRACE_TAI,
	TRACE_JIFFIES,
	TRACE_CLOCKS
};

enum event_kind {
	EVENT_INIT,
	EVENT_START,
	EVENT_CANCEL,
	EVENT_FIRE,
	/* These set none of the fields of the four above. */
	EVENT_UNKNOWN, /* a timer event that is newer than this program */
	EVENT_LOST, /* the tracer dropped events */
	EVENT_COMMENTED, /* a comment holds an event */
};

struct event {
	enum event_kind kind;
	bool wheel; /* a timer_list, not an hrtimer */
	bool was_idle; /* START: the kernel says that it was not pending */
	enum trace_clock clock; /* INIT, and every event of the wheel */
	uint16_t cpu; /* where the event was logged */
	uint16_t queue_cpu; /* START: whose queue it joined, as far as known */
	uint64_t address;
	uint64_t time; /* START: the deadline; FIRE: the clock's time, or less */
	const char *name; /* UNKNOWN: until the next event is read */
};

/* Starts zeroed but for @text. The rest is what shows that a later line was cut. */
struct event_reader {
	struct text *text;
	size_t address_length; /* the least, of those that a field followed */
	bool with_cpu, without_cpu; /* a wheel's start was so */
};

/*
 * Gives the next event, passing over lines that hold none. A line that was cut
 * or wrapped before the end of a field that counts is an error.
 * Returns 1, 0 at the end, or -1 with text_error() set.
 */
int event_read(struct event_reader *reader, struct event *event);

const char *trace_clock_name(enum trace_clock clock);

/* A clock of the hrtimers, or TRACE_UNKNOWN_CLOCK. */
enum trace_clock trace_clock_by_name(const char *name);

#endif
