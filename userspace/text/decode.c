// SPDX-License-Identifier: GPL-2.0
/*
 * Finds the input's encoding and turns wide ones into UTF-8.
 *
 * iconv() would not do: a comment may hold any bytes, lone surrogates too.
 * Code pages need no decoding, since all that counts in our formats is ASCII.
 */
#include <errno.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

#include "decode.h"

#define REPLACEMENT 0xfffd

/* Appends what one read() gives to d->raw, which must not be full. */
static int read_more(struct decoder *d)
{
	struct pollfd input = { .fd = d->fd, .events = POLLIN };
	ssize_t got;

	memmove(d->raw, d->raw + d->start, d->end - d->start);
	d->end -= d->start;
	d->start = 0;

	if (d->idle && poll(&input, 1, 0) == 0)
		d->idle(d->idle_arg);
	while ((got = read(d->fd, d->raw + d->end, DECODE_BUFFER - d->end)) < 0) {
		/* Another user of an inherited pipe may have set O_NONBLOCK. */
		if (errno == EAGAIN)
			poll(&input, 1, -1);
		else if (errno != EINTR)
			return -1;
	}
	d->end += (size_t)got;
	d->ended = got == 0;
	return 0;
}

/* Returns 1 once @count bytes are buffered, 0 if there are fewer, or -1. */
static int need(struct decoder *d, size_t count)
{
	while (d->end - d->start < count) {
		if (d->ended)
			return 0;
		if (read_more(d))
			return -1;
	}
	return 1;
}

static uint32_t unit_at(const struct decoder *d, size_t offset)
{
	const unsigned char *bytes = d->raw + d->start + offset;
	uint32_t value = 0;

	for (size_t i = 0; i < d->unit; i++)
		value = value << 8 | bytes[d->big_endian ? i : d->unit - 1 - i];
	return value;
}

/*
 * "#\0" opens a comment both in UTF-16 and in bytes. Only in UTF-16 can a NUL
 * follow a newline.
 */
static int has_wide_newline(struct decoder *d)
{
	for (size_t at = 2; at + 2 <= DECODE_BUFFER; at += 2) {
		int ret = need(d, at + 2);

		if (ret <= 0)
			return ret;
		if (d->raw[at] == '\n' && !d->raw[at + 1])
			return 1;
	}
	return 0;
}

/* Reads no further than it must, as someone may be typing the input. */
static int detect(struct decoder *d)
{
	const unsigned char *b = d->raw;
	int ret = need(d, 2);

	d->unit = 1;
	if (ret <= 0)
		return ret;

	if (!memcmp(b, "\xff\xfe", 2) || !memcmp(b, "\0\0", 2)) {
		ret = need(d, 4);
		d->big_endian = !b[0];
		if (ret > 0 && (!memcmp(b, "\xff\xfe\0\0", 4) || !memcmp(b, "\0\0\xfe\xff", 4)))
			d->unit = 4;
		else if (b[0])
			d->unit = 2;
	} else if (!memcmp(b, "\xfe\xff", 2) || !b[0]) {
		d->big_endian = true;
		d->unit = 2;
	} else if (!b[1]) {
		ret = b[0] == '#' ? has_wide_newline(d) : 1;
		if (ret > 0)
			d->unit = 2;
	}
	return ret < 0 ? -1 : 0;
}

static size_t put_utf8(char *out, uint32_t c)
{
	static const unsigned char lead[] = { 0, 0, 0xc0, 0xe0, 0xf0 };
	size_t length = 1U + (c >= 0x80) + (c >= 0x800) + (c >= 0x10000);

	for (size_t i = length - 1; i > 0; i--, c >>= 6)
		out[i] = (char)(0x80 | (c & 0x3f));
	out[0] = (char)(lead[length] | c);
	return length;
}

/* Takes one character. Returns false if it has not wholly arrived. */
static bool take_char(struct decoder *d, uint32_t *c)
{
	size_t have = d->end - d->start;

	if (have < d->unit)
		return false;
	*c = unit_at(d, 0);
	if (d->unit == 2 && (*c & 0xfc00) == 0xd800) {
		if (have < 4 && !d->ended)
			return false;
		if (have >= 4 && (unit_at(d, 2) & 0xfc00) == 0xdc00) {
			*c = 0x10000 + ((*c & 0x3ff) << 10) + (unit_at(d, 2) & 0x3ff);
			d->start += 2;
		}
	}
	if (*c > 0x10ffff || (*c >= 0xd800 && *c <= 0xdfff))
		*c = REPLACEMENT;
	d->start += d->unit;
	return true;
}

static size_t convert(struct decoder *d, char *out, size_t room)
{
	size_t done = 0;
	uint32_t c;

	if (d->unit == 1) {
		done = d->end - d->start < room ? d->end - d->start : room;
		memcpy(out, d->raw + d->start, done);
		d->start += done;
		return done;
	}
	while (room - done >= DECODE_CHAR_MAX && take_char(d, &c))
		done += put_utf8(out + done, c);
	return done;
}

ssize_t decode_read(struct decoder *d, char *out, size_t room)
{
	size_t done;

	if (!d->unit && detect(d))
		return -1;
	while (!(done = convert(d, out, room)) && !d->ended)
		if (read_more(d))
			return -1;
	if (!done && d->start != d->end) {
		errno = EILSEQ;
		return -1;
	}
	return (ssize_t)done;
}
