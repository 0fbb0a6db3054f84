/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The parallel heap, after Prasad and Sawant.
 *
 *	 inserts --> sort --> runs ---+--> pops
 *	          (no lock)    |      |
 *	                       |    front         under the caller's lock
 *	   - - - - - - - - - - | - - -^- - - - - - - - - - - - - - - - - -
 *	                       +--> root          in the pipeline
 *	                            /  \
 *
 * A caller sorts its batch in a scratch array (scratch.c), and stacks it on the
 * runs (runs.h). The front is what is left of the last root of the tree (tree.h).
 *
 * Invariants:
 * - The front is sorted, and no key in it is above one in the tree.
 * - It is empty only if the tree is. So the smallest key is at the start of the
 *   front or of a run.
 * - Between calls the runs hold at most 2r items, once the heap has blocks.
 *
 * When the front runs out, a cycle makes the root the new front and gives the
 * tree r items from the runs in return. The update that this starts has until
 * the next cycle to leave the root, which is how it overlaps the callers' work.
 */
#ifndef _PQ_ENGINE_PARHEAP_H
#define _PQ_ENGINE_PARHEAP_H

#include "engine/engine.h"

extern const struct pq_engine_ops pq_parheap_ops;

#endif /* _PQ_ENGINE_PARHEAP_H */
