/* SPDX-License-Identifier: GPL-2.0 */
#ifndef PQBENCH_CACHE_COMMANDS_H
#define PQBENCH_CACHE_COMMANDS_H

int cmd_cache(int argc, char **argv);
int cmd_model(int argc, char **argv);

#endif
