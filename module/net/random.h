/* SPDX-License-Identifier: GPL-2.0 */
/* Chances, delays and losses, drawn as netem draws them. */
#ifndef _PQNETEM_RANDOM_H
#define _PQNETEM_RANDOM_H

#include <linux/pkt_sched.h>
#include <linux/prandom.h>

/**
 * struct pqnetem_random - a qdisc's random numbers
 * @main: For all that netem draws from its seed. We draw in the same order, so
 *	that a seed loses and delays the same packets in both.
 * @side: For what netem leaves to chance despite a seed.
 * @seed: Of both.
 */
struct pqnetem_random {
	struct rnd_state main;
	struct rnd_state side;
	u64 seed;
};

/**
 * struct pqnetem_series - random numbers, each a weighted mean with the one before
 * @correlation: The weight of @last. Like every probability here, in 2^-32.
 * @last: The number before.
 */
struct pqnetem_series {
	u32 correlation;
	u32 last;
};

struct pqnetem_chance {
	u32 probability;
	struct pqnetem_series series;
};

/* Equally likely deviations from a mean, in 1/%NETEM_DIST_SCALE of the jitter. */
struct pqnetem_table {
	u32 size;
	s16 deviations[];
};

/**
 * struct pqnetem_loss - which packets are lost
 * @model: %NETEM_LOSS_GI or %NETEM_LOSS_GE for a Markov chain, or 0 for @chance.
 * @state: Of the chain. Each starts at 0.
 * @chance: Of a loss.
 * @chain: The parameters of the chain with four states, or of Gilbert and Elliott's.
 */
struct pqnetem_loss {
	u8 model;
	u8 state;
	struct pqnetem_chance chance;
	union {
		struct tc_netem_gimodel gi;
		struct tc_netem_gemodel ge;
	} chain;
};

static inline u32 pqnetem_random_next(struct pqnetem_random *random, struct pqnetem_series *series)
{
	u64 fresh = prandom_u32_state(&random->main);
	u64 weight = series->correlation + 1ULL;

	if (!series->correlation)
		return fresh;
	series->last = (series->last * weight + fresh * (BIT_ULL(32) - weight)) >> 32;
	return series->last;
}

static inline bool pqnetem_random_hit(struct pqnetem_random *random, struct pqnetem_chance *chance)
{
	return chance->probability &&
	       pqnetem_random_next(random, &chance->series) <= chance->probability;
}

/* From 0 to @bound - 1, or 0. */
static inline u64 pqnetem_random_below(struct pqnetem_random *random, u64 bound)
{
	return mul_u64_u32_shr(bound, prandom_u32_state(&random->side), 32);
}

bool pqnetem_random_step_chain(struct pqnetem_random *random, struct pqnetem_loss *loss);

static inline bool pqnetem_random_lose(struct pqnetem_random *random, struct pqnetem_loss *loss)
{
	return loss->model ? pqnetem_random_step_chain(random, loss) :
			     pqnetem_random_hit(random, &loss->chance);
}

s64 pqnetem_random_deviation(struct pqnetem_random *random, struct pqnetem_series *series,
			     const struct pqnetem_table *table, u32 jitter);
void pqnetem_random_seed(struct pqnetem_random *random, u64 seed);
void pqnetem_random_correlate(struct pqnetem_random *random, struct pqnetem_series *series,
			      u32 correlation);

#endif /* _PQNETEM_RANDOM_H */
