// SPDX-License-Identifier: GPL-2.0
/*
 * Who reaches which queue, and how long it lives.
 *
 * Each IPC namespace with named queues has a space, a tree sorted by name. A
 * queue leaves its space when it is unlinked or loses its last reference; the
 * name of a persistent queue is itself a reference.
 */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/capability.h>
#include <linux/cred.h>
#include <linux/fs.h>
#include <linux/ipc_namespace.h>
#include <linux/mutex.h>
#include <linux/nsproxy.h>
#include <linux/proc_ns.h>
#include <linux/rbtree.h>
#include <linux/slab.h>
#include <linux/string.h>
#include <linux/workqueue.h>

#include "devq.h"

/* How long the queues of a namespace may outlast it. */
#define CLEANUP_INTERVAL (2 * HZ)

struct pq_space {
	struct list_head list;
	struct ipc_namespace *ns;	/* referenced; NULL for the initial one */
	struct rb_root queues;		/* never empty */
};

static LIST_HEAD(spaces);
static DEFINE_MUTEX(names_lock);	/* guards the spaces, and each queue's place in one */

static void clean_up(struct work_struct *work);
/* Not deferrable: an idle CPU would never run it. */
static DECLARE_DELAYED_WORK(cleanup_work, clean_up);

static struct pq_devq *queue_of(const struct rb_node *node)
{
	return node ? rb_entry(node, struct pq_devq, node) : NULL;
}

static int check_name(const char *name, bool may_be_empty)
{
	size_t length = strnlen(name, PQ_NAME_SIZE);

	if (length == PQ_NAME_SIZE)
		return -ENAMETOOLONG;
	if ((!length && !may_be_empty) || memchr_inv(name + length, 0, PQ_NAME_SIZE - length))
		return -EINVAL;
	for (const u8 *c = (const u8 *)name; *c; c++)
		if (*c < ' ' || *c == 0x7f || *c == '/')
			return -EINVAL;
	return 0;
}

static struct ipc_namespace *callers_ns(void)
{
	struct ipc_namespace *ns = current->nsproxy->ipc_ns;

	return IS_ENABLED(CONFIG_IPC_NS) && ns->ns.inum != PROC_IPC_INIT_INO ? ns : NULL;
}

static struct pq_space *callers_space(void)
{
	struct ipc_namespace *ns = callers_ns();
	struct pq_space *space;

	lockdep_assert_held(&names_lock);
	list_for_each_entry(space, &spaces, list)
		if (space->ns == ns)
			return space;
	return NULL;
}

/* The first of the caller's queues whose name is not below @name. */
static struct pq_devq *seek(const char *name)
{
	struct pq_space *space = callers_space();
	struct rb_node *node = space ? space->queues.rb_node : NULL, *found = NULL;

	while (node) {
		if (strcmp(queue_of(node)->created.name, name) < 0) {
			node = node->rb_right;
		} else {
			found = node;
			node = node->rb_left;
		}
	}
	return queue_of(found);
}

static struct pq_devq *find(const char *name)
{
	struct pq_devq *q = seek(name);

	return q && !strcmp(q->created.name, name) ? q : NULL;
}

static bool name_less(struct rb_node *a, const struct rb_node *b)
{
	return strcmp(queue_of(a)->created.name, queue_of(b)->created.name) < 0;
}

static int link_name(struct pq_devq *q)
{
	/* Reclaim in the caller's cgroup must not hold up other users. */
	struct pq_space *fresh = kzalloc(sizeof(*fresh), PQ_DEVQ_GFP), *space;
	int err = 0;

	if (!fresh)
		return -ENOMEM;

	mutex_lock(&names_lock);
	if (!q->may_link)
		err = -EINVAL;
	else if (find(q->created.name))
		err = -EEXIST;
	if (err)
		goto unlock;
	q->may_link = false;
	space = callers_space();
	if (!space) {
		swap(space, fresh);
		space->ns = get_ipc_ns(callers_ns());
		list_add_tail(&space->list, &spaces);
		if (space->ns)
			queue_delayed_work(system_long_wq, &cleanup_work, CLEANUP_INTERVAL);
	}
	rb_add(&q->node, &space->queues, name_less);
	q->space = space;
	if (q->flags & PQ_PERSISTENT)
		refcount_inc(&q->refs);
unlock:
	mutex_unlock(&names_lock);
	kfree(fresh);
	return err;
}

static void unlink_name(struct pq_devq *q)
{
	struct pq_space *space = q->space;

	lockdep_assert_held(&names_lock);
	rb_erase(&q->node, &space->queues);
	WRITE_ONCE(q->space, NULL);
	WRITE_ONCE(q->unlinked, true);
	pq_wait_wake_all(q);
	if (!RB_EMPTY_ROOT(&space->queues))
		return;

	list_del(&space->list);
	/* This is put_ipc_ns(), which is not exported. */
	if (space->ns)
		space->ns->ns.ops->put(&space->ns->ns);
	kfree(space);
}

/* Drops names_lock, as destroying a queue takes a while. */
static void unlink_and_unlock(struct pq_devq *q)
{
	bool last = (q->flags & PQ_PERSISTENT) && refcount_dec_and_test(&q->refs);

	unlink_name(q);
	mutex_unlock(&names_lock);
	if (last)
		pq_devq_destroy(q);
}

