.. SPDX-License-Identifier: GPL-2.0

============================  ===  ====  ====  =====
items                          16  2^10  2^15   2^20
============================  ===  ====  ====  =====
rbtree, ns                     53   103   211  1,551
minheap, ns                    39    80   123    354
dheap4, ns                     24    40    65    249
seqheap, ns                    34    44    44     65
auto, ns                       22    30    25     39
speed-up of auto over rbtree  2.4   3.4   8.3     40
the same, both locked         1.5   2.3   5.2
============================  ===  ====  ====  =====
