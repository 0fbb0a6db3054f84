// SPDX-License-Identifier: GPL-2.0
/*
 * lease. A leased item stays queued, so dying with one loses nothing, and unlike
 * pop.c this may sleep in the call, where waiters are woken one at a time.
 */
#include <errno.h>

#include "pqctl.h"

enum status cmd_lease(const struct request *request)
{
	uint64_t timeout = request->has_timeout ? request->timeout_ns : PQ_FOREVER;
	uint64_t wanted = request->count ?: 1, got = 0, handles[BATCH];
	struct pq_item items[BATCH];
	struct queue queue;

	if (!request->lease_ns)
		return complain(STATUS_USAGE, "lease needs --for TIME, such as --for 30s");
	queue_open(&queue, request->args[0], O_RDONLY);
	if (!queue.info.clock || !(queue.info.flags & PQ_HANDLES))
		return complain(STATUS_USAGE,
				"%s: leases need a queue created with --clock and --handles",
				queue.name);
	output_check();

	while (got < wanted) {
		int n = pqmod_lease(queue.fd, items,
				    wanted - got < queue.batch ? wanted - got : queue.batch,
				    handles, request->lease_ns, got ? PQ_NO_WAIT : timeout);

		if (n == -EAGAIN || n == -ETIMEDOUT)
			break;
		if (n < 0)
			return explain(n, queue.name);
		output_with_handles(items, handles, n);
		got += n;
	}
	return got ? STATUS_OK : STATUS_NOTHING;
}
