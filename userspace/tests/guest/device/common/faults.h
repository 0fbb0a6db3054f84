/* SPDX-License-Identifier: GPL-2.0 */
/* Causing faults, and counting the items afterwards. */
#ifndef PQ_TESTS_FAULTS_H
#define PQ_TESTS_FAULTS_H

#include "device.h"

/* Item number @i. Its key is @i, and its value is neither zero nor another item's. */
static inline struct pq_item numbered(uint64_t i)
{
	return (struct pq_item){ i, ~i };
}

/* Fills @items with the numbers from @first on. */
void number_items(struct pq_item *items, uint64_t first, size_t n);
/* Inserts the @n numbers from @first on. @handles may be NULL. */
void put_numbered(int fd, uint64_t first, size_t n, uint64_t *handles);
void expect_numbered(const struct pq_item *items, uint64_t first, size_t n);
/* Empties the queue, which must hold just the @n numbers from @first on. */
void expect_left(int fd, uint64_t first, size_t n);

/* Counts how often each of @n numbers came out. Threads and children share it. */
struct tally;
struct tally *tally_create(size_t n);
void tally_add(struct tally *tally, const struct pq_item *items, size_t n);
/* Adds what is left in the queue, expects each number once, and frees @tally. */
void tally_finish(struct tally *tally, int fd);

/* Zeroed pages that children share. */
void *shared_memory(size_t bytes);

/* Has @sig interrupt system calls, and do nothing else. */
void catch_signal(int sig);
void kill_child(pid_t pid);

/* Lets fail_nth() reach allocations that may sleep. False if the kernel injects no faults. */
bool allow_failures(void);
/* Fails the calling thread's @n-th allocation or copy of user memory from now. */
void fail_nth(unsigned int n);
/* Ends that, and returns whether anything failed. */
bool stop_failing(void);

#endif /* PQ_TESTS_FAULTS_H */
