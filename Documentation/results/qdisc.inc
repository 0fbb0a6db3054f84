.. SPDX-License-Identifier: GPL-2.0

=======================  ====  ====  =====  =====
packets in flight        2^10  2^15   2^17   2^20
=======================  ====  ====  =====  =====
20% jitter: netem, ns     222   814  1,126  2,137
20% jitter: pqnetem, ns   209   211    195    270
20% jitter: speed-up      1.1   3.9    5.8    7.9
no jitter: netem, ns      117   109    127    113
no jitter: pqnetem, ns    119   118    117    107
no jitter: speed-up       1.0   0.9    1.1    1.1
=======================  ====  ====  =====  =====
