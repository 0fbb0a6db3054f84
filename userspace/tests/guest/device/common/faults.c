// SPDX-License-Identifier: GPL-2.0
#include <sys/mman.h>
#include <sys/wait.h>

#include "faults.h"

#define BATCH 1024

void number_items(struct pq_item *items, uint64_t first, size_t n)
{
	for (size_t i = 0; i < n; i++)
		items[i] = numbered(first + i);
}

void put_numbered(int fd, uint64_t first, size_t n, uint64_t *handles)
{
	struct pq_item items[BATCH];

	for (size_t done = 0, some; done < n; done += some) {
		some = n - done < BATCH ? n - done : BATCH;
		number_items(items, first + done, some);
		CHECK_EQ(pqmod_insert(fd, items, some, handles ? handles + done : NULL, PQ_NO_WAIT),
			 some);
	}
}

void expect_numbered(const struct pq_item *items, uint64_t first, size_t n)
{
	for (size_t i = 0; i < n; i++) {
		CHECK_EQ(items[i].key, first + i);
		CHECK_EQ(items[i].value, numbered(first + i).value);
	}
}

void expect_left(int fd, uint64_t first, size_t n)
{
	struct pq_item items[BATCH];
	size_t done = 0;
	int got;

	for (; (got = pqmod_pop(fd, items, BATCH, PQ_NO_WAIT)) > 0; done += got)
		expect_numbered(items, first + done, got);
	CHECK_EQ(got, -EAGAIN);
	CHECK_EQ(done, n);
}

void *shared_memory(size_t bytes)
{
	void *map = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);

	CHECK(map != MAP_FAILED);
	return map;
}

struct tally {
	size_t n;
	uint8_t seen[];
};

struct tally *tally_create(size_t n)
{
	struct tally *tally = shared_memory(sizeof(*tally) + n);

	tally->n = n;
	return tally;
}

void tally_add(struct tally *tally, const struct pq_item *items, size_t n)
{
	for (size_t i = 0; i < n; i++) {
		CHECK_LT(items[i].key, tally->n);
		expect_numbered(&items[i], items[i].key, 1);
		CHECK_MSG(!__atomic_fetch_add(&tally->seen[items[i].key], 1, __ATOMIC_RELAXED),
			  "item %llu came out twice", items[i].key);
	}
}

void tally_finish(struct tally *tally, int fd)
{
	struct pq_item items[BATCH];
	int got;

	while ((got = pqmod_pop(fd, items, BATCH, PQ_NO_WAIT)) > 0)
		tally_add(tally, items, got);
	for (size_t i = 0; i < tally->n; i++)
		CHECK_MSG(tally->seen[i], "item %zu was lost", i);
	munmap(tally, sizeof(*tally) + tally->n);
}

static void do_nothing(int sig)
{
}

void catch_signal(int sig)
{
	CHECK(!sigaction(sig, &(struct sigaction){ .sa_handler = do_nothing }, NULL));
}

void kill_child(pid_t pid)
{
	int status;

	CHECK(!kill(pid, SIGKILL));
	CHECK_EQ(waitpid(pid, &status, 0), pid);
	CHECK_MSG(WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL, "status %#x", status);
}

bool allow_failures(void)
{
	return !write_text("N", "/sys/kernel/debug/failslab/ignore-gfp-wait");
}

static __thread int nth_file;

void fail_nth(unsigned int n)
{
	char text[16];
	int length = snprintf(text, sizeof(text), "%u", n);

	nth_file = open("/proc/thread-self/fail-nth", O_RDWR);
	CHECK_EQ(pwrite(nth_file, text, length, 0), length);
}

/* The failure may be left for one of these calls. */
bool stop_failing(void)
{
	char left = 0;

	if (pread(nth_file, &left, 1, 0) != 1)
		left = '1';
	while (pwrite(nth_file, "0", 1, 0) != 1)
		CHECK(errno == EFAULT || errno == ENOMEM);
	close(nth_file);
	return left == '0';
}
