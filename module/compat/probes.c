// SPDX-License-Identifier: GPL-2.0
/*
 * Feature probes. Distributions backport, so a kernel's version says little
 * about its API. This file is compiled once for each PROBE_X below, and
 * PQ_HAVE_X is defined for the modules if that succeeds. It is never linked.
 */
#include <linux/types.h>

#ifdef PROBE_HRTIMER_SETUP
#include <linux/hrtimer.h>
typeof(hrtimer_setup) *probe;
#endif

#ifdef PROBE_TIMER_DELETE
#include <linux/timer.h>
typeof(timer_delete) *probe;
#endif

#ifdef PROBE_TIMER_DELETE_SYNC
#include <linux/timer.h>
typeof(timer_delete_sync) *probe;
#endif

#ifdef PROBE_TIMER_CONTAINER_OF
#include <linux/timer.h>
#ifndef timer_container_of
#error missing
#endif
#endif

#ifdef PROBE_SYSTEM_DFL_WQ
#include <linux/workqueue.h>
typeof(system_dfl_wq) probe;
#endif

#ifdef PROBE_ITER_IOV
#include <linux/uio.h>
typeof(iter_iov) *probe;
#endif

#ifdef PROBE_NS_REF_READ
#include <linux/ipc_namespace.h>
#ifndef ns_ref_read
#error missing
#endif
#endif

/* Heaps are declared with DEFINE_MIN_HEAP(), and callbacks take an argument. */
#ifdef PROBE_MIN_HEAP_TYPED
#include <linux/min_heap.h>
DEFINE_MIN_HEAP(int, probe);
#endif

/* The plain calls moved out of line, and the inline ones got a suffix. */
#ifdef PROBE_MIN_HEAP_INLINE
#include <linux/min_heap.h>
#ifndef min_heap_push_inline
#error missing
#endif
#endif

#ifdef PROBE_MODULE_ALIAS_NET_SCH
#include <net/pkt_sched.h>
#ifndef MODULE_ALIAS_NET_SCH
#error missing
#endif
#endif

#ifdef PROBE_NET_GSO_H
#include <net/gso.h>
#endif

#ifdef PROBE_SKB_TC_DEPTH
#include <linux/skbuff.h>
struct sk_buff probe = { .tc_depth = 1 };
#endif

#ifdef PROBE_NETEM_XSTATS
#include <linux/pkt_sched.h>
struct tc_netem_xstats probe;
#endif

#ifdef PROBE_QDISC_PKT_SEGS
#include <net/sch_generic.h>
struct qdisc_skb_cb probe = { .pkt_segs = 1 };
#endif
