// SPDX-License-Identifier: GPL-2.0
/* Copies and checks the arguments of the ioctls. */
#include <linux/nospec.h>
#include <linux/uaccess.h>

#include "io.h"

struct argument {
	union {
		struct pq_create create;
		struct pq_name name;
		struct pq_list list;
		struct pq_limits limits;
		struct pq_insert insert;
		struct pq_pop pop;
		struct pq_exchange exchange;
		struct pq_edit edit;
		struct pq_item item;
		struct pq_reserve reserve;
		struct pq_info info;
		struct pq_stats stats;
		struct pq_lease_attempts lease;
		struct pq_snapshot_open snapshot;
		struct pq_settings settings;
		struct pq_quota quota;
		struct pq_interruptible interruptible;
		struct pq_deadline deadline;
		struct pq_watch watch;
		struct pq_backlog backlog;
	};
	u64 deadline_ns;	/* zero, unless the call came through PQ_IOC_DEADLINE */
};

enum binding { CREATE, CREATE_UNLINKED, ATTACH };

static long bind_file(struct file *file, enum binding how, const struct argument *arg)
{
	struct pq_file *state = file->private_data;
	struct pq_devq *q;

	if (mutex_lock_killable(&state->bind_lock))
		return -EINTR;
	if (state->queue)
		q = ERR_PTR(-EISCONN);
	else if (how == ATTACH)
		q = pq_names_attach(arg->name.name, file->f_mode & (FMODE_READ | FMODE_WRITE));
	else
		q = pq_names_create(&arg->create, how == CREATE);
	if (!IS_ERR(q))
		smp_store_release(&state->queue, q);	/* pairs with pq_file_queue() */
	mutex_unlock(&state->bind_lock);
	return PTR_ERR_OR_ZERO(q);
}

static long do_create(struct file *file, struct pq_devq *q, struct argument *arg)
{
	return bind_file(file, CREATE, arg);
}

static long do_create_unlinked(struct file *file, struct pq_devq *q, struct argument *arg)
{
	return bind_file(file, CREATE_UNLINKED, arg);
}

static long do_link(struct file *file, struct pq_devq *q, struct argument *arg)
{
	return pq_names_link(q);
}

static long do_attach(struct file *file, struct pq_devq *q, struct argument *arg)
{
	if (arg->name.flags || arg->name.reserved)
		return -EINVAL;
	return bind_file(file, ATTACH, arg);
}

static long do_unlink(struct file *file, struct pq_devq *q, struct argument *arg)
{
	if (arg->name.flags || arg->name.reserved)
		return -EINVAL;
	return pq_names_unlink(arg->name.name);
}

static long do_list(struct file *file, struct pq_devq *q, struct argument *arg)
{
	memset(&arg->list.info, 0, sizeof(arg->list.info));
	return pq_names_next(arg->list.after, &arg->list.info);
}

static long do_limits(struct file *file, struct pq_devq *q, struct argument *arg)
{
	pq_limits_get(&arg->limits);
	return 0;
}

static long do_quota(struct file *file, struct pq_devq *q, struct argument *arg)
{
	pq_limits_get_quota(&arg->quota);
	return 0;
}

static int import_array(struct iov_iter *iter, int direction, u64 address, u32 count, size_t size)
{
	void __user *array = u64_to_user_ptr(address);

	if (direction == ITER_SOURCE && count > pq_limits_max_batch())
		return -EMSGSIZE;
	if (address != (unsigned long)address || !access_ok(array, count * size))
		return -EFAULT;
	iov_iter_ubuf(iter, direction, array, count * size);
	return 0;
}

/* Room for popped items may be of any size. One to spare marks a call cut off at max_batch. */
static u32 room_of(u32 count)
{
	return min(count, pq_limits_max_batch() + 1);
}

static struct pq_wait_terms terms_of(const struct file *file, u64 timeout_ns, u64 deadline_ns)
{
	if (file->f_flags & O_NONBLOCK || timeout_ns == PQ_NO_WAIT)
		return (struct pq_wait_terms){ file, PQ_NO_WAIT };
	return (struct pq_wait_terms){ file, deadline_ns ?: timeout_ns, deadline_ns };
}

