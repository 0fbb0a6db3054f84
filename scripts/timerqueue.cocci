// SPDX-License-Identifier: GPL-2.0
///
/// Port users of timerqueue to pq_timerqueue. See Documentation/timerqueue.rst.
///
// Options: --no-includes --include-headers

// The head to iterate over is the one whose first node the function has looked at.
@iterate exists@
expression head, node;
@@
  timerqueue_getnext(head)
  ... when any
- timerqueue_iterate_next(node)
+ pq_timerqueue_iterate_next(head, node)

@calls@
@@
(
- timerqueue_add
+ pq_timerqueue_add
|
- timerqueue_del
+ pq_timerqueue_del
|
- timerqueue_getnext
+ pq_timerqueue_getnext
|
- timerqueue_init
+ pq_timerqueue_init
|
- timerqueue_init_head
+ pq_timerqueue_init_head
|
- timerqueue_node_queued
+ pq_timerqueue_node_queued
)
  (...)

@heads@
@@
- struct timerqueue_head
+ struct pq_timerqueue_head

@nodes@
@@
- struct timerqueue_node
+ struct pq_timerqueue_node

@header@
@@
- #include <linux/timerqueue.h>
+ #include <linux/pq_timerqueue.h>

@types_header@
@@
- #include <linux/timerqueue_types.h>
+ #include <linux/pq_timerqueue_types.h>
