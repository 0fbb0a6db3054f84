// SPDX-License-Identifier: GPL-2.0
/*
 * Follows each timer through the events. Kernels tell the same story in two
 * ways, and a few facts come only after the step that needs them:
 *
 *		the wheel, older hrtimers	newer hrtimers
 *	fire	cancel, expire_entry		expire_entry
 *	move	cancel, start			start was_armed=1
 *
 * trace-cmd leaves was_armed out, so the firings tell the two apart as well.
 *
 * hrtimer_start names neither the clock nor the CPU whose queue the timer
 * joined. The step gets a guess, which a firing corrects.
 */
#include <stdlib.h>

#include "history.h"

/* In nanoseconds, September 2001 and the year 2128: no uptime, and not never. */
#define DATE_MIN 1000000000000000000
#define DATE_MAX 5000000000000000000

enum timer_state { UNSEEN, IDLE, PENDING, CANCELLED };

struct history_timer {
	uint32_t arm; /* the step that armed it, when PENDING or CANCELLED */
	uint32_t end; /* the step that ended that, when CANCELLED */
	uint8_t state;
	uint8_t clock; /* if the trace has named it */
};

/* Returns @array with room for element @index, or NULL. */
static void *make_room(void *array, size_t *room, size_t index, size_t size)
{
	size_t wanted = *room + *room / 2 + 64;

	if (index < *room)
		return array;
	array = reallocarray(array, wanted, size);
	if (array)
		*room = wanted;
	return array;
}

static struct history_timer *find_timer(struct history *h, uint64_t address)
{
	uint32_t known = h->ids.count, index;
	struct history_timer *timers;

	timers = make_room(h->timers, &h->timer_room, known, sizeof(*timers));
	if (!timers)
		return NULL;
	h->timers = timers;
	if (idmap_index(&h->ids, address, &index))
		return NULL;
	if (index == known)
		timers[index] = (struct history_timer){ .state = UNSEEN };
	return &timers[index];
}

static uint8_t clock_of(const struct history_timer *timer, uint64_t time)
{
	if (timer->clock)
		return timer->clock;
	return time >= DATE_MIN && time < DATE_MAX ? TRACE_REALTIME : TRACE_MONOTONIC;
}

static void end_arming(struct history *h, struct history_timer *timer, enum step_kind kind)
{
	timer->end = (uint32_t)h->count++;
	h->steps[timer->end] = h->steps[timer->arm];
	h->steps[timer->end].kind = kind;
}

static void start(struct history *h, struct history_timer *timer, const struct event *event,
		  uint32_t last_cancel)
{
	if (timer->state == PENDING)
		end_arming(h, timer, STEP_LEAVE);
	else if (timer->state == CANCELLED && last_cancel == timer->end + 1 && !event->was_idle &&
		 !h->newer)
		h->steps[timer->end].kind = STEP_LEAVE;

	timer->state = PENDING;
	timer->arm = (uint32_t)h->count++;
	h->steps[timer->arm] = (struct step){
		.kind = STEP_ARM,
		.timer = (uint32_t)(timer - h->timers),
		.key = event->time,
		.cpu = event->queue_cpu,
		.clock = clock_of(timer, event->time),
	};
}

static void cancel(struct history *h, struct history_timer *timer, const struct event *event)
{
	if (timer->state == PENDING) {
		end_arming(h, timer, STEP_CANCEL);
		timer->state = CANCELLED;
		h->last_cancel[event->cpu] = timer->end + 1;
	} else if (timer->state == CANCELLED) {
		/* Its start was lost. If it now fires, the key is not known. */
		timer->state = IDLE;
	}
}

static void fire(struct history *h, struct history_timer *timer, const struct event *event)
{
	struct step *arm, *end;

	if (timer->state == UNSEEN || timer->state == IDLE) {
		h->missed_starts += timer->state == IDLE;
		timer->state = IDLE;
		return;
	}
	if (timer->state == PENDING) {
		end_arming(h, timer, STEP_FIRE);
		h->newer = true;
	}
	timer->state = IDLE;

	arm = &h->steps[timer->arm];
	end = &h->steps[timer->end];
	end->kind = STEP_FIRE;
	/* An idle CPU's wheel may be served by another, but its start is right. */
	if (!event->wheel)
		arm->cpu = event->cpu;
	/* The time ends its line, and so may have lost digits. */
	if (event->time >= DATE_MIN)
		arm->clock = clock_of(timer, event->time);
	end->cpu = arm->cpu;
	end->clock = arm->clock;
}

int history_add(struct history *h, const struct event *event)
{
	uint32_t last_cancel = h->last_cancel[event->cpu];
	uint32_t known = h->ids.count;
	struct history_timer *timer;
	struct step *steps;

	/* An event makes at most two steps. */
	steps = make_room(h->steps, &h->room, h->count + 1, sizeof(*steps));
	if (!steps)
		return -1;
	h->steps = steps;
	timer = find_timer(h, event->address);
	if (!timer || h->count + 2 >= UINT32_MAX)
		return -1;

	h->last_cancel[event->cpu] = 0;
	if (event->kind == EVENT_CANCEL || event->kind == EVENT_FIRE)
		h->armed_before += h->ids.count > known;
	if (event->kind == EVENT_INIT || event->wheel)
		timer->clock = event->clock;

	if (event->kind == EVENT_START) {
		start(h, timer, event, last_cancel);
	} else if (event->kind == EVENT_CANCEL) {
		cancel(h, timer, event);
	} else if (event->kind == EVENT_FIRE) {
		fire(h, timer, event);
	} else {
		/* The address now belongs to a new timer. */
		if (timer->state == PENDING)
			end_arming(h, timer, STEP_CANCEL);
		timer->state = IDLE;
	}
	return 0;
}

void history_free(struct history *h)
{
	free(h->steps);
	free(h->timers);
	idmap_free(&h->ids);
}
