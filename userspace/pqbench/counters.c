// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <linux/perf_event.h>
#include <math.h>
#include <stdint.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "counters.h"

static const struct {
	uint32_t type;
	uint64_t config;
} kinds[COUNTERS] = {
	[CYCLES] = { PERF_TYPE_HARDWARE, PERF_COUNT_HW_CPU_CYCLES },
	[INSTRUCTIONS] = { PERF_TYPE_HARDWARE, PERF_COUNT_HW_INSTRUCTIONS },
	[L1_MISSES] = { PERF_TYPE_HW_CACHE, PERF_COUNT_HW_CACHE_L1D |
						    PERF_COUNT_HW_CACHE_OP_READ << 8 |
						    PERF_COUNT_HW_CACHE_RESULT_MISS << 16 },
	[CACHE_MISSES] = { PERF_TYPE_HARDWARE, PERF_COUNT_HW_CACHE_MISSES },
	[BRANCH_MISSES] = { PERF_TYPE_HARDWARE, PERF_COUNT_HW_BRANCH_MISSES },
};

struct reading {
	uint64_t value, enabled, running;
};

static struct {
	bool open;
	int fd;
	struct reading start;
} counters[COUNTERS];

const char *counters_open(bool in_kernel)
{
	bool any = false, refused = false;

	for (int i = 0; i < COUNTERS; i++) {
		struct perf_event_attr attr = {
			.type = kinds[i].type,
			.size = sizeof(attr),
			.config = kinds[i].config,
			.read_format =
				PERF_FORMAT_TOTAL_TIME_ENABLED | PERF_FORMAT_TOTAL_TIME_RUNNING,
			.inherit = 1,
			.exclude_kernel = !in_kernel,
			.exclude_hv = 1,
		};

		counters[i].fd =
			syscall(SYS_perf_event_open, &attr, 0, -1, -1, PERF_FLAG_FD_CLOEXEC);
		counters[i].open = counters[i].fd >= 0;
		any |= counters[i].open;
		refused |= !counters[i].open && (errno == EACCES || errno == EPERM);
	}
	if (any)
		return NULL;
	return refused ? "not permitted; see kernel.perf_event_paranoid" : "this machine has none";
}

static bool take(int i, struct reading *reading)
{
	return counters[i].open &&
	       read(counters[i].fd, reading, sizeof(*reading)) == sizeof(*reading);
}

void counters_start(void)
{
	for (int i = 0; i < COUNTERS; i++)
		counters[i].open = take(i, &counters[i].start);
}

void counters_stop(double events[COUNTERS])
{
	for (int i = 0; i < COUNTERS; i++) {
		const struct reading *start = &counters[i].start;
		struct reading end;

		/* With more events than counters they take turns, and are scaled up. */
		if (take(i, &end) && end.running > start->running)
			events[i] += (double)(end.value - start->value) *
				     (double)(end.enabled - start->enabled) /
				     (double)(end.running - start->running);
		else
			events[i] = NAN;
	}
}
