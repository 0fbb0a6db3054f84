/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The .ops trace format, which Documentation/traces.rst defines.
 */
#ifndef TEXT_OPS_H
#define TEXT_OPS_H

#include <stdint.h>
#include <stdio.h>

#include "text.h"

enum ops_kind {
	OPS_ARM, /* arm ID KEY */
	OPS_CANCEL, /* cancel ID */
	OPS_POP, /* pop */
	OPS_EXPIRE, /* expire NOW, with NOW in @key */
};

/* Fields that an operation lacks are zero. */
struct ops_op {
	enum ops_kind kind;
	uint64_t id;
	uint64_t key;
};

/* Returns 1, 0 at the end of the trace, or -1 with text_error() set. */
int ops_read(struct text *text, struct ops_op *op);

/* Errors show in ferror(@out). */
void ops_write(FILE *out, const struct ops_op *op);

#endif
