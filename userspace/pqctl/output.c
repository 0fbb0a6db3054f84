// SPDX-License-Identifier: GPL-2.0
/*
 * Output that cannot be had again: popped items and new handles. It bypasses
 * stdio, which gives up on a full non-blocking pipe and does not say how far it got.
 */
#include <err.h>
#include <errno.h>
#include <inttypes.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "pqctl.h"

void output_check(void)
{
	struct pollfd output = { STDOUT_FILENO };

	if ((fcntl(STDOUT_FILENO, F_GETFL) & O_ACCMODE) == O_RDONLY)
		errx(STATUS_FAILED, "standard output: %s", strerror(EBADF));
	if (poll(&output, 1, 0) > 0)
		errx(STATUS_FAILED, "standard output: %s", strerror(EPIPE));
}

void output_add(struct output *out, uint64_t number, char end)
{
	out->length += snprintf(out->text + out->length, sizeof(out->text) - out->length,
				"%" PRIu64 "%c", number, end);
}

const char *output_write(const struct output *out)
{
	struct pollfd output = { STDOUT_FILENO, POLLOUT };
	size_t done = 0;

	while (done < out->length) {
		ssize_t n = write(STDOUT_FILENO, out->text + done, out->length - done);

		if (n >= 0)
			done += n;
		else if (errno == EAGAIN)
			poll(&output, 1, -1);
		else if (errno != EINTR)
			break;
	}
	if (done == out->length)
		return NULL;
	while (done && out->text[done - 1] != '\n')
		done--;
	return out->text + done;
}

size_t output_with_handles(const struct pq_item *items, const uint64_t *handles,
			   const uint32_t *attempts, size_t n)
{
	const char *unwritten;
	struct output out;

	out.length = 0;
	for (size_t i = 0; i < n; i++) {
		output_add(&out, items[i].key, ' ');
		output_add(&out, items[i].value, ' ');
		output_add(&out, handles[i], attempts ? ' ' : '\n');
		if (attempts)
			output_add(&out, attempts[i], '\n');
	}
	unwritten = output_write(&out);
	if (unwritten)
		warn("standard output");
	for (; unwritten && *unwritten; unwritten++)
		n -= *unwritten == '\n';
	return n;
}
