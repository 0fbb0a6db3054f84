.. SPDX-License-Identifier: GPL-2.0

=======================  ====  ====  ====  =====
packets in flight        2^10  2^15  2^17   2^20
=======================  ====  ====  ====  =====
20% jitter: netem, ns     200   657   939  1,862
20% jitter: pqnetem, ns   142   136   135    197
20% jitter: speed-up      1.4   4.8   7.0    9.5
no jitter: netem, ns       69    70    71     69
no jitter: pqnetem, ns     71    73    73     72
no jitter: speed-up       1.0   1.0   1.0    1.0
=======================  ====  ====  ====  =====
