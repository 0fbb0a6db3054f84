/* SPDX-License-Identifier: GPL-2.0 */
#ifndef PQBENCH_REPLAY_REPLAY_H
#define PQBENCH_REPLAY_REPLAY_H

#include "pqbench/options.h"

/* Plays options->file. Returns the exit status. */
int replay(struct options *options);

#endif
