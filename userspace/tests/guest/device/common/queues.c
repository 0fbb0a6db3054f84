// SPDX-License-Identifier: GPL-2.0
#include <sys/epoll.h>

#include "device.h"

int make_queue(const struct pq_create *config)
{
	int fd = pqmod_create(NULL, config, O_RDWR);

	CHECK_MSG(fd >= 0, "cannot create a queue: %s", strerror(-fd));
	return fd;
}

int open_device(int oflags)
{
	int fd = open(PQMOD_DEVICE, oflags);

	CHECK_MSG(fd >= 0, "%s: %m", PQMOD_DEVICE);
	return fd;
}

void put(int fd, uint64_t key, uint64_t value)
{
	struct pq_item item = { key, value };

	CHECK_EQ(pqmod_insert(fd, &item, 1, NULL, PQ_NO_WAIT), 1);
}

uint64_t put_handle(int fd, uint64_t key, uint64_t value)
{
	struct pq_item item = { key, value };
	uint64_t handle = PQ_NO_HANDLE;

	CHECK_EQ(pqmod_insert(fd, &item, 1, &handle, PQ_NO_WAIT), 1);
	CHECK_NE(handle, PQ_NO_HANDLE);
	return handle;
}

struct pq_item get(int fd)
{
	struct pq_item item;

	CHECK_EQ(pqmod_pop(fd, &item, 1, PQ_NO_WAIT), 1);
	return item;
}

int move(int fd, uint64_t handle, uint64_t key)
{
	struct pq_change change = { handle, key };

	return pqmod_update(fd, &change, 1, NULL);
}

struct pq_info info_of(int fd)
{
	struct pq_info info;

	CHECK_EQ(pqmod_info(fd, &info), 0);
	return info;
}

struct pq_stats stats_of(int fd)
{
	struct pq_stats stats;

	CHECK_EQ(pqmod_stats(fd, &stats), 0);
	return stats;
}

struct pq_limits my_limits(void)
{
	struct pq_limits limits;

	CHECK_EQ(pqmod_limits(&limits), 0);
	return limits;
}

int poll_for(int fd, int events, uint64_t timeout_ns)
{
	struct pollfd pollfd = { .fd = fd, .events = events };

	CHECK_GE(poll(&pollfd, 1, timeout_ns / MS), 0);
	return pollfd.revents;
}

int watch(int fd, uint32_t events)
{
	int epoll = epoll_create1(0);

	CHECK(!epoll_ctl(epoll, EPOLL_CTL_ADD, fd, &(struct epoll_event){ .events = events }));
	return epoll;
}

uint32_t events_of(int epoll)
{
	struct epoll_event event = { 0 };

	CHECK_GE(epoll_wait(epoll, &event, 1, 0), 0);
	return event.events;
}

void add_for_engines(void (*fn)(const void *config), const char *name, uint32_t flags)
{
	for (uint32_t engine = PQ_ENGINE_AUTO + 1; pqmod_engine_name(engine); engine++) {
		struct pq_create *config;

		if (engine == PQ_ENGINE_PARHEAP && (flags & (PQ_STABLE | PQ_HANDLES)))
			continue;
		config = calloc(1, sizeof(*config));
		if (!config)
			abort();
		config->engine = engine;
		config->flags = flags;
		check_add(fn, config, "%s/%s", name, pqmod_engine_name(engine));
	}
}

size_t scaled(size_t n)
{
	return strcmp(getenv("PQ_KERNEL") ?: "", "debug") ? n : (n + 19) / 20;
}

uint64_t now(uint32_t clock)
{
	uint64_t ns;

	CHECK_EQ(pqmod_now(clock, &ns), 0);
	return ns;
}
