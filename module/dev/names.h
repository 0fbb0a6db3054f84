/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _PQ_DEV_NAMES_H
#define _PQ_DEV_NAMES_H

#include "devq.h"

/* Each name is a field of PQ_NAME_SIZE bytes, as it came from userspace. */
struct pq_devq *pq_names_create(const struct pq_create *arg);
struct pq_devq *pq_names_attach(const char *name, fmode_t access);
void pq_names_put(struct pq_devq *q);
int pq_names_unlink(const char *name);
int pq_names_next(const char *after, struct pq_info *info);
void pq_names_exit(void);

#endif /* _PQ_DEV_NAMES_H */
