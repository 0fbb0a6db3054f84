// SPDX-License-Identifier: GPL-2.0
/* Distributions and loss models; see random.h. */
#include <linux/math64.h>

#include "random.h"

void pqnetem_random_seed(struct pqnetem_random *random, u64 seed)
{
	random->seed = seed;
	prandom_seed_state(&random->main, seed);
	prandom_seed_state(&random->side, ~seed);
}

void pqnetem_random_correlate(struct pqnetem_random *random, struct pqnetem_series *series,
			      u32 correlation)
{
	series->correlation = correlation;
	series->last = prandom_u32_state(&random->side);
}

/* From @table, or else uniform within @jitter either way. @jitter is 1 to %INT_MAX. */
s64 pqnetem_random_deviation(struct pqnetem_random *random, struct pqnetem_series *series,
			     const struct pqnetem_table *table, u32 jitter)
{
	u32 draw = pqnetem_random_next(random, series);
	s64 scaled;

	if (!table)
		return (s64)(draw % (2 * jitter)) - jitter;
	scaled = (s64)table->deviations[draw % table->size] * jitter;
	return div_s64(scaled, NETEM_DIST_SCALE);
}

/*
 * The chain of Salsano, Ludovici and Ordine, who number the states 1 to 4. A
 * packet shares the fate of the state that it leads to.
 *
 *	      <-- p14 --      -- p13 -->             -- p32 -->
 *	4 LOST          1 SENT          3 BURST_LOST            2 BURST_SENT
 *	      -- always ->    <-- p31 --             <-- p23 --
 */
enum { GI_SENT, GI_BURST_SENT, GI_BURST_LOST, GI_LOST };

static u8 next_gi_state(const struct tc_netem_gimodel *p, u8 state, u32 draw)
{
	switch (state) {
	case GI_SENT:
		if (draw < p->p14)
			return GI_LOST;
		return draw - p->p14 < p->p13 ? GI_BURST_LOST : GI_SENT;
	case GI_BURST_LOST:
		if (draw < p->p32)
			return GI_BURST_SENT;
		return draw - p->p32 < p->p31 ? GI_SENT : GI_BURST_LOST;
	case GI_BURST_SENT:
		return draw < p->p23 ? GI_BURST_LOST : GI_BURST_SENT;
	default:
		return GI_SENT;
	}
}

/* Returns whether the packet is lost. */
bool pqnetem_random_step_chain(struct pqnetem_random *random, struct pqnetem_loss *loss)
{
	u32 draw = prandom_u32_state(&random->main);
	bool bad;

	if (loss->model == NETEM_LOSS_GI) {
		loss->state = next_gi_state(&loss->chain.gi, loss->state, draw);
		return loss->state >= GI_BURST_LOST;
	}

	/* Gilbert and Elliott: a packet takes its chance in the state that it finds. */
	bad = loss->state;
	if (draw < (bad ? loss->chain.ge.r : loss->chain.ge.p))
		loss->state = !bad;
	draw = prandom_u32_state(&random->main);
	return bad ? draw > loss->chain.ge.h : draw < loss->chain.ge.k1;
}
