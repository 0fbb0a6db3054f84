/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A sequence heap, after P. Sanders, "Fast Priority Queues for Cached Memory".
 *
 *	  insertion heap  --- sort m --->  a run
 *	        |                            |
 *	        |       +--- buffer <--- open group 0: under k runs
 *	        v       |                    | freeze
 *	pop <- min      +--- output <--- frozen group 0
 *	        ^       |                    | the output is one run
 *	        |       +--- buffer <--- open group 1
 *	    deletion    |                    | freeze
 *	     buffer <---+--- output <--- frozen group 1 ...
 *
 * A run is a sorted list of pages. A group is a loser tree over its runs, and
 * one more run, ->out, that holds what the tree has put out so far. An open group
 * takes new runs, and uses ->out as its buffer. A frozen one takes none, and is
 * merged into ->out a step at a time. Pops read from both kinds alike.
 *
 * Invariants:
 * - In a group, no key in ->out is above one in the tree.
 * - No key in the deletion buffer is above one in a group.
 * - Going down the drawing, groups get older; within one, the runs get younger.
 *   An engine of nodes keeps ties in order by that alone.
 *
 * m is the size of the insertion heap, m' that of the deletion buffer, and k the
 * most runs in a group. bounds.c derives the bounds on moves and memory.
 */
#ifndef _PQ_ENGINE_SEQHEAP_H
#define _PQ_ENGINE_SEQHEAP_H

#include "engine/engine.h"

extern const struct pq_engine_ops pq_seqheap_ops;

#endif /* _PQ_ENGINE_SEQHEAP_H */
