// SPDX-License-Identifier: GPL-2.0
/*
 * The workload "shape": pqnetem or netem itself, as the root qdisc of a device
 * that stays down. An op dequeues a packet and enqueues it again.
 *
 * A real delay would time the clock, not the qdisc. So the qdisc's own delay is
 * next to nothing, and its first packet is always due. The packets still wait:
 * each for as long as a round of them all takes. That time is measured, and the
 * jitter is set to the job's share of it. Packets then pass each other just as
 * on a path with that delay, whichever qdisc is the faster.
 */
#include <linux/err.h>
#include <linux/etherdevice.h>
#include <linux/module.h>
#include <linux/net.h>
#include <linux/nsproxy.h>
#include <linux/rtnetlink.h>
#include <linux/sched/signal.h>
#include <linux/sort.h>
#include <net/netlink.h>
#include <net/pkt_sched.h>

#include "../bench.h"
#include "baselines.h"

#if IS_ENABLED(CONFIG_NET_SCHED)

#define PACKET_BYTES	ETH_ZLEN
#define FIRST_GUESS_NS	200	/* for an op */
#define ROUNDS		2	/* of measuring an op and setting the jitter */
#define SAMPLES		9	/* in a round; their median ignores interruptions */
#define MIN_SAMPLE_OPS	2048

struct shape {
	const char *kind;
	u32 size;
	u32 jitter_percent;
	struct socket *netlink;
	struct net_device *dev;
	struct Qdisc *sch;
};

static netdev_tx_t discard(struct sk_buff *skb, struct net_device *dev)
{
	dev_kfree_skb_any(skb);
	return NETDEV_TX_OK;
}

static const struct net_device_ops device_ops = { .ndo_start_xmit = discard };

static int create_device(struct shape *s)
{
	struct net_device *dev = alloc_netdev(0, "pqbench%d", NET_NAME_ENUM, ether_setup);
	int err;

	if (!dev)
		return -ENOMEM;
	dev->netdev_ops = &device_ops;
	dev_net_set(dev, current->nsproxy->net_ns);
	err = register_netdev(dev);
	if (err)
		free_netdev(dev);
	else
		s->dev = dev;
	return err;
}

/* Makes or changes the qdisc, as tc would, for ops that take @op_ns. */
static int configure(struct shape *s, u64 op_ns)
{
	struct {
		struct nlmsghdr header;
		struct tcmsg tcm;
		struct nlattr kind_attr;
		char kind[8];
		struct nlattr options_attr;
		struct tc_netem_qopt options;
	} request = {
		.header.nlmsg_len = sizeof(request),
		.header.nlmsg_type = RTM_NEWQDISC,
		.header.nlmsg_flags = NLM_F_REQUEST | NLM_F_ACK | (s->sch ? 0 : NLM_F_CREATE),
		.tcm.tcm_ifindex = s->dev->ifindex,
		.tcm.tcm_parent = TC_H_ROOT,
		.kind_attr = { nla_attr_size(strlen(s->kind) + 1), TCA_KIND },
		.options_attr = { nla_attr_size(sizeof(request.options)), TCA_OPTIONS },
		.options.limit = s->size,
		/* One tick takes the paths of a delay, unless a round could be shorter. */
		.options.latency = s->size >= 16,
		.options.jitter = PSCHED_NS2TICKS(min_t(u64, INT_MAX,
					div_u64(op_ns * s->size * s->jitter_percent, 100))),
	};
	struct {
		struct nlmsghdr header;
		struct nlmsgerr body;
	} answer;
	struct sockaddr_nl kernel = { .nl_family = AF_NETLINK };
	struct msghdr out = { .msg_name = &kernel, .msg_namelen = sizeof(kernel) }, in = {};
	struct kvec out_vec = { &request, sizeof(request) }, in_vec = { &answer, sizeof(answer) };
	int ret;

	strscpy(request.kind, s->kind, sizeof(request.kind));
	ret = kernel_sendmsg(s->netlink, &out, &out_vec, 1, sizeof(request));
	if (ret >= 0)
		ret = kernel_recvmsg(s->netlink, &in, &in_vec, 1, sizeof(answer), MSG_DONTWAIT);
	if (ret < 0)
		return ret;
	return answer.body.error == -ENOENT ? -ENOPKG : answer.body.error;
}

