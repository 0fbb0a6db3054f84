// SPDX-License-Identifier: GPL-2.0
/* How "pqbench cache --sharing" tells false sharing from true. */
#include "pqbench/cache/coherence.c"

#include "tests/check.h"

/* Two CPUs take ten turns each at an access of 8 bytes. */
static struct coherence alternate(uint64_t first, uint64_t second, bool second_writes)
{
	struct coherence c = { .cpus = 2 };

	for (int i = 0; i < 10; i++) {
		CHECK(coherence_access(&c, 0, first, 8, true));
		CHECK(coherence_access(&c, 1, second, 8, second_writes));
	}
	coherence_free(&c);
	return c;
}

TEST(separate_lines_stay_at_home)
{
	struct coherence c = alternate(56, 64, true);

	CHECK_EQ(c.transfers, 0);
	CHECK_EQ(c.shared_lines, 0);
}

TEST(neighbours_share_falsely)
{
	struct coherence c = alternate(0, 8, true);

	CHECK_EQ(c.transfers, 18);
	CHECK_EQ(c.false_transfers, 18);
	CHECK_EQ(c.shared_lines, 1);
	CHECK_EQ(alternate(0, 8, false).false_transfers, 9);
	CHECK_EQ(alternate(60, 72, true).false_transfers, 18);
}

TEST(one_word_is_shared_truly)
{
	struct coherence c = alternate(8, 8, true);

	CHECK_EQ(c.transfers, 18);
	CHECK_EQ(c.false_transfers, 0);
}

TEST(a_later_use_justifies_a_transfer)
{
	struct coherence c = { .cpus = 2 };

	coherence_access(&c, 1, 0, 64, false);
	coherence_access(&c, 0, 8, 8, true);
	coherence_access(&c, 1, 0, 8, false);
	CHECK_EQ(c.false_transfers, 1);
	coherence_access(&c, 1, 8, 8, false);
	CHECK_EQ(c.transfers, 1);
	CHECK_EQ(c.false_transfers, 0);
	coherence_free(&c);
}

CHECK_MAIN()
