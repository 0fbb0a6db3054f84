// SPDX-License-Identifier: GPL-2.0
/* Defines the tracepoints that the queues fire. */
#define CREATE_TRACE_POINTS
#include <trace/events/pq.h>
