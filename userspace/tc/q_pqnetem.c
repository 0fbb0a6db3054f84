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
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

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
int get_u64(__u64 *number, const char *text, int base);
char *sprint_size(__u32 size, char *buffer);
bool is_json_context(void);
void *get_json_writer(void);
void jsonw_bool_field(void *writer, const char *name, bool value);
void jsonw_u64_field(void *writer, const char *name, uint64_t value);

/* What netem's code does not know. It knows the seed only from iproute2 6.6 on. */
struct own_options {
	bool keeporder;
	bool automatic;
	bool seeded;
	unsigned int ceiling;
	__u64 seed;
};

static int refuse(const char *option, const char *wanted)
{
	fprintf(stderr, "pqnetem: \"%s\" takes %s\n", option, wanted);
	return -1;
}

/* Moves our options from @argv to @own. Returns how many words are left in @rest, or -1. */
static int split_words(int argc, char **argv, struct own_options *own, char **rest)
{
	int left = 0;

	for (int i = 0; i < argc; i++) {
		const char *next = i + 1 < argc ? argv[i + 1] : "";

		if (!strcmp(argv[i], "keeporder")) {
			own->keeporder = true;
		} else if (!strcmp(argv[i], "seed")) {
			if (!isdigit((unsigned char)*next) || get_u64(&own->seed, next, 10))
				return refuse("seed", "a whole number below 2^64");
			own->seeded = true;
			i++;
		} else if (!strcmp(argv[i], "limit") && !strcmp(next, "auto")) {
			own->automatic = true;
			own->ceiling = 0;
			if (++i + 1 < argc && isdigit((unsigned char)*argv[i + 1]) &&
			    (get_size(&own->ceiling, argv[++i]) || !own->ceiling))
				return refuse("limit auto", "a size below 4gb, such as 512mb");
		} else {
			if (!strcmp(argv[i], "limit"))
				own->automatic = false;
			rest[left++] = argv[i];
		}
	}
	return left;
}

static int append_options(struct nlmsghdr *request, struct rtattr *options,
			  const struct own_options *own)
{
	/* tc's buffer is twice what it lets netem's options fill. */
	int room = (int)request->nlmsg_len + 64;

	if ((own->keeporder && addattr_l(request, room, TCA_PQNETEM_KEEPORDER, NULL, 0)) ||
	    (own->automatic && addattr_l(request, room, TCA_PQNETEM_LIMIT_AUTO, &own->ceiling,
					 sizeof(own->ceiling))) ||
	    (own->seeded &&
	     addattr_l(request, room, TCA_PQNETEM_SEED, &own->seed, sizeof(own->seed))))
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
	left = split_words(argc, argv, &own, rest);
	if (left >= 0)
		err = netem_qdisc_util.parse_options(util, left, rest, request, device);
	free(rest);
	if (!err)
		return append_options(request, options, &own);
	fputs("pqnetem takes netem's options, and [ limit auto [ SIZE ] ] [ keeporder ] [ seed NUMBER ]\n",
	      stderr);
	return -1;
}

/* Reads our options, and turns the seed into padding, so that no tc prints it twice. */
static void extract_options(struct rtattr *options, struct own_options *own)
{
	struct rtattr *attr = (void *)((char *)RTA_DATA(options) + sizeof(struct tc_netem_qopt));
	int left = (int)RTA_PAYLOAD(options) - (int)sizeof(struct tc_netem_qopt);

	for (; RTA_OK(attr, left); attr = RTA_NEXT(attr, left)) {
		size_t size = RTA_PAYLOAD(attr);

		if (attr->rta_type == TCA_PQNETEM_KEEPORDER) {
			own->keeporder = true;
		} else if (attr->rta_type == TCA_PQNETEM_SEED_CHOSEN) {
			own->seeded = true;
		} else if (attr->rta_type == TCA_PQNETEM_LIMIT_AUTO &&
			   size == sizeof(own->ceiling)) {
			own->automatic = true;
			memcpy(&own->ceiling, RTA_DATA(attr), size);
		} else if (attr->rta_type == TCA_PQNETEM_SEED && size == sizeof(own->seed)) {
			memcpy(&own->seed, RTA_DATA(attr), size);
			attr->rta_type = TCA_NETEM_PAD;
		}
	}
}

/* netem's text opens with "limit PACKETS", and always goes to stdout. */
static int print_with_ceiling(const struct qdisc_util *util, struct rtattr *options, __u32 ceiling)
{
	FILE *real = stdout, *capture;
	char *text, size[64];
	size_t length;
	int err, skip = 0;

	capture = open_memstream(&text, &length);
	if (!capture)
		return -1;
	stdout = capture;
	err = netem_qdisc_util.print_options(util, capture, options);
	stdout = real;
	if (fclose(capture))
		return -1;
	sscanf(text, " limit %*[0-9]%n", &skip);
	printf("limit auto %s%s", sprint_size(ceiling, size), text + skip);
	free(text);
	return err;
}

static void print_number(const char *name, __u64 value)
{
	if (is_json_context())
		jsonw_u64_field(get_json_writer(), name, value);
	else
		printf(" %s %llu", name, value);
}

static int print_options(const struct qdisc_util *util, FILE *file, struct rtattr *options)
{
	struct own_options own = { 0 };
	int err;

	if (!options)
		return 0;
	extract_options(options, &own);
	if (own.automatic && !is_json_context())
		err = print_with_ceiling(util, options, own.ceiling);
	else
		err = netem_qdisc_util.print_options(util, file, options);

	if (own.automatic && is_json_context())
		print_number("limit_auto", own.ceiling);
	if (own.keeporder && is_json_context())
		jsonw_bool_field(get_json_writer(), "keeporder", true);
	else if (own.keeporder)
		printf(" keeporder");
	if (own.seeded || show_details)
		print_number("seed", own.seed);
	return err;
}

static int print_stats(const struct qdisc_util *util, FILE *file, struct rtattr *attr)
{
	struct tc_pqnetem_xstats stats;

	if (!attr || RTA_PAYLOAD(attr) < sizeof(stats))
		return 0;
	memcpy(&stats, RTA_DATA(attr), sizeof(stats));
	print_number("memory", stats.memory);
	print_number("sorted", stats.sorted);
	print_number("limit_drops", stats.limit_drops);
	print_number("memory_drops", stats.memory_drops);
	return 0;
}

struct qdisc_util pqnetem_qdisc_util = {
	.id = "pqnetem",
	.parse_options = parse_options,
	.print_options = print_options,
	.print_stats = print_stats,
};
