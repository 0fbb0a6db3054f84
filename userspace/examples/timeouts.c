// SPDX-License-Identifier: MIT
/* Three timeouts in an epoll loop. One is cancelled, and one is put off. */
#include <err.h>
#include <pqmod.h>
#include <stdio.h>
#include <string.h>
#include <sys/epoll.h>

#define MS 1000000ULL

int main(void)
{
	const struct pq_create config = {
		.clock = pqmod_clock_by_id(CLOCK_MONOTONIC),
		.flags = PQ_HANDLES,
	};
	int queue = pqmod_create(NULL, &config, O_RDWR), loop = epoll_create1(0);
	struct epoll_event event = { .events = EPOLLIN };
	uint64_t now = 0, handles[3];
	struct pq_item items[3];
	struct pq_change later;

	if (queue < 0)
		errx(1, "/dev/pq: %s", strerror(-queue));
	if (epoll_ctl(loop, EPOLL_CTL_ADD, queue, &event))
		err(1, "epoll");

	pqmod_now(config.clock, &now);
	for (int i = 0; i < 3; i++)
		items[i] = (struct pq_item){ .key = now + 10 * MS, .value = i };
	if (pqmod_insert(queue, items, 3, handles, PQ_NO_WAIT) != 3)
		errx(1, "cannot insert");
	later = (struct pq_change){ .handle = handles[0], .key = now + 50 * MS };
	if (pqmod_update(queue, &later, 1, NULL) != 1 ||
	    pqmod_cancel(queue, &handles[1], 1, NULL) != 1)
		errx(1, "an item has gone");

	for (int left = 2; left;) {
		int n;

		epoll_wait(loop, &event, 1, -1);
		n = pqmod_pop(queue, items, 3, PQ_NO_WAIT);
		for (int i = 0; i < n; i++, left--)
			printf("timeout %llu\n", (unsigned long long)items[i].value);
	}
	return 0;
}
