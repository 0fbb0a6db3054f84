// SPDX-License-Identifier: GPL-2.0
#include <err.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "latency.h"

void latency_reset(struct latency *latency, size_t calls)
{
	free(latency->run);
	latency->run = calloc(calls + 1, 2 * sizeof(*latency->run));
	if (!latency->run)
		err(EXIT_FAILURE, "the times of %zu calls", calls);
	latency->least = latency->run + calls;
	latency->calls = calls;
	memset(latency->least, 0xff, calls * sizeof(*latency->least));
}

void latency_merge(struct latency *latency, size_t calls, double ns_per_tick)
{
	latency->calls = MIN(latency->calls, calls);
	for (size_t i = 0; i < latency->calls; i++) {
		double ns = latency->run[i] * ns_per_tick + 0.5;

		if (ns < latency->least[i])
			latency->least[i] = (uint32_t)ns;
	}
}

static int ascending(const void *a, const void *b)
{
	const uint32_t *x = a, *y = b;

	return (*x > *y) - (*x < *y);
}

void latency_finish(struct latency *latency, double percentiles[PERCENTILES])
{
	static const uint64_t per_10000[PERCENTILES] = { 5000, 9900, 9999, 10000 };
	size_t n = latency->calls;

	qsort(latency->least, n, sizeof(*latency->least), ascending);
	for (int i = 0; i < PERCENTILES; i++)
		percentiles[i] =
			n ? (double)latency->least[howmany(n * per_10000[i], 10000) - 1] : NAN;
	free(latency->run);
	*latency = (struct latency){ 0 };
}
