/* SPDX-License-Identifier: GPL-2.0 */
#ifndef TEXT_DECODE_H
#define TEXT_DECODE_H

#include <stdbool.h>
#include <stddef.h>
#include <sys/types.h>

#include "text.h"

/* Holds a longest line of UTF-16 and its end, which detection may look for. */
#define DECODE_BUFFER (2 * TEXT_LINE_MAX + 4)

/* The most bytes that one character takes in UTF-8. */
#define DECODE_CHAR_MAX 4

/* Starts zeroed, but for @fd. */
struct decoder {
	int fd;
	void (*idle)(void *arg);
	void *idle_arg;
	size_t unit; /* bytes in a code unit; 0 until detected */
	bool big_endian;
	bool ended;
	size_t start, end; /* what @raw holds that is not yet decoded */
	unsigned char raw[DECODE_BUFFER];
};

/*
 * Like read(), with @room at least DECODE_CHAR_MAX. UTF-16 and UTF-32 come out
 * as UTF-8, anything else as it is. EILSEQ: the input ends inside a character.
 */
ssize_t decode_read(struct decoder *decoder, char *out, size_t room);

#endif
