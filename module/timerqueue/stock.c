// SPDX-License-Identifier: GPL-2.0
/*
 * Each CPU has a stock, with a supply for each size of block. Its users may hold
 * a runqueue's lock, and so cannot even wake the worker that calls the allocator:
 *
 *	take or give ---> irq_work ---> worker: allocates up to the target,
 *	                                        and frees what is beyond it
 *
 * A supply's target rises each time that it runs out, up to pq_stock_kib. It halves
 * every second, and falls to zero after a second without use. One more stock, which
 * all CPUs share, holds what pq_stock_prepare() was asked for.
 *
 * The worker may run on any CPU, so the stock of an offline one empties by itself.
 */
#include <linux/irq_work.h>
#include <linux/log2.h>
#include <linux/minmax.h>
#include <linux/moduleparam.h>
#include <linux/percpu.h>
#include <linux/sched.h>
#include <linux/smp.h>
#include <linux/spinlock.h>
#include <linux/workqueue.h>

#include "engine/call.h"
#include "stock.h"

#define SMALLEST_BLOCK	512
#define SIZES		4

/* A target's first value, and how it rises. Larger ones would waste more on a short burst. */
#define FIRST_TARGET	16
#define TARGET_FACTOR	4

#define AGE_JIFFIES	HZ

unsigned int pq_stock_kib = 2048;
module_param_named(stock_kib, pq_stock_kib, uint, 0644);
MODULE_PARM_DESC(stock_kib, "Most KiB of each size of block that a CPU keeps for timer queues");

struct supply {
	struct pq_pool pool;	/* has no block in use */
	size_t target;
	bool stocked;		/* the pool is not empty */
	bool ran_out;		/* and the worker has been told */
	bool used;		/* since it last aged */
};

struct stock {
	/* Guards the next two, and nests inside all other locks. Flags are also read without it. */
	raw_spinlock_t lock;
	struct supply supply[SIZES];
	struct pq_chain discarded;	/* engines, linked through their first word */

	struct irq_work call_worker;
	struct work_struct adjust_work;
	struct delayed_work age_work;
} ____cacheline_aligned_in_smp;

static DEFINE_PER_CPU_SHARED_ALIGNED(struct stock, stocks);
static DEFINE_PER_CPU(unsigned long, waits);
static struct stock prepared;
static bool ready;

/* Moving to another CPU afterwards does no harm. */
static struct stock *local_stock(void)
{
	return &per_cpu(stocks, raw_smp_processor_id());
}

static struct supply *supply_of(struct stock *stock, size_t size)
{
	return &stock->supply[ilog2(size / SMALLEST_BLOCK)];
}

static void put(struct stock *stock, struct supply *supply, struct pq_chain *chain)
{
	lockdep_assert_held(&stock->lock);
	pq_pool_give(&supply->pool, chain);
	WRITE_ONCE(supply->stocked, supply->pool.held);
}

static size_t get(struct stock *stock, struct supply *supply, struct pq_chain *chain, size_t count)
{
	lockdep_assert_held(&stock->lock);
	count = pq_pool_take(&supply->pool, chain, count);
	WRITE_ONCE(supply->stocked, supply->pool.held);
	return count;
}

bool pq_stock_has(size_t size)
{
	struct stock *stock;
	struct supply *supply;

	/* Pairs with the release in pq_stock_init(). */
	if (!READ_ONCE(pq_stock_kib) || !smp_load_acquire(&ready))
		return false;
	stock = local_stock();
	supply = supply_of(stock, size);
	if (READ_ONCE(supply->stocked) || READ_ONCE(supply_of(&prepared, size)->stocked))
		return true;
	if (!READ_ONCE(supply->ran_out)) {
		WRITE_ONCE(supply->ran_out, true);
		irq_work_queue(&stock->call_worker);
	}
	return false;
}

static size_t take_from(struct stock *stock, struct pq_chain *chain, size_t size, size_t count)
{
	struct supply *supply = supply_of(stock, size);
	unsigned long flags;
	bool low;

	if (!count || !READ_ONCE(supply->stocked))
		return 0;
	raw_spin_lock_irqsave(&stock->lock, flags);
	count = get(stock, supply, chain, count);
	supply->used = true;
	low = supply->pool.held < supply->target / 2;
	raw_spin_unlock_irqrestore(&stock->lock, flags);
	if (low && stock != &prepared)
		irq_work_queue(&stock->call_worker);
	return count;
}

