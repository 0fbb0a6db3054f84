// SPDX-License-Identifier: GPL-2.0
/*
 * Teaches tc the qdisc pqnetem. tc's own code for netem reads and prints
 * netem's options, and this adds the rest.
 */
#include <ctype.h>
#include <linux/pkt_sched.h>
#include <linux/pqnetem.h>
#include <linux/rtnetlink.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* What tc shares with its plug-ins. Distributions ship no header for it. */
struct qdisc_util {
	struct qdisc_util *next;
	const char *id;
	int (*parse_options)(const struct qdisc_util *util, int argc, char **argv,
			     struct nlmsghdr *request, const char *device);
	int (*print_options)(const struct qdisc_util *util, FILE *file, struct rtattr *options);
	int (*print_stats)(const struct qdisc_util *util, FILE *file, struct rtattr *stats);
	void *unused[8]; /* for classes and blocks, and for what a later tc may add */
};

extern struct qdisc_util netem_qdisc_util;
extern int show_details;
int addattr_l(struct nlmsghdr *request, int room, int type, const void *data, int size);
int get_size(unsigned int *size, const char *text);
int get_time64(__s64 *ns, const char *text);
int get_u32(__u32 *number, const char *text, int base);
int get_u64(__u64 *number, const char *text, int base);
char *sprint_size(__u32 size, char *buffer);
char *sprint_time64(__s64 ns, char *buffer);
void open_json_object(const char *name);
void close_json_object(void);
bool is_json_context(void);
void *get_json_writer(void);
void jsonw_bool_field(void *writer, const char *name, bool value);
void jsonw_float_field(void *writer, const char *name, double value);
void jsonw_u64_field(void *writer, const char *name, uint64_t value);

/* What netem's code does not know. It knows the seed only from iproute2 6.6 on. */
struct own_options {
	bool has[TCA_PQNETEM_MAX + 1];
	__u64 seed;
	unsigned int ceiling;
	__s64 buffer_time;
	unsigned int buffer_size;
	__s64 mark_delay;
	__u32 mark_mask;
};

#define FIELD(name) offsetof(struct own_options, name), sizeof(((struct own_options *)0)->name)

/* Where each attribute's value is kept. A flag has none. */
static const struct attribute {
	int type;
	size_t offset;
	size_t size;
} attributes[] = {
	{ TCA_PQNETEM_SEED, FIELD(seed) },
	{ TCA_PQNETEM_KEEPORDER, 0, 0 },
	{ TCA_PQNETEM_LIMIT_AUTO, FIELD(ceiling) },
	{ TCA_PQNETEM_SEED_CHOSEN, 0, 0 },
	{ TCA_PQNETEM_BUFFER_TIME, FIELD(buffer_time) },
	{ TCA_PQNETEM_BUFFER_SIZE, FIELD(buffer_size) },
	{ TCA_PQNETEM_MARK_DELAY, FIELD(mark_delay) },
	{ TCA_PQNETEM_MARK_MASK, FIELD(mark_mask) },
	{ 0 },
};

static int refuse(const char *option, const char *wanted)
{
	fprintf(stderr, "pqnetem: \"%s\" takes %s\n", option, wanted);
	return -1;
}

/* tc's own parsers would take a sign, and some of them "inf". */
static bool is_number(const char *word)
{
	return word && (isdigit((unsigned char)*word) || *word == '.');
}

/*
 * A time needs a unit, since tc would take a bare number for nanoseconds. One
 * that is too long for 64 bits comes back as one of the two extremes.
 */
static bool read_time(__s64 *ns, const char *word)
{
	return is_number(word) && strpbrk(word, "sS") && !get_time64(ns, word) && *ns >= 0 &&
	       *ns < INT64_MAX;
}

static bool is_word(const char *word, const char *wanted)
{
	return word && !strcmp(word, wanted);
}

static int read_limit_auto(struct own_options *own, const char *size)
{
	own->has[TCA_PQNETEM_LIMIT_AUTO] = true;
	own->ceiling = 0;
	if (!is_number(size))
		return 2;
	if (get_size(&own->ceiling, size) || !own->ceiling)
		return refuse("limit auto", "a size below 4gb, such as 512mb");
	return 3;
}

/* A bare number is bytes, as in tbf. */
static int read_buffer(struct own_options *own, const char *word)
{
	bool is_size = is_number(word) && !get_size(&own->buffer_size, word);

	if (!is_size && !read_time(&own->buffer_time, word))
		return refuse("buffer", "a time such as 20ms, or a size below 4gb such as 256kb");
	own->has[TCA_PQNETEM_BUFFER_SIZE] = is_size;
	own->has[TCA_PQNETEM_BUFFER_TIME] = !is_size;
	return 2;
}

