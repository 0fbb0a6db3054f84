.. SPDX-License-Identifier: GPL-2.0

=======================  ====  ====  ====  ====
packets in flight        2^10  2^15  2^17  2^20
=======================  ====  ====  ====  ====
20% jitter: netem, ns     169
20% jitter: pqnetem, ns   138
20% jitter: speed-up      1.2
no jitter: netem, ns       81
no jitter: pqnetem, ns     88
no jitter: speed-up       0.9
=======================  ====  ====  ====  ====
