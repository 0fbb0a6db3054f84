// SPDX-License-Identifier: GPL-2.0
/*
 * Shows every queue, the kernel's own too:
 *
 *	pq/stats	totals since the module was loaded
 *	pq/ID/info	what the queue is
 *	pq/ID/stats	its counters
 *	pq/ID/lateness	how late its timers fired or its items came out, if it has a clock
 *	pq/ID/backlog	whether its consumers keep up, if it is a clock queue of the device
 *	pq/ID/reset	any write resets those three
 *
 * Folders go by number, so that no name can collide with or forge a path.
 */
#include <linux/debugfs.h>
#include <linux/mutex.h>
#include <linux/pq_engine.h>
#include <linux/sched/signal.h>
#include <linux/seq_file.h>
#include <linux/slab.h>
#include <linux/string_helpers.h>
#include <linux/workqueue.h>

#include "devq.h"
#include "observer.h"
#include "timerqueue/stock.h"

struct shown_queue {
	struct list_head list;
	struct pq_observed what;
	struct dentry *folder;
	struct work_struct add_work;
	char name[];
};

static struct dentry *root;

static DEFINE_MUTEX(queues_lock);	/* guards the three below */
static LIST_HEAD(queues);
static struct pq_stats past;		/* the totals of the queues destroyed */
static u64 past_queues;

/* How the queues' counters make a total. */
enum total { SUM, SUM_OF_LIVE, LARGEST };

#define COUNTER(name, total) { #name, offsetof(struct pq_stats, name), total }

static const struct counter {
	const char *name;
	size_t offset;
	enum total total;
} counters[] = {
	COUNTER(size, SUM_OF_LIVE),
	COUNTER(peak, LARGEST),
	COUNTER(bytes, SUM_OF_LIVE),
	COUNTER(inserts, SUM),
	COUNTER(pops, SUM),
	COUNTER(cancels, SUM),
	COUNTER(updates, SUM),
	COUNTER(buffered, SUM),
	COUNTER(flushes, SUM),
	COUNTER(drains, SUM),
	COUNTER(locks, SUM),
	COUNTER(merges, SUM),
	COUNTER(moves, SUM),
	COUNTER(max_moves, LARGEST),
	COUNTER(fail_nomem, SUM),
	COUNTER(fail_full, SUM),
	COUNTER(fail_handle, SUM),
};

static_assert(ARRAY_SIZE(counters) == sizeof(struct pq_stats) / sizeof(u64));

static u64 *field(const struct pq_stats *stats, const struct counter *counter)
{
	return (void *)stats + counter->offset;
}

static void add_to_totals(struct pq_stats *totals, const struct pq_stats *stats, bool live)
{
	for (const struct counter *c = counters; c < counters + ARRAY_SIZE(counters); c++) {
		u64 *total = field(totals, c), value = *field(stats, c);

		if (c->total == LARGEST)
			*total = max(*total, value);
		else if (c->total == SUM || live)
			*total += value;
	}
}

static void show_number(struct seq_file *seq, const char *name, u64 value)
{
	seq_printf(seq, "%-12s %llu\n", name, value);
}

static void show_counters(struct seq_file *seq, struct pq_stats *stats)
{
	for (const struct counter *c = counters; c < counters + ARRAY_SIZE(counters); c++)
		show_number(seq, c->name, *field(stats, c));
}

static int totals_show(struct seq_file *seq, void *unused)
{
	struct pq_stats totals, stats;
	struct pq_stock_stats stock;
	struct shown_queue *shown;
	u64 live = 0, gone;

	mutex_lock(&queues_lock);
	totals = past;
	gone = past_queues;
	list_for_each_entry(shown, &queues, list) {
		shown->what.ops->read(shown->what.queue, &stats, true);
		add_to_totals(&totals, &stats, true);
		live++;
		if (fatal_signal_pending(current))
			break;
		cond_resched();
	}
	mutex_unlock(&queues_lock);
	if (fatal_signal_pending(current))
		return -EINTR;

	show_number(seq, "queues", live);
	show_number(seq, "created", live + gone);
	show_counters(seq, &totals);
	pq_stock_read(&stock);
	show_number(seq, "stock_bytes", stock.bytes);
	show_number(seq, "stock_waits", stock.waits);
	return 0;
}
DEFINE_SHOW_ATTRIBUTE(totals);

static int stats_show(struct seq_file *seq, void *unused)
{
	struct shown_queue *shown = seq->private;
	struct pq_stats stats;

	shown->what.ops->read(shown->what.queue, &stats, false);
	show_counters(seq, &stats);
	return 0;
}
DEFINE_SHOW_ATTRIBUTE(stats);

