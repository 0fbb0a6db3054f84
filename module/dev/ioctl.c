// SPDX-License-Identifier: GPL-2.0
/* Copies and checks the arguments of the ioctls. */
#include <linux/nospec.h>
#include <linux/uaccess.h>

#include "io.h"

union argument {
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

#define COMMAND(name, ...) \
	[_IOC_NR(PQ_IOC_##name)] = { PQ_IOC_##name, __VA_ARGS__ }

/*
 * No number may be left out. A struct that grows needs its first size here, as the
 * least that callers may pass.
 */
static const struct command {
	unsigned int cmd;
	enum { NEEDS_NOTHING, NEEDS_QUEUE, MAY_WAIT } kind;	/* the last needs a queue too */
	fmode_t access;
} commands[] = {
	COMMAND(CREATE, NEEDS_NOTHING),
	COMMAND(ATTACH, NEEDS_NOTHING),
	COMMAND(UNLINK, NEEDS_NOTHING),
	COMMAND(LIST, NEEDS_NOTHING),
	COMMAND(LIMITS, NEEDS_NOTHING),
	COMMAND(INSERT, MAY_WAIT, FMODE_WRITE),
	COMMAND(POP, MAY_WAIT, FMODE_READ),
	COMMAND(EXCHANGE, MAY_WAIT, FMODE_READ | FMODE_WRITE),
	COMMAND(CANCEL, NEEDS_QUEUE, FMODE_WRITE),
	COMMAND(UPDATE, NEEDS_QUEUE, FMODE_WRITE),
	COMMAND(PEEK, NEEDS_QUEUE, FMODE_READ),
	COMMAND(RESERVE, NEEDS_QUEUE, FMODE_WRITE),
	COMMAND(INFO, NEEDS_QUEUE),
	COMMAND(STATS, NEEDS_QUEUE),
	COMMAND(RESET_STATS, NEEDS_QUEUE, FMODE_WRITE),
	COMMAND(LEASE, MAY_WAIT, FMODE_READ),
	COMMAND(SNAPSHOT, NEEDS_QUEUE, FMODE_READ),
	COMMAND(SETTINGS, NEEDS_QUEUE),
	COMMAND(CREATE_UNLINKED, NEEDS_NOTHING),
	COMMAND(LINK, NEEDS_QUEUE),
	COMMAND(QUOTA, NEEDS_NOTHING),
	COMMAND(INTERRUPTIBLE, NEEDS_QUEUE),
	COMMAND(DEADLINE, NEEDS_QUEUE),
	COMMAND(LEASE_ATTEMPTS, MAY_WAIT, FMODE_READ),
	COMMAND(WITHDRAW, NEEDS_QUEUE, FMODE_WRITE),
	COMMAND(WATCH, NEEDS_QUEUE),
	COMMAND(BACKLOG, NEEDS_QUEUE),
};

/* The command that has @cmd's number, or NULL. */
static const struct command *find_command(unsigned int cmd)
{
	unsigned int nr = _IOC_NR(cmd);

	if (nr >= ARRAY_SIZE(commands))
		return NULL;
	return &commands[array_index_nospec(nr, ARRAY_SIZE(commands))];
}

static long bind_file(struct file *file, unsigned int cmd, const union argument *arg)
{
	struct pq_file *state = file->private_data;
	struct pq_devq *q;

	if (mutex_lock_killable(&state->bind_lock))
		return -EINTR;
	if (state->queue)
		q = ERR_PTR(-EISCONN);
	else if (cmd == PQ_IOC_ATTACH)
		q = pq_names_attach(arg->name.name, file->f_mode & (FMODE_READ | FMODE_WRITE));
	else
		q = pq_names_create(&arg->create, cmd == PQ_IOC_CREATE);
	if (!IS_ERR(q))
		smp_store_release(&state->queue, q);	/* pairs with pq_file_queue() */
	mutex_unlock(&state->bind_lock);
	return PTR_ERR_OR_ZERO(q);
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

static long pop(struct file *file, struct pq_devq *q, const struct pq_pop *arg, u64 deadline_ns)
{
	struct iov_iter items;
	struct pq_pop_request request = { .items = &items };

	return import_pop(file, arg, deadline_ns, &request) ?: pq_io_pop(q, &request);
}

/* @attempts_at is NULL unless the caller asks for the attempts. */
static long lease(struct file *file, struct pq_devq *q, const struct pq_lease *arg,
		  const u64 *attempts_at, u64 deadline_ns)
{
	struct iov_iter items, handles, attempts;
	struct pq_pop_request request = {
		.items = &items,
		.handles = &handles,
		.attempts = attempts_at ? &attempts : NULL,
		.lease_ns = arg->duration_ns,
		.limit = U64_MAX,
		.terms = terms_of(file, arg->timeout_ns, deadline_ns),
	};
	u32 count = room_of(arg->count);

	if (arg->flags || !arg->duration_ns || !q->clock.id || !(q->flags & PQ_HANDLES))
		return -EINVAL;
	if (attempts_at && import_array(&attempts, ITER_DEST, *attempts_at, count, sizeof(u32)))
		return -EFAULT;
	return import_array(&items, ITER_DEST, arg->items, count, sizeof(struct pq_item)) ?:
	       import_array(&handles, ITER_DEST, arg->handles, count, sizeof(u64)) ?:
	       pq_io_pop(q, &request);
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

static long exchange(struct file *file, struct pq_devq *q, const struct pq_exchange *arg,
		     u64 deadline_ns)
{
	struct iov_iter items;
	struct pq_pop_request request = { .items = &items };
	long inserted, ret;

	/* Once an item is in, an error of the pop can no longer be reported. */
	ret = import_pop(file, &arg->pop, deadline_ns, &request);
	if (!ret && arg->insert.count && arg->pop.count)
		ret = check_room(&items);
	if (ret)
		return ret;

	inserted = insert(file, q, &arg->insert, deadline_ns);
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

static long watch(struct file *file, struct pq_devq *q, const struct pq_watch *arg)
{
	struct pq_file *state = file->private_data;

	if (arg->events & ~PQ_WATCH_UNLINK || arg->reserved)
		return -EINVAL;
	/* Pairs with the wait queues' locks, which unlinking takes after it has set its flag. */
	smp_store_mb(state->watched, arg->events);
	if (pq_file_hung_up(file))
		pq_wait_wake_all(q);
	return 0;
}

/* Runs the command that PQ_IOC_DEADLINE or PQ_IOC_INTERRUPTIBLE carries. */
static long run_inner(struct file *file, u32 cmd, u64 address, u64 deadline_ns, u32 signal)
{
	const struct command *command = find_command(cmd);

	if (!command || command->kind != MAY_WAIT)
		return -EINVAL;
	if (address != (unsigned long)address)
		return -EFAULT;
	/* Only with a deadline is the signal optional. */
	if (deadline_ns && !signal)
		return pq_ioctl_run(file, cmd, address, deadline_ns);
	return pq_restart_interruptible(file, cmd, address, deadline_ns, signal);
}

/* @arg holds the caller's argument, or zeroes if the command only has a result. */
static long run(struct file *file, struct pq_devq *q, unsigned int cmd, union argument *arg,
		u64 deadline_ns)
{
	switch (cmd) {
	case PQ_IOC_CREATE:
	case PQ_IOC_CREATE_UNLINKED:
		return bind_file(file, cmd, arg);
	case PQ_IOC_ATTACH:
		return arg->name.flags || arg->name.reserved ? -EINVAL : bind_file(file, cmd, arg);
	case PQ_IOC_LINK:
		return pq_names_link(q);
	case PQ_IOC_UNLINK:
		if (arg->name.flags || arg->name.reserved)
			return -EINVAL;
		return pq_names_unlink(arg->name.name);
	case PQ_IOC_WATCH:
		return watch(file, q, &arg->watch);
	case PQ_IOC_LIST:
		memset(&arg->list.info, 0, sizeof(arg->list.info));
		return pq_names_next(arg->list.after, &arg->list.info);
	case PQ_IOC_INSERT:
		return insert(file, q, &arg->insert, deadline_ns);
	case PQ_IOC_POP:
		return pop(file, q, &arg->pop, deadline_ns);
	case PQ_IOC_EXCHANGE:
		return exchange(file, q, &arg->exchange, deadline_ns);
	case PQ_IOC_LEASE:
		return lease(file, q, &arg->lease.lease, NULL, deadline_ns);
	case PQ_IOC_LEASE_ATTEMPTS:
		return lease(file, q, &arg->lease.lease, &arg->lease.attempts, deadline_ns);
	case PQ_IOC_INTERRUPTIBLE:
		return run_inner(file, arg->interruptible.command, arg->interruptible.argument, 0,
				 arg->interruptible.signal);
	case PQ_IOC_DEADLINE:
		return run_inner(file, arg->deadline.command, arg->deadline.argument,
				 arg->deadline.deadline_ns ?: 1, arg->deadline.signal);
	case PQ_IOC_CANCEL:
		return edit(q, PQ_EDIT_CANCEL, &arg->edit, sizeof(u64));
	case PQ_IOC_WITHDRAW:
		return edit(q, PQ_EDIT_WITHDRAW, &arg->edit, sizeof(u64));
	case PQ_IOC_UPDATE:
		return edit(q, PQ_EDIT_UPDATE, &arg->edit, sizeof(struct pq_change));
	case PQ_IOC_PEEK:
		return pq_peek(q->pq, &arg->item) ? 0 : -EAGAIN;
	case PQ_IOC_SNAPSHOT:
		return arg->snapshot.flags || arg->snapshot.reserved ? -EINVAL : pq_dump_open(q);
	case PQ_IOC_RESERVE:
		return pq_devq_reserve(q, arg->reserve.items);
	case PQ_IOC_LIMITS:
		pq_limits_get(&arg->limits);
		return 0;
	case PQ_IOC_QUOTA:
		pq_limits_get_quota(&arg->quota);
		return 0;
	case PQ_IOC_INFO:
		pq_devq_info(q, &arg->info);
		return 0;
	case PQ_IOC_SETTINGS:
		arg->settings.create = q->created;
		arg->settings.reserved_items = READ_ONCE(q->reserved_items);
		return 0;
	case PQ_IOC_STATS:
		pq_get_stats(q->pq, &arg->stats);
		return 0;
	case PQ_IOC_BACKLOG:
		pq_devq_backlog(q, &arg->backlog);
		return 0;
	case PQ_IOC_RESET_STATS:
		pq_devq_reset_stats(q);
		return 0;
	default:
		return -ENOTTY;
	}
}

/* Unless it is zero, @deadline_ns replaces the command's timeouts. */
long pq_ioctl_run(struct file *file, unsigned int cmd, unsigned long address, u64 deadline_ns)
{
	const struct command *command = find_command(cmd);
	void __user *user = (void __user *)address;
	struct pq_devq *q = pq_file_queue(file);
	size_t size, user_size = _IOC_SIZE(cmd);
	union argument arg;
	long ret;

	if (!command)
		return -ENOTTY;
	size = _IOC_SIZE(command->cmd);
	if ((cmd ^ command->cmd) & ~(size ? IOCSIZE_MASK : 0))
		return -ENOTTY;
	if (user_size < size)
		return -EINVAL;
	if (command->kind != NEEDS_NOTHING && !q)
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

	ret = run(file, q, command->cmd, &arg, deadline_ns);
	if (ret != -ERESTARTNOHAND)
		pq_restart_forget();
	if (ret < 0 || !(_IOC_DIR(cmd) & _IOC_READ))
		return ret;
	if (copy_to_user(user, &arg, size) || clear_user(user + size, user_size - size))
		return -EFAULT;
	return ret;
}
