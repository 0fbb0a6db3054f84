.. SPDX-License-Identifier: GPL-2.0

==============================  ===  ====  ====  ====
pending timers                   16  2^10  2^15  2^20
==============================  ===  ====  ====  ====
later: pq_timer, ns              24    19    35   104
later: speed-up over hrtimer    3.2   6.8   7.0   9.8
later: speed-up over wheel      1.1   1.2   0.8   1.2
random: pq_timer, ns             38    30    55   145
random: speed-up over hrtimer   2.6   5.1   8.1    16
random: speed-up over wheel     1.4   1.4   0.9   1.4
restart: pq_timer, ns            49    48    39   219
restart: speed-up over hrtimer  1.9   3.3   3.7   3.6
restart: speed-up over wheel    0.9   0.9   0.7   1.0
fire: pq_timer, ns                          173   176
fire: speed-up over hrtimer                 3.7   6.8
fire: speed-up over wheel                   0.8   1.1
==============================  ===  ====  ====  ====
