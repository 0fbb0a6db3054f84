// SPDX-License-Identifier: GPL-2.0
/*
 * Preloaded into pqctl, this wins a race every time: it runs the command in
 * $RIVAL once, between a poll that found an item and whatever pqctl does next.
 */
#undef _FORTIFY_SOURCE
#include <dlfcn.h>
#include <poll.h>
#include <stdlib.h>

int ppoll(struct pollfd *fds, nfds_t nfds, const struct timespec *timeout, const sigset_t *ss)
{
	typeof(ppoll) *real = dlsym(RTLD_NEXT, "ppoll");
	int ready = real(fds, nfds, timeout, ss);

	if (ready > 0 && getenv("LD_PRELOAD") && !unsetenv("LD_PRELOAD") &&
	    system("eval \"$RIVAL\"")) /* NOLINT(cert-env33-c): running it is the point */
		abort();
	return ready;
}
