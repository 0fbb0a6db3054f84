// SPDX-License-Identifier: GPL-2.0
/*
 * push, cancel and update. Their entries come from the arguments or from
 * standard input, and go to the queue in batches. A batch also goes when the
 * input stalls or has a mistake, so the outcome never depends on where batches end.
 */
#include <err.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "pqctl.h"
#include "rows.h"

struct feed {
	const struct request *request;
	/* Hands over some entries from @first on. Returns how many, or a negative errno. */
	int (*send)(struct feed *feed, size_t first, size_t n);
	struct rows rows; /* without a text while reading the arguments */
	struct queue queue;
	bool prints_handles;
	uint64_t sent, gone;
	size_t count;
	union {
		uint64_t words[2 * BATCH];
		struct pq_item items[BATCH];
		struct pq_change changes[BATCH];
	};
};

static void give_up(const struct feed *feed, enum status status)
{
	if (feed->sent)
		warnx("entries done before that: %" PRIu64, feed->sent);
	exit(status);
}

static int send_items(struct feed *feed, size_t first, size_t n)
{
	uint64_t handles[BATCH];
	struct output out;
	int done = pqmod_insert(feed->queue.fd, feed->items + first, n,
				feed->prints_handles ? handles : NULL, feed->request->timeout_ns);

	out.length = 0;
	for (int i = 0; feed->prints_handles && i < done; i++)
		output_add(&out, handles[i], '\n');
	if (output_write(&out)) {
		feed->sent += done;
		give_up(feed, complain(STATUS_FAILED, "standard output: %s", strerror(errno)));
	}
	return done;
}

/* Cancels and updates go past the items that have gone. */
static int count_gone(struct feed *feed, size_t n, int done)
{
	if (done < 0 && done != -ENOENT)
		return done;
	feed->gone += n - (done < 0 ? 0 : done);
	return (int)n;
}

static int send_cancels(struct feed *feed, size_t first, size_t n)
{
	return count_gone(feed, n,
			  (feed->request->withdraw ? pqmod_withdraw : pqmod_cancel)(
				  feed->queue.fd, feed->words + first, n, NULL));
}

static int send_updates(struct feed *feed, size_t first, size_t n)
{
	return count_gone(feed, n, pqmod_update(feed->queue.fd, feed->changes + first, n, NULL));
}

static void flush(void *arg)
{
	struct feed *feed = arg;
	const struct queue *queue = &feed->queue;

	for (size_t first = 0; first < feed->count;) {
		int done = feed->send(feed, first, feed->count - first);

		if (done == -EINTR)
			continue;
		if (done == -EAGAIN || done == -ETIMEDOUT)
			give_up(feed,
				complain(STATUS_LIMIT,
					 "%s: limit reached: the queue is full at %llu items; "
					 "pop some, or wait for room with --timeout",
					 queue->name, (unsigned long long)queue->info.max_items));
		if (done < 0)
			give_up(feed, explain(done, queue->name));
		first += done;
		feed->sent += done;
	}
	feed->count = 0;
}

/* The word before a key is a handle, which nobody types, and the one after it a value. */
static const char *parse_word(const struct feed *feed, int i, const char *word, uint64_t *number)
{
	if (i == feed->rows.form->key)
		return keys_parse(word, feed->queue.info.clock, number);
	return i ? keys_parse_number(word, number) : text_parse_u64(word, number);
}

/* Returns false after noting or printing what is wrong. */
static bool add(struct feed *feed, char **words, int n)
{
	const struct form *form = feed->rows.form;
	uint64_t *entry = feed->words + feed->count * form->max_words;

	entry[1] = 0;
	for (int i = 0; i < n; i++) {
		const char *cause = parse_word(feed, i, words[i], &entry[i]);

		if (!cause)
			continue;
		if (feed->rows.text)
			text_fail(feed->rows.text, "%s '%.40s' %s", form->names[i], words[i],
				  cause);
		else
			warnx("%s '%s' %s", form->names[i], words[i], cause);
		return false;
	}
	if (++feed->count == feed->queue.batch)
		flush(feed);
	return true;
}

static void read_arguments(struct feed *feed, char **args, int nargs)
{
	const struct form *form = feed->rows.form;

	if (nargs < form->min_words)
		errx(STATUS_USAGE, "too few arguments: expected %s", form->shape);
	nargs = rows_join_key(&feed->rows, args, nargs);
	for (int i = 0; i < nargs; i += form->max_words)
		if (!add(feed, args + i, nargs - i < form->max_words ? nargs - i : form->max_words))
			give_up(feed, STATUS_USAGE);
	flush(feed);
}

static void read_input(struct feed *feed)
{
	struct text *text = text_open("-");
	struct text_row row;
	int n;

	if (!text)
		err(STATUS_FAILED, "standard input");
	if (isatty(STDIN_FILENO))
		warnx("reading lines '%s'; end with Ctrl-D", feed->rows.form->shape);
	text_on_idle(text, flush, feed);
	feed->rows.text = text;

	while ((n = rows_read(&feed->rows, &row)) > 0)
		add(feed, row.cells, n);
	flush(feed);
	if (n)
		give_up(feed, complain(STATUS_USAGE, "%s", text_error(text)));
	text_close(text);
}

static enum status feed_queue(const struct request *request, const struct form *form,
			      int (*send)(struct feed *feed, size_t first, size_t n))
{
	struct feed feed = { request, send, { form } };
	const char *name = request->args[0];
	bool handles;

	queue_open(&feed.queue, name, O_WRONLY);
	handles = feed.queue.info.flags & PQ_HANDLES;
	if (send != send_items && !handles)
		return complain(STATUS_USAGE,
				"%s: the queue has no handles; create it with --handles", name);
	feed.prints_handles = send == send_items && handles && !request->quiet;
	if (feed.prints_handles)
		output_check();

	if (request->nargs == 1 || (request->nargs == 2 && !strcmp(request->args[1], "-")))
		read_input(&feed);
	else
		read_arguments(&feed, request->args + 1, request->nargs - 1);

	if (feed.gone && !request->quiet)
		warnx("%s: %" PRIu64 " of %" PRIu64 " items had already gone%s", name, feed.gone,
		      feed.sent,
		      !feed.queue.info.clock || request->withdraw ?
			      "" :
		      send == send_cancels ?
			      ", or have been leased since; --withdraw removes those too" :
			      ", or have been leased since");
	return feed.gone ? STATUS_NOTHING : STATUS_OK;
}

enum status cmd_push(const struct request *request)
{
	static const struct form form = { "KEY [VALUE]", { "key", "value" }, 1, 2, 0 };

	return feed_queue(request, &form, send_items);
}

enum status cmd_cancel(const struct request *request)
{
	static const struct form form = { "HANDLE", { "handle" }, 1, 1, -1 };

	return feed_queue(request, &form, send_cancels);
}

enum status cmd_update(const struct request *request)
{
	static const struct form form = { "HANDLE KEY", { "handle", "key" }, 2, 2, 1 };

	return feed_queue(request, &form, send_updates);
}
