// SPDX-License-Identifier: GPL-2.0
/*
 * What a user of the device may have. Every limit is per queue, per call or per
 * user, so there is nothing shared for one user to exhaust.
 */
#include <linux/cred.h>
#include <linux/hashtable.h>
#include <linux/mm.h>
#include <linux/moduleparam.h>
#include <linux/mutex.h>
#include <linux/sizes.h>
#include <linux/slab.h>
#include <linux/user_namespace.h>

#include "devq.h"

/* The bytes of a batch, and the sum of two counts, must fit an int. */
#define BATCH_CEILING SZ_16M

static unsigned int max_queues = 256;
static unsigned int max_items = 1U << 24;
static unsigned int max_batch = 1U << 16;
static unsigned int max_workers = 8;
static unsigned long max_bytes;		/* zero until pq_limits_init() */

static int set_max_items(const char *text, const struct kernel_param *param)
{
	return param_set_uint_minmax(text, param, 1, PQ_MAX_ITEMS);
}

static int set_max_batch(const char *text, const struct kernel_param *param)
{
	return param_set_uint_minmax(text, param, 1, BATCH_CEILING);
}

/* Takes a suffix such as M or G, as the kernel's own sizes do. */
static int set_max_bytes(const char *text, const struct kernel_param *param)
{
	char *end;
	u64 bytes = memparse(text, &end);

	if (!bytes || bytes > LONG_MAX || !sysfs_streq(end, ""))
		return -EINVAL;
	WRITE_ONCE(max_bytes, bytes);
	return 0;
}

module_param(max_queues, uint, 0644);
MODULE_PARM_DESC(max_queues, "Queues that one user may have (default 256)");
module_param_call(max_items, set_max_items, param_get_uint, &max_items, 0644);
MODULE_PARM_DESC(max_items, "Items that a new queue may hold (default 16777216)");
module_param_call(max_batch, set_max_batch, param_get_uint, &max_batch, 0644);
MODULE_PARM_DESC(max_batch, "Items in one array of one call (default 65536)");
module_param(max_workers, uint, 0644);
MODULE_PARM_DESC(max_workers, "Workers that a new parheap queue may have (default 8)");
module_param_call(max_bytes, set_max_bytes, param_get_ulong, &max_bytes, 0644);
MODULE_PARM_DESC(max_bytes, "Memory that one user's queues may hold (default half the RAM)");

/* Exists while its user has a queue or a snapshot. */
struct pq_account {
	struct hlist_node node;
	kuid_t uid;
	unsigned int refs, queues;
	atomic64_t bytes;
};

static DEFINE_HASHTABLE(accounts, 6);
static DEFINE_MUTEX(accounts_lock);	/* guards the table, and the accounts but for @bytes */

/*
 * Whoever makes a user namespace may have many IDs in it, and answers for them
 * all. Root does not, or one user in a container could use up root's share.
 */
static kuid_t charged_uid(void)
{
	kuid_t uid = current_fsuid();
	struct user_namespace *ns;

	for (ns = current_user_ns(); ns->parent; ns = ns->parent)
		if (!uid_eq(ns->owner, GLOBAL_ROOT_UID))
			uid = ns->owner;
	return uid;
}

static struct pq_account *find_account(kuid_t uid)
{
	struct pq_account *account;

	lockdep_assert_held(&accounts_lock);
	hash_for_each_possible(accounts, account, node, __kuid_val(uid))
		if (uid_eq(account->uid, uid))
			return account;
	return NULL;
}

/* The default is that of a tmpfs. Queues cannot use high memory. */
void __init pq_limits_init(void)
{
	struct sysinfo info;

	si_meminfo(&info);
	if (!max_bytes)
		max_bytes = (info.totalram - info.totalhigh) / 2 * PAGE_SIZE;
}

u32 pq_limits_max_batch(void)
{
	return READ_ONCE(max_batch);
}

void pq_limits_get(struct pq_limits *limits)
{
	struct pq_account *account;

	limits->max_items = READ_ONCE(max_items);
	limits->max_batch = READ_ONCE(max_batch);
	limits->max_workers = READ_ONCE(max_workers);
	limits->max_queues = READ_ONCE(max_queues);

	mutex_lock(&accounts_lock);
	account = find_account(charged_uid());
	limits->queues = account ? account->queues : 0;
	mutex_unlock(&accounts_lock);
}

void pq_limits_get_quota(struct pq_quota *quota)
{
	struct pq_account *account;

	quota->max_bytes = READ_ONCE(max_bytes);
	mutex_lock(&accounts_lock);
	account = find_account(charged_uid());
	quota->bytes = account ? atomic64_read(&account->bytes) : 0;
	mutex_unlock(&accounts_lock);
}

/* Checks @config against the limits, and gives it the size of @wanted, or the most allowed. */
int pq_limits_apply(struct pq_config *config, u64 wanted)
{
	unsigned int most = READ_ONCE(max_items);

	if (wanted > most)
		return -EDQUOT;
	if (config->engine == PQ_ENGINE_PARHEAP &&
	    config->tuning.par_workers > READ_ONCE(max_workers))
		return -EDQUOT;
	config->max_items = wanted ?: most;
	return 0;
}

/* Returns the caller's account, for a new queue or else for a snapshot. */
struct pq_account *pq_account_get(bool for_queue)
{
	/* Reclaim in the caller's cgroup must not hold up other users. */
	struct pq_account *fresh = kzalloc(sizeof(*fresh), GFP_KERNEL_ACCOUNT);
	struct pq_account *account;

	if (!fresh)
		return ERR_PTR(-ENOMEM);
	fresh->uid = charged_uid();

	mutex_lock(&accounts_lock);
	account = find_account(fresh->uid) ?: fresh;
	if (for_queue && account->queues >= READ_ONCE(max_queues)) {
		account = ERR_PTR(-EDQUOT);
	} else {
		account->queues += for_queue;
		if (!account->refs++)
			hash_add(accounts, &account->node, __kuid_val(account->uid));
	}
	mutex_unlock(&accounts_lock);

	if (account != fresh)
		kfree(fresh);
	return account;
}

void pq_account_put(struct pq_account *account, bool for_queue)
{
	mutex_lock(&accounts_lock);
	account->queues -= for_queue;
	if (!--account->refs) {
		WARN_ON_ONCE(atomic64_read(&account->bytes));
		hash_del(&account->node);
		kfree(account);
	}
	mutex_unlock(&accounts_lock);
}

/* A pq_charge_fn. */
bool pq_account_charge(void *account, long bytes)
{
	atomic64_t *held = &((struct pq_account *)account)->bytes;
	s64 old = atomic64_read(held);

	if (bytes <= 0) {
		atomic64_add(bytes, held);
		return true;
	}
	do {
		if (old + bytes > READ_ONCE(max_bytes))
			return false;
	} while (!atomic64_try_cmpxchg(held, &old, old + bytes));
	return true;
}
