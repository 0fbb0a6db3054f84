// SPDX-License-Identifier: GPL-2.0
/* Makes and frees the device's queues, and charges their memory to their owners. */
#include <linux/cred.h>
#include <linux/memcontrol.h>
#include <linux/sched/mm.h>
#include <linux/slab.h>
#include <linux/string.h>

#include "devq.h"

#define QUEUE_FLAGS (PQ_STABLE | PQ_HANDLES | PQ_UNBUFFERED)
#define DEVICE_FLAGS (PQ_PERSISTENT | PQ_UNSTABLE)

/* The name is for names.c to judge, and the engine and its tuning for pq_create(). */
int pq_devq_check(const struct pq_create *arg)
{
	if (arg->flags & ~(QUEUE_FLAGS | DEVICE_FLAGS))
		return -EINVAL;
	if ((arg->flags & PQ_STABLE) && (arg->flags & PQ_UNSTABLE))
		return -EINVAL;
	if ((arg->flags & PQ_PERSISTENT) && !arg->name[0])
		return -EINVAL;
	if (arg->clock > PQ_CLOCK_REALTIME || arg->slack_ns > (arg->clock ? KTIME_MAX : 0))
		return -EINVAL;
	if (arg->mode & ~0777)
		return -EINVAL;
	if (memchr_inv(arg->tuning.reserved, 0, sizeof(arg->tuning.reserved)))
		return -EINVAL;
	return 0;
}

static bool charge_bytes(void *data, long bytes)
{
	struct pq_devq *q = data;

	return pq_account_charge(q->account, bytes);
}

/* @arg has passed pq_devq_check(). */
struct pq_devq *pq_devq_create(const struct pq_create *arg)
{
	struct pq_config config = {
		.engine = arg->engine,
		.tuning = arg->tuning,
		.notify = pq_wait_notify,
	};
	bool leases = arg->clock && arg->flags & PQ_HANDLES;
	struct pq_account *account;
	struct pq_devq *q;
	int err;

	err = pq_limits_apply(&config, arg->max_items);
	if (err)
		return ERR_PTR(err);
	account = pq_account_get(true);
	if (IS_ERR(account))
		return ERR_CAST(account);
	q = kzalloc(struct_size(q, deliveries, !!arg->clock), PQ_DEVQ_GFP);
	if (!q) {
		err = -ENOMEM;
		goto put_account;
	}

	q->account = account;
	q->flags = arg->flags;
	if (arg->clock && !(arg->flags & PQ_UNSTABLE))
		q->flags |= PQ_STABLE;
	q->max_items = config.max_items;
	q->uid = current_fsuid();
	q->gid = current_fsgid();
	q->mode = arg->mode ?: 0600;
	q->created = *arg;
	mutex_init(&q->reserve_lock);
	pq_waiters_init(&q->readers);
	pq_waiters_init(&q->writers);
	init_waitqueue_head(&q->pollers);
	pq_clock_init(&q->clock, arg->clock, arg->slack_ns);
	if (arg->clock)
		spin_lock_init(&q->deliveries->lock);
	refcount_set(&q->refs, 1);

	config.flags = q->flags & QUEUE_FLAGS;
	config.data = q;
	q->pq = pq_queue_create(&config, PQ_FOR_DEVICE | (leases ? PQ_COUNT_LEASES : 0),
				PQ_DEVQ_GFP);
	if (IS_ERR(q->pq)) {
		err = PTR_ERR(q->pq);
		goto free;
	}
	err = pq_memory_set_charge(q->pq, charge_bytes);
	if (err)
		goto destroy;
	q->memcg = get_mem_cgroup_from_mm(current->mm);
	pq_devq_show(q);
	return q;

destroy:
	pq_destroy(q->pq, NULL, NULL);
free:
	kfree(q);
put_account:
	pq_account_put(account, true);
	return ERR_PTR(err);
}

void pq_devq_destroy(struct pq_devq *q)
{
	pq_devq_hide(q);
	pq_destroy(q->pq, NULL, NULL);
	pq_clock_stop(&q->clock);
	pq_waiters_stop(&q->readers);
	pq_waiters_stop(&q->writers);
	mutex_destroy(&q->reserve_lock);
	mem_cgroup_put(q->memcg);
	pq_account_put(q->account, true);
	kfree(q);
}

/*
 * Charges the owner's cgroup from here on, and returns what to restore. A cgroup
 * that was removed would pass the charge to its parent, where the owner's limit
 * does not hold, so then the caller pays.
 */
static struct mem_cgroup *use_owners_memcg(const struct pq_devq *q)
{
	return set_active_memcg(mem_cgroup_online(q->memcg) ? q->memcg : NULL);
}

int pq_devq_reserve(struct pq_devq *q, u64 n)
{
	struct mem_cgroup *callers;
	int err;

	if (n > q->max_items)
		return -EINVAL;
	if (mutex_lock_killable(&q->reserve_lock))
		return -EINTR;
	callers = use_owners_memcg(q);
	err = pq_snapshot_help(q->pq) ?: pq_reserve(q->pq, n, PQ_DEVQ_GFP);
	set_active_memcg(callers);
	if (!err)
		WRITE_ONCE(q->reserved_items, n);
	mutex_unlock(&q->reserve_lock);
	return err;
}

ssize_t pq_devq_insert(struct pq_devq *q, const struct pq_item *items, size_t n, u64 *handles)
{
	struct mem_cgroup *callers = use_owners_memcg(q);
	ssize_t ret = pq_snapshot_help(q->pq) ?:
		      pq_insert_batch(q->pq, items, n, handles, PQ_DEVQ_GFP);

	set_active_memcg(callers);
	return ret;
}

/* @info starts out zeroed. */
void pq_devq_info(struct pq_devq *q, struct pq_info *info)
{
	if (READ_ONCE(q->space))
		memcpy(info->name, q->created.name, sizeof(info->name));
	info->id = pq_id(q->pq);
	info->size = pq_size(q->pq);
	info->max_items = q->max_items;
	info->slack_ns = q->clock.slack;
	info->engine = pq_engine_of(q->pq);
	info->flags = q->flags;
	info->clock = q->clock.id;
	info->mode = q->mode;
	info->uid = from_kuid_munged(current_user_ns(), q->uid);
	info->gid = from_kgid_munged(current_user_ns(), q->gid);
}
