.. SPDX-License-Identifier: GPL-2.0

============================  ===  ====  ====  =====
items                          16  2^10  2^15   2^20
============================  ===  ====  ====  =====
rbtree, ns                     67   137   270  1,779
minheap, ns                    46    94   144    458
dheap4, ns                     27    42    69    180
seqheap, ns                    41    51    48     50
auto, ns                       27    28    26     21
speed-up of auto over rbtree  2.5   4.8    10     83
the same, both locked         1.8   3.5   6.6
============================  ===  ====  ====  =====