static int info_show(struct seq_file *seq, void *unused)
{
	struct shown_queue *shown = seq->private;

	/* Names from the kernel's own users are unchecked. */
	seq_printf(seq, "%-12s ", "name");
	seq_escape_str(seq, shown->name, ESCAPE_OCTAL | ESCAPE_NAP | ESCAPE_APPEND, " \\");
	seq_printf(seq, "\n%-12s %s\n", "engine", pq_engine_name(shown->what.engine));
	show_number(seq, "stable", !!(shown->what.flags & PQ_STABLE));
	show_number(seq, "handles", !!(shown->what.flags & PQ_HANDLES));
	show_number(seq, "unbuffered", !!(shown->what.flags & PQ_UNBUFFERED));
	show_number(seq, "max_items", shown->what.max_items);
	return 0;
}
DEFINE_SHOW_ATTRIBUTE(info);

/* A bucket's line is named for the least lateness that it counts, in nanoseconds. */
static int lateness_show(struct seq_file *seq, void *unused)
{
	struct shown_queue *shown = seq->private;
	struct pq_late_histogram late;

	shown->what.ops->read_lateness(shown->what.queue, &late);
	show_number(seq, "worst", late.worst);
	for (int i = 0; i < PQ_LATE_BUCKETS; i++)
		seq_printf(seq, "%-12llu %llu\n", i ? BIT_ULL(PQ_LATE_SHIFT + i - 1) : 0,
			   late.count[i]);
	return 0;
}
DEFINE_SHOW_ATTRIBUTE(lateness);

static int backlog_show(struct seq_file *seq, void *unused)
{
	struct shown_queue *shown = seq->private;
	struct pq_backlog backlog = {};

	shown->what.ops->read_backlog(shown->what.queue, &backlog);
	show_number(seq, "overdue_ns", backlog.overdue_ns);
	show_number(seq, "leases", backlog.leases);
	show_number(seq, "repeats", backlog.repeats);
	show_number(seq, "readers", backlog.readers);
	show_number(seq, "writers", backlog.writers);
	show_number(seq, "pollers", backlog.pollers);
	return 0;
}
DEFINE_SHOW_ATTRIBUTE(backlog);

static ssize_t reset_write(struct file *file, const char __user *text, size_t length, loff_t *pos)
{
	struct shown_queue *shown = file->private_data;

	shown->what.ops->reset(shown->what.queue);
	return length;
}

static const struct file_operations reset_fops = {
	.owner = THIS_MODULE,
	.open = simple_open,
	.write = reset_write,
	.llseek = noop_llseek,
};

static void add_folder(struct work_struct *work)
{
	struct shown_queue *shown = container_of(work, struct shown_queue, add_work);
	char id[24];

	snprintf(id, sizeof(id), "%llu", shown->what.id);
	shown->folder = debugfs_create_dir(id, root);
	debugfs_create_file("info", 0400, shown->folder, shown, &info_fops);
	debugfs_create_file("stats", 0400, shown->folder, shown, &stats_fops);
	debugfs_create_file("reset", 0200, shown->folder, shown, &reset_fops);
	if (shown->what.ops->read_lateness)
		debugfs_create_file("lateness", 0400, shown->folder, shown, &lateness_fops);
	if (shown->what.ops->read_backlog)
		debugfs_create_file("backlog", 0400, shown->folder, shown, &backlog_fops);
}

/* Without memory the queue goes unseen, until it is destroyed and joins the totals. */
static void *created(const struct pq_observed *what, const char *name, gfp_t gfp)
{
	size_t length = strnlen(name, PQ_NAME_SIZE - 1);
	struct shown_queue *shown;

	shown = kzalloc(struct_size(shown, name, length + 1), gfp | __GFP_NOWARN);
	if (!shown)
		return NULL;
	shown->what = *what;
	memcpy(shown->name, name, length);

	/* debugfs allocates with GFP_KERNEL, and under locks that others hold while they do. */
	INIT_WORK(&shown->add_work, add_folder);
	if ((gfp & GFP_KERNEL) == GFP_KERNEL)
		add_folder(&shown->add_work);
	else
		schedule_work(&shown->add_work);

	mutex_lock(&queues_lock);
	list_add_tail(&shown->list, &queues);
	mutex_unlock(&queues_lock);
	return shown;
}

static void destroying(void *cookie, const struct pq_stats *lifetime)
{
	struct shown_queue *shown = cookie;

	if (shown) {
		cancel_work_sync(&shown->add_work);
		/* This waits for reads in progress, and makes later ones fail. */
		debugfs_remove(shown->folder);
	}

	mutex_lock(&queues_lock);
	if (shown)
		list_del(&shown->list);
	add_to_totals(&past, lifetime, false);
	past_queues++;
	mutex_unlock(&queues_lock);
	kfree(shown);
}

static const struct pq_observer observer = {
	.created = created,
	.destroying = destroying,
};

void __init pq_debugfs_init(void)
{
	root = debugfs_create_dir("pq", NULL);
	if (IS_ERR(root))
		return;
	debugfs_create_file("stats", 0400, root, NULL, &totals_fops);
	pq_observer_set(&observer);
}

void pq_debugfs_exit(void)
{
	pq_observer_set(NULL);
	debugfs_remove(root);
}
