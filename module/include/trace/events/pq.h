/* SPDX-License-Identifier: GPL-2.0 */
/* Values are never traced: those of kernel users are mostly pointers. */
#undef TRACE_SYSTEM
#define TRACE_SYSTEM pq

#if !defined(_TRACE_PQ_H) || defined(TRACE_HEADER_MULTI_READ)
#define _TRACE_PQ_H

#include <linux/tracepoint.h>

TRACE_EVENT(pq_insert,
	    TP_PROTO(u64 queue, u64 key, bool buffered),
	    TP_ARGS(queue, key, buffered),
	    TP_STRUCT__entry(__field(u64, queue)
			     __field(u64, key)
			     __field(bool, buffered)),
	    TP_fast_assign(__entry->queue = queue;
			   __entry->key = key;
			   __entry->buffered = buffered;),
	    TP_printk("queue=%llu key=%llu buffered=%d",
		      __entry->queue, __entry->key, __entry->buffered)
);

TRACE_EVENT(pq_pop,
	    TP_PROTO(u64 queue, u64 key),
	    TP_ARGS(queue, key),
	    TP_STRUCT__entry(__field(u64, queue)
			     __field(u64, key)),
	    TP_fast_assign(__entry->queue = queue;
			   __entry->key = key;),
	    TP_printk("queue=%llu key=%llu", __entry->queue, __entry->key)
);

TRACE_EVENT(pq_flush,
	    TP_PROTO(u64 queue, unsigned int buffer, unsigned int items),
	    TP_ARGS(queue, buffer, items),
	    TP_STRUCT__entry(__field(u64, queue)
			     __field(unsigned int, buffer)
			     __field(unsigned int, items)),
	    TP_fast_assign(__entry->queue = queue;
			   __entry->buffer = buffer;
			   __entry->items = items;),
	    TP_printk("queue=%llu buffer=%u items=%u",
		      __entry->queue, __entry->buffer, __entry->items)
);

TRACE_EVENT(pq_merge,
	    TP_PROTO(u64 queue, unsigned long merges, unsigned long moves),
	    TP_ARGS(queue, merges, moves),
	    TP_STRUCT__entry(__field(u64, queue)
			     __field(unsigned long, merges)
			     __field(unsigned long, moves)),
	    TP_fast_assign(__entry->queue = queue;
			   __entry->merges = merges;
			   __entry->moves = moves;),
	    TP_printk("queue=%llu merges=%lu moves=%lu",
		      __entry->queue, __entry->merges, __entry->moves)
);

#endif /* _TRACE_PQ_H */

#include <trace/define_trace.h>