void pq_stock_take(struct pq_chain *chain, size_t size, size_t count)
{
	count -= take_from(local_stock(), chain, size, count);
	take_from(&prepared, chain, size, count);
}

void pq_stock_give(struct pq_chain *chain, size_t size)
{
	struct stock *stock = local_stock();
	struct supply *supply = supply_of(stock, size);
	unsigned long flags;
	bool high;

	if (!chain->count)
		return;
	raw_spin_lock_irqsave(&stock->lock, flags);
	put(stock, supply, chain);
	high = supply->pool.held > 2 * supply->target;
	/* Or a head that fills and empties in turn would call the worker every time. */
	supply->target = max_t(size_t, supply->target, FIRST_TARGET);
	raw_spin_unlock_irqrestore(&stock->lock, flags);
	if (high)
		irq_work_queue(&stock->call_worker);
}

void pq_stock_discard(struct pq_engine *e)
{
	struct stock *stock = local_stock();
	unsigned long flags;

	raw_spin_lock_irqsave(&stock->lock, flags);
	pq_chain_append(&stock->discarded, (struct pq_block *)e);
	raw_spin_unlock_irqrestore(&stock->lock, flags);
	irq_work_queue(&stock->call_worker);
}

void pq_stock_note_wait(void)
{
	this_cpu_inc(waits);
}

/* Allocates until @supply has @count blocks, in steps that can be used at once. */
static int fill(struct stock *stock, struct supply *supply, size_t count, gfp_t gfp)
{
	struct pq_chain chain = {};
	size_t lack;
	int err = 0;

	raw_spin_lock_irq(&stock->lock);
	lack = count - min(count, supply->pool.held);
	raw_spin_unlock_irq(&stock->lock);
	while (lack && !err) {
		err = pq_chain_alloc(&chain, supply->pool.block_size,
				     min_t(size_t, lack, PQ_TRIM_BLOCKS), gfp);
		lack -= chain.count;
		raw_spin_lock_irq(&stock->lock);
		put(stock, supply, &chain);
		raw_spin_unlock_irq(&stock->lock);
		cond_resched();
	}
	return err;
}

static void free_surplus(struct stock *stock, struct supply *supply)
{
	struct pq_chain chain = {};
	size_t surplus;

	do {
		raw_spin_lock_irq(&stock->lock);
		surplus = supply->pool.held - min(supply->pool.held, supply->target);
		get(stock, supply, &chain, min_t(size_t, surplus, PQ_TRIM_BLOCKS));
		raw_spin_unlock_irq(&stock->lock);
		pq_chain_free(&chain);
		cond_resched();
	} while (surplus > PQ_TRIM_BLOCKS);
}

static void destroy_discarded(struct stock *stock)
{
	struct pq_chain chain;

	raw_spin_lock_irq(&stock->lock);
	chain = stock->discarded;
	stock->discarded.count = 0;
	raw_spin_unlock_irq(&stock->lock);
	while (chain.count--) {
		struct pq_engine *e = (struct pq_engine *)chain.first;

		chain.first = chain.first->next;
		e->ops = &pq_trie_ops;
		pq_engine_destroy(e, NULL, NULL);
	}
}

static void adjust(struct work_struct *work)
{
	struct stock *stock = container_of(work, struct stock, adjust_work);

	destroy_discarded(stock);
	for (struct supply *supply = stock->supply; supply < stock->supply + SIZES; supply++) {
		u64 most = (u64)READ_ONCE(pq_stock_kib) * 1024 >> ilog2(supply->pool.block_size);
		size_t target;
		int err;

		raw_spin_lock_irq(&stock->lock);
		if (READ_ONCE(supply->ran_out)) {
			supply->target = max_t(size_t, supply->target * TARGET_FACTOR,
					       FIRST_TARGET);
			supply->used = true;
		}
		target = min_t(u64, supply->target, most);
		supply->target = target;
		raw_spin_unlock_irq(&stock->lock);

		free_surplus(stock, supply);
		/* The tree will do if memory is short, so nobody is killed for this. */
		err = fill(stock, supply, target, GFP_KERNEL | __GFP_NORETRY);
		/* After a failure, nobody calls again until the supply has aged. */
		WRITE_ONCE(supply->ran_out, err || (READ_ONCE(supply->ran_out) && !target));
	}
	schedule_delayed_work(&stock->age_work, AGE_JIFFIES);
}

