/* SPDX-License-Identifier: GPL-2.0 */
/* Runs one command at a time, so that neither it nor what it starts outlives this process. */
#ifndef PQCTL_CHILD_H
#define PQCTL_CHILD_H

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

/* Call this once, before opening a queue. Exits if @program cannot be run. */
void child_prepare(const char *program);

/* Returns the ID of the new process and of its group, or a negative errno. */
pid_t child_start(char *const *argv);

/* Returns whether it has ended, and then sets @status. A signal may end the wait early. */
bool child_wait(pid_t pid, uint64_t timeout_ns, int *status);

#endif
