/* SPDX-License-Identifier: GPL-2.0 */
#ifndef PQBENCH_MACHINE_H
#define PQBENCH_MACHINE_H

/* What times are worth here. */
enum timing {
	TIMING_REAL,
	TIMING_UML, /* real, but with free spinlocks and slow system calls */
	TIMING_EMULATED,
};

enum timing machine_timing(void);

#endif