static int read_markdelay(struct own_options *own, char **words)
{
	if (!read_time(&own->mark_delay, words[1]))
		return refuse("markdelay", "a time, such as 1ms");
	own->has[TCA_PQNETEM_MARK_DELAY] = true;
	own->has[TCA_PQNETEM_MARK_MASK] = is_word(words[2], "mask");
	if (!own->has[TCA_PQNETEM_MARK_MASK])
		return 2;
	if (!is_number(words[3]) || get_u32(&own->mark_mask, words[3], 0) || !own->mark_mask)
		return refuse("mask", "32 bits that are not all zero, such as 0xff00");
	return 4;
}

/* @words end with NULL. Returns how many of the first make an option of ours, or -1. */
static int read_option(struct own_options *own, char **words)
{
	if (is_word(words[0], "keeporder")) {
		own->has[TCA_PQNETEM_KEEPORDER] = true;
		return 1;
	}
	if (is_word(words[0], "seed")) {
		if (!is_number(words[1]) || get_u64(&own->seed, words[1], 10))
			return refuse("seed", "a whole number below 2^64");
		own->has[TCA_PQNETEM_SEED] = true;
		return 2;
	}
	if (is_word(words[0], "buffer"))
		return read_buffer(own, words[1]);
	if (is_word(words[0], "markdelay"))
		return read_markdelay(own, words);
	if (is_word(words[0], "limit")) {
		if (is_word(words[1], "auto"))
			return read_limit_auto(own, words[2]);
		own->has[TCA_PQNETEM_LIMIT_AUTO] = false;
	}
	return 0;
}

/* Moves our options from @words to @own. Returns how many words are left, or -1. */
static int take_options(struct own_options *own, char **words)
{
	int left = 0;

	for (char **at = words; *at;) {
		int taken = read_option(own, at);

		if (taken < 0)
			return -1;
		if (taken)
			at += taken;
		else
			words[left++] = *at++;
	}
	words[left] = NULL;
	return left;
}

static int append_options(struct nlmsghdr *request, struct rtattr *options,
			  const struct own_options *own)
{
	/* tc's buffer is twice what it lets netem's options fill. */
	int room = (int)request->nlmsg_len + 128;

	for (const struct attribute *a = attributes; a->type; a++)
		if (own->has[a->type] &&
		    addattr_l(request, room, a->type, (const char *)own + a->offset, (int)a->size))
			return -1;
	options->rta_len = (char *)request + request->nlmsg_len - (char *)options;
	return 0;
}

static int parse_options(const struct qdisc_util *util, int argc, char **argv,
			 struct nlmsghdr *request, const char *device)
{
	struct rtattr *options = (void *)((char *)request + NLMSG_ALIGN(request->nlmsg_len));
	char **rest = calloc(argc + 1, sizeof(*rest));
	struct own_options own = { 0 };
	int left, err = -1;

	if (!rest) {
		perror("pqnetem");
		return -1;
	}
	memcpy(rest, argv, argc * sizeof(*rest));
	left = take_options(&own, rest);
	if (left >= 0)
		err = netem_qdisc_util.parse_options(util, left, rest, request, device);
	free(rest);
	if (!err)
		return append_options(request, options, &own);
	fputs("pqnetem takes netem's options, and [ limit auto [ SIZE ] ] [ keeporder ] [ seed NUMBER ]\n"
	      "                 [ buffer TIME | SIZE ] [ markdelay TIME [ mask MASK ] ]\n",
	      stderr);
	return -1;
}

/* Reads our options, and turns the seed into padding, so that no tc prints it twice. */
static void extract_options(struct rtattr *options, struct own_options *own)
{
	struct rtattr *attr = (void *)((char *)RTA_DATA(options) + sizeof(struct tc_netem_qopt));
	int left = (int)RTA_PAYLOAD(options) - (int)sizeof(struct tc_netem_qopt);

	for (; RTA_OK(attr, left); attr = RTA_NEXT(attr, left)) {
		for (const struct attribute *a = attributes; a->type; a++) {
			if (attr->rta_type != a->type || RTA_PAYLOAD(attr) != a->size)
				continue;
			own->has[a->type] = true;
			memcpy((char *)own + a->offset, RTA_DATA(attr), a->size);
		}
		if (attr->rta_type == TCA_PQNETEM_SEED)
			attr->rta_type = TCA_NETEM_PAD;
	}
}

