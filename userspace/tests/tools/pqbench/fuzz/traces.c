// SPDX-License-Identifier: GPL-2.0
/*
 * libFuzzer on the .ops reader and on the importer. Beyond not crashing:
 *
 *  - what the reader accepts is written and read back unchanged;
 *  - the importer's output is a valid trace, which on a reference queue pops
 *    the history's firings, with their keys, in order, and leaves nothing.
 */
#include <assert.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "pqbench/trace/convert.h"
#include "text/ops.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static struct text *open_bytes(const void *data, size_t size)
{
	int fd = memfd_create("input", 0);

	if (pwrite(fd, data, size, 0) != (ssize_t)size)
		abort();
	return text_open_fd(fd, "input");
}

/* Returns the valid start of a trace, as the writer spells it. */
static char *rewrite(const void *data, size_t size)
{
	struct text *text = open_bytes(data, size);
	char *result = NULL;
	FILE *out = open_memstream(&result, &size);
	struct ops_op op;
	int ret;

	while ((ret = ops_read(text, &op)) > 0)
		ops_write(out, &op);
	assert(!ret == !text_error(text));
	text_close(text);
	fclose(out);
	return result;
}

static void check_reader(const uint8_t *data, size_t size)
{
	char *once = rewrite(data, size);
	char *twice = rewrite(once, strlen(once));

	assert(!strcmp(once, twice));
	free(once);
	free(twice);
}

/* An unsorted array, in the order queued. */
struct reference {
	struct ops_op *items;
	size_t count;
};

static void take_out(struct reference *queue, uint64_t id)
{
	size_t kept = 0;

	for (size_t i = 0; i < queue->count; i++)
		if (queue->items[i].id != id)
			queue->items[kept++] = queue->items[i];
	queue->count = kept;
}

/* Replays up to the next pop and returns its item, or ID 0 at the end. */
static struct ops_op next_pop(struct text *text, struct reference *queue)
{
	struct ops_op op;

	while (ops_read(text, &op) > 0) {
		if (op.kind == OPS_POP) {
			assert(queue->count);
			op = queue->items[0];
			for (size_t i = 1; i < queue->count; i++)
				if (queue->items[i].key < op.key)
					op = queue->items[i];
			take_out(queue, op.id);
			return op;
		}
		take_out(queue, op.id);
		if (op.kind == OPS_ARM)
			queue->items[queue->count++] = op;
	}
	return (struct ops_op){ 0 };
}

static void check_conversion(const struct history *history, bool merge)
{
	struct convert_options options = { CONVERT_ALL_CPUS, 0, merge };
	struct reference queue = { calloc(history->count + 1, sizeof(struct ops_op)), 0 };
	struct convert_totals totals;
	char *trace = NULL;
	size_t size;
	FILE *out = open_memstream(&trace, &size);
	struct text *text;

	if (convert(history, &options, out, &totals) || fclose(out))
		abort();
	assert(totals.operations <= 3 * history->count);
	text = open_bytes(trace, size);

	/* Each round takes the firings of the least queue after the last. */
	for (long queue_number = -1, next;; queue_number = next) {
		next = -1;
		for (size_t i = 0; i < history->count; i++) {
			const struct step *step = &history->steps[i];
			long number = (merge ? 0 : step->cpu * TRACE_CLOCKS) + step->clock;
			struct ops_op popped;

			if (number > queue_number && (next < 0 || number < next))
				next = number;
			if (number != queue_number || step->kind != STEP_FIRE)
				continue;
			popped = next_pop(text, &queue);
			assert(popped.id == step->timer + 1 && popped.key == step->key);
		}
		if (next < 0)
			break;
	}
	assert(!next_pop(text, &queue).id && !queue.count && !text_error(text));
	text_close(text);
	free(trace);
	free(queue.items);
}

static void check_importer(const uint8_t *data, size_t size)
{
	struct text *text = open_bytes(data, size);
	struct history history = { 0 };
	struct event_reader reader = { text };
	struct event event;

	/* Both kinds in one history is harsher than what import does. */
	while (event_read(&reader, &event) > 0)
		if (event.kind < EVENT_LOST && history_add(&history, &event))
			abort();
	text_close(text);
	if (history.count)
		check_conversion(&history, size % 2);
	history_free(&history);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	check_reader(data, size);
	check_importer(data, size);
	return 0;
}
