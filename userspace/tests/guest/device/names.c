// SPDX-License-Identifier: GPL-2.0
/* Named queues: their lives, owners, modes and namespaces. */
#include <sched.h>
#include <sys/stat.h>

#include "common/device.h"

enum { OWNER = 1000, MEMBER, STRANGER, GROUP = 100, OTHER_GROUP };

static int try_attach(const char *name, int oflags)
{
	int fd = pqmod_attach(name, oflags);

	return fd < 0 ? fd : close(fd);
}

/* The names that the caller can list, each followed by a blank. */
static const char *listing(void)
{
	static char text[1024];
	struct pq_info info = { 0 };
	size_t length = 0;
	int err;

	while (!(err = pqmod_list(info.name, &info)) && length < sizeof(text) - 2 * PQ_NAME_SIZE)
		length += sprintf(text + length, "%s ", info.name);
	CHECK_EQ(err, -ENOENT);
	text[length] = '\0';
	return text;
}

static void create_as_owner(uint32_t mode)
{
	become(OWNER, GROUP);
	umask(0777);
	QUEUE(.name = "modes", .flags = PQ_PERSISTENT, .mode = mode);
}

TEST(a_name_lasts_while_a_descriptor_does)
{
	int first = QUEUE(.name = "jobs"), second = pqmod_attach("jobs", O_RDONLY);

	CHECK_EQ(pqmod_create("jobs", NULL, O_RDWR), -EEXIST);
	CHECK(fcntl(second, F_GETFD) & FD_CLOEXEC);
	put(first, 1, 2);
	close(first);
	CHECK_EQ(try_attach("jobs", O_RDWR), 0);
	CHECK_EQ(get(second).value, 2);
	close(second);
	CHECK_EQ(try_attach("jobs", O_RDWR), -ENOENT);
}

TEST(a_persistent_queue_outlives_its_creator)
{
	int fd;

	IN_CHILD(put(QUEUE(.name = "kept", .flags = PQ_PERSISTENT), 1, 2));
	fd = pqmod_attach("kept", O_RDWR);
	CHECK_EQ(get(fd).value, 2);
	close(fd);
	CHECK_EQ(pqmod_unlink("kept"), 0);
	CHECK_EQ(pqmod_unlink("kept"), -ENOENT);
}

TEST(an_unlinked_queue_works_on_and_frees_its_name)
{
	for (uint32_t flags = 0; flags <= PQ_PERSISTENT; flags += PQ_PERSISTENT) {
		int old = QUEUE(.name = "reused", .flags = flags), new;

		put(old, 1, 2);
		CHECK_EQ(pqmod_unlink("reused"), 0);
		CHECK_STREQ(info_of(old).name, "");
		new = QUEUE(.name = "reused");
		CHECK_EQ(info_of(new).size, 0);
		CHECK_EQ(get(old).value, 2);
		close(old);
		CHECK_EQ(try_attach("reused", O_RDWR), 0);
		close(new);
	}
}

TEST(info_tells_what_was_created)
{
	int fd = QUEUE(.name = "told", .engine = PQ_ENGINE_DHEAP8, .flags = PQ_HANDLES,
		       .clock = PQ_CLOCK_BOOTTIME, .mode = 0640, .max_items = 7, .slack_ns = 9);
	int plain = QUEUE();
	struct pq_info info, listed;

	put(fd, 1, 1);
	info = info_of(fd);
	CHECK_STREQ(info.name, "told");
	CHECK(info.engine == PQ_ENGINE_DHEAP8 && info.flags == (PQ_HANDLES | PQ_STABLE));
	CHECK(info.clock == PQ_CLOCK_BOOTTIME && info.slack_ns == 9);
	CHECK(info.size == 1 && info.max_items == 7 && info.mode == 0640);
	CHECK_EQ(pqmod_list(NULL, &listed), 0);
	CHECK(!memcmp(&info, &listed, sizeof(info)));

	CHECK_NE(info_of(plain).id, info.id);
	CHECK_EQ(info_of(plain).engine, PQ_ENGINE_TRIE);
	CHECK_EQ(info_of(plain).mode, 0600);
	close(plain);
	close(fd);
}