static long insert(struct file *file, struct pq_devq *q, const struct pq_insert *arg,
		   u64 deadline_ns)
{
	struct pq_wait_terms terms = terms_of(file, arg->timeout_ns, deadline_ns);
	struct iov_iter items, handles;

	if (arg->flags || (arg->handles && !(q->flags & PQ_HANDLES)))
		return -EINVAL;
	return import_array(&items, ITER_SOURCE, arg->items, arg->count, sizeof(struct pq_item)) ?:
	       import_array(&handles, ITER_DEST, arg->handles, arg->count, sizeof(u64)) ?:
	       pq_io_insert(q, &items, arg->handles ? &handles : NULL, &terms);
}

static long do_insert(struct file *file, struct pq_devq *q, struct argument *arg)
{
	return insert(file, q, &arg->insert, arg->deadline_ns);
}

/* Fills in @request, whose @items is set. */
static int import_pop(struct file *file, const struct pq_pop *arg, u64 deadline_ns,
		      struct pq_pop_request *request)
{
	if (arg->flags & ~(PQ_POP_LIMIT | PQ_POP_EARLY))
		return -EINVAL;
	if (arg->limit && !(arg->flags & PQ_POP_LIMIT))
		return -EINVAL;
	if ((arg->flags & PQ_POP_EARLY) && arg->timeout_ns != PQ_NO_WAIT)
		return -EINVAL;
	request->limit = arg->flags & PQ_POP_LIMIT ? arg->limit : U64_MAX;
	request->early = arg->flags & PQ_POP_EARLY;
	request->terms = terms_of(file, arg->timeout_ns, deadline_ns);
	return import_array(request->items, ITER_DEST, arg->items, room_of(arg->count),
			    sizeof(struct pq_item));
}

static long do_pop(struct file *file, struct pq_devq *q, struct argument *arg)
{
	struct iov_iter items;
	struct pq_pop_request request = { .items = &items };

	return import_pop(file, &arg->pop, arg->deadline_ns, &request) ?: pq_io_pop(q, &request);
}

static long lease(struct file *file, struct pq_devq *q, const struct argument *any,
		  struct iov_iter *attempts)
{
	const struct pq_lease *arg = &any->lease.lease;
	u32 count = room_of(arg->count);
	struct iov_iter items, handles;
	struct pq_pop_request request = {
		.items = &items,
		.handles = &handles,
		.attempts = attempts,
		.lease_ns = arg->duration_ns,
		.limit = U64_MAX,
		.terms = terms_of(file, arg->timeout_ns, any->deadline_ns),
	};

	if (arg->flags || !arg->duration_ns || !q->clock.id || !(q->flags & PQ_HANDLES))
		return -EINVAL;
	return import_array(&items, ITER_DEST, arg->items, count, sizeof(struct pq_item)) ?:
	       import_array(&handles, ITER_DEST, arg->handles, count, sizeof(u64)) ?:
	       pq_io_pop(q, &request);
}

static long do_lease(struct file *file, struct pq_devq *q, struct argument *arg)
{
	return lease(file, q, arg, NULL);
}

static long do_lease_attempts(struct file *file, struct pq_devq *q, struct argument *arg)
{
	u32 count = room_of(arg->lease.lease.count);
	struct iov_iter attempts;

	return import_array(&attempts, ITER_DEST, arg->lease.attempts, count, sizeof(u32)) ?:
	       lease(file, q, arg, &attempts);
}

static noinline int check_room(struct iov_iter *items)
{
	struct pq_pin pin;
	ssize_t room = pq_pin_get(&pin, items, 1, sizeof(struct pq_item), 0);

	if (room < 0)
		return room;
	pq_pin_put(&pin, NULL, 0);
	return 0;
}

static long do_exchange(struct file *file, struct pq_devq *q, struct argument *any)
{
	const struct pq_exchange *arg = &any->exchange;
	struct iov_iter items;
	struct pq_pop_request request = { .items = &items };
	long inserted, ret;

	/* Once an item is in, an error of the pop can no longer be reported. */
	ret = import_pop(file, &arg->pop, any->deadline_ns, &request);
	if (!ret && arg->insert.count && arg->pop.count)
		ret = check_room(&items);
	if (ret)
		return ret;

	inserted = insert(file, q, &arg->insert, any->deadline_ns);
	if (inserted >= 0 && inserted == arg->insert.count) {
		ret = pq_io_pop(q, &request);
		if (ret >= 0 || !inserted)
			return inserted + ret;
	}
	/* The caller sees that nothing was popped, but not why. */
	if (arg->pop.count)
		pq_wait_report_short(q, &q->readers, request.limit, inserted);
	return inserted;
}

