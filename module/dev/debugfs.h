/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _PQ_DEV_DEBUGFS_H
#define _PQ_DEV_DEBUGFS_H

/* Both only while no queue exists. */
void pq_debugfs_init(void);
void pq_debugfs_exit(void);

#endif /* _PQ_DEV_DEBUGFS_H */
