.. SPDX-License-Identifier: GPL-2.0

=====================  ========  =========
ns per item            1 thread  2 threads
=====================  ========  =========
parheap                     109         54
parheap, one a worker                   69
parheap, relaxed            103         69
dheap4                      257        334
trie                         61         44
conheap                     601       1070
tbb                         393       1211
=====================  ========  =========
