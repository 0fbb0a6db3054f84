// SPDX-License-Identifier: GPL-2.0
/* A buffer turns out unmapped, read-only or slow in the middle of a batch. */
#include <linux/userfaultfd.h>
#include <sys/mman.h>
#include <sys/syscall.h>

#include "common/faults.h"

#define PAGE ((size_t)sysconf(_SC_PAGESIZE))
#define GOOD_BYTES (3 * 4096UL - 8) /* more than a chunk, and an item lies across the end */
#define GOOD (GOOD_BYTES / sizeof(struct pq_item))
#define ITEMS 2000

static uint64_t handles[ITEMS];

static char *map_pages(size_t n)
{
	char *map =
		mmap(NULL, n * PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

	CHECK(map != MAP_FAILED);
	return map;
}

/* @bytes of good memory, then a page with the protection @prot or none for -1, then more. */
static void *before_bad_page(size_t bytes, int prot)
{
	char *bad = map_pages(16) + 4 * PAGE;

	CHECK(prot < 0 ? !munmap(bad, PAGE) : !mprotect(bad, PAGE, prot));
	return bad - bytes;
}

/* With equal keys, only the values show the order. */
static void pop_into(void *buffer, struct pq_create *config)
{
	static struct pq_item items[ITEMS];
	int fd = make_queue(config);

	for (size_t i = 0; i < ITEMS; i++)
		items[i] = (struct pq_item){ 7, i };
	CHECK_EQ(pqmod_insert(fd, items, ITEMS, handles, PQ_NO_WAIT), ITEMS);

	CHECK_EQ(pqmod_pop(fd, buffer, ITEMS, PQ_FOREVER), GOOD);
	CHECK(!memcmp(buffer, items, GOOD * sizeof(*items)));
	CHECK_EQ(SYS(read(fd, (struct pq_item *)buffer + GOOD, PAGE)), -EFAULT);

	CHECK_EQ(pqmod_cancel(fd, handles, GOOD + 1, NULL), 1);
	CHECK_EQ(pqmod_pop(fd, items, ITEMS, PQ_NO_WAIT), ITEMS - GOOD - 1);
	for (size_t i = 0; i < ITEMS - GOOD - 1; i++)
		CHECK_EQ(items[i].value, GOOD + 1 + i);
	close(fd);
}

ENGINE_TEST(undelivered_items_keep_their_places_and_handles, PQ_STABLE | PQ_HANDLES)
{
	pop_into(before_bad_page(GOOD_BYTES, -1), &config);
	pop_into(before_bad_page(GOOD_BYTES, PROT_READ), &config);
}

TEST(a_pop_stops_at_the_end_of_a_mapped_file)
{
	int file = memfd_create("short", 0);
	char *map = mmap(NULL, 16 * PAGE, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);

	CHECK(map != MAP_FAILED && !ftruncate(file, 3 * PAGE));
	pop_into(map + 3 * PAGE - GOOD_BYTES, CONFIG(.flags = PQ_STABLE | PQ_HANDLES));
	close(file);
}

TEST(an_insert_stops_at_an_unmapped_item)
{
	struct pq_item *items = before_bad_page(GOOD_BYTES, -1);
	int fd = QUEUE();

	number_items(items, 0, GOOD);
	CHECK_EQ(pqmod_insert(fd, items, ITEMS, NULL, PQ_FOREVER), GOOD);
	expect_left(fd, 0, GOOD);
	CHECK_EQ(write(fd, items, ITEMS * sizeof(*items)), GOOD * sizeof(*items));
	expect_left(fd, 0, GOOD);
	close(fd);
}

/* A CPU that copies many bytes at once may stop well before the fault. */
TEST(every_item_before_a_fault_is_copied)
{
	int fd = QUEUE();

	for (size_t n = 1; n < 20; n++) {
		struct pq_item *items = before_guard(n * sizeof(*items));
		int snapshot;

		number_items(items, 0, n);
		CHECK_EQ(write(fd, items, 40 * sizeof(*items)), n * sizeof(*items));
		put_numbered(fd, n, 40, NULL);
		snapshot = pqmod_snapshot(fd);
		CHECK_EQ(read(snapshot, items, 40 * sizeof(*items)), n * sizeof(*items));
		close(snapshot);
		expect_left(fd, 0, n + 40);
	}
	close(fd);
}

TEST(nothing_is_done_that_cannot_be_reported)
{
	uint64_t *got = before_bad_page(1000 * sizeof(*got), PROT_READ);
	uint8_t *done = before_bad_page(600, PROT_READ);
	static struct pq_item items[ITEMS];
	int fd = QUEUE(.flags = PQ_HANDLES);

	number_items(items, 0, ITEMS);
	CHECK_EQ(pqmod_insert(fd, items, ITEMS, got, PQ_FOREVER), 1000);
	CHECK_EQ(pqmod_cancel(fd, got, 1000, done), 600);
	CHECK(!memchr(done, 0, 600));
	expect_left(fd, 600, 400);
	close(fd);
}

static bool flickering;

static void *flicker(void *page)
{
	while (__atomic_load_n(&flickering, __ATOMIC_RELAXED)) {
		CHECK(!mprotect(page, PAGE, PROT_READ));
		sleep_ns(MS);
		CHECK(!mprotect(page, PAGE, PROT_READ | PROT_WRITE));
		sleep_ns(MS / 10);
	}
	return NULL;
}

TEST(a_page_turns_read_only_during_pops)
{
	char *page = map_pages(12) + 3 * PAGE;
	struct pq_item *items = (struct pq_item *)page - (GOOD + 1);
	uint64_t deadline = now(PQ_CLOCK_MONOTONIC) + 5 * PATIENCE;
	int fd = QUEUE(), cut = 0;
	pthread_t thread;

	flickering = true;
	CHECK(!pthread_create(&thread, NULL, flicker, page));
	while (cut < 3 && now(PQ_CLOCK_MONOTONIC) < deadline) {
		int got;

		put_numbered(fd, 0, ITEMS, NULL);
		got = pqmod_pop(fd, items, ITEMS, PQ_NO_WAIT);
		CHECK_GT(got, 0);
		expect_numbered(items, 0, got);
		expect_left(fd, got, ITEMS - got);
		cut += got < ITEMS;
	}
	__atomic_store_n(&flickering, false, __ATOMIC_RELAXED);
	pthread_join(thread, NULL);
	CHECK_EQ(cut, 3);
	close(fd);
}

/* A batch's buffer, whose last page does not arrive until it is let through. */
struct slow {
	struct pq_item *items;
	int faults;
	int queue;
	pthread_t thread;
};

#define BEFORE_SLOW 512
#define SLOW_ITEMS 768

static void need_userfaultfd(void)
{
	if (close(syscall(SYS_userfaultfd, 0)))
		SKIP("this kernel has no userfaultfd");
}

static struct slow make_slow(void)
{
	struct slow slow = { (struct pq_item *)(map_pages(3) + 2 * PAGE) - BEFORE_SLOW,
			     syscall(SYS_userfaultfd, 0) };
	struct uffdio_register range = { { (uintptr_t)(slow.items + BEFORE_SLOW), PAGE },
					 UFFDIO_REGISTER_MODE_MISSING };

	CHECK(!ioctl(slow.faults, UFFDIO_API, &(struct uffdio_api){ .api = UFFD_API }));
	CHECK(!ioctl(slow.faults, UFFDIO_REGISTER, &range));
	return slow;
}

/* Returns once @call, in a thread of its own, has run into the slow page. */
static void stall(struct slow *slow, void *(*call)(void *slow), int queue)
{
	struct uffd_msg message;

	slow->queue = queue;
	CHECK(!pthread_create(&slow->thread, NULL, call, slow));
	CHECK_EQ(read(slow->faults, &message, sizeof(message)), sizeof(message));
}

/* The page arrives with the numbers from @first on. */
static void let_through(const struct slow *slow, uint64_t first)
{
	struct pq_item *page = (void *)map_pages(1);
	struct uffdio_copy copy = { (uintptr_t)(slow->items + BEFORE_SLOW), (uintptr_t)page, PAGE };

	number_items(page, first, SLOW_ITEMS - BEFORE_SLOW);
	CHECK(!ioctl(slow->faults, UFFDIO_COPY, &copy));
	pthread_join(slow->thread, NULL);
	close(slow->faults);
}

static void *pop_slowly(void *arg)
{
	struct slow *slow = arg;

	CHECK_EQ(pqmod_pop(slow->queue, slow->items, SLOW_ITEMS, PQ_FOREVER), SLOW_ITEMS);
	return NULL;
}

static void *insert_slowly(void *arg)
{
	struct slow *slow = arg;

	CHECK_EQ(pqmod_insert(slow->queue, slow->items, SLOW_ITEMS, NULL, PQ_FOREVER), SLOW_ITEMS);
	return NULL;
}

/* Would block, or miss item @first, if the stalled call held a lock or an item. */
static void use_meanwhile(int fd, uint64_t first)
{
	struct pq_item item = get(fd);

	expect_numbered(&item, first, 1);
	put_numbered(fd, first, 1, NULL);
	CHECK_EQ(pqmod_reserve(fd, ITEMS), 0);
	CHECK_GT(stats_of(fd).size, 0);
	CHECK(!close(pqmod_attach("slow", O_RDWR)));
}

static void stall_a_pop_and_an_insert(uint32_t engine)
{
	struct slow out = make_slow(), in = make_slow();
	int fd = QUEUE(.name = "slow", .engine = engine);
	size_t delivered = 0;

	put_numbered(fd, 0, 1, NULL);
	number_items(in.items, 1, BEFORE_SLOW);
	stall(&in, insert_slowly, fd);
	use_meanwhile(fd, 0);
	let_through(&in, 1 + BEFORE_SLOW);

	stall(&out, pop_slowly, fd);
	while (delivered < BEFORE_SLOW && out.items[delivered].value)
		delivered++;
	use_meanwhile(fd, delivered);
	let_through(&out, 0);
	expect_numbered(out.items, 0, SLOW_ITEMS);
	expect_left(fd, SLOW_ITEMS, 1);
	close(fd);
}

TEST(a_slow_buffer_blocks_nobody_else)
{
	need_userfaultfd();
	stall_a_pop_and_an_insert(PQ_ENGINE_AUTO);
	stall_a_pop_and_an_insert(PQ_ENGINE_PARHEAP);
}

static long pop_to_a_page_that_turns_slow(struct call *call)
{
	return pqmod_pop(call->fd, (struct pq_item *)(uintptr_t)call->arg, 1, PQ_FOREVER);
}

TEST(a_woken_reader_that_meets_a_slow_page_wakes_the_next)
{
	struct call *first, *second;
	struct pq_item *page;
	struct slow slow;
	int fd;

	need_userfaultfd();
	fd = QUEUE();
	slow = make_slow();
	page = slow.items + BEFORE_SLOW;
	CHECK(!ioctl(slow.faults, UFFDIO_ZEROPAGE,
		     &(struct uffdio_zeropage){ { (uintptr_t)page, PAGE } }));
	first = start_blocked(pop_to_a_page_that_turns_slow, fd, (uintptr_t)page);
	second = start_blocked(call_pop, fd, PQ_FOREVER);
	CHECK(!madvise(page, PAGE, MADV_DONTNEED));

	put_numbered(fd, 0, 1, NULL);
	CHECK_EQ(finish(second, NULL), 1);
	close(slow.faults);
	put_numbered(fd, 1, 1, NULL);
	CHECK_EQ(finish(first, NULL), 1);
	expect_numbered(page, 1, 1);
	close(fd);
}

static void die_stalled(int fd)
{
	static struct slow slow;

	slow = make_slow();
	stall(&slow, pop_slowly, fd);
	expect_numbered(slow.items, 0, BEFORE_SLOW);
}

TEST(a_task_that_dies_on_a_slow_buffer_takes_no_more_items)
{
	int fd;

	need_userfaultfd();
	fd = QUEUE();
	put_numbered(fd, 0, ITEMS, NULL);
	IN_CHILD(die_stalled(fd));
	expect_left(fd, BEFORE_SLOW, ITEMS - BEFORE_SLOW);
	close(fd);
}

CHECK_MAIN()
