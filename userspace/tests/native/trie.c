// SPDX-License-Identifier: GPL-2.0
/* The trie as it is released. */
#include "trie/cases.h"

TEST(bound_meets_the_contract)
{
	for (int nodes = 0; nodes <= 1; nodes++) {
		struct pq_engine *e = pq_engine_create_from(&pq_trie_ops, nodes, NULL, GFP_KERNEL);
		size_t before = 0;

		for (size_t n = 0; n <= PQ_MAX_ITEMS; n += 1 + n / 512) {
			size_t blocks = pq_trie_ops.blocks(e, n);

			CHECK_GE(blocks, before);
			before = blocks;
		}
		for (size_t n = 1 << 20; n <= PQ_MAX_ITEMS; n *= 2)
			CHECK_LE(pq_trie_ops.blocks(e, n + 8192) + 4 + e->struct_size / TRIE_BLOCK,
				 n / TRIE_BLOCK * (nodes ? 31 : 24));
		pq_engine_destroy(e, NULL, NULL);
	}
}

CHECK_MAIN()