static void call_worker(struct irq_work *work)
{
	schedule_work(&container_of(work, struct stock, call_worker)->adjust_work);
}

static void age(struct work_struct *work)
{
	struct stock *stock = container_of(work, struct stock, age_work.work);
	bool again = false;

	for (struct supply *supply = stock->supply; supply < stock->supply + SIZES; supply++) {
		raw_spin_lock_irq(&stock->lock);
		if (!supply->used)
			supply->target = 0;
		else if (stock != &prepared && supply->target >= 2 * FIRST_TARGET)
			supply->target /= 2;
		supply->used = false;
		WRITE_ONCE(supply->ran_out, false);
		again |= !!supply->target;
		raw_spin_unlock_irq(&stock->lock);
		free_surplus(stock, supply);
	}
	if (again)
		schedule_delayed_work(&stock->age_work, AGE_JIFFIES);
}

static void keep_prepared(struct supply *supply, size_t count)
{
	raw_spin_lock_irq(&prepared.lock);
	supply->target = max(supply->target, count);
	supply->used = true;
	raw_spin_unlock_irq(&prepared.lock);
}

int pq_stock_prepare(size_t size, size_t count, gfp_t gfp)
{
	struct supply *supply = supply_of(&prepared, size);
	int err;

	/* Pairs with the release in pq_stock_init(). */
	if (!READ_ONCE(pq_stock_kib) || !smp_load_acquire(&ready))
		return 0;
	keep_prepared(supply, count);
	err = fill(&prepared, supply, count, gfp);
	keep_prepared(supply, count);
	schedule_delayed_work(&prepared.age_work, AGE_JIFFIES);
	return err;
}

static u64 bytes_of(struct stock *stock)
{
	unsigned long flags;
	u64 bytes = 0;

	raw_spin_lock_irqsave(&stock->lock, flags);
	for (struct supply *supply = stock->supply; supply < stock->supply + SIZES; supply++)
		bytes += (u64)supply->pool.held * supply->pool.block_size;
	raw_spin_unlock_irqrestore(&stock->lock, flags);
	return bytes;
}

void pq_stock_read(struct pq_stock_stats *stats)
{
	unsigned int cpu;

	*stats = (struct pq_stock_stats){ .bytes = bytes_of(&prepared) };
	for_each_possible_cpu(cpu) {
		stats->bytes += bytes_of(&per_cpu(stocks, cpu));
		stats->waits += READ_ONCE(per_cpu(waits, cpu));
	}
}

static void init_stock(struct stock *stock)
{
	raw_spin_lock_init(&stock->lock);
	for (int i = 0; i < SIZES; i++)
		stock->supply[i] = (struct supply){ .pool.block_size = SMALLEST_BLOCK << i };
	/* On PREEMPT_RT it would otherwise need a thread, which an offline CPU has parked. */
	stock->call_worker = IRQ_WORK_INIT_HARD(call_worker);
	INIT_WORK(&stock->adjust_work, adjust);
	INIT_DELAYED_WORK(&stock->age_work, age);
}

void pq_stock_init(void)
{
	unsigned int cpu;

	init_stock(&prepared);
	for_each_possible_cpu(cpu)
		init_stock(&per_cpu(stocks, cpu));
	/* Pairs with the acquires above. Built in, heads are in use long before this. */
	smp_store_release(&ready, true);
}

static void empty_stock(struct stock *stock)
{
	irq_work_sync(&stock->call_worker);
	cancel_work_sync(&stock->adjust_work);
	cancel_delayed_work_sync(&stock->age_work);
	destroy_discarded(stock);
	for (struct supply *supply = stock->supply; supply < stock->supply + SIZES; supply++)
		pq_pool_destroy(&supply->pool);
}

/* No head is in use. */
void pq_stock_exit(void)
{
	unsigned int cpu;

	WRITE_ONCE(ready, false);
	empty_stock(&prepared);
	for_each_possible_cpu(cpu)
		empty_stock(&per_cpu(stocks, cpu));
}
