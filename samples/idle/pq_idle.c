// SPDX-License-Identifier: GPL-2.0
/*
 * Idle timeouts for many connections, on one pqmod timer queue.
 *
 * Loading the module opens the connections and plays some traffic: of every
 * three, one stays silent, one talks and then falls silent, and one hangs up.
 * It returns when the last has gone, and logs how each ended.
 */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/completion.h>
#include <linux/module.h>
#include <linux/pq_timer.h>
#include <linux/sched.h>
#include <linux/slab.h>
#include <linux/spinlock.h>

static unsigned int connections = 100000;
module_param(connections, uint, 0444);
MODULE_PARM_DESC(connections, "How many to open");

static unsigned int idle_ms = 2000;
module_param(idle_ms, uint, 0444);
MODULE_PARM_DESC(idle_ms, "How long one may be silent");

struct conn {
	struct pq_timer idle;
	spinlock_t lock;	/* guards the rest, and starts of the timer */
	ktime_t last_packet;
	bool open;
};

static struct pq_timer_queue *timeouts;
static atomic_t still_open, timed_out, hung_up;
static DECLARE_COMPLETION(all_closed);

static void conn_close(struct conn *conn, atomic_t *reason)
{
	conn->open = false;
	pq_timer_shutdown(&conn->idle);
	atomic_inc(reason);
	if (atomic_dec_and_test(&still_open))
		complete(&all_closed);
}

static void conn_idle(struct pq_timer *timer)
{
	struct conn *conn = container_of(timer, struct conn, idle);

	spin_lock(&conn->lock);
	/* A packet that came while we waited for the lock has started the timer again. */
	if (conn->open && !pq_timer_pending(timer)) {
		WARN_ON_ONCE(ktime_ms_delta(ktime_get(), conn->last_packet) < idle_ms);
		conn_close(conn, &timed_out);
	}
	spin_unlock(&conn->lock);
}

/* The hot path: it cannot fail, and allocates nothing. */
static void conn_packet(struct conn *conn)
{
	spin_lock_bh(&conn->lock);
	conn->last_packet = ktime_get();
	pq_timer_start(&conn->idle, ktime_add_ms(conn->last_packet, idle_ms));
	spin_unlock_bh(&conn->lock);
}

static void conn_hang_up(struct conn *conn)
{
	spin_lock_bh(&conn->lock);
	if (conn->open)
		conn_close(conn, &hung_up);
	spin_unlock_bh(&conn->lock);
}

static void conn_open(struct conn *conn)
{
	pq_timer_setup(&conn->idle, timeouts, conn_idle);
	spin_lock_init(&conn->lock);
	conn->open = true;
	conn_packet(conn);
}

static int play(struct conn *conns)
{
	unsigned int i;

	atomic_set(&still_open, connections);
	for (i = 0; i < connections; i++) {
		conn_open(&conns[i]);
		if (i % 3 == 2)
			conn_hang_up(&conns[i]);
		cond_resched();
	}
	for (i = 1; i < connections; i += 3) {
		conn_packet(&conns[i]);
		cond_resched();
	}
	return wait_for_completion_killable(&all_closed);
}

static int __init pq_idle_init(void)
{
	const struct pq_timer_config config = {
		.name = "idle",
		.clock = CLOCK_MONOTONIC,
		.slack_ns = NSEC_PER_MSEC,
	};
	struct conn *conns;
	int err = -ENOMEM;

	if (!connections)
		return -EINVAL;
	timeouts = pq_timer_queue_create(&config, GFP_KERNEL);
	if (IS_ERR(timeouts))
		return PTR_ERR(timeouts);

	conns = kvcalloc(connections, sizeof(*conns), GFP_KERNEL | __GFP_NOWARN);
	if (conns)
		err = play(conns);

	/* This waits for a running callback, so the connections go second. */
	pq_timer_queue_destroy(timeouts, NULL);
	kvfree(conns);
	if (!err)
		pr_info("%d timed out, %d hung up\n", atomic_read(&timed_out),
			atomic_read(&hung_up));
	return err;
}
module_init(pq_idle_init);

static void __exit pq_idle_exit(void)
{
}
module_exit(pq_idle_exit);

MODULE_DESCRIPTION("Example: idle timeouts on a pqmod timer queue");
MODULE_LICENSE("GPL");
