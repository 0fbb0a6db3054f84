// SPDX-License-Identifier: MIT
/* What the ABI's numbers for engines and clocks stand for. */
#include <errno.h>
#include <string.h>
#include <time.h>

#include "pqmod.h"

#define ARRAY_SIZE(a) (sizeof(a) / sizeof((a)[0]))

static const char *const engines[] = {
	[PQ_ENGINE_AUTO] = "auto",	 [PQ_ENGINE_DHEAP2] = "dheap2",
	[PQ_ENGINE_DHEAP4] = "dheap4",	 [PQ_ENGINE_DHEAP8] = "dheap8",
	[PQ_ENGINE_DHEAP16] = "dheap16", [PQ_ENGINE_SEQHEAP] = "seqheap",
	[PQ_ENGINE_TRIE] = "trie",	 [PQ_ENGINE_PARHEAP] = "parheap",
};

static const char *const clocks[] = {
	[PQ_CLOCK_NONE] = "none",
	[PQ_CLOCK_MONOTONIC] = "monotonic",
	[PQ_CLOCK_BOOTTIME] = "boottime",
	[PQ_CLOCK_REALTIME] = "realtime",
};

static const clockid_t clock_ids[] = {
	[PQ_CLOCK_MONOTONIC] = CLOCK_MONOTONIC,
	[PQ_CLOCK_BOOTTIME] = CLOCK_BOOTTIME,
	[PQ_CLOCK_REALTIME] = CLOCK_REALTIME,
};

static int find(const char *const *names, size_t n, const char *name)
{
	for (size_t i = 0; i < n; i++)
		if (!strcmp(names[i], name))
			return i;
	return -EINVAL;
}

const char *pqmod_engine_name(uint32_t engine)
{
	return engine < ARRAY_SIZE(engines) ? engines[engine] : NULL;
}

int pqmod_engine_by_name(const char *name)
{
	return find(engines, ARRAY_SIZE(engines), name);
}

const char *pqmod_clock_name(uint32_t clock)
{
	return clock < ARRAY_SIZE(clocks) ? clocks[clock] : NULL;
}

int pqmod_clock_by_name(const char *name)
{
	return find(clocks, ARRAY_SIZE(clocks), name);
}

int pqmod_clock_by_id(clockid_t id)
{
	for (size_t clock = PQ_CLOCK_NONE + 1; clock < ARRAY_SIZE(clock_ids); clock++)
		if (clock_ids[clock] == id)
			return clock;
	return -EINVAL;
}

int pqmod_now(uint32_t clock, uint64_t *now_ns)
{
	struct timespec now;
	int saved_errno = errno, err;

	if (clock == PQ_CLOCK_NONE || clock >= ARRAY_SIZE(clock_ids))
		return -EINVAL;
	if (clock_gettime(clock_ids[clock], &now)) {
		err = -errno;
		errno = saved_errno;
		return err;
	}
	*now_ns = now.tv_sec * 1000000000ULL + now.tv_nsec;
	return 0;
}
