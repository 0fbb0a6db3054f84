/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The stock: memory for those who may neither allocate nor free. All but the last
 * three calls work in any context, also before pq_stock_init(), when it is empty.
 */
#ifndef _PQ_TIMERQUEUE_STOCK_H
#define _PQ_TIMERQUEUE_STOCK_H

#include "engine/engine.h"

/* The most KiB of each size of block that a CPU keeps. Zero turns the stock off. */
extern unsigned int pq_stock_kib;

/* Whether there may be a block of @size, a power of two from 512 to 4096. If not, asks for some. */
bool pq_stock_has(size_t size);

/* Adds up to @count blocks to @chain, after pq_stock_has() has said yes. */
void pq_stock_take(struct pq_chain *chain, size_t size, size_t count);
void pq_stock_give(struct pq_chain *chain, size_t size);

/* Has the worker destroy a default engine, whatever it holds. */
void pq_stock_discard(struct pq_engine *e);

/* Counts a node that was left in a tree although its head is large enough for an engine. */
void pq_stock_note_wait(void);

struct pq_stock_stats {
	u64 bytes;
	u64 waits;
};

void pq_stock_read(struct pq_stock_stats *stats);

/* Sees that there are @count blocks of @size for any CPU to take, for a second or so. */
int pq_stock_prepare(size_t size, size_t count, gfp_t gfp);

void pq_stock_init(void);
void pq_stock_exit(void);

#endif /* _PQ_TIMERQUEUE_STOCK_H */
