.. SPDX-License-Identifier: GPL-2.0

==============================  ===  ====  ====  ====
pending timers                   16  2^10  2^15  2^20
==============================  ===  ====  ====  ====
later: pq_timer, ns              17    17    23    99
later: speed-up over hrtimer    2.5   4.6   5.9   6.4
later: speed-up over wheel      1.0   1.0   0.9   0.9
random: pq_timer, ns             27    24    34   153
random: speed-up over hrtimer   2.1   3.7   5.8    11
random: speed-up over wheel     1.4   1.3   1.2   1.2
restart: pq_timer, ns            35    37    49   242
restart: speed-up over hrtimer  1.8   2.7   3.1   2.9
restart: speed-up over wheel    0.9   0.9   0.8   0.9
fire: pq_timer, ns                          181   329
fire: speed-up over hrtimer                 2.0   5.0
fire: speed-up over wheel                   0.7   0.6
==============================  ===  ====  ====  ====
