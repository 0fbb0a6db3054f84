// SPDX-License-Identifier: GPL-2.0
/* sch_pqnetem.ko: a qdisc's life, its one class, and the names that it answers to. */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/module.h>
#include <linux/random.h>
#include <linux/slab.h>

#include "pqnetem.h"

#define ONLY_CLASS 1

static bool as_netem;
module_param(as_netem, bool, 0444);
MODULE_PARM_DESC(as_netem, "Answer to the name netem too, in place of sch_netem");

static int pqnetem_init(struct Qdisc *sch, struct nlattr *opt, struct netlink_ext_ack *extack)
{
	struct pqnetem *q = qdisc_priv(sch);

	/* Reset and destroy run after a failed init too. */
	qdisc_watchdog_init(&q->watchdog, sch);
	pqnetem_line_init(&q->line);
	pqnetem_random_seed(&q->random, get_random_u64());
	return pqnetem_change(sch, opt, extack);
}

static void pqnetem_reset(struct Qdisc *sch)
{
	struct pqnetem *q = qdisc_priv(sch);

	qdisc_watchdog_cancel(&q->watchdog);
	qdisc_reset_queue(sch);
	memset(&q->flows, 0, sizeof(q->flows));
	pqnetem_line_reset(&q->line);
	if (q->child)
		qdisc_reset(q->child);
	q->link = (struct pqnetem_link) {};
	q->limit.held = 0;
	pqnetem_limit_charge(sch);
}

static void pqnetem_destroy(struct Qdisc *sch)
{
	struct pqnetem *q = qdisc_priv(sch);

	qdisc_watchdog_cancel(&q->watchdog);
	pqnetem_line_destroy(&q->line);
	qdisc_put(q->child);
	kvfree(q->delay_table);
	kvfree(q->slot.table);
}

static struct Qdisc *pqnetem_class_leaf(struct Qdisc *sch, unsigned long class)
{
	struct pqnetem *q = qdisc_priv(sch);

	return q->child;
}

static int pqnetem_class_graft(struct Qdisc *sch, unsigned long class, struct Qdisc *new,
			       struct Qdisc **old, struct netlink_ext_ack *extack)
{
	struct pqnetem *q = qdisc_priv(sch);

	*old = qdisc_replace(sch, new, &q->child);
	sch_tree_lock(sch);
	pqnetem_limit_charge(sch);
	sch_tree_unlock(sch);
	return 0;
}

/* Scripts for netem name the class 1:, 1:1 and otherwise. */
static unsigned long pqnetem_class_find(struct Qdisc *sch, u32 classid)
{
	return ONLY_CLASS;
}

static void pqnetem_class_walk(struct Qdisc *sch, struct qdisc_walker *walker)
{
	if (!walker->stop && pqnetem_class_leaf(sch, ONLY_CLASS))
		tc_qdisc_stats_dump(sch, ONLY_CLASS, walker);
}

static int pqnetem_class_dump(struct Qdisc *sch, unsigned long class, struct sk_buff *skb,
			      struct tcmsg *tcm)
{
	struct Qdisc *child = pqnetem_class_leaf(sch, class);

	if (!child)
		return -ENOENT;
	tcm->tcm_handle = TC_H_MAKE(sch->handle, ONLY_CLASS);
	tcm->tcm_info = child->handle;
	return 0;
}

static const struct Qdisc_class_ops class_ops = {
	.leaf = pqnetem_class_leaf,
	.graft = pqnetem_class_graft,
	.find = pqnetem_class_find,
	.walk = pqnetem_class_walk,
	.dump = pqnetem_class_dump,
};

static struct Qdisc_ops pqnetem_ops __read_mostly = {
	.id = "pqnetem",
	.owner = THIS_MODULE,
	.priv_size = sizeof(struct pqnetem),
	.cl_ops = &class_ops,
	.init = pqnetem_init,
	.reset = pqnetem_reset,
	.destroy = pqnetem_destroy,
	.enqueue = pqnetem_enqueue,
	.dequeue = pqnetem_dequeue,
	.peek = qdisc_peek_dequeued,
	.change = pqnetem_change,
	.dump = pqnetem_dump,
	.dump_stats = pqnetem_dump_stats,
};

static struct Qdisc_ops netem_ops __read_mostly;

static int register_as_netem(void)
{
	int err;

	netem_ops = pqnetem_ops;
	strscpy(netem_ops.id, "netem", sizeof(netem_ops.id));
	err = register_qdisc(&netem_ops);
	if (err == -EEXIST) {
		pr_err("the name netem is taken; delete its qdiscs, then run 'rmmod sch_netem'\n");
		/* modprobe takes EEXIST to mean that we are loaded already, and succeeds. */
		return -EBUSY;
	}
	return err;
}

static int __init pqnetem_load(void)
{
	int err = as_netem ? register_as_netem() : 0;

	if (err)
		return err;
	err = register_qdisc(&pqnetem_ops);
	if (err && as_netem)
		unregister_qdisc(&netem_ops);
	return err;
}
module_init(pqnetem_load);

static void __exit pqnetem_unload(void)
{
	unregister_qdisc(&pqnetem_ops);
	if (as_netem)
		unregister_qdisc(&netem_ops);
}
module_exit(pqnetem_unload);

MODULE_ALIAS_NET_SCH("pqnetem");
MODULE_DESCRIPTION("Network emulator on exact priority queues");
MODULE_LICENSE("GPL");
