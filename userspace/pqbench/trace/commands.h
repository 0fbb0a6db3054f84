/* SPDX-License-Identifier: GPL-2.0 */
/*
 * From a machine's timers to a trace that pqbench can replay:
 *
 *	record.c --text--> event.c --events--> history.c --steps--> convert.c
 *	                   `------------------- import.c -------------------'
 */
#ifndef PQBENCH_TRACE_COMMANDS_H
#define PQBENCH_TRACE_COMMANDS_H

/* argv[0] is the command's name. Both return pqbench's exit status. */
int cmd_import(int argc, char **argv);
int cmd_record(int argc, char **argv);

#endif
