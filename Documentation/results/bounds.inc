.. SPDX-License-Identifier: GPL-2.0

==============  ==========  =============  =============
workload        most moves  bytes at 2^20  bytes at 2^23
==============  ==========  =============  =============
hold: dheap4            66             16             16
hold: seqheap        4,787             18             16
hold: trie          24,171             22             22
rearm: dheap4          622             49             49
rearm: seqheap       7,018             52             52
rearm: trie         24,163             55             54
==============  ==========  =============  =============
