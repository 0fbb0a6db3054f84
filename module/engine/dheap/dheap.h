/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Implicit d-heaps whose siblings share cache lines, after LaMarca and Ladner,
 * "The Influence of Caches on the Performance of Heaps" (1996).
 *
 * The heap lies level by level in an array of slots, which is cut into blocks.
 * The root is in slot d * d - d - 1. For d = 4:
 *
 *	slot  0 ... 10  11 | 12 13 14 15 | 16 .. 19 | 20 .. 23 | 24 .. 27 | 28 .. 31 |
 *	       unused  root|  children   |  of 12   |  of 13   |  of 14   |  of 15   |
 *
 * So each group of siblings starts at a multiple of d, on a line's border, and
 * the children of a whole group start at a multiple of d * d, in one block. A
 * walk down can look that block up, and prefetch from it, before it knows which
 * of the siblings is the least.
 *
 * A slot holds a key and a tag. An item's tag is its value. A node's tag is a
 * ticket that breaks ties, and its address is in a second array, which no
 * comparison reads. node->pos is twice the slot.
 *
 * A pop leaves the root vacant. If an insert comes next, as in most uses of a
 * queue, its entry sinks from there, and the pair costs one walk instead of two.
 * Any other change first fills the root from below.
 *
 * Invariants:
 * - No entry comes before its parent.
 * - The root is vacant only while there are entries below it.
 * - The last group is padded with entries of all ones. The leftmost of equal
 *   siblings counts as the least, so padding never wins, and U64_MAX is a key
 *   like any other.
 * - The arrays have the blocks that hold entries or padding, and no others.
 */
#ifndef _PQ_ENGINE_DHEAP_H
#define _PQ_ENGINE_DHEAP_H

#include "engine/engine.h"

extern const struct pq_engine_ops pq_dheap2_ops, pq_dheap4_ops, pq_dheap8_ops, pq_dheap16_ops;

#endif /* _PQ_ENGINE_DHEAP_H */
