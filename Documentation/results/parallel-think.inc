.. SPDX-License-Identifier: GPL-2.0

=====================  ========  =========
ns per item            1 thread  2 threads
=====================  ========  =========
parheap                      91         56
parheap, one a worker                   59
parheap, relaxed            102         61
dheap4                      256        206
trie                         66         52
conheap                     596        508
tbb                         392        611
=====================  ========  =========
