// SPDX-License-Identifier: GPL-2.0
/* Under the name netem, netlink shows what this kernel's own netem shows, and nothing more. */
#include "common/net.h"

/* These leave nothing to chance. */
static const char *const setups[] = {
	"delay 1ms",
	"loss 100% ecn",
	"loss 100%",
	"duplicate 100% corrupt 100%",
	"duplicate 100% loss 100% rate 1gbit",
	"delay 1ms reorder 100% gap 4",
	"loss gemodel 0% slot 1ms",
};

struct shown {
	uint64_t attributes;
	uint32_t drops;
	size_t stats_size;
	unsigned char stats[sizeof(((struct report *)0)->stats)];
};

static struct shown observe(const char *setup)
{
	struct report report;
	struct shown shown = { 0 };
	char why[128];

	install(&theirs, setup);
	/* Sending a dump back chooses the seed, which pqnetem would say. */
	report = report_of(&theirs);
	CHECK_EQ(request_change(&theirs, &report, why), 0);
	send_traffic(&theirs, NULL, (struct traffic){ 100 });
	report = wait_until_empty(&theirs);
	for (int type = 0; type <= TCA_PQNETEM_MAX; type++) {
		if (type == TCA_NETEM_PAD || !find_option(&report, type))
			continue;
		CHECK_LE(type, TCA_PQNETEM_SEED);
		shown.attributes |= 1ULL << type;
	}
	shown.drops = report.drops;
	shown.stats_size = report.stats_size;
	memcpy(shown.stats, report.stats, sizeof(shown.stats));
	configure(&theirs, "qdisc del dev DEV root");
	return shown;
}

/* Qdiscs of namespaces that have just ended may still hold the modules. */
static void reload(const char *parameter)
{
	char command[256];

	snprintf(command, sizeof(command),
		 "rmmod sch_netem 2>/dev/null; rmmod sch_pqnetem 2>/dev/null;"
		 "insmod \"$PQ_MODULES/sch_pqnetem.ko\" %s",
		 parameter);
	WAIT_UNTIL(!system(command));
}

TEST(dumps_and_counters_are_netems)
{
	struct shown real[ARRAY_SIZE(setups)], mine[ARRAY_SIZE(setups)];

	for (size_t i = 0; i < ARRAY_SIZE(setups); i++)
		real[i] = observe(setups[i]);
	CHECK(!access("/sys/module/sch_netem", F_OK));
	reload("as_netem=1");
	for (size_t i = 0; i < ARRAY_SIZE(setups); i++)
		mine[i] = observe(setups[i]);
	reload("");

	for (size_t i = 0; i < ARRAY_SIZE(setups); i++) {
		CHECK_EQ(mine[i].attributes, real[i].attributes);
		CHECK_EQ(mine[i].drops, real[i].drops);
		CHECK_EQ(mine[i].stats_size, real[i].stats_size);
		CHECK_MSG(!memcmp(mine[i].stats, real[i].stats, sizeof(real[i].stats)),
			  "the counters differ with %s", setups[i]);
	}
}

CHECK_MAIN()
