/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Every difference between the kernels that we support. The rest of the source
 * is written for the newest one, and Kbuild includes this ahead of each file.
 *
 * It includes no kernel header, because that would settle pr_fmt() and the like
 * before a source file had its say.
 */
#ifndef _PQ_COMPAT_H
#define _PQ_COMPAT_H

#include <have.h>	/* PQ_HAVE_*, from compat/probes.c */

#ifndef PQ_HAVE_HRTIMER_SETUP
#define hrtimer_setup(timer, callback, clock, mode)	\
	do {						\
		struct hrtimer *__timer = (timer);	\
							\
		hrtimer_init(__timer, clock, mode);	\
		__timer->function = (callback);		\
	} while (0)
#endif

#ifndef PQ_HAVE_TIMER_DELETE
#define timer_delete(timer) del_timer(timer)
#endif

#ifndef PQ_HAVE_TIMER_DELETE_SYNC
#define timer_delete_sync(timer) del_timer_sync(timer)
#endif

#ifndef PQ_HAVE_TIMER_CONTAINER_OF
#define timer_container_of(var, timer, member) from_timer(var, timer, member)
#endif

/* For pqbench.ko. An old min_heap has no type, and its callbacks take no third argument. */
#ifdef PQ_HAVE_MIN_HEAP_TYPED
#define PQ_DEFINE_MIN_HEAP(type, name) DEFINE_MIN_HEAP(type, name)
#define PQ_MIN_HEAP_PARAMS(...) __VA_ARGS__, void *args
#define PQ_MIN_HEAP_CALLBACKS(type, ...) { __VA_ARGS__ }
#ifndef PQ_HAVE_MIN_HEAP_INLINE
#define min_heap_push_inline min_heap_push
#define min_heap_pop_inline min_heap_pop
#define min_heapify_all_inline min_heapify_all
#endif
#else
#define PQ_DEFINE_MIN_HEAP(type, name) struct name { void *data; int nr, size; }
#define PQ_MIN_HEAP_PARAMS(...) __VA_ARGS__
#define PQ_MIN_HEAP_CALLBACKS(type, ...) { sizeof(type), __VA_ARGS__ }
#define min_heap_push_inline(heap, item, fns, ...) min_heap_push((void *)(heap), item, fns)
#define min_heap_pop_inline(heap, fns, ...) min_heap_pop((void *)(heap), fns)
#define min_heapify_all_inline(heap, fns, ...) min_heapify_all((void *)(heap), fns)
#endif

#ifndef PQ_HAVE_SYSTEM_DFL_WQ
#define system_dfl_wq system_unbound_wq
#endif

#ifndef PQ_HAVE_ITER_IOV
#define iter_iov(iter) ((iter)->iov)
#endif

#ifndef PQ_HAVE_NS_REF_READ
#define ns_ref_read(namespace) refcount_read(&(namespace)->ns.count)
#endif

/* For sch_pqnetem.ko. Before this alias, a qdisc's module was found by its name. */
#ifndef PQ_HAVE_MODULE_ALIAS_NET_SCH
#define MODULE_ALIAS_NET_SCH(id) MODULE_ALIAS("net-sch-" id)
#endif

/* Marking returns whether packets can bear the mark. */
#ifdef PQ_HAVE_SKB_TC_DEPTH
#define pq_skb_is_duplicate(skb) ((skb)->tc_depth != 0)
#define pq_skb_mark_duplicate(skb) (++(skb)->tc_depth != 0)
#else
#define pq_skb_is_duplicate(...) false
#define pq_skb_mark_duplicate(...) false
#endif

/*
 * The netem that has counters of its own also corrupts paged data, and does not
 * count an ECN mark as a drop. Only the counters show in a header.
 */
#ifdef PQ_HAVE_NETEM_XSTATS
#define PQ_NETEM_CORRUPTS_PAGES true
#define PQ_NETEM_MARKS_ARE_DROPS false
#define pq_netem_count(counter, n) ((counter) += (n))
#else
struct tc_netem_xstats {};
#define PQ_NETEM_CORRUPTS_PAGES false
#define PQ_NETEM_MARKS_ARE_DROPS true
#define pq_netem_count(...) do { } while (0)
#endif

#ifdef PQ_HAVE_QDISC_PKT_SEGS
#define pq_qdisc_set_one_segment(skb) (qdisc_skb_cb(skb)->pkt_segs = 1)
#else
#define pq_qdisc_set_one_segment(...) do { } while (0)
#endif

#endif /* _PQ_COMPAT_H */
