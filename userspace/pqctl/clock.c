// SPDX-License-Identifier: GPL-2.0
/* Deadlines, without overflow. */
#include "pqctl.h"

uint64_t time_after(uint32_t clock, uint64_t ns)
{
	uint64_t now = 0;

	pqmod_now(clock, &now);
	return __builtin_add_overflow(now, ns, &now) ? UINT64_MAX : now;
}

uint64_t time_left(uint64_t deadline)
{
	uint64_t now = time_after(PQ_CLOCK_MONOTONIC, 0);

	return deadline > now ? deadline - now : 0;
}

struct timespec to_timespec(uint64_t ns)
{
	uint64_t seconds = ns / NSEC_PER_SEC;

	return (struct timespec){ seconds < INT32_MAX ? (time_t)seconds : INT32_MAX,
				  (long)(ns % NSEC_PER_SEC) };
}