TEST(bad_names_are_refused)
{
	static const char *const bad[] = { "a/b", "/a", "a\nb", "\t", "a\033[m", "a\177" };
	struct pq_create unended, dirty = { .name = "a\0b" };
	char name[PQ_NAME_SIZE + 1] = "";
	struct pq_info info;

	for (size_t i = 0; i < ARRAY_SIZE(bad); i++) {
		CHECK_EQ(pqmod_create(bad[i], NULL, O_RDWR), -EINVAL);
		CHECK_EQ(pqmod_attach(bad[i], O_RDWR), -EINVAL);
		CHECK_EQ(pqmod_unlink(bad[i]), -EINVAL);
		CHECK_EQ(pqmod_list(bad[i], &info), -EINVAL);
	}
	CHECK_EQ(pqmod_attach("", O_RDWR), -EINVAL);
	CHECK_EQ(pqmod_unlink(NULL), -EINVAL);
	CHECK_EQ(pqmod_create(NULL, &dirty, O_RDWR), -EINVAL);

	memset(name, 'x', PQ_NAME_SIZE);
	CHECK_EQ(pqmod_create(name, NULL, O_RDWR), -ENAMETOOLONG);
	memset(&unended, 0, sizeof(unended));
	memcpy(unended.name, name, PQ_NAME_SIZE);
	CHECK_EQ(pqmod_create(NULL, &unended, O_RDWR), -ENAMETOOLONG);
	CHECK(!close(pqmod_create(name + 1, NULL, O_RDWR)));
}

TEST(the_list_is_in_byte_order)
{
	int fds[] = { QUEUE(.name = "b"),  QUEUE(.name = "\303\251"), QUEUE(),
		      QUEUE(.name = "ab"), QUEUE(.name = "a"),	      QUEUE(.name = "..") };
	struct pq_info info;

	CHECK_STREQ(listing(), ".. a ab b \303\251 ");
	CHECK_EQ(pqmod_list("aa", &info), 0);
	CHECK_STREQ(info.name, "ab");
	for (size_t i = 0; i < ARRAY_SIZE(fds); i++)
		close(fds[i]);
	CHECK_STREQ(listing(), "");
}

static void expect_access(uid_t uid, gid_t gid, bool reads, bool writes)
{
	become(uid, gid);
	CHECK_EQ(try_attach("modes", O_RDONLY), reads ? 0 : -EACCES);
	CHECK_EQ(try_attach("modes", O_WRONLY), writes ? 0 : -EACCES);
	CHECK_EQ(try_attach("modes", O_RDWR), reads && writes ? 0 : -EACCES);
	CHECK_STREQ(listing(), reads || writes || uid == OWNER ? "modes " : "");
	if (uid != OWNER)
		CHECK_EQ(pqmod_unlink("modes"), -EPERM);
}

TEST(modes_are_checked_as_for_a_file)
{
	static const uint32_t modes[] = { 0600, 0642, 0026 };

	for (size_t i = 0; i < ARRAY_SIZE(modes); i++) {
		uint32_t mode = modes[i];
		int fd;

		IN_CHILD(create_as_owner(mode));
		IN_CHILD(expect_access(OWNER, GROUP, mode & 0400, mode & 0200));
		IN_CHILD(expect_access(MEMBER, GROUP, mode & 040, mode & 020));
		IN_CHILD(expect_access(STRANGER, OTHER_GROUP, mode & 04, mode & 02));

		fd = pqmod_attach("modes", O_RDWR);
		CHECK(info_of(fd).uid == OWNER && info_of(fd).gid == GROUP);
		close(fd);
		if (i)
			CHECK_EQ(pqmod_unlink("modes"), 0);
		else
			IN_CHILD(become(OWNER, GROUP), CHECK(!pqmod_unlink("modes")));
	}
}

static void use_a_new_namespace(void)
{
	/* This CPU is idle afterwards, which must not put off the clean-up. */
	run_on_cpu(1);
	CHECK(!unshare(CLONE_NEWIPC));
	CHECK_STREQ(listing(), "");
	CHECK_EQ(try_attach("here", O_RDWR), -ENOENT);
	CHECK_EQ(pqmod_unlink("here"), -ENOENT);
	close(QUEUE(.name = "here", .flags = PQ_PERSISTENT));
	close(QUEUE(.name = "there", .flags = PQ_PERSISTENT));
	/* Long enough for the module to have looked whether the namespace has ended. */
	sleep_ns(2500 * MS);
	CHECK_STREQ(listing(), "here there ");
}

static void outlast_a_namespace(void)
{
	QUEUE(.name = "here");
	run_on_cpu(0);
	IN_CHILD(use_a_new_namespace());
	CHECK_STREQ(listing(), "here ");
	WAIT_UNTIL(my_limits().queues == 1);
}

TEST(names_live_and_die_with_their_ipc_namespace)
{
	IN_CHILD(outlast_a_namespace());
}

CHECK_MAIN()
