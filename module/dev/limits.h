/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _PQ_DEV_LIMITS_H
#define _PQ_DEV_LIMITS_H

#include <linux/pq.h>

struct pq_account;

u32 pq_limits_max_batch(void);
void pq_limits_get(struct pq_limits *limits);
int pq_limits_apply(struct pq_config *config, u64 wanted);
struct pq_account *pq_limits_charge(void);
void pq_limits_uncharge(struct pq_account *account);

#endif /* _PQ_DEV_LIMITS_H */