static long edit(struct pq_devq *q, enum pq_edit_kind kind, const struct pq_edit *arg, size_t size)
{
	struct iov_iter entries, done;

	if (arg->flags || !(q->flags & PQ_HANDLES))
		return -EINVAL;
	return import_array(&entries, ITER_SOURCE, arg->entries, arg->count, size) ?:
	       import_array(&done, ITER_DEST, arg->done, arg->count, 1) ?:
	       pq_io_edit(q, kind, &entries, arg->done ? &done : NULL);
}

static long do_cancel(struct file *file, struct pq_devq *q, struct argument *arg)
{
	return edit(q, PQ_EDIT_CANCEL, &arg->edit, sizeof(u64));
}

static long do_withdraw(struct file *file, struct pq_devq *q, struct argument *arg)
{
	return edit(q, PQ_EDIT_WITHDRAW, &arg->edit, sizeof(u64));
}

static long do_update(struct file *file, struct pq_devq *q, struct argument *arg)
{
	return edit(q, PQ_EDIT_UPDATE, &arg->edit, sizeof(struct pq_change));
}

static long do_peek(struct file *file, struct pq_devq *q, struct argument *arg)
{
	return pq_peek(q->pq, &arg->item) ? 0 : -EAGAIN;
}

static long do_snapshot(struct file *file, struct pq_devq *q, struct argument *arg)
{
	if (arg->snapshot.flags || arg->snapshot.reserved)
		return -EINVAL;
	return pq_dump_open(q);
}

static long do_reserve(struct file *file, struct pq_devq *q, struct argument *arg)
{
	return pq_devq_reserve(q, arg->reserve.items);
}

static long do_info(struct file *file, struct pq_devq *q, struct argument *arg)
{
	pq_devq_info(q, &arg->info);
	return 0;
}

static long do_settings(struct file *file, struct pq_devq *q, struct argument *arg)
{
	arg->settings.create = q->created;
	arg->settings.reserved_items = READ_ONCE(q->reserved_items);
	return 0;
}

static long do_stats(struct file *file, struct pq_devq *q, struct argument *arg)
{
	pq_get_stats(q->pq, &arg->stats);
	return 0;
}

static long do_reset_stats(struct file *file, struct pq_devq *q, struct argument *arg)
{
	pq_devq_reset_stats(q);
	return 0;
}

static long do_backlog(struct file *file, struct pq_devq *q, struct argument *arg)
{
	pq_devq_backlog(q, &arg->backlog);
	return 0;
}

static long do_watch(struct file *file, struct pq_devq *q, struct argument *arg)
{
	struct pq_file *state = file->private_data;

	if (arg->watch.events & ~PQ_WATCH_UNLINK || arg->watch.reserved)
		return -EINVAL;
	/* Pairs with the wait queues' locks, which unlinking takes after it has set its flag. */
	smp_store_mb(state->watched, arg->watch.events);
	if (pq_file_hung_up(file))
		pq_wait_wake_all(q);
	return 0;
}

static bool may_wait(unsigned int cmd)
{
	switch (_IOC_NR(cmd)) {
	case _IOC_NR(PQ_IOC_INSERT):
	case _IOC_NR(PQ_IOC_POP):
	case _IOC_NR(PQ_IOC_EXCHANGE):
	case _IOC_NR(PQ_IOC_LEASE):
	case _IOC_NR(PQ_IOC_LEASE_ATTEMPTS):
		return true;
	default:
		return false;
	}
}

static int check_inner(u32 command, u64 argument)
{
	if (!may_wait(command))
		return -EINVAL;
	return argument == (unsigned long)argument ? 0 : -EFAULT;
}

static long do_interruptible(struct file *file, struct pq_devq *q, struct argument *any)
{
	const struct pq_interruptible *arg = &any->interruptible;

	return check_inner(arg->command, arg->argument) ?:
	       pq_restart_interruptible(file, arg->command, arg->argument, 0, arg->signal);
}

