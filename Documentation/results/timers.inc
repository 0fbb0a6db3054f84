.. SPDX-License-Identifier: GPL-2.0

==============================  ===  ====  ====  ====
pending timers                   16  2^10  2^15  2^20
==============================  ===  ====  ====  ====
later: pq_timer, ns              34
later: speed-up over hrtimer    2.7
later: speed-up over wheel      1.0
random: pq_timer, ns             30
random: speed-up over hrtimer   2.5
random: speed-up over wheel     1.4
restart: pq_timer, ns            38
restart: speed-up over hrtimer  1.8
restart: speed-up over wheel    1.1
fire: pq_timer, ns                          193
fire: speed-up over hrtimer                 2.3
fire: speed-up over wheel                   0.7
==============================  ===  ====  ====  ====
