/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Where a job runs. The calls are those of module/bench/bench.h.
 */
#ifndef PQBENCH_BACKEND_H
#define PQBENCH_BACKEND_H

#include <stdbool.h>
#include <stddef.h>

#include "bench/job.h"

/* A backend has one run at a time. Its calls return a negative errno on failure. */
struct backend {
	const char *name;
	const char *baselines; /* a list for people */
	int (*start)(const struct bench_job *job);
	int (*measure)(void);
	long (*play)(const struct bench_step *steps, size_t n, struct pq_item *fired);
	int (*finish)(struct bench_result *result);
	/* Optional: what to do about an error of @start, or NULL. */
	const char *(*advice)(const struct bench_job *job, int err);
};

extern const struct backend native_backend, kernel_backend, device_backend;
extern const struct backend *const backends[]; /* those, and NULL */

/* Whether the memory of native queues, baselines included, is in huge pages. It is at first. */
void native_use_huge_pages(bool huge);

#endif
