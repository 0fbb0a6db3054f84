/* SPDX-License-Identifier: MIT */
/*
 * libpqmod: priority queues in the kernel, through /dev/pq. See libpqmod(3).
 *
 * A queue is a file descriptor: poll it, pass it on, and close() it. Every call
 * returns a negative errno on failure and leaves errno alone. A call on items
 * returns how many it did, and fails only if that is none.
 *
 * A timeout is in nanoseconds, or PQ_NO_WAIT or PQ_FOREVER. A call that may wait
 * is a cancellation point, and has done nothing if the thread is cancelled in it.
 */
#ifndef PQMOD_H
#define PQMOD_H

#include <fcntl.h>
#include <linux/pq.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>
#include <time.h>

#ifdef __cplusplus
extern "C" {
#endif

#define PQMOD_DEVICE "/dev/pq"

/*
 * These return a descriptor, which is closed on exec. @oflags is O_RDONLY (to
 * pop), O_WRONLY (to insert, cancel and update) or O_RDWR, perhaps with
 * O_NONBLOCK. @name and @config may be NULL; @name replaces that in @config.
 */
int pqmod_create(const char *name, const struct pq_create *config, int oflags);
int pqmod_attach(const char *name, int oflags);
/* Nobody can attach to this queue, and it does not persist, until pqmod_link(). */
int pqmod_create_unlinked(const char *name, const struct pq_create *config, int oflags);

int pqmod_link(int fd);
int pqmod_unlink(const char *name);
/* With PQ_WATCH_UNLINK, inserts, pops and leases on @fd give -EIDRM once the name has gone. */
int pqmod_watch(int fd, uint32_t events);
/* Finds the named queue that follows @after, or the first for NULL. -ENOENT at the end. */
int pqmod_list(const char *after, struct pq_info *info);
int pqmod_limits(struct pq_limits *limits);
int pqmod_quota(struct pq_quota *quota);

/* @handles may be NULL. */
int pqmod_insert(int fd, const struct pq_item *items, size_t n, uint64_t *handles,
		 uint64_t timeout_ns);
int pqmod_pop(int fd, struct pq_item *items, size_t n, uint64_t timeout_ns);
/* Pops only items whose keys are at most @limit. */
int pqmod_pop_until(int fd, uint64_t limit, struct pq_item *items, size_t n, uint64_t timeout_ns);
/* The same, whether they are due or not. Never waits. */
int pqmod_pop_early(int fd, uint64_t limit, struct pq_item *items, size_t n);
/*
 * Inserts @in and, if all of it went in, pops to @out, which may be the same
 * array. Returns the sum of both counts. Each half may wait for @timeout_ns, so
 * where nobody else pops, pass PQ_NO_WAIT: a wait for room would never end.
 */
int pqmod_exchange(int fd, const struct pq_item *in, size_t n_in, uint64_t *handles,
		   struct pq_item *out, size_t n_out, uint64_t timeout_ns);
/*
 * Takes due items, and leaves them queued for @duration_ns later, under new
 * @handles. Cancel a handle to acknowledge its item, or update it to extend the lease.
 */
int pqmod_lease(int fd, struct pq_item *items, size_t n, uint64_t *handles, uint64_t duration_ns,
		uint64_t timeout_ns);
/* The same. @attempts, unless NULL, gets how often each item has been leased, from 1. */
int pqmod_lease_attempts(int fd, struct pq_item *items, size_t n, uint64_t *handles,
			 uint32_t *attempts, uint64_t duration_ns, uint64_t timeout_ns);
/* Returns a descriptor from which to read() the items of this moment, in order. Close it. */
int pqmod_snapshot(int fd);
/* Returns 0, or -EAGAIN if the queue is empty. The item need not be due. */
int pqmod_peek(int fd, struct pq_item *item);

/* These go past items that have gone; -ENOENT if all had. @done may be NULL. */
int pqmod_cancel(int fd, const uint64_t *handles, size_t n, uint8_t *done);
int pqmod_update(int fd, const struct pq_change *changes, size_t n, uint8_t *done);
/* Cancels by any handle that an item has had, such as the one from its insert. */
int pqmod_withdraw(int fd, const uint64_t *handles, size_t n, uint8_t *done);

int pqmod_reserve(int fd, uint64_t items);
int pqmod_info(int fd, struct pq_info *info);
int pqmod_settings(int fd, struct pq_settings *settings);
int pqmod_stats(int fd, struct pq_stats *stats);
int pqmod_backlog(int fd, struct pq_backlog *backlog);
int pqmod_reset_stats(int fd);

/*
 * The PQ_CLOCK_* number for CLOCK_MONOTONIC, CLOCK_BOOTTIME or CLOCK_REALTIME, or
 * -EINVAL, which pqmod_create() refuses too. The two sets of numbers differ:
 * never put a clockid_t in &pq_create.clock, or pass one to pqmod_now().
 */
int pqmod_clock_by_id(clockid_t id);
/* Reads one of PQ_CLOCK_*, as a key. */
int pqmod_now(uint32_t clock, uint64_t *now_ns);

/* Names and numbers. Without a match these return NULL or -EINVAL. */
const char *pqmod_engine_name(uint32_t engine);
int pqmod_engine_by_name(const char *name);
const char *pqmod_clock_name(uint32_t clock);
int pqmod_clock_by_name(const char *name);

#ifdef __cplusplus
}
#endif

#endif /* PQMOD_H */
