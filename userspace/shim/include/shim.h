/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _SHIM_SHIM_H
#define _SHIM_SHIM_H

/* What tests and benchmarks may ask of the shim. Kernel code never includes this. */

#include <linux/types.h>

#ifdef __cplusplus
extern "C" {
#endif

/*
 * Returns the number of warnings since the last call. A warning that nobody
 * took, like memory that nobody freed, makes the program exit with status 1.
 */
unsigned long shim_take_warnings(void);

/* Bytes allocated and not freed, rounded up to size classes as the kernel's are. */
size_t shim_live_bytes(void);
/* Allocations tried so far, failed ones included. */
unsigned long shim_alloc_count(void);
/* Fails the @nth allocation from now (1: the next), once. 0 withdraws that. */
void shim_fail_nth(unsigned long nth);
/* Whether the failure that shim_fail_nth() asked for is still to come. */
bool shim_fail_pending(void);
/* Fails every allocation. */
void shim_fail_all(bool fail);
/*
 * Starts again on fresh memory, backed by huge pages (as at first) or not.
 * Returns false, and does nothing, while anything is allocated. No other
 * thread may be allocating. Sanitized builds have no arena.
 */
bool shim_arena_reset(bool huge_pages);

/* Sets the number of CPUs (4 at first, at most 512), while no per-CPU memory is allocated. */
void shim_set_nr_cpus(unsigned int n);
/* Puts the calling thread on @cpu. Threads start on CPU 0. */
void shim_set_cpu(unsigned int cpu);
/*
 * Moves the hrtimers of @cpu to the caller's, and calls the hotplug callbacks.
 * No thread may be on @cpu meanwhile. It is online again as soon as one is.
 */
void shim_cpu_offline(unsigned int cpu);
/* Between these, the calling thread counts as an interrupt handler. */
void shim_hardirq_enter(void);
void shim_hardirq_exit(void);
/* Shows or hides the CPU's vector extensions, for boot_cpu_has() and may_use_simd(). */
void shim_set_simd(bool on);

/* Stops all clocks at @now. From then on only the calls below move them. */
void shim_clock_simulate(u64 now);
/*
 * Lets @ns pass, running each hrtimer at its time in the calling thread, and a
 * shim_tick() before each. Returns how many ran.
 */
unsigned long shim_clock_advance(u64 ns);
/* Lets @ns pass without running hrtimers, as a slow callback does. */
void shim_clock_spend(u64 ns);
/* Sets the simulated CLOCK_REALTIME and CLOCK_TAI, which run on from @now. */
void shim_clock_set(u64 now);
/* On any clock: runs the hrtimers that are due, but for those pinned to other CPUs. */
void shim_hrtimer_run_due(void);
/* Runs irq_work and the delayed work that is due, and waits for the work items that follow. */
void shim_tick(void);
/* How often an hrtimer was started for a time that had come already. */
unsigned long shim_hrtimer_elapsed_starts(void);

#ifdef __cplusplus
}
#endif

#endif
