.. SPDX-License-Identifier: GPL-2.0

============================  ===  ====  ====  ====
items                          16  2^10  2^15  2^20
============================  ===  ====  ====  ====
rbtree, ns                     52   100   215
minheap, ns                    38    78   124
dheap4, ns                     27    39    75
seqheap, ns                    33    43    63
auto, ns                       22    33    26
speed-up of auto over rbtree  2.4   3.0   8.2
the same, both locked         1.6   2.7   4.9
============================  ===  ====  ====  ====
