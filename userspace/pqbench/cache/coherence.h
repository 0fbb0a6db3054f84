/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Follows lines between the private caches of some CPUs. The caches never fill,
 * so a CPU loses a line only when another one writes to it. Fetching it again is
 * a transfer, and false sharing if the CPU then uses none of the bytes that
 * others changed.
 */
#ifndef PQBENCH_COHERENCE_H
#define PQBENCH_COHERENCE_H

#include <stdbool.h>
#include <stdint.h>

#define COHERENCE_LINE 64
#define COHERENCE_MAX_CPUS 64

/* All zeroes but for @cpus is the start. */
struct coherence {
	unsigned int cpus;
	void *lines; /* for tsearch() */
	uint64_t transfers;
	uint64_t false_transfers;
	uint64_t shared_lines; /* written by more than one CPU */
};

/* Returns false for want of memory. */
bool coherence_access(struct coherence *c, unsigned int cpu, uint64_t address, unsigned int size,
		      bool write);
void coherence_free(struct coherence *c);

#endif