static int hold_qdisc(struct shape *s)
{
	struct Qdisc *sch;
	int err = -ENOPKG;

	rtnl_lock();
	sch = rtnl_dereference(s->dev->qdisc);
	/* With as_netem=1, our qdisc would be compared with itself. */
	if (!strcmp(sch->ops->id, s->kind) &&
	    !(!strcmp(s->kind, "netem") && !strcmp(module_name(sch->ops->owner), "sch_pqnetem"))) {
		qdisc_refcount_inc(sch);
		s->sch = sch;
		err = 0;
	}
	rtnl_unlock();
	return err;
}

static int enqueue(struct Qdisc *sch, struct sk_buff *skb)
{
	struct sk_buff *to_free = NULL;

	qdisc_skb_cb(skb)->pkt_len = skb->len;
	if (likely(qdisc_enqueue(skb, sch, &to_free) == NET_XMIT_SUCCESS))
		return 0;
	kfree_skb_list(to_free);
	return -EBADMSG;
}

static int fill(struct shape *s)
{
	int err = 0;
	u32 i;

	for (i = 0; i < s->size && !err; i++) {
		struct sk_buff *skb = alloc_skb(PACKET_BYTES,
						GFP_KERNEL | __GFP_NOWARN | __GFP_RETRY_MAYFAIL);

		if (!skb)
			return -ENOMEM;
		skb_put_zero(skb, PACKET_BYTES);
		skb->dev = s->dev;
		spin_lock_bh(qdisc_lock(s->sch));
		err = enqueue(s->sch, skb);
		spin_unlock_bh(qdisc_lock(s->sch));
		cond_resched();
		if (fatal_signal_pending(current))
			return -EINTR;
	}
	return err;
}

/* Returns how many of @count ops it made before it met a packet that was not due, or an errno. */
static long forward_due(struct shape *s, size_t count)
{
	struct Qdisc *sch = s->sch;
	struct sk_buff *skb;
	size_t done = 0;
	int err = 0;

	spin_lock_bh(qdisc_lock(sch));
	for (; done < count && !err && (skb = sch->dequeue(sch)); done++)
		err = enqueue(sch, skb);
	if (sch->q.qlen != s->size)
		err = -EBADMSG;
	spin_unlock_bh(qdisc_lock(sch));
	return err ?: done;
}

static int shape_forward(void *q, size_t count)
{
	while (count) {
		long done = forward_due(q, min_t(size_t, count, 256));

		if (done < 0)
			return done;
		count -= done;
		cond_resched();
		if (fatal_signal_pending(current))
			return -EINTR;
	}
	return 0;
}

static int compare_times(const void *a, const void *b)
{
	return (*(const u64 *)a > *(const u64 *)b) - (*(const u64 *)a < *(const u64 *)b);
}

static int fit_jitter(struct shape *s)
{
	u32 ops = max_t(u32, s->size / SAMPLES, MIN_SAMPLE_OPS);
	u64 ns[SAMPLES];
	int i, err = 0;

	for (i = 0; i < SAMPLES && !err; i++) {
		u64 start = ktime_get_ns();

		err = shape_forward(s, ops);
		ns[i] = ktime_get_ns() - start;
	}
	if (err)
		return err;
	sort(ns, SAMPLES, sizeof(*ns), compare_times, NULL);
	return configure(s, div_u64(ns[SAMPLES / 2], ops));
}

static void shape_destroy(void *q)
{
	struct shape *s = q;

	if (s->sch) {
		rtnl_lock();
		qdisc_put(s->sch);
		rtnl_unlock();
	}
	if (s->dev) {
		unregister_netdev(s->dev);
		free_netdev(s->dev);
	}
	if (s->netlink)
		sock_release(s->netlink);
	kfree(s);
}

static void *shape_create(const struct bench_job *job)
{
	struct shape *s = kzalloc(sizeof(*s), GFP_KERNEL);
	int round, err;

	if (!s)
		return ERR_PTR(-ENOMEM);
	s->kind = strcmp(job->queue, "netem") ? "pqnetem" : "netem";
	s->size = job->size;
	s->jitter_percent = job->jitter;

	err = sock_create(AF_NETLINK, SOCK_RAW, NETLINK_ROUTE, &s->netlink) ?: create_device(s) ?:
	      configure(s, FIRST_GUESS_NS) ?: hold_qdisc(s) ?: fill(s);
	for (round = 0; round < ROUNDS && s->jitter_percent && !err; round++)
		err = fit_jitter(s);
	if (err) {
		shape_destroy(s);
		return ERR_PTR(err);
	}
	return s;
}

const struct bench_queue bench_shape_queue = {
	.flags = BENCH_Q_LOCKS,
	.create = shape_create,
	.destroy = shape_destroy,
	.forward = shape_forward,
};

#else

/* Without ->forward(), the workload is refused. */
const struct bench_queue bench_shape_queue;

#endif