static long do_deadline(struct file *file, struct pq_devq *q, struct argument *any)
{
	const struct pq_deadline *arg = &any->deadline;
	u64 ns = arg->deadline_ns ?: 1;
	int err = check_inner(arg->command, arg->argument);

	if (err)
		return err;
	if (!arg->signal)
		return pq_ioctl_run(file, arg->command, arg->argument, ns);
	return pq_restart_interruptible(file, arg->command, arg->argument, ns, arg->signal);
}

#define COMMAND(name, ...) \
	[_IOC_NR(PQ_IOC_##name)] = { PQ_IOC_##name, __VA_ARGS__ }

/*
 * No number may be left out. A struct that grows needs its first size here, as the
 * least that callers may pass.
 */
static const struct command {
	unsigned int cmd;
	bool needs_queue;
	fmode_t access;
	long (*run)(struct file *file, struct pq_devq *q, struct argument *arg);
} commands[] = {
	COMMAND(CREATE, false, 0, do_create),
	COMMAND(ATTACH, false, 0, do_attach),
	COMMAND(UNLINK, false, 0, do_unlink),
	COMMAND(LIST, false, 0, do_list),
	COMMAND(LIMITS, false, 0, do_limits),
	COMMAND(INSERT, true, FMODE_WRITE, do_insert),
	COMMAND(POP, true, FMODE_READ, do_pop),
	COMMAND(EXCHANGE, true, FMODE_READ | FMODE_WRITE, do_exchange),
	COMMAND(CANCEL, true, FMODE_WRITE, do_cancel),
	COMMAND(UPDATE, true, FMODE_WRITE, do_update),
	COMMAND(PEEK, true, FMODE_READ, do_peek),
	COMMAND(RESERVE, true, FMODE_WRITE, do_reserve),
	COMMAND(INFO, true, 0, do_info),
	COMMAND(STATS, true, 0, do_stats),
	COMMAND(RESET_STATS, true, FMODE_WRITE, do_reset_stats),
	COMMAND(LEASE, true, FMODE_READ, do_lease),
	COMMAND(SNAPSHOT, true, FMODE_READ, do_snapshot),
	COMMAND(SETTINGS, true, 0, do_settings),
	COMMAND(CREATE_UNLINKED, false, 0, do_create_unlinked),
	COMMAND(LINK, true, 0, do_link),
	COMMAND(QUOTA, false, 0, do_quota),
	COMMAND(INTERRUPTIBLE, true, 0, do_interruptible),
	COMMAND(DEADLINE, true, 0, do_deadline),
	COMMAND(LEASE_ATTEMPTS, true, FMODE_READ, do_lease_attempts),
	COMMAND(WITHDRAW, true, FMODE_WRITE, do_withdraw),
	COMMAND(WATCH, true, 0, do_watch),
	COMMAND(BACKLOG, true, 0, do_backlog),
};

/* Unless it is zero, @deadline_ns replaces the command's timeouts. */
long pq_ioctl_run(struct file *file, unsigned int cmd, unsigned long address, u64 deadline_ns)
{
	void __user *user = (void __user *)address;
	struct pq_devq *q = pq_file_queue(file);
	size_t size, user_size = _IOC_SIZE(cmd);
	unsigned int nr = _IOC_NR(cmd);
	const struct command *command;
	struct argument arg;
	long ret;

	if (nr >= ARRAY_SIZE(commands))
		return -ENOTTY;
	command = &commands[array_index_nospec(nr, ARRAY_SIZE(commands))];
	size = _IOC_SIZE(command->cmd);
	if ((cmd ^ command->cmd) & ~(size ? IOCSIZE_MASK : 0))
		return -ENOTTY;
	if (user_size < size)
		return -EINVAL;
	if (command->needs_queue && !q)
		return -ENOTCONN;
	if (command->access & ~file->f_mode)
		return -EBADF;

	if (_IOC_DIR(cmd) & _IOC_WRITE) {
		ret = copy_struct_from_user(&arg, size, user, user_size);
		if (ret)
			return ret;
	} else {
		memset(&arg, 0, sizeof(arg));
	}

	arg.deadline_ns = deadline_ns;
	ret = command->run(file, q, &arg);
	if (ret != -ERESTARTNOHAND)
		pq_restart_forget();
	if (ret < 0 || !(_IOC_DIR(cmd) & _IOC_READ))
		return ret;
	if (copy_to_user(user, &arg, size) || clear_user(user + size, user_size - size))
		return -EFAULT;
	return ret;
}
