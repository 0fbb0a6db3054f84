// SPDX-License-Identifier: GPL-2.0
/* A node that takes another's place is found there, and keeps its turn among ties. */
#include "common/subject.h"
#include "tests/check.h"

#define SIZE 1500

ENGINE_TEST(a_node_takes_the_place_of_another, SUBJECT_NODES | SUBJECT_SHRUNK | SUBJECT_ONE_DHEAP)
{
	struct keygen keys = { check_below(KEYGEN_SHAPES) };
	struct subject s;

	subject_start(&s, kind, 2 * SIZE);
	subject_fill(&s, &keys, SIZE);
	for (int round = 0; round < 200; round++) {
		struct pq_node other, *node;

		subject_churn(&s, &keys, SIZE, 10);
		node = &s.node[subject_any(&s)];
		s.e->ops->relink(s.e, node, &other);
		CHECK(other.pos && !node->pos);
		CHECK(!s.e->ops->check(s.e));
		s.e->ops->relink(s.e, &other, node);
		s.moves = pq_engine_moves(s.e);
	}
	subject_drain(&s, 0);
	subject_finish(&s);
}

CHECK_MAIN()