/* The access that the mode of @q gives the caller. */
static fmode_t granted(const struct pq_devq *q)
{
	umode_t mode = q->mode;

	if (uid_eq(current_fsuid(), q->uid))
		mode >>= 6;
	else if (in_group_p(q->gid))
		mode >>= 3;
	return (mode & 4 ? FMODE_READ : 0) | (mode & 2 ? FMODE_WRITE : 0);
}

/* Where CAP_IPC_OWNER overrides the modes and owners of the caller's queues. */
static struct user_namespace *ipc_user_ns(void)
{
	struct ipc_namespace *ns = callers_ns();

	return ns ? ns->user_ns : &init_user_ns;
}

static bool caller_owns(const struct pq_devq *q)
{
	return uid_eq(current_fsuid(), q->uid) || ns_capable(ipc_user_ns(), CAP_IPC_OWNER);
}

/* Without @link, the queue takes its name only in pq_names_link(). */
struct pq_devq *pq_names_create(const struct pq_create *arg, bool link)
{
	struct pq_devq *q;
	int err;

	err = check_name(arg->name, link) ?: pq_devq_check(arg);
	if (err)
		return ERR_PTR(err);
	if (!arg->name[0])
		return pq_devq_create(arg);

	/* "Create, or else attach" must work for a user who is at a limit too. */
	mutex_lock(&names_lock);
	q = find(arg->name);
	mutex_unlock(&names_lock);
	if (q)
		return ERR_PTR(-EEXIST);

	q = pq_devq_create(arg);
	if (IS_ERR(q))
		return q;
	q->may_link = true;
	err = link ? link_name(q) : 0;
	if (err) {
		pq_devq_destroy(q);
		return ERR_PTR(err);
	}
	return q;
}

int pq_names_link(struct pq_devq *q)
{
	return caller_owns(q) ? link_name(q) : -EPERM;
}

struct pq_devq *pq_names_attach(const char *name, fmode_t access)
{
	int err = check_name(name, false);
	struct pq_devq *q;

	if (err)
		return ERR_PTR(err);

	mutex_lock(&names_lock);
	q = find(name);
	if (!q)
		err = -ENOENT;
	else if ((access & ~granted(q)) && !ns_capable(ipc_user_ns(), CAP_IPC_OWNER))
		err = -EACCES;
	else if (!pq_clock_is_callers(&q->clock))
		err = -EXDEV;
	else
		refcount_inc(&q->refs);
	mutex_unlock(&names_lock);
	return err ? ERR_PTR(err) : q;
}

void pq_names_put(struct pq_devq *q)
{
	if (!refcount_dec_and_mutex_lock(&q->refs, &names_lock))
		return;
	if (q->space)
		unlink_name(q);
	mutex_unlock(&names_lock);
	pq_devq_destroy(q);
}

int pq_names_unlink(const char *name)
{
	int err = check_name(name, false);
	struct pq_devq *q;

	if (err)
		return err;

	mutex_lock(&names_lock);
	q = find(name);
	if (q && caller_owns(q)) {
		unlink_and_unlock(q);
		return 0;
	}
	mutex_unlock(&names_lock);
	return q ? -EPERM : -ENOENT;
}

int pq_names_next(const char *after, struct pq_info *info)
{
	int err = check_name(after, true);
	struct pq_devq *q;
	bool sees_all;

	if (err)
		return err;
	sees_all = ns_capable_noaudit(ipc_user_ns(), CAP_IPC_OWNER);

	mutex_lock(&names_lock);
	for (q = seek(after); q; q = queue_of(rb_next(&q->node))) {
		if (strcmp(q->created.name, after) &&
		    (sees_all || uid_eq(current_fsuid(), q->uid) || granted(q))) {
			pq_devq_info(q, info);
			break;
		}
	}
	mutex_unlock(&names_lock);
	return q ? 0 : -ENOENT;
}

static void log_discarded(struct pq_devq *q)
{
	size_t size = pq_size(q->pq);

	if (size)
		pr_warn("unloading discards the persistent queue \"%*pE\" with %zu item%s\n",
			(int)strlen(q->created.name), q->created.name, size, size > 1 ? "s" : "");
}

/* Unlinks one queue: any when @unloading, else one whose namespace only we still hold. */
static bool unlink_one(bool unloading)
{
	struct pq_space *space;
	bool watch = false;

	mutex_lock(&names_lock);
	list_for_each_entry(space, &spaces, list) {
		if (unloading)
			log_discarded(queue_of(space->queues.rb_node));
		if (unloading || (space->ns && ns_ref_read(space->ns) == 1)) {
			unlink_and_unlock(queue_of(space->queues.rb_node));
			return true;
		}
		if (space->ns)
			watch = true;
	}
	if (watch)
		queue_delayed_work(system_long_wq, &cleanup_work, CLEANUP_INTERVAL);
	mutex_unlock(&names_lock);
	return false;
}

/* Nothing tells a module that a namespace has ended, so this keeps looking. */
static void clean_up(struct work_struct *work)
{
	while (unlink_one(false))
		cond_resched();
}

/* No descriptor is open, so only persistent queues are left. */
void pq_names_exit(void)
{
	cancel_delayed_work_sync(&cleanup_work);
	while (unlink_one(true))
		cond_resched();
}