/* netem's code always prints to stdout, so lead that into a pipe, which holds a line with ease. */
static int capture_netem_text(const struct qdisc_util *util, struct rtattr *options, char *text,
			      size_t size)
{
	int real, ends[2], err = -1;

	if (fflush(stdout) || pipe(ends))
		return -1;
	real = dup(STDOUT_FILENO);
	if (real >= 0 && dup2(ends[1], STDOUT_FILENO) >= 0) {
		err = netem_qdisc_util.print_options(util, stdout, options);
		if (fflush(stdout))
			err = -1;
		if (dup2(real, STDOUT_FILENO) < 0)
			err = -1;
	}
	if (real >= 0)
		close(real);
	close(ends[1]);
	if (!err && read(ends[0], text, size) < 0)
		err = -1;
	close(ends[0]);
	return err;
}

/* netem's text opens with "limit PACKETS", which the ceiling replaces. */
static int print_with_ceiling(const struct qdisc_util *util, struct rtattr *options, __u32 ceiling)
{
	char text[1024] = "", size[64];
	int skip = 0;

	if (capture_netem_text(util, options, text, sizeof(text) - 1))
		return -1;
	sscanf(text, " limit %*[0-9]%n", &skip);
	printf("limit auto %s%s", sprint_size(ceiling, size), text + skip);
	return 0;
}

static void print_number(const char *name, __u64 value)
{
	if (is_json_context())
		jsonw_u64_field(get_json_writer(), name, value);
	else
		printf(" %s %llu", name, value);
}

static void print_own_text(const struct own_options *own)
{
	char text[64];

	if (own->has[TCA_PQNETEM_BUFFER_TIME])
		printf(" buffer %s", sprint_time64(own->buffer_time, text));
	if (own->has[TCA_PQNETEM_BUFFER_SIZE])
		printf(" buffer %s", sprint_size(own->buffer_size, text));
	if (own->has[TCA_PQNETEM_MARK_DELAY])
		printf(" markdelay %s", sprint_time64(own->mark_delay, text));
	if (own->has[TCA_PQNETEM_MARK_MASK] && own->mark_mask != UINT32_MAX)
		printf(" mask %#x", own->mark_mask);
	if (own->has[TCA_PQNETEM_KEEPORDER])
		printf(" keeporder");
}

/* Times are in seconds, like netem's. */
static void print_own_json(const struct own_options *own)
{
	void *writer = get_json_writer();

	if (own->has[TCA_PQNETEM_LIMIT_AUTO])
		print_number("limit_auto", own->ceiling);
	if (own->has[TCA_PQNETEM_BUFFER_TIME] || own->has[TCA_PQNETEM_BUFFER_SIZE]) {
		open_json_object("buffer");
		if (own->has[TCA_PQNETEM_BUFFER_TIME])
			jsonw_float_field(writer, "time", (double)own->buffer_time / 1e9);
		else
			print_number("size", own->buffer_size);
		close_json_object();
	}
	if (own->has[TCA_PQNETEM_MARK_DELAY]) {
		open_json_object("markdelay");
		jsonw_float_field(writer, "delay", (double)own->mark_delay / 1e9);
		print_number("mask", own->mark_mask);
		close_json_object();
	}
	if (own->has[TCA_PQNETEM_KEEPORDER])
		jsonw_bool_field(writer, "keeporder", true);
}

static int print_options(const struct qdisc_util *util, FILE *file, struct rtattr *options)
{
	struct own_options own = { 0 };
	int err;

	if (!options)
		return 0;
	extract_options(options, &own);
	if (own.has[TCA_PQNETEM_LIMIT_AUTO] && !is_json_context())
		err = print_with_ceiling(util, options, own.ceiling);
	else
		err = netem_qdisc_util.print_options(util, file, options);

	if (is_json_context())
		print_own_json(&own);
	else
		print_own_text(&own);
	if (own.has[TCA_PQNETEM_SEED_CHOSEN] || show_details)
		print_number("seed", own.seed);
	return err;
}

/* An older module sends fewer counters. */
static int print_stats(const struct qdisc_util *util, FILE *file, struct rtattr *attr)
{
	static const char *const names[] = { "memory",	     "sorted",	     "limit_drops",
					     "memory_drops", "buffer_drops", "packet_memory" };
	__u64 value;

	_Static_assert(sizeof(names) / sizeof(*names) * sizeof(value) ==
			       sizeof(struct tc_pqnetem_xstats),
		       "each counter has a name");
	for (size_t i = 0; attr && i < sizeof(names) / sizeof(*names); i++) {
		if ((i + 1) * sizeof(value) > RTA_PAYLOAD(attr))
			break;
		memcpy(&value, (char *)RTA_DATA(attr) + i * sizeof(value), sizeof(value));
		print_number(names[i], value);
	}
	return 0;
}

struct qdisc_util pqnetem_qdisc_util = {
	.id = "pqnetem",
	.parse_options = parse_options,
	.print_options = print_options,
	.print_stats = print_stats,
};
